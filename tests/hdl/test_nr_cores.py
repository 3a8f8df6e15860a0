"""The 5G cores' Verilog."""

import json
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.nr_traffic import loop_back, matching_vectors, simulated
from ldpcgen import InputError, make_core, verify
from ldpcgen.flows.verify import icarus
from ldpcgen.models.nr.code_block import CodeBlock
from ldpcgen.models.nr.crc import CRC_24B
from ldpcgen.models.nr.receiver import Process
from ldpcgen.models.nr.segmentation import Segmentation
from ldpcgen.models.nr.transmission import Transmission

NAMES = ["nr-enc", "nr-dec", "nr-tx", "nr-rx"]
TWO_BLOCKS = Transmission(Segmentation(3848, 0.2), coded_bits=7800, bits_per_symbol=6, tbs_lbrm=12000)


@pytest.fixture(scope="module")
def transmitter():
    return make_core("nr-tx", target="fpga")


@pytest.fixture(scope="module")
def receiver():
    return make_core("nr-rx", target="fpga", iterations=6, processes=5, harq_values=38400, harq_memory="axi")


def assert_passes(report):
    assert [each.problem for each in report.scenarios] == [None] * len(report.scenarios)
    assert report.lint_passed, report.lint_warnings


@pytest.mark.parametrize("name", NAMES)
def test_verilog_equals_the_model_and_keeps_its_claims(name):
    core = make_core(name, preset="small", target="fpga")
    report = verify(core, simulator="verilator", bits=3000)
    assert_passes(report)
    assert report.info_bits_per_cycle == pytest.approx(core.info_bits_per_cycle, rel=0.05 if core.interleaves else 1e-3)
    assert report.latency_cycles == pytest.approx(core.latency_cycles, rel=0.03)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("nr-enc", {}),
        ("nr-dec", {"rule": "oms"}),
        ("nr-tx", {}),
        ("nr-rx", {"rule": "oms", "harq_memory": "axi", "crc_stop": True}),
    ],
)
def test_nothing_depends_on_the_state_at_power_up(name, options):
    """Icarus starts at X, and there another maker's model is the memory behind the AXI4 port."""
    core = make_core(name, preset="small", target="fpga", **options)
    extremes = core.stimuli(np.random.default_rng(0), 1).extremes
    frames = [extremes[-5], extremes[0], *extremes[-10:-9], extremes[-1]] if core.remembers else extremes[-3:]
    assert len(simulated(core, frames, icarus)) == len(frames)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("nr-enc", {"lanes": 24, "lanes_in": 5, "lanes_out": 13}),
        ("nr-dec", {"lanes": 24, "lanes_in": 11, "lanes_out": 5, "rule": "nms", "soft_output": True, "iterations": 2}),
    ],
)
def test_every_size_of_both_graphs(name, options):
    core = make_core(name, target="fpga", **options)
    stimuli = core.stimuli(np.random.default_rng(0), 10_000)
    blocks = [core.block_asked(frame.user[0])[0] for frame in stimuli.frames + stimuli.other_modes]
    assert len({(block.base_graph, block.z) for block in blocks}) == 102
    assert_passes(verify(core, bits=10_000))


def test_other_implementations_vectors(transmitter, reference):
    assert matching_vectors(transmitter, json.loads((reference / "nr/vectors.json").read_text())["vectors"]) == 54


def test_random_transport_blocks_through_both_and_noise(transmitter, receiver):
    counts = loop_back(transmitter, receiver, 40, seed=0)
    assert not counts.pop("wrongly")
    counts.pop("partly_skipping")  # rare by chance; see the next test
    assert all(counts.values()), counts


def received(core, sent, bits, **fields):
    return core.beat_in.frame_of((12 - 24 * bits.astype(np.int8)), core.user_of(sent, **fields))


def outcome(core, answer):
    """Of each code block its iterations and its CRC; and the frame's flags."""
    fields = [core.beat_out.fields_of(user) for user in answer.user]
    blocks = {each["block"]: (each["iterations"] > 0, each["block_crc_holds"]) for each in fields}
    return list(blocks.values()), [flag for flag in ("crc_holds", "malformed", "refused") if fields[-1][flag]]


def test_a_block_that_has_passed_is_kept_whatever_happens_to_other_frames(receiver):
    data = np.random.default_rng(0).integers(0, 2, TWO_BLOCKS.data_bits, np.uint8)
    whole = received(receiver, TWO_BLOCKS, TWO_BLOCKS.encode(data), process=2, retransmission=1)
    is_first_half = np.arange(whole.lanes.size).reshape(whole.lanes.shape) < TWO_BLOCKS.coded_bits // 2
    first, second = (replace(whole, lanes=whole.lanes * half) for half in (is_first_half, ~is_first_half))
    other_size = replace(TWO_BLOCKS, segmentation=Segmentation(3856, 0.2))
    mismatched = received(receiver, other_size, np.zeros(7800), process=2, retransmission=1)
    cut_short = received(receiver, TWO_BLOCKS, np.ones(100), process=3)
    no_such_process = received(receiver, TWO_BLOCKS, np.ones(7800), process=5)

    answers = simulated(receiver, [first, mismatched, cut_short, no_such_process, second])
    assert [outcome(receiver, answer) for answer in answers] == [
        ([(True, 1), (True, 0)], []),
        ([(False, 0)], ["malformed", "refused"]),
        ([(True, 0), (True, 0)], ["malformed"]),
        ([(False, 0)], ["malformed", "refused"]),
        ([(False, 1), (True, 1)], ["crc_holds"]),
    ]
    assert np.array_equal(answers[-1].lanes.ravel(), data)


