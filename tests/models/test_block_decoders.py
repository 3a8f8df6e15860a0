import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binomtest

from ldpcgen import BlockCode, ber, load_code, make_core
from ldpcgen.models import native
from ldpcgen.models.block.decoders import FloodingBlockDecoder, LayeredBlockDecoder
from ldpcgen.models.block.encoder import encoder_of
from ldpcgen.models.block.rate_matching import RateMatching
from ldpcgen.models.channel.noise import Quantiser
from ldpcgen.models.check_rules import AMinStar, MaxQuartet, MinSum, TableRule
from ldpcgen.models.native.block import decode_frames, run_frames


@st.composite
def decoders(draw):
    rng, z = np.random.default_rng(draw(st.integers(0, 2**32))), draw(st.sampled_from([1, 4, 6, 50, 96, 130]))
    rows, most = draw(st.integers(1, 5)), min(z, draw(st.integers(1, 2)))
    base = [[rng.permutation(z)[: rng.integers(most + 1)].tolist() for _ in range(2 * rows + 8)] for _ in range(rows)]
    base[0][0] = [0]
    code = BlockCode.from_base(base, z, punctured=(1,) * draw(st.booleans()) if rows > 2 else ())
    quantiser = Quantiser(bits := draw(st.integers(3, 8)), draw(st.floats(1, 3)) / 2 ** (bits - 1))
    rule = MinSum(2 ** draw(st.integers(2, 7)) - 1 - (offset := draw(st.integers(0, 2))), offset)
    limit = draw(st.sampled_from([None, 127, 2 * max(rule.limit, quantiser.limit)])) if most == 1 else None
    tables = [
        TableRule.normalised(31),
        TableRule.sum_product(15, 0.375, 0.0625),
        MaxQuartet(7, 0.75),
        MaxQuartet(15, 0.4),
        AMinStar(63, 0.25),
        AMinStar(7, 0.75),
    ]
    rule = draw(st.sampled_from([rule, rule, rule, *tables]))
    limit = limit and max(limit, 2 * rule.limit)
    if draw(st.booleans()):
        return FloodingBlockDecoder(code, rule, draw(st.integers(1, 6)), draw(st.booleans())), quantiser
    fold = draw(st.sampled_from([1, 2])) if z > 1 else 1
    order = tuple(rng.permutation(rows * fold).tolist())
    return LayeredBlockDecoder(code, rule, draw(st.integers(1, 6)), draw(st.booleans()), limit, fold, order), quantiser


@settings(max_examples=150)
@given(decoders(), st.integers(0, 3), st.floats(0.3, 1.2))
def test_the_kernel_equals_the_model(case, shorten, sigma):
    decoder, quantiser = case
    code = decoder.code
    if code.rate >= 1:
        return
    matching = RateMatching(code, shorten, 1)
    for path in native.paths():
        batch = run_frames(decoder, matching, quantiser, sigma, np.random.SeedSequence(1), record=True, path=path)
        data = batch.sent[:, code.info_columns[: matching.data_bits]]
        assert np.array_equal(batch.sent, encoder_of(code).codewords(matching.with_zeros(data)))
        assert np.array_equal(
            batch.values, matching.all_columns(batch.values[:, matching.sent_columns], quantiser.limit)
        )
        assert np.array_equal(batch.decided, decoder.decode(batch.values).bits[:, code.info_columns])
        assert np.array_equal(batch.errors, (batch.decided[:, : matching.data_bits] != data).sum(axis=1))
        assert 0.3 < data.mean() < 0.7
        for values in (batch.values[:3], batch.values[:17]):  # few frames are decoded one by one
            quick, slow = decode_frames(decoder, values, quantiser.limit, code.n, path), decoder.decode(values)
            assert np.array_equal(quick.totals, np.clip(slow.totals, -127, 127))
            assert np.array_equal([quick.iterations, quick.checks_hold], [slow.iterations, slow.checks_hold])


def test_the_status_is_that_of_the_decisions():
    core = make_core("qc-dec-layered", code="wimax-576-1/2", iterations=4)
    values = core.quantiser(1 + 0.76 * np.random.default_rng(0).standard_normal((60, 576)))
    decoded = core.model().decode(values)
    assert np.array_equal(decoded.checks_hold, ~(core.code.matrix @ decoded.bits.T % 2).any(axis=0))
    assert {(3, True), (4, True), (4, False)} <= set(zip(decoded.iterations, decoded.checks_hold, strict=True))


@pytest.mark.parametrize("code", ["wimax-576-1/2", "nr-bg1-z8", "wifi-648-1/2"])
def test_saturated_totals_do_not_collapse(code):
    point = ber("qc-dec-layered", code=code, early_stop=False, iterations=40, ebn0=5, max_bits=3e6, jobs=1).points[0]
    assert point.frame_errors == 0


@pytest.mark.parametrize("core", ["qc-dec-layered", "reference"])
def test_a_hopeless_channel_gives_a_half(core):
    assert 0.44 < ber(core, code="wifi-648-1/2", iterations=3, ebn0=-20, max_bits=1e4, jobs=1).points[0].ber < 0.52


def test_shortening_helps_and_puncturing_costs_at_the_same_noise():
    code = load_code("wifi-648-1/2")

    def fer(shorten=0, puncture=0):
        ebn0 = 1.5 - 10 * np.log10(RateMatching(code, shorten, puncture).rate / 0.5)
        options = {"shorten": shorten, "puncture": puncture, "frame_errors": 300, "max_bits": 1e6, "jobs": 1}
        report = ber("qc-dec-layered", code=code, ebn0=ebn0, **options)
        assert (report.frame_bits, report.rate) == (324 - shorten, (324 - shorten) / (648 - shorten - puncture))
        return report.points[0].fer

    assert 5 * fer(shorten=100) < fer() < fer(puncture=60) / 2


@pytest.mark.parametrize(
    ("options", "ebn0", "frame_errors", "frames"),
    [
        # Measured with AFF3CT 3.0.2.
        (
            {"code": "wimax-2304-1/2", "rule": "nms", "scale": 0.75, "schedule": "layered", "iterations": 10},
            1.5,
            200,
            664,
        ),
        # Published in aff3ct/error_rate_references.
        ({"code": "wimax-576-1/2", "rule": "spa", "schedule": "flooding", "iterations": 100}, 1.5, 127, 1094),
    ],
)
def test_the_reference_agrees_with_aff3ct(options, ebn0, frame_errors, frames):
    point = ber("reference", ebn0=ebn0, frame_errors=100, jobs=1, **options).points[0]
    theirs = binomtest(frame_errors, frames).proportion_ci()
    ours = binomtest(point.frame_errors, point.frames).proportion_ci()
    assert ours.low < theirs.high
    assert theirs.low < ours.high
