"""Circuits small enough to work out by hand, in a library with round numbers."""

import copy

import numpy as np
import pytest

from ldpcgen import ToolError
from ldpcgen.asic.cells import PREFIX
from ldpcgen.asic.energy import EnergyModel
from ldpcgen.asic.flat import flatten
from ldpcgen.asic.gate_simulator import GateSimulator
from ldpcgen.asic.liberty import Group, Library
from ldpcgen.asic.netlist import Cell, Unit

CHARGE = 0.002 * 2**2 / 2  # pJ for a toggle of one 2 fF pin at 2 V
OUTPUT, INPUT = 0.03, 0.01  # internal pJ for a toggle


@pytest.fixture(scope="module")
def library(bundled):
    root = copy.deepcopy(bundled.root)
    root.all("nom_voltage")[0].value = "2"
    for pin in (pin for cell in root.all("cell") for pin in cell.all("pin")):
        for load in pin.all("capacitance"):
            load.value = "0.002"
        for table in (table for arc in pin.all("internal_power") for table in arc.all("rise_power", "fall_power")):
            table.children = [Group("values", [str(OUTPUT if pin.get("direction") == "output" else INPUT)])]
    return Library(root, "")


def unit(*cells, name="top", children=None):
    """Net 2 is the clock, 3 the input and 4 the output."""
    made = [
        Cell("", kind if children and kind in children else PREFIX + kind, {p: [n] for p, n in pins.items()})
        for kind, pins in cells
    ]
    return Unit(name, {"clk": [2], "a": [3]}, {"y": [4]}, made, 10, children or {})


def run(top, library, inputs):
    flat = flatten(top)
    simulator = GateSimulator(flat, library, np.random.default_rng(0))
    simulator.start({"a": 0})
    for _ in range(3):
        simulator.cycle({"a": 0})
    simulator.toggles[:], outputs = 0, []
    for value in inputs:
        simulator.cycle({"a": value})
        outputs.append(int(simulator.read("y")[0]))
    return outputs, EnergyModel(flat, library).by_unit(simulator.toggles[: flat.nets])


def test_two_gates(library):
    top = unit(("inv_1", {"A": 3, "Y": 5}), ("nand2_1", {"A": 5, "B": 5, "Y": 4}))
    outputs, energy = run(top, library, [1, 0, 0, 1])
    assert outputs == [1, 0, 0, 1]
    assert energy["top"] == pytest.approx({"switching": 3 * 3 * CHARGE, "internal": 3 * 2 * OUTPUT, "clock": 0})


def test_a_shift_register_in_two_instances(library):
    stage = unit(("dfxtp_1", {"CLK": 2, "D": 3, "Q": 4}), name="stage")
    top = unit(("stage", {"clk": 2, "a": 3, "y": 5}), ("stage", {"clk": 2, "a": 5, "y": 4}), children={"stage": stage})
    outputs, energy = run(top, library, [1, 0, 0, 0, 0])
    assert outputs == [0, 0, 1, 0, 0]
    by_hand = {"switching": 4 * CHARGE, "internal": 4 * (INPUT + OUTPUT), "clock": 2 * 10 * (CHARGE + INPUT)}
    assert energy == {"stage": pytest.approx(by_hand)}


def test_a_closed_gate_saves_the_clock_behind_it(library):
    top = unit(
        ("dlclkp_1", {"CLK": 2, "GATE": 3, "GCLK": 5}),
        ("dfxtp_1", {"CLK": 5, "D": 6, "Q": 4}),
        ("inv_1", {"A": 4, "Y": 6}),
    )
    outputs, energy = run(top, library, [0, 1, 0, 0, 0])
    assert [each ^ outputs[0] for each in outputs] == [0, 0, 1, 1, 1]
    assert energy["top"]["clock"] == pytest.approx(10 * (CHARGE + INPUT) + 2 * (OUTPUT + CHARGE + INPUT))


def test_two_latches_make_a_flip_flop(library):
    top = unit(("dlxtn_1", {"GATE_N": 2, "D": 3, "Q": 5}), ("dlxtp_1", {"GATE": 2, "D": 5, "Q": 4}))
    assert run(top, library, [1, 0, 1, 1, 0])[0] == [0, 1, 0, 1, 1]


def test_a_heavy_clock_pays_for_its_buffers(library):
    top = unit(*[("dfxtp_1", {"CLK": 2, "D": 3, "Q": 4})] * 490)
    buffers = 10  # each drives 100 fF, and adds 2 fF to the level above
    assert run(top, library, [0])[1]["top"]["clock"] == pytest.approx(
        2 * (490 * (CHARGE + INPUT) + buffers * (OUTPUT + CHARGE))
    )


def test_a_loop_is_refused(library):
    with pytest.raises(ToolError, match="loop"):
        run(unit(("inv_1", {"A": 4, "Y": 4})), library, [0])


def test_tables_are_interpolated_and_extrapolated():
    rows = [
        Group("index_1", ['"1, 2"']),
        Group("index_2", ['"10, 20, 40"']),
        Group("values", ['"0, 1, 2"', '"4, 5, 8"']),
    ]
    assert Group("table", children=rows).look_up(np.array([1.5, 2, 3]), np.array([15, 30, 10])).tolist() == [
        2.5,
        6.5,
        8,
    ]
