from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import ldpcgen
from ldpcgen.asic.cells import CLOCK_GATE, PREFIX, USED
from ldpcgen.asic.flat import truth_table
from ldpcgen.asic.liberty import read_liberty
from ldpcgen.asic.netlist import read_unit
from ldpcgen.asic.pdk import BUNDLED, find_liberty
from ldpcgen.asic.timing import read_timing
from ldpcgen.flows.asic.energy_run import measure_energy
from ldpcgen.flows.asic.mapping import map_design, time_design

CODE = ldpcgen.code_design("pncc", period=15, rho=3)
ENCODER = "asic pncc-enc-v2 --preset small --liberty bundled"


def test_a_cascade(bundled, no_pdk, tmp_path):
    core = ldpcgen.make_core("pncc-dec-v6", code=CODE, processors=5)
    report = ldpcgen.asic(core, energy=True, output=tmp_path / "out")
    assert (report.stage, report.library, report.library_is_estimate) == ("synthesis", BUNDLED.stem, True)
    assert report.cells[CLOCK_GATE] == core.design.instance_counts["pncc_dec_v6_clock_gate"]
    assert core.storage_bits < sum(n for cell, n in report.cells.items() if "dfxtp" in cell) < 1.1 * core.storage_bits
    assert report.area_mm2 == pytest.approx(sum(report.area_by_kind_mm2.values()))
    assert report.area_mm2 == pytest.approx(sum(each.instances * each.area_mm2 for each in report.blocks))
    assert 5 * report.processor_area_mm2 < report.area_mm2 < 5.5 * report.processor_area_mm2
    assert report.throughput_mbps == pytest.approx(3 * report.fmax_mhz, abs=0.1)
    ends = report.critical_path.start, report.critical_path.end
    assert all(end.endswith("_reg") and "iteration" in end for end in ends)
    assert ends[0].partition("/")[0] != ends[1].partition("/")[0]  # it crosses from one processor to the next
    assert "3 processors" in report.energy.method
    whole = ldpcgen.asic(core, energy=True, simulated_processors=5)
    assert report.energy_pj_per_bit == pytest.approx(whole.energy_pj_per_bit, rel=0.05)
    assert report.energy.power_mw == pytest.approx(report.energy_pj_per_bit * report.throughput_mbps / 1000, rel=1e-3)
    assert CLOCK_GATE in (tmp_path / "out/netlist/pncc_dec_v6_processor.v").read_text()


def test_a_table_stays_behind_the_register_that_feeds_it(bundled):
    core = ldpcgen.make_core("qc-dec-row-parallel", preset="small")
    unit, plan = map_design(core.design, bundled, None).units["qc_dec_row_parallel_processing_unit"], core.plan.units
    in_verilog = plan.degree * plan.total_bits + (len(plan.shifts) - 1) * plan.final_state_bits
    assert sum(n for cell, n in unit.cell_counts.items() if "dfxtp" in cell) == in_verilog


def test_logic_only_gives_the_same_logic_without_the_rams(cli, monkeypatch):
    monkeypatch.setattr("ldpcgen.flows.asic.command.SLOW_TO_MAP_BITS", 10)
    command = "asic qc-dec-layered --preset small --liberty bundled"
    with_rams, without = cli(command, "--json"), cli(command, "--logic-only --json -o out")
    assert ("--logic-only" in with_rams.err, "--logic-only" in without.err) == (True, False)
    whole, logic = with_rams.json, without.json
    assert logic["area_mm2"] == pytest.approx(whole["area_without_memories_mm2"], rel=0.01)  # buffers differ
    assert logic["area_mm2"] < 0.9 * whole["area_mm2"]
    assert logic["fmax_mhz"] == pytest.approx(whole["fmax_mhz"], rel=0.2)
    assert (logic["layout_estimate"], logic["throughput_mbps_per_mm2"], whole["rams_left_out"]) == (None, None, [])
    assert sum(ram["instances"] for ram in logic["rams_left_out"]) == sum(
        block["instances"] for block in whole["blocks"] if block["is_memory"]
    )
    assert Path("out/netlist/qc_dec_layered.v").exists()
    assert not list(Path("out/netlist").glob("*_ram*"))
    assert "left out" in cli(command, "--logic-only").out
    cli(command, "--logic-only --energy").refused("--energy")
    cli(ENCODER, "--logic-only").refused("no RAM")
    cli("build qc-dec-layered --preset small --logic-only --route -o built").refused("--route")


