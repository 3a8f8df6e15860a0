from dataclasses import replace

import numpy as np
import pytest

from ldpcgen import BlockCode, ber, load_code, make_core
from ldpcgen.models.block import quickly
from ldpcgen.models.block.encoder import encoder_of
from ldpcgen.models.check_rules import SumProduct
from ldpcgen.models.codes.hidden_form import hidden_form
from tests.hdl.test_narrow_cores import passes


def like_dvb(addresses, z, q):
    """The construction of ETSI EN 302 307-1, clause 5.3.2, with groups of z in place of 360."""
    m, k = q * z, len(addresses) * z
    ones = [((x + j * q) % m, group * z + j) for group, row in enumerate(addresses) for x in row for j in range(z)]
    ones += [(i, k + i) for i in range(m)] + [(i, k + i - 1) for i in range(1, m)]
    return BlockCode.from_ones(*np.array(ones).T, (m, k + m))


def rearranged(code, dealt=False, without=None):
    matrix = code.matrix.toarray()
    if without:
        matrix[without, np.flatnonzero(matrix[without])[0]] = 0
    order = np.arange(code.m).reshape(-1, code.z).T.ravel() if dealt else np.arange(code.m)
    matrix = matrix[order][:, [*range(code.k), *(code.k + order)]]
    return BlockCode.from_ones(*matrix.nonzero(), matrix.shape, 1)


DVB = like_dvb([[0, 3, 7], [2, 10, 12]], 5, 3)
OTHER_DVB = like_dvb([[1, 4, 6], [3, 0, 5]], 4, 2)
ARRAY = load_code("array-rc-5-3-5")
CODES = {
    "dealt, stacked and lacking an edge": DVB,
    "modes": [OTHER_DVB, DVB],
    "only dealt": rearranged(ARRAY, dealt=True),
    "only lacking an edge": rearranged(ARRAY, without=7),
}


@pytest.mark.parametrize("case", sorted(CODES.keys() - {"modes"}))
def test_the_layers_are_the_matrix(case):
    code = CODES[case]
    model = make_core("qc-dec-layered", code=code, lanes=2).model()
    assert (code.z, model.form.z) == (1, 5)
    checks = [
        sorted(column for column in check if column < code.n) for layer in model.layers for check in layer.T.tolist()
    ]
    assert sorted(checks) == sorted(code.checks)


def test_a_matrix_without_circulants_has_no_hidden_form():
    matrix = DVB.matrix.toarray()
    matrix[[1, 4], 0] ^= 1
    assert hidden_form(BlockCode.from_ones(*matrix.nonzero(), matrix.shape)) is None
    assert not make_core("qc-dec-layered", code=DVB).hidden_forms  # as released, unless lanes are given


@pytest.mark.filterwarnings("ignore:qc-dec-layered cannot decode")
@pytest.mark.parametrize(
    ("case", "options"),
    list(zip(CODES, [{"rule": "amin"}, {"lanes_in": 3, "lanes": 5}, {}, {"depth": 3}], strict=True)),
)
def test_decoders(case, options):
    core = make_core("qc-dec-layered", code=CODES[case], target="fpga", iterations=2, **{"lanes": 2} | options)
    assert core.hidden_forms
    passes(core)


@pytest.mark.parametrize("case", list(CODES)[:3])
def test_encoders(case):
    core = make_core("qc-enc", code=CODES[case], target="fpga", lanes=3, lanes_out=2 if case == "modes" else None)
    assert core.hidden_forms
    passes(core)


def test_a_second_lacking_edge():
    matrix = DVB.matrix.toarray()
    matrix[1, np.flatnonzero(matrix[1])[0]] = 0
    code = BlockCode.from_ones(*matrix.nonzero(), matrix.shape)
    assert not make_core("qc-enc", code=code, lanes=2).hidden_forms
    model = make_core("qc-dec-layered", code=code, lanes=2).model()
    assert model.known_bits == 2
    exact = replace(model, rule=SumProduct(), total_limit=None, iterations=2)
    llrs = np.random.default_rng(0).normal(2, 2, (8, code.n))
    assert quickly.float_totals(exact, llrs) == pytest.approx(exact.decode(llrs).totals, abs=0.01)


@pytest.mark.parametrize("rule", ["oms", "amin"])
def test_a_longer_code_decodes_in_the_kernel_as_in_the_model(rule):
    rng = np.random.default_rng(1)
    code = like_dvb([rng.choice(240, 4, replace=False).tolist() for _ in range(6)], 40, 6)
    model = make_core("qc-dec-layered", code=code, lanes=8, rule=rule).model()
    words = encoder_of(code).codewords(rng.integers(0, 2, (20, code.k), np.uint8))
    values = np.clip(np.rint(8 * (1 - 2.0 * words + 0.7 * rng.normal(size=words.shape))), -31, 31).astype(np.int8)
    slow, quick = model.decode(values), quickly.decode_lanes(model, values, 31, code.n)
    assert np.array_equal(np.clip(slow.totals, -127, 127), quick.totals)
    assert np.array_equal(slow.iterations, quick.iterations)
    assert np.array_equal(slow.checks_hold, ~(code.matrix @ slow.bits.T % 2).any(axis=0))
    assert (slow.bits == words).all(axis=1).sum() > 10
    assert not np.array_equal(replace(model, iterations=1).decode(values).bits, slow.bits)
    assert ber("qc-dec-layered", code=code, lanes=8, rule=rule, ebn0=5, max_bits=1e5).points[0].ber < 1e-3
