import numpy as np
import pytest

from ldpcgen import BlockCode, InputError, code_design, make_core, verify
from ldpcgen.flows.verify.scenarios import port_vectors
from ldpcgen.models.frames import Frame

SUMS = BlockCode.from_base([[[0, 1], 2, [1, 3], 0, -1, 3], [1, [0, 3], -1, 2, [0, 2], 0], [-1, 0, -1, -1, 1, 0]], 4)
STACKED = BlockCode.from_base([[[0, 1, 3, 7], [2, 5, 6], 4, 0], [[1, 2, 8], [0, 3, 4, 6], -1, 1]], 9)
# With a row that depends on others, a check of one bit, a bit in no check, and information in the last column.
ODD = np.array(
    [
        [1, 1, 0, 1, 0, 0, 0, 0],
        [0, 1, 1, 0, 1, 0, 0, 0],
        [1, 0, 1, 1, 1, 0, 0, 0],
        [0, 0, 0, 0, 0, 1, 0, 0],
        [1, 0, 1, 0, 0, 1, 1, 0],
    ]
)
UNSTRUCTURED = BlockCode.from_ones(*ODD.nonzero(), ODD.shape)
UNEVEN_ROWS = BlockCode.from_base([[0, 1, 2, -1, -1], [-1, -1, 0, -1, -1], [1, -1, 2, 0, 1]], 3)
MIXED = ["array-rc-5-3-5", "array-7-2-4", "array-3-2-3"]

DECODERS = {
    "shallow, soft, no early stop": {"depth": 3, "early_stop": False, "soft_output": True},
    "deep, soft, with dependent rows and gearboxes": {
        "depth": 9,
        "code": "array-5-3-5",
        "soft_output": True,
        "lanes_in": 7,
        "lanes_out": 3,
    },
    "modes that saturate": {"depth": 4, "code": ["nr-bg2-z4-rows5", "array-5-2-4"], "total_bits": 5},
    "amin, with sums of circulants": {"rule": "amin", "code": SUMS, "llr_bits": 6},
    "nms at a low rate": {"rule": "nms", "code": "nr-bg2-z2-rows20", "depth": 7},
    "modes with gearboxes": {"depth": 8, "code": MIXED, "lanes_in": 4, "lanes_out": 9, "shifter": "benes"},
    "modes with the other shifters": {"depth": 4, "code": MIXED, "shifter": "self-routing", "iterations": 1},
    "sums of circulants": {"depth": 5, "code": SUMS},
    "four stacked circulants": {"depth": 3, "code": STACKED, "early_stop": False, "iterations": 1},
    "z = 1": {"depth": 7, "code": UNSTRUCTURED},
}
ENCODERS = {
    "dual-diagonal modes": {"code": ["wimax-576-3/4B", "wifi-648-5/6", "nr-bg1-z2"]},
    "generators, with gearboxes": {
        "code": ["array-5-3-5", "array-7-2-4", "cyclotomic-13-3-4"],
        "lanes_in": 5,
        "lanes_out": 8,
    },
    "triangular, with a narrow output": {"code": "array-rc-7-3-6", "lanes_out": 1},
    "a subcode of sums": {"code": BlockCode.from_base([[[0, 1], [0, 2], [0, 3], [1, 2]]], 5, subcode=True)},
    "z = 1": {"code": UNSTRUCTURED},
    "deep modes": {"code": ["nr-bg2-z5-rows6", "array-5-3-5"], "deep": True},
}


def passes(core, lint, **options):
    report = verify(core, **options)
    assert {each.problem for each in report.scenarios} == {None}
    if not core.lanes_in and not core.lanes_out:
        assert report.info_bits_per_cycle == pytest.approx(core.info_bits_per_cycle, abs=1e-4)
        assert report.latency_cycles == core.latency_cycles
    assert not lint(core.design)


@pytest.mark.parametrize("case", DECODERS)
def test_decoders(case, lint):
    passes(
        make_core("qc-dec-layered", preset="small", target="fpga", **DECODERS[case]), lint, simulator="icarus", bits=1
    )


@pytest.mark.parametrize("case", ENCODERS)
def test_encoders(case, lint):
    passes(make_core("qc-enc", target="fpga", **ENCODERS[case]), lint, simulator="icarus", bits=1)


def test_a_standards_code_in_verilator(lint):
    core = make_core("qc-dec-layered", code=["wimax-576-5/6", "wifi-648-1/2", "wimax-672-2/3A"], target="fpga")
    passes(core, lint, simulator="verilator", bits=1e4)


@pytest.mark.full
@pytest.mark.parametrize("core", ["qc-enc", "qc-dec-layered"])
@pytest.mark.parametrize("code", ["wimax", "wifi", "ccsds-c2", "array-347-3-6", ["nr-bg1-z384", "nr-bg2-z52"]], ids=str)
def test_full_sizes(core, code, lint):
    passes(make_core(core, code=code, target="fpga"), lint, simulator="verilator", bits=1.5e5)


