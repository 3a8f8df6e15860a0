import numpy as np
import pytest

from benchmarks.nr_traffic import simulated
from ldpcgen import InputError, load_code, make_core, verify
from ldpcgen.models.codes.address_code import AddressCode
from ldpcgen.models.codes.framed import FramedCode
from tests.hdl.test_narrow_cores import passes

# Three fields, t of 8 and 12, zeros before a word, and column orders that are not the natural one.
MODES = ["dvbs2-16200-3/5", "dvbs2x-32400-1/5", "dvbs2-64800-9/10"]
FRAMED = FramedCode.of(load_code("array-rc-7-3-5"), zeros_before=3, zeros_after=2)
STACKED = AddressCode.of([[0, 4, 9], [2, 6, 10, 15], [1, 3, 8]], 7 * 6, group=6)


@pytest.mark.parametrize(("name", "target"), [("dvb-tx", "asic"), ("dvb-rx", "fpga")])
def test_a_chain_equals_its_model_and_keeps_its_claims(name, target):
    core = make_core(name, preset="small", target=target, modulation="8psk", lanes_out=8, tag_bits=2)
    report = verify(core, simulator="verilator", bits=1)
    assert [each.problem for each in report.scenarios if each.problem] == []
    assert report.lint_passed
    assert report.info_bits_per_cycle == pytest.approx(core.info_bits_per_cycle, rel=0.01)
    assert report.latency_cycles == pytest.approx(core.latency_cycles, rel=0.01)


def test_frames_go_through_both_chains_with_code_and_modulation_chosen_by_each():
    rng = np.random.default_rng(0)
    transmitter = make_core("dvb-tx", code=MODES, target="fpga")
    receiver = make_core("dvb-rx", code=MODES, preset="small", lanes=12, target="fpga")
    choices = [{"mode": mode, "modulation": size} for mode, size in [(0, 3), (1, 2), (2, 5), (0, 4), (0, 8)]]
    messages = [rng.integers(0, 2, transmitter.mode_details(each["mode"]).k, np.uint8) for each in choices]

    def through(core, inputs):
        beat = core.beat_in
        return [beat.frame_of(values, beat.user_of(**each)) for values, each in zip(inputs, choices, strict=True)]

    sent = simulated(transmitter, through(transmitter, messages))
    noisy = [np.rint(6 - 12.0 * each.lanes.ravel() + rng.normal(0, 2, len(each))).astype(np.int8) for each in sent]
    counts = [(0, 1), (0, 12), (0, 13), (1, 12), (2, 8), (2, 9), (0, 2)]
    damaged = [receiver.family.damaged(rng, *each) for each in counts]
    answers = simulated(receiver, [*through(receiver, noisy), *damaged])
    assert all(np.array_equal(answer.lanes.ravel(), each) for answer, each in zip(answers, messages, strict=False))
    verdicts = [receiver.beat_out.fields_of(each.user[0]) for each in answers[len(choices) :]]
    assert [None if each["failed"] else each["corrected"] for each in verdicts] == [1, 12, None, 12, 8, None, 2]


def test_a_ring_of_old_states_spares_a_ram():
    core = make_core("qc-dec-layered", code=STACKED, lanes=2, depth=10, target="fpga", iterations=3)
    assert core.narrow_plan.keeps_old_states and core.narrow_plan.has_sums
    passes(core)


@pytest.mark.parametrize("name", ["qc-enc", "qc-dec-layered"])
@pytest.mark.parametrize("options", [{}, {"lanes": 2, "lanes_in": 3, "lanes_out": 2}], ids=["wide", "dense"])
def test_zeros_round_a_frame(name, options):
    core = make_core(name, code=FRAMED, target="fpga", **options)
    assert (core.mode_details(0).n, core.mode_details(0).k) == (34, 11)
    assert verify(core, simulator="icarus", bits=1).passed


def test_the_flight_encoder():
    assert verify("qc-enc", preset="flight", simulator="verilator", bits=1).passed


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("dvb-rx", {"code": "wifi-648-1/2"}, "no code of DVB"),
        ("dvb-tx", {"preset": "small", "shorten": 8}, "whole frames"),
        ("dvb-tx", {"code": "dvbt2-16200-1/2", "modulation": "16apsk"}, "T2 has another"),
        ("qc-enc", {"code": ["ccsds-c2-8160", "ccsds-tc-128"]}, "give one --code"),
        ("qc-enc", {"code": "ccsds-c2-8160", "puncture": 1}, "shortened already"),
    ],
)
def test_refusals(name, options, words):
    with pytest.raises(InputError, match=words):
        make_core(name, **options)
