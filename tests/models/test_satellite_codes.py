import json

import numpy as np
import pytest

import ldpcgen
from benchmarks.satellite_checks import sent_by_model, vectors_in
from ldpcgen import InputError, LdpcgenWarning, load_code
from ldpcgen.models.codes.address_code import AddressCode
from ldpcgen.models.codes.standards import dvb_entry
from ldpcgen.models.dvb.bch import Bch
from ldpcgen.models.dvb.standard import bch_of

SHORT = "dvbs2-16200-8/9"
TABLE = dvb_entry(SHORT)["addresses"]


def test_every_vector_matches(reference):
    vectors = list(vectors_in(reference))
    assert len(vectors) == 157
    assert [each.code for each in vectors if not each.matches(sent_by_model(each))] == []


@pytest.mark.parametrize(
    ("name", "sizes"),
    {
        "dvbs2x-16200-7/15": (16200, 7560),
        "ccsds-ar4ja-1024-1/2": (2048, 1024),
        "ccsds-tc-128": (128, 64),
        "ccsds-c2-8160": (8160, 7136),
        "wigig-672-13/16": (672, 546),
    }.items(),
)
def test_a_code_has_its_sizes_and_survives_a_file(name, sizes, tmp_path):
    code = load_code(name)
    assert code.sent_and_information_bits == sizes
    ldpcgen.code_export([name, "wifi-648-1/2"], tmp_path / "modes.json")
    assert load_code(tmp_path / "modes.json").modes[0] == code
    assert ldpcgen.ber("qc-dec-layered", code=name, ebn0=7, modulation="qpsk", max_bits=1e4).points[0].ber == 0


@pytest.mark.parametrize("bch", [Bch(0x402B, 12, 3072), Bch(0x802D, 12, 5660, 640), Bch(0x1002D, 8, 900)], ids=str)
def test_bch_corrects_t_errors_and_passes_more_unchanged(bch):
    rng = np.random.default_rng(0)
    messages = rng.integers(0, 2, (bch.t + 4, bch.k), np.uint8)
    words = bch.encode(messages)
    for errors, word in enumerate(words):
        word[bch.zeros_before + rng.choice(bch.n, errors, replace=False)] ^= 1
    result, mended = bch.decode(words), bch.t + 1
    assert result.counts.tolist() == [*range(mended), 0, 0, 0]
    assert result.failed.tolist() == [0] * mended + [1] * 3
    assert np.array_equal(result.messages[:mended], messages[:mended])
    assert np.array_equal(result.messages[mended:], words[mended:, bch.zeros_before :][:, : bch.k])


FORMS = {
    "printed": "\n".join(" ".join(map(str, line)) for line in TABLE),
    "spreadsheet": "\ufeff" + "\r\n".join(",".join(map(str, [*line, ""][:4])) for line in TABLE),
    "source with counts": "int table[40][5] = {"
    + ",\n".join("{" + ", ".join(map(str, [len(line), *line, 0][:5])) + "}" for line in TABLE)
    + "};",
    "MATLAB": "\n".join(" ".join(map(str, [*line, "NaN"][:4])) for line in TABLE),
    "JSON": json.dumps(TABLE),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_of_addresses_is_read(form, tmp_path):
    (path := tmp_path / "table.txt").write_text(FORMS[form])
    code = load_code(path, code_length=16200)
    assert code == load_code(SHORT)
    assert (bch_of(code).k, ldpcgen.code_info(code).dvb_code) == (14232, SHORT)


@pytest.mark.parametrize(
    ("table", "length", "words"),
    [
        (TABLE[:-1], 16200, "missing"),
        ([[each + 1 for each in line] for line in TABLE], 16200, "from 1"),
        ([[100 + number, *line] for number, line in enumerate(TABLE)], 16200, "number before"),
        (TABLE, 16560, "another length"),
    ],
)
def test_a_slip_in_a_standards_table_gets_a_warning(table, length, words, tmp_path):
    (path := tmp_path / "table.json.txt").write_text(json.dumps(table))
    with pytest.warns(LdpcgenWarning, match=f"{SHORT}.*{words}"):
        assert ldpcgen.code_info(path, code_length=length).dvb_code is None


@pytest.mark.filterwarnings("ignore:The table looks like")
@pytest.mark.parametrize(
    ("length", "words"), [(None, "--code-length"), (14400, "greater"), (15840, "from 0 to 1439"), (64800, "end at")]
)
def test_a_wrong_length_is_refused(length, words, tmp_path):
    (path := tmp_path / "table.txt").write_text(FORMS["printed"])
    with pytest.raises(InputError, match=words):
        load_code(path, code_length=length)


@pytest.mark.parametrize("gap", ["", "NaN"])
def test_a_missing_address_is_refused(gap, tmp_path):
    (path := tmp_path / "table.csv").write_text(FORMS["spreadsheet"].replace(f",{TABLE[0][1]},", f",{gap},", 1))
    with pytest.raises(InputError, match="line 1: an address is missing"):
        load_code(path, code_length=16200)


def test_an_expanded_matrix_is_recognised(tmp_path):
    ldpcgen.code_export(SHORT, path := tmp_path / "dvb.alist")
    assert (load_code(path).z, ldpcgen.code_info(path).hidden_z) == (1, 360)
    assert load_code(path, z=360) == load_code(SHORT)


def test_type_a_is_encoded_as_atsc_says(tmp_path):
    """A/322, 6.1.3.1, step by step, with the sizes of its short code of rate 4/15."""
    rng, k, first, second = np.random.default_rng(0), 4320, 1080, 10800
    table = [
        [*rng.choice(first, 2 * (line < 12), False), *(first + rng.choice(second, 7, False))] for line in range(15)
    ]
    (path := tmp_path / "table.txt").write_text("\n".join(" ".join(map(str, line)) for line in table))
    word, parity = list(rng.integers(0, 2, k)), np.zeros(first + second, int)
    for index in range(k + first):
        if index == k:
            word += list(np.bitwise_xor.accumulate(parity[:first]).reshape(360, -1).T.ravel())
        for x in table[index // 360]:
            start, size = (0, first) if x < first else (first, second)
            parity[start + (x - start + index % 360 * size // 360) % size] ^= word[index]
    word += list(parity[first:].reshape(360, -1).T.ravel())
    code = load_code(path, code_length=16200)
    assert ldpcgen.encode_bits(code, word[:k]).tolist() == word
    assert isinstance(code, AddressCode) and code.form.z == 360
    ldpcgen.code_export(code, tmp_path / "code.json")
    assert load_code(tmp_path / "code.json") == code