def test_the_stimuli_reach_every_status():
    core = make_core("qc-dec-layered", code=MIXED, iterations=3)
    stimuli = core.stimuli(np.random.default_rng(0), 500)
    users = port_vectors(core, stimuli.frames + stimuli.extremes)[1]["user"]
    assert {(user & 3, user >> 2 & 1) for user in users.tolist()} >= {(1, 1), (2, 1), (3, 1), (3, 0)}
    assert set(users >> 3 & 1) == {0, 1}
    assert set(users >> 4) == {0, 1, 2}


@pytest.mark.parametrize("lanes_in", [None, 5, 16])
def test_only_a_frame_of_the_right_length_and_a_known_mode_is_well_formed(lanes_in):
    core = make_core("qc-dec-layered", code=MIXED, lanes_in=lanes_in)
    right, flag = -(-25 // (lanes_in or 5)), core.port_out.offset_of("malformed")

    def malformed(beats, mode=0):
        answer = core.respond_at_ports(Frame(np.ones((beats, core.port_in.lanes), np.int8), np.full(beats, mode)))
        assert len(answer) == 2
        return answer.user[0] >> flag & 1

    assert [malformed(right + extra) for extra in (-1, 0, 1)] == [1, 0, 1]
    assert malformed(right, mode=3)


def test_a_beat_of_zeros_is_no_information():
    core = make_core("qc-dec-layered", preset="small", soft_output=True)
    assert not core.respond(Frame.of(np.zeros((5, 7), np.int8))).lanes.any()


@pytest.mark.parametrize("family", ["wimax", "wifi"])
def test_irregular_codes_hardly_stall(family):
    core = make_core("qc-dec-layered", code=family)
    for code, cycles in zip(core.codes, core.cycles_per_iteration, strict=True):
        assert len(code.circulants) <= cycles <= 1.15 * len(code.circulants)


def test_memories_are_modules_and_the_large_ones_ask_for_block_ram():
    design = make_core("qc-dec-layered", preset="ecp5", code="nr-bg2-z8").design
    memories = [module for module in design.modules if module.is_memory]
    assert sum('ram_style = "block" *) reg' in module.text for module in memories) == len(memories) - 1 == 5


@pytest.mark.parametrize(
    ("core", "options", "words"),
    [
        ("qc-dec-layered", {"rule": "amin", "total_bits": 8}, "collapse on strong input; give --total-bits 10"),
        ("qc-dec-layered", {"rule": "nms", "offset": 1}, "no offset"),
        ("qc-dec-layered", {"rule": "amin", "message_bits": 8}, "up to 7"),
        ("qc-dec-layered", {"total_bits": 5}, "--total-bits 7"),
        ("qc-dec-layered", {"code": "ccsds-c2", "total_bits": 8}, "never saturate"),
        ("qc-dec-layered", {"llr_bits": 3, "offset": 3}, "--offset"),
        ("qc-dec-layered", {"code": "pncc-56-7"}, "pncc-dec-layered"),
        ("pncc-enc-v4", {"code": "wifi"}, "qc-enc"),
        ("qc-dec-flooding", {"code": "qc-347-3-6"}, "equal steps. qc-dec-layered"),
        ("qc-dec-row-parallel", {"code": "wifi-648-1/2"}, "every block. qc-dec-layered"),
        ("qc-enc", {"code": code_design("qc", z=8, rows=1, columns=2), "z": 3}, "--z"),
        (
            "qc-enc",
            {"code": [BlockCode.from_base([[[0, 2], [1, 3], [0, 2]]], 4), "array-5-2-4"]},
            "not quasi-cyclic|whole block",
        ),
    ],
)
def test_refusals(core, options, words):
    with pytest.raises(InputError, match=words):
        make_core(core, **options).design  # noqa: B018


@pytest.mark.parametrize(
    ("core", "options"),
    [
        ("qc-dec-flooding", {"code": "array-5-2-3", "early_stop": False, "lanes_in": 2}),
        ("qc-dec-row-parallel", {"code": "array-5-2-4", "total_bits": 5, "lanes_out": 1}),
        ("qc-dec-row-parallel", {"code": "cyclotomic-13-3-4", "iterations": 1, "early_stop": False}),
        ("qc-dec-sum-product", {"code": UNSTRUCTURED}),
        ("qc-dec-overlap", {"code": UNEVEN_ROWS, "early_stop": False}),
    ],
    ids=range(5),
)
def test_published_decoders(core, options, lint):
    passes(make_core(core, preset="small", target="fpga", **options), lint, simulator="icarus", bits=1)


def test_published_decoders_keep_their_papers_cycle_counts():
    def cycles_an_iteration(name):
        return make_core(name, iterations=11).cycles_per_frame - make_core(name, iterations=10).cycles_per_frame

    assert (cycles_an_iteration("qc-dec-flooding"), cycles_an_iteration("qc-dec-row-parallel")) == (33, 3)
    assert make_core("qc-dec-sum-product").pass_cycles() == 19
    assert make_core("qc-dec-overlap", preset="compact").storage_bits <= 89_856
    overlap = make_core("qc-dec-overlap")
    assert all(overlap.pass_cycles(mode) <= 100 for mode, code in enumerate(overlap.codes) if "5/6" in code.name)
