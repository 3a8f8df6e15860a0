import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ldpcgen import BlockCode, InputError, code_design, code_info, load_code, make_core
from ldpcgen.models.block.encoder import encoder_of
from ldpcgen.models.codes import fingerprint
from ldpcgen.models.codes.block_cycles import block_girth
from ldpcgen.models.codes.standards import NR_Z, block_names


def encoded(code, frames=3):
    info = np.random.default_rng(0).integers(0, 2, (frames, code.k), np.uint8)
    words = encoder_of(code).codewords(info)
    assert not (code.matrix @ words.T % 2).any()
    assert np.array_equal(words[:, code.info_columns], info)
    return words


def dense_rank(matrix):
    basis = []
    for row in matrix:
        vector = int("0" + "".join(map(str, row)), 2)
        for other in basis:
            vector = min(vector, vector ^ other)
        basis += [vector] if vector else []
    return len(basis)


@st.composite
def small_matrices(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    matrix = rng.random((draw(st.integers(1, 12)), draw(st.integers(2, 18)))) < draw(st.sampled_from([0.1, 0.25, 0.5]))
    matrix[0, 0] = True
    return matrix.astype(int)


@settings(max_examples=200)
@given(small_matrices())
def test_any_matrix_encodes_with_its_information_as_early_as_it_can_be(matrix):
    code = BlockCode.from_ones(*matrix.nonzero(), matrix.shape)
    ranks = [dense_rank(matrix[:, start:]) for start in range(code.n + 1)]
    assert code.info_columns.tolist() == [column for column in range(code.n) if ranks[column] == ranks[column + 1]]
    if code.k:
        encoded(code)


@settings(max_examples=100)
@given(small_matrices())
def test_girth_equals_a_plain_search(matrix):
    from scipy.sparse.csgraph import shortest_path

    def cycle_through(row, column):
        rest = matrix.copy()
        rest[row, column] = 0
        graph = np.block([[np.zeros((len(rest),) * 2), rest], [rest.T, np.zeros((rest.shape[1],) * 2)]])
        return shortest_path(graph, unweighted=True, indices=row)[len(rest) + column] + 1

    expected = min(cycle_through(*one) for one in np.argwhere(matrix))
    assert (block_girth(BlockCode.from_ones(*matrix.nonzero(), matrix.shape)) or np.inf) == expected


def test_the_standards_have_all_their_modes():
    wimax, wifi = load_code("WiMAX").modes, load_code("wifi").modes
    assert (len(set(wimax)), len(set(wifi)), len(NR_Z)) == (114, 12, 51)
    for code in (*wimax, *wifi):
        assert f"-{code.n}-{code.rate}" in code.name
    usual, variant = load_code("wimax-2304-5/6"), load_code("wimax-2304-5/6-v50")
    assert set(map(tuple, usual.circulants)) ^ set(map(tuple, variant.circulants)) == {(3, 0, 68), (3, 0, 50)}
    nr = load_code("nr-bg1-z384-rows24")
    assert (nr.n, nr.k, nr.sent_bits, nr.rate) == (46 * 384, 8448, 44 * 384, 0.5)


def test_a_builtin_name_never_changes_its_meaning():
    names = [name for name in block_names() if not name.startswith("aa-")]  # frozen beside their constructor
    names.remove("nr")  # it stands for codes that have names of their own
    added = {name for name in names if name.startswith(("dvb", "ccsds-ar4ja", "ccsds-tc", "ccsds-c2-8160", "wigig"))}
    assert fingerprint(load_code(sorted(set(names) - added))) == "ab2ec74145e6df51ab1d32eefb144792"
    assert fingerprint(load_code(sorted(added))) == "7e225b31de5dd2ab180b9702cccbc6ad"


@pytest.mark.parametrize("graph", [1, 2])
def test_every_5g_size_encodes_and_decodes(graph):
    for z in NR_Z:
        core = make_core("qc-dec-layered", code=f"nr-bg{graph}-z{z}", depth=3)
        words = encoded(core.code, 1)
        values = 5 - 10 * words.astype(np.int8)
        values[:, : 2 * z], values[:, 3 * z] = 0, -values[:, 3 * z]
        assert np.array_equal(core.model().decode(values).bits, words)


def bits_of(text, count):
    return np.unpackbits(np.frombuffer(bytes.fromhex(text), np.uint8))[:count]


def test_every_reference_vector_matches(reference):
    count = 0
    for path in (reference / "vectors").glob("*.json"):
        for vector in json.loads(path.read_text())["vectors"]:
            if "bg" in vector:
                name = f"nr-bg{vector['bg']}-z{vector['z']}"
            else:
                name = f"wimax-{vector['n']}-{vector['code']}" if "z" in vector else f"wifi-{vector['code']}"
            word = encoder_of(load_code(name.replace("_", "-"))).codewords(
                bits_of(vector["message_hex"], vector["k"])[None]
            )
            assert np.array_equal(word[0], bits_of(vector["codeword_hex"], vector["n"])), name
            count += 1
    assert count == 175


def test_ccsds_c2_has_the_standards_generator():
    code = load_code("ccsds-c2")
    assert (code.n, code.k, code.rank, replace(code, subcode=False).k) == (8176, 7154, 1020, 7156)
    encoded(code)
    rows = encoder_of(code).codewords(np.eye(513, code.k, dtype=np.uint8))[:, code.k :].reshape(-1, 2, 511)
    starts = [f"{int(''.join(map(str, first[:63])), 2):016X}" for first in (*rows[0], *rows[511])]
    assert starts == ["55BF56CC55283DFE", "6855AE08698A50AA", "62B21CF0AEE0649F", "64B71F486AD57125"]  # CCSDS 131.0-B
    assert np.array_equal(rows[300], np.roll(rows[0], 300, axis=1))


def test_constructions():
    gunnam = [2, 3, 110, 142, 165, 5, 64, 96, 113, 144, 7, 50, 75, 116, 174]  # his equation 3.2
    assert code_design("cyclotomic", p=211, column_weight=3, row_weight=5).circulants[:, 2].tolist() == gunnam
    array = code_info("array-347-3-6")
    assert (array.n, array.k, array.girth) == (2082, 1043, 6)
    assert code_info("array-rc-61-3-30").rank == 183
    assert code_info(code_design("qc", z=347, rows=3, columns=6)).girth >= 10
    dual_diagonal = code_design("qc", z=96, rows=6, columns=12, column_weight=3, seed=1)
    assert code_info(dual_diagonal).girth >= 10
    assert make_core("qc-enc", code=dual_diagonal).cycles_per_frame < 1.5 * len(dual_diagonal.circulants)


@pytest.mark.parametrize("k", [57, 58])
def test_lengths_are_exact(k):
    matrix = np.hstack([np.random.default_rng(k).random((100 - k, k)) < 0.1, np.eye(100 - k)])
    core = make_core("qc-enc", code=BlockCode.from_ones(*matrix.nonzero(), matrix.shape))
    assert (core.beat_in.sizes[0].length, core.beat_out.sizes[0].length) == (k, 100)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("nr-bg1-z100", "96 and 104"),
        ("nr-bg2-z8-rows3", "4 to 42"),
        ("array-12-3-6", "such as 13"),
        ("array-5-3-6", "at most p"),
        ("array-999999937-3-6", "cannot be"),
        ("cyclotomic-13-3-5", "cosets"),
        ("wimax-2305-1/2", "wimax-2304-1/2"),
        (["wifi", "pncc-56-7"], "block codes only"),
    ],
)
def test_impossible_names_are_refused(name, words):
    with pytest.raises(InputError, match=words):
        load_code(name)
