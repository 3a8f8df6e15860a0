import re
from dataclasses import replace

import numpy as np
import pytest

from ldpcgen import InputError, PnccCode, code_design, load_code, make_core, verify
from ldpcgen.flows.verify import icarus
from ldpcgen.flows.verify.beats import Run, to_beats
from ldpcgen.flows.verify.records import record_type
from ldpcgen.models.frames import Frame


def with_random_shifts(code):
    """A user's code may rotate its last edge too, which the built-in ones do not."""
    shifts = np.random.default_rng(0).integers(code.rho, size=(6, code.phases)) * [[1], [1], [1], [0], [1], [1]]
    return replace(code, shifts=tuple(map(tuple, shifts.tolist())))


TINY = with_random_shifts(code_design("pncc", period=15, rho=3))
RATE_2_3 = code_design("pncc", period=8, rho=2, rate="2/3")
VARYING = replace(TINY, delays=((0,) * 5, (1, 3, 1, 3, 2), (2, 1, 3, 1, 3), (0,) * 5, (3, 1, 3, 2, 1), (4,) * 5))
SHORT_MEMORY = PnccCode(6, 2, ((0,) * 3, (1,) * 3, (2,) * 3) * 2, ((1, 0, 1),) * 3 + ((0,) * 3, (1, 1, 0), (0, 1, 0)))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("pncc-enc-v2", {"framing": False, "lanes_in": 16, "lanes_out": 1}),
        ("pncc-enc-v2", {"lanes_in": 2, "lanes_out": 32}),
        ("pncc-enc-v2", {"lanes_in": 8, "lanes_out": 4}),
        ("pncc-enc-v2", {"code": SHORT_MEMORY}),
        ("pncc-enc-shift", {"code": VARYING}),
        ("pncc-enc-shift", {"code": RATE_2_3, "framing": False}),
        ("pncc-enc-v3", {"code": VARYING}),
        ("pncc-enc-v4", {"code": RATE_2_3, "target": "fpga"}),
        ("pncc-enc-v5", {"code": RATE_2_3, "groups": 2, "framing": False}),
        ("pncc-enc-v5", {"lanes_in": 4}),
        ("pncc-enc-v6", {"code": VARYING, "branches": 3}),
        ("pncc-enc-v7", {"code": RATE_2_3, "streams": 3}),
        ("pncc-dec-v1", {"code": VARYING, "processors": 2}),
        ("pncc-dec-v2", {"framing": False, "processors": 1}),
        ("pncc-dec-v4", {"processors": 1, "llr_bits": 6}),
        ("pncc-dec-v5", {"code": VARYING, "processors": 2}),
        ("pncc-dec-v6", {"code": RATE_2_3, "processors": 2}),
        ("pncc-dec-v6", {"target": "fpga", "processors": 3, "llr_bits": 5}),
        ("pncc-dec-v6", {"processors": 1, "llr_bits": 8, "lanes_in": 4, "lanes_out": 8}),
        ("pncc-dec-v6", {"llr_bits": 3, "lanes_in": 1, "lanes_out": 2}),
        ("pncc-dec-v6", {"framing": False, "lanes_in": 8}),
        ("pncc-dec-v6", {"code": code_design("pncc", period=9, rho=1)}),
    ],
)
def test_options(name, options, lint):
    core = make_core(name, preset="small", **{"code": TINY} | options)
    report = verify(core, simulator="icarus", bits=300)
    assert {each.problem for each in report.scenarios} == {None}
    assert report.info_bits_per_cycle == pytest.approx(core.info_bits_per_cycle, rel=0.03)
    assert not lint(core.design)


def test_the_cascade_is_one_module_with_gates_only_for_asic():
    asic, fpga = (make_core("pncc-dec-v6", processors=24, target=target).design for target in ("asic", "fpga"))
    assert asic.instance_counts["pncc_dec_v6_processor"] == fpga.instance_counts["pncc_dec_v6_processor"] == 24
    assert asic.instance_counts["pncc_dec_v6_clock_gate"] >= 24 * 7 * 12
    assert "pncc_dec_v6_clock_gate" not in fpga.instance_counts


def test_each_rung_differs_as_the_thesis_says():
    def blocks(name):
        modules = make_core(f"pncc-{name}", preset="small").design.modules
        presets = ["presets"] * any(re.search(r"_rst \? ", module.code) for module in modules)
        return {*(module.block for module in modules), *presets}

    encoders = {name: blocks(f"enc-{name}") for name in ("shift", "v2", "v3", "v4", "v5", "v6", "v7")}
    decoders = {version: blocks(f"dec-v{version}") for version in range(1, 7)}
    for block, in_encoders, in_decoders in [
        ("rotator", ["shift"], [1, 2]),
        ("clock_gate", ["v4", "v5", "v6", "v7"], [4, 5, 6]),
        ("group_selector", ["v5"], []),
        ("saturating_check_node", [], [1]),
        ("dual_port_file", [], [1, 2]),
        ("presets", [], [1, 2, 3, 4]),
        ("forced_checks", [], [5, 6]),
    ]:
        assert [name for name, used in encoders.items() if block in used] == in_encoders
        assert [version for version, used in decoders.items() if block in used] == in_decoders


@pytest.mark.parametrize("name", ["pncc-dec-v1", "pncc-dec-v4", "pncc-dec-v6", "pncc-dec-layered"])
def test_frames_start_on_time_and_survive_lost_marks(name, tmp_path):
    core = make_core(name, code=TINY, processors=3)
    frames = core.stimuli(np.random.default_rng(0), 1).frames
    stray_tail = Frame.of(frames[0].lanes[:3], marked_from=0)
    without_tlast = [replace(frame, ended=False) for frame in frames[:-1]]
    expected = to_beats(map(core.respond_at_ports, frames), core.port_out)
    runs = [Run(tmp_path / f"{index}.in", tmp_path / f"{index}.out") for index in range(2)]
    to_beats(frames, core.port_in).tofile(runs[0].source)
    to_beats([stray_tail, *without_tlast, frames[-1], stray_tail], core.port_in).tofile(runs[1].source)
    assert icarus.simulate(core, core.design, runs) == [None, None]
    for run in runs:
        output = np.fromfile(run.sink, record_type(1))
        assert np.array_equal(output[["data", "last"]], expected[["data", "last"]])
    assert np.diff(np.fromfile(runs[0].taken, "<u8")).max() - 1 == core.frame_gap_cycles


@pytest.mark.parametrize(
    ("name", "options", "rule"),
    [
        *((f"pncc-dec-v{version}", {"code": SHORT_MEMORY}, "parity edge 2") for version in range(1, 7)),
        ("pncc-enc-v5", {"groups": 5}, "does not divide T = 12"),
        ("pncc-enc-v6", {"branches": 13}, "2 to 12"),
    ],
)
def test_what_an_architecture_cannot_serve_is_refused(name, options, rule):
    with pytest.raises(InputError, match=rule):
        make_core(name, **options)


@pytest.mark.full
@pytest.mark.parametrize("code", ["pncc-288-1", "pncc-480-8", "pncc-1152-96"])
@pytest.mark.parametrize("name", ["pncc-enc-v2", "pncc-dec-v6"])
def test_long_and_wide_codes(name, code, lint):
    core = make_core(name, preset="small", code=load_code(code))
    assert verify(core, simulator="verilator").passed
    assert not lint(core.design)
