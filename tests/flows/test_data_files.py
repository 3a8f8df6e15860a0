"""Bits and soft values as people save them, and values that are not what the decoder is told."""

import io
from pathlib import Path

import numpy as np
import pytest

import ldpcgen
from ldpcgen.models.block.encoder import encoder_of
from ldpcgen.models.files import text as text_files

CODE = "wifi-648-1/2"
BITS = np.random.default_rng(0).integers(0, 2, 324, np.uint8)
CODEWORD = encoder_of(ldpcgen.load_code(CODE)).codewords(BITS[None])[0]
SAMPLES = 1.0 - 2.0 * CODEWORD + np.random.default_rng(1).normal(0, 0.5, 648)


def saved(save, values, *arguments, **options):
    save(file := io.BytesIO(), values, *arguments, **options)
    return file.getvalue()


def bits_in(name):
    return np.array(list("".join(Path(name).read_text().split())), np.uint8)


@pytest.fixture(params=[text_files.PIECE_CHARACTERS, 40], ids=["whole", "in pieces"])
def _pieces(request, monkeypatch):
    monkeypatch.setattr(text_files, "PIECE_CHARACTERS", request.param)


@pytest.mark.usefixtures("_pieces")
@pytest.mark.parametrize(
    "content",
    [
        saved(np.savetxt, BITS),
        "".join(map(str, BITS)).encode("utf-16"),
        saved(np.savetxt, BITS[None], '"%d"', ","),
        b"bit\r\n" + saved(np.savetxt, BITS, "%d", newline="\r\n"),
        b"# " + b"a long comment, 1 0 1, " * 9 + b"\n" + str(BITS.tolist()).encode(),
        BITS.tobytes(),
        saved(np.save, BITS.astype(bool)),
    ],
    ids=range(7),
)
def test_lists_of_bits(cli, content):
    Path("in.txt").write_bytes(content)
    assert not cli(f"encode in.txt -o out.txt --code {CODE}").err
    assert np.array_equal(bits_in("out.txt"), CODEWORD)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("in.csv", saved(np.savetxt, BITS[None], "%d", ",")),
        ("in.npy", saved(np.save, BITS)),
        ("in.bin", BITS.tobytes()),
    ],
    ids=range(3),
)
def test_a_files_own_bytes_are_encoded_with_a_warning(cli, name, content):
    Path(name).write_bytes(content)
    outcome = cli(f"encode {name} -o out.txt --code {CODE} --json")
    assert outcome.json["info_bits"] == 8 * len(content)
    advice = outcome.err[outcome.err.index("--input-format") :].strip(".\n")
    assert not cli(f"encode {name} -o out.txt --code {CODE} {advice}").err
    assert np.array_equal(bits_in("out.txt"), CODEWORD)
    assert "--output-format text" in cli(f"encode {name} -o out.csv --code {CODE} {advice}").err