def test_a_wrong_block_with_a_good_crc_empties_the_process(receiver):
    data = np.random.default_rng(1).integers(0, 2, TWO_BLOCKS.data_bits, np.uint8)
    blocks = TWO_BLOCKS.segmentation.split(data)
    blocks[0] = CRC_24B.appended_to(1 - blocks[0, :-24])
    forged = TWO_BLOCKS.select(TWO_BLOCKS.code_block.encode_frames(blocks)[None])[0]
    frames = [received(receiver, TWO_BLOCKS, bits, retransmission=1) for bits in (forged, TWO_BLOCKS.encode(data))]
    both_decoded = [(True, 1), (True, 1)]
    assert [outcome(receiver, each) for each in simulated(receiver, frames)] == [
        (both_decoded, []),
        (both_decoded, ["crc_holds"]),
    ]


def test_zeros_pass_only_if_they_were_sent(receiver):
    sent = Transmission(Segmentation(984, 0.6), coded_bits=1632, bits_per_symbol=2)
    zeros, parity_alone = received(receiver, sent, np.zeros(1632)), replace(sent, rv=1)
    faint = [
        replace(zeros, lanes=zeros.lanes * (np.arange(1632) < count).reshape(-1, 8)) for count in (0, 1, 999, 1000)
    ]
    frames = [zeros, *faint]
    frames.append(received(receiver, parity_alone, parity_alone.encode(np.arange(984) % 3 == 0)))
    answers = simulated(receiver, frames)
    assert not any(answer.lanes.any() for answer in answers)
    assert [outcome(receiver, answer)[1] for answer in answers] == [["crc_holds"], [], [], [], ["crc_holds"], []]


@pytest.mark.parametrize(
    ("size", "lanes", "words"),
    [
        (976, np.ones((1, 1632), np.int8), "first one's info_bits"),
        (984, np.ones((2, 1632), np.int8), r"give \(1, 1632\)"),
        (984, np.ones((1, 1632)), "signed integers"),
    ],
)
def test_the_model_refuses_what_does_not_fit_its_process(receiver, size, lanes, words):
    first, sent = (Transmission(Segmentation(each, 0.6), coded_bits=1632, bits_per_symbol=2) for each in (984, size))
    process = Process(first, 1, receiver.room)
    with pytest.raises(InputError, match=words):
        receiver.receiver.receive(process, sent, lanes)
    assert not process.sums.any()


def test_stopping_on_the_crc_saves_iterations():
    block = {"info_bits": 984, "coded_bits": 4800}
    plain, hasty = (make_core("nr-rx", crc_stop=stops, **block) for stops in (False, True))
    rng = np.random.default_rng(0)
    data = rng.integers(0, 2, (50, 984))
    lanes = plain.llr_quantiser(
        2 / 1.3**2 * (1 - 2.0 * plain.sending.encode_frames(data) + rng.normal(0, 1.3, (50, 4800)))
    )
    late, early = plain.answer_all(lanes), hasty.answer_all(lanes)
    assert (early.lanes == data).all() and (early.iterations <= late.iterations).all()
    assert early.iterations.sum() < late.iterations.sum()


def test_only_the_rows_and_slices_in_use_cost_cycles():
    core = make_core("nr-dec", lanes=16)
    cycles = [core.timing(CodeBlock(1, z, rows)).iteration for z, rows in ((384, 46), (384, 4), (48, 4))]
    assert cycles == [316 * 24, 76 * 24, 76 * 3]


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("nr-dec", {"code": "wifi"}, "qc-dec-layered"),
        ("nr-dec", {"max_z": 100}, "96 or 104"),
        ("nr-dec", {"lanes": 4}, "8 to 384"),
        ("nr-dec", {"code": "nr-bg2-z52", "base_graph": 1}, "leave out"),
        ("nr-dec", {"code": "nr-bg2-z52", "fillers": 417}, "0 to 416"),
        ("nr-dec", {"shorten": 8}, "own rate matching"),
        ("nr-enc", {"info_bits": 600}, "give both"),
        ("nr-enc", {"info_bits": 9000, "coded_bits": 20000}, "8448"),
        ("nr-tx", {"info_bits": 8457, "coded_bits": 20000}, "5.2.2"),
        ("nr-tx", {"info_bits": 600, "coded_bits": 1201, "modulation": "qpsk"}, "5.4.2.1"),
        ("nr-tx", {"rate": "616"}, "616/1024"),
        ("nr-tx", {"rate": "1/0"}, "616/1024"),
        ("nr-tx", {"rv": 4}, "0, 1, 2 or 3"),
        ("nr-tx", {"buffer_bits": 1000}, "single code block"),
        ("nr-rx", {"harq_values": 1000}, "multiple of 256"),
    ],
)
def test_refusals(name, options, words):
    with pytest.raises(InputError, match=words):
        make_core(name, **options)


def test_too_much_memory_on_chip_names_the_cure():
    with pytest.raises(InputError, match="--harq-memory axi"):
        make_core("nr-rx", harq_values=1 << 20).design  # noqa: B018


@pytest.mark.full
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("nr-rx", {"preset": "small", "target": "asic"}),
        ("nr-enc", {"lanes": 384}),
        ("nr-dec", {"lanes": 384, "rule": "oms", "early_stop": False, "iterations": 4}),
        ("nr-dec", {"lanes": 8, "max_z": 60, "depth": 3, "lanes_in": 20}),
        ("nr-tx", {"lanes": 100, "lanes_in": 37, "lanes_out": 1}),
        ("nr-rx", {"preset": "ecp5", "crc_stop": True, "lanes_in": 3, "lanes_out": 37}),
    ],
)
def test_other_shapes(name, options):
    assert_passes(verify(name, bits=1e5, **{"target": "fpga"} | options))
