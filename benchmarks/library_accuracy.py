"""The bundled library against SkyWater's, and the energy method against ngspice."""

import numpy as np

from benchmarks.asic_rows import asic_row
from benchmarks.page import table
from benchmarks.record import Record, Row
from ldpcgen.asic.cells import WIRE_PF
from ldpcgen.asic.energy import EnergyModel
from ldpcgen.asic.flat import flatten
from ldpcgen.asic.gate_simulator import GateSimulator
from ldpcgen.asic.liberty import read_liberty
from ldpcgen.asic.pdk import find_liberty
from ldpcgen.flows.asic.mapping import map_design
from ldpcgen.flows.codes import code_design
from ldpcgen.hdl.catalog import make_core
from scripts.sky130_spice import VDD, charge_pc, instance, simulate, source

CORES = {
    "pncc-enc-v2": {},
    "pncc-dec-v6": {"code": "pncc-192-16", "processors": 3, "framing": False},
    "pncc-dec-layered": {"code": "pncc-192-16", "processors": 3},
}
FIGURES = {"area_mm2": "Area", "fmax_mhz": "fmax", "energy_pj_per_bit": "Energy"}
CYCLES, SETTLING, PERIOD_NS = 30, 3, 5.0


def _against_spice() -> Row:
    """A small encoder's data path, on the same random input in both simulators."""
    library, rng = read_liberty(find_liberty()), np.random.default_rng(0)
    design = make_core("pncc-enc-v2", code=code_design("pncc", period=8, rho=2)).design
    unit = map_design(design, library, None).units[design.tiles[0].name]
    flat = flatten(unit)
    inputs = [
        {"clear": np.array([cycle < 2]), "advance": np.array([1]), "info": rng.integers(0, 2, 2)}
        for cycle in range(CYCLES)
    ]
    simulator = GateSimulator(flat, library, rng)
    simulator.start(inputs[0])
    for cycle in range(1, CYCLES):
        if cycle == SETTLING:
            simulator.toggles[:] = 0
        simulator.cycle(inputs[cycle])
    ours = sum(EnergyModel(flat, library).by_unit(simulator.toggles[: flat.nets])[unit.name].values())

    driven = {f"n{unit.inputs['clk'][0]}": (0, np.arange(2, 2 * CYCLES) * PERIOD_NS / 2)}
    for port in inputs[0]:
        for net, levels in zip(unit.inputs[port], np.array([each[port] for each in inputs], int).T, strict=True):
            driven[f"n{net}"] = levels[0], (np.flatnonzero(np.diff(levels)) + 1) * PERIOD_NS + 0.4
    circuit = [source("vdd", 1, [], 0), *(source(node, *waveform, 0.1) for node, waveform in driven.items())]
    for cell in unit.cells:
        circuit.append(instance(cell.name, cell.kind, {pin: f"n{bus[0]}" for pin, bus in cell.pins.items()}, "vdd"))
        circuit += [f"C{cell.name}{pin} n{cell.pins[pin][0]} 0 {WIRE_PF}p" for pin in library.input_loads[cell.kind]]
    outputs = [f"v(n{net})" for net in unit.outputs["parity"]]
    waves = simulate(
        unit.cell_counts, circuit, [*outputs, *(f"i(V{n})" for n in ("vdd", *driven))], CYCLES * PERIOD_NS - 0.2
    )
    assert [waves[each][-1] > VDD / 2 for each in outputs] == simulator.read("parity").tolist()
    start, end = SETTLING * PERIOD_NS - 0.2, CYCLES * PERIOD_NS - 0.2
    charge = charge_pc(waves, "vdd", start, end)
    for node, (_, edges) in driven.items():  # what the drivers of the inputs would draw
        charge += sum(abs(charge_pc(waves, node, edge - 0.15, edge + 0.2)) / 2 for edge in edges if edge > start)
    return {"cells": len(unit.cells), "toggle_method_pj": ours, "ngspice_pj": charge * VDD}


def measure(record: Record) -> None:
    for core, options in CORES.items():
        record.row(f"{core}, SkyWater", asic_row, core, energy=True, **options)
        record.row(f"{core}, bundled", asic_row, core, energy=True, liberty="bundled", **options)
    record.row("ngspice", _against_spice)


def section(record: Record) -> str:
    rows, spice = record.rows, record.rows["ngspice"]
    lines = [
        [
            f"`{core}`",
            *(f"{rows[f'{core}, bundled'][key] / rows[f'{core}, SkyWater'][key] - 1:+.1%}" for key in FIGURES),
        ]
        for core in CORES
    ]
    return f"""The error of the bundled library after synthesis, against `{rows["pncc-enc-v2, SkyWater"]["library"]}`:

{table(["Core", *FIGURES.values()], lines)}

For an encoder data path of {spice["cells"]} cells over {CYCLES - SETTLING} cycles, toggle counts with SkyWater's tables give
{spice["toggle_method_pj"]:.1f} pJ. ngspice, which has glitches and our estimated parasitics, gives {spice["ngspice_pj"]:.1f} pJ."""