@pytest.mark.usefixtures("_pieces")
@pytest.mark.parametrize(
    "content",
    [
        saved(np.savetxt, SAMPLES).decode().encode("utf-16"),
        saved(np.savetxt, SAMPLES[None], '"%.3f"', ";"),
        b"sample\n" + saved(np.savetxt, SAMPLES, "%.2f").replace(b"-", "−".encode()),
        saved(np.savetxt, np.sign(1.0 - 2 * CODEWORD).reshape(-1, 2), "%d", ","),
    ],
    ids=range(4),
)
def test_soft_values_as_text(cli, content):
    Path("in.csv").write_bytes(content)
    assert not cli(f"decode in.csv -o out.txt --code {CODE}").err
    assert np.array_equal(bits_in("out.txt"), BITS)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("in.dat", saved(np.savetxt, SAMPLES, "%+.4f"), "--format text"),
        ("in.bin", saved(np.save, SAMPLES), "--format npy"),
        ("in.csv", saved(np.savetxt, SAMPLES, "%.1f").replace(b".", b","), "decimal commas"),
        ("in.csv", saved(np.savetxt, SAMPLES[None], "%.3f", ";").replace(b".", b","), "decimal commas"),
        ("in.csv", saved(np.savetxt, np.column_stack([np.arange(648), SAMPLES]), "%g", ","), "numbered"),
        ("in.csv", b"1.0,,-1.0", "line 1: a cell is empty"),
        ("in.csv", b'1.0\n""\n-1.0', "line 2: a cell is empty"),
        ("in.tsv", b"1.0\t\n-1.0\t1.0\n", "line 1: a cell is empty"),
        ("in.csv", b"NA\n1.0\n-1.0", "'NA' is not a number"),
        ("in.csv", b"llr\n1.0\nn/a\n-1.0", "line 3: 'n/a' is not a number"),
        ("in.csv", b"llr,note\n1.0,weak\n-1.0,strong", "named columns"),
    ],
    ids=range(11),
)
def test_soft_values_that_would_be_misread(cli, name, content, words):
    Path(name).write_bytes(content)
    cli(f"decode {name} -o out.txt --code {CODE}").refused(words)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (CODEWORD * 1.0, "no negative"),
        (0.1 + 0.8 * CODEWORD, "no negative"),
        (SAMPLES / 100, "round to 0"),
        (SAMPLES * 99, "so strong"),
        (CODEWORD + SAMPLES % 0.2 - 0.1, "no negative"),
        (np.c_[SAMPLES, 0 * SAMPLES], "complex"),
    ],
    ids=range(6),
)
def test_values_in_another_unit_get_a_warning(cli, values, words):
    np.save("in.npy", values)
    outcome = cli(f"decode in.npy -o out.txt --code {CODE} --json")
    assert words in outcome.err and words in outcome.json["warning"]


def test_bits_that_would_be_misread(cli):
    for content, words in (
        (BITS.astype("<i8").tobytes(), "8 bytes"),
        (b"1,0\n0,0\n", "commas"),
        (b"01O1\n0110", "line 1"),
    ):
        Path("in.txt").write_bytes(content)
        cli(f"encode in.txt -o out.txt --code {CODE}").refused(words)
    np.savetxt("in.txt", BITS, "%d", header="0", comments="")
    assert "header=False" in cli(f"encode in.txt -o out.txt --code {CODE}").err


def test_log_likelihood_ratios_of_64_qam(cli):
    rng, levels = np.random.default_rng(0), np.arange(-7, 8, 2)
    labels = (np.arange(8) ^ np.arange(8) >> 1)[:, None] >> np.arange(3) & 1
    sent = levels[(CODEWORD.reshape(-1, 1, 3) == labels).all(axis=2).argmax(axis=1)]
    likelihoods = np.exp(-((sent[:, None] + rng.normal(0, 1.0, (216, 1)) - levels) ** 2) / 2)
    np.save("in.npy", np.log(likelihoods @ (1 - labels) / (likelihoods @ labels)))
    assert not cli(f"decode in.npy -o out.txt --code {CODE} --unit llr").err
    assert np.array_equal(bits_in("out.txt"), BITS)
    assert not cli(f"decode in.npy -o out.txt --code {CODE} --unit llr --scale 3").err
    assert "--unit" in cli(f"decode in.npy -o out.txt --code {CODE} --scale 0.024").err


@pytest.mark.parametrize("soft", ["x.npy", "x.i8"])
def test_the_step_follows_the_rate_that_is_sent(cli, soft):
    Path("data").write_bytes(data := np.random.default_rng(0).bytes(160))
    matching = "--code nr-bg2-z16 --puncture 480"
    cli(f"encode data -o coded {matching}")
    cli(f"channel coded -o {soft} --ebn0 6 {matching}")
    assert not cli(f"decode {soft} -o back {matching}").err
    assert Path("back").read_bytes() == data