def test_clocks(cli):
    fast, slow = cli(f"{ENCODER} --json").json, cli(f"{ENCODER} --clock-mhz 20 --json").json
    assert CLOCK_GATE not in fast["cells"]
    assert slow["clock_met"]
    assert slow["area_mm2"] < fast["area_mm2"]
    outcome = cli(f"{ENCODER} --clock-mhz 3000")
    assert outcome.status == 1
    assert "NOT MET" in outcome.out


def test_a_wrong_netlist_gives_no_energy(bundled):
    core = ldpcgen.make_core("pncc-enc-v2", preset="small")
    mapped = map_design(core.design, bundled, None)
    cell = next(cell for unit in mapped.units.values() for cell in unit.cells if cell.kind == f"{PREFIX}xnor2_1")
    cell.kind = f"{PREFIX}nor2_1"
    with pytest.raises(ldpcgen.ToolError, match="differs from the model"):
        measure_energy(core, mapped, mapped, 2, 100, seed=0)


def test_a_register_without_a_clock_is_an_error(bundled):
    mapped = map_design(ldpcgen.make_core("pncc-enc-v2", preset="small").design, bundled, None)
    flop = next(cell for cell in mapped.top.cells if "dfxtp" in cell.kind)
    flop.pins["CLK"] = mapped.top.inputs["rst"]
    with pytest.raises(ldpcgen.ToolError, match="unconstrained"):
        time_design(replace(mapped))


@pytest.mark.parametrize("output", ["", "PERIOD 2.0\nUNCONSTRAINED\nPATH\nNo paths found.\nDONE\n", "Error: no cell\n"])
def test_a_report_with_a_hole_is_an_error(output):
    with pytest.raises(ldpcgen.ToolError, match="OpenSTA"):
        read_timing(output)


def test_an_unmapped_cell_is_an_error(bundled):
    module = {"netnames": {}, "ports": {}, "cells": {"x": {"type": "$_DFF_N_", "connections": {}}}}
    with pytest.raises(ldpcgen.ToolError, match="unmapped"):
        read_unit("top", module, {}, bundled)


def test_bad_libraries(cli, monkeypatch, no_pdk):
    text = BUNDLED.read_text()
    for name, content, words in [
        ("cut.lib", text[: len(text) // 2], "cut short"),
        ("empty.lib", "", "no Liberty"),
        ("other.lib", text.replace("nand2_1", "nand2_9"), "lacks the cell"),
        ("zero.lib", text.replace("area : 3.7536", "area : 0"), "no area"),
        ("words.lib", text.replace("capacitance : 0.0", "capacitance : x"), "damaged"),
        ("syntax.lib", text.replace("direction :", "direction ) ( :", 1), "damaged"),
        ("tables.lib", text.replace('values ("', 'values ("1, ', 1), "damaged"),
    ]:
        Path(name).write_text(content)
        cli(f"asic pncc-enc-v2 --liberty {name}").refused(name, words)
    cli("asic pncc-enc-v2 --corner ss").refused("tt_025C_1v80", "pdk install")
    monkeypatch.setenv("PDK_ROOT", "nowhere")
    cli("asic pncc-enc-v2").refused("PDK_ROOT")


def test_the_bundled_cells_are_skywaters(skywater, bundled):
    real = read_liberty(skywater)
    for cell in USED:
        inputs = sorted(real.input_loads[cell])
        assert sorted(bundled.input_loads[cell]) == inputs
        if real.kind_of(cell) == "logic":
            ours, theirs = (
                {p.name: truth_table(p.get("function"), inputs) for p in each.pins(cell, "output")}
                for each in (bundled, real)
            )
            assert all(np.array_equal(ours[pin], table) for pin, table in theirs.items())


def test_skywaters_library_and_its_corners(skywater):
    real, estimate = (
        ldpcgen.asic("pncc-enc-v2", preset="small", energy=True, liberty=each) for each in (skywater, "bundled")
    )
    assert not real.library_is_estimate
    assert estimate.area_mm2 == pytest.approx(real.area_mm2, rel=0.1)
    assert estimate.fmax_mhz == pytest.approx(real.fmax_mhz, rel=0.2)
    assert estimate.energy_pj_per_bit == pytest.approx(real.energy_pj_per_bit, rel=0.25)
    assert "ss_n40C_1v40" in find_liberty(corner="ss_n40C_1v40").name


@pytest.mark.full
def test_the_slow_corner_is_slower(skywater):
    typical, slow = (ldpcgen.asic("pncc-enc-v2", stage="synthesis", corner=each) for each in ("tt", "ss_n40C_1v40"))
    assert slow.fmax_mhz < typical.fmax_mhz / 2
