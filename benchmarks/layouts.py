"""Layouts on SkyWater 130 nm."""

from typing import Any

import ldpcgen
from benchmarks.layout_rows import EBN0, QUIET_EBN0, layout_row, processor_row, tools_of
from benchmarks.page import table
from benchmarks.record import Record, Row
from ldpcgen.asic.pdk import SLOW

DENSE = "`pncc-dec-layered --preset dense`"
WHOLE: dict[str, dict[str, Any]] = {
    DENSE: {"core": "pncc-dec-layered", "preset": "dense", "density": 0.65},
    "`pncc-enc-v4`, 192/16": {"core": "pncc-enc-v4", "code": "pncc-192-16", "stage": "routed"},
    "`pncc-dec-layered`, 56/7, 2 processors": {
        "core": "pncc-dec-layered",
        "code": "pncc-56-7",
        "processors": 2,
        "stage": "routed",
        "density": 0.4,
    },
    "`pncc-dec-v6`, 10/2, 3 processors as macros": {
        "core": "pncc-dec-v6",
        "code": ldpcgen.code_design("pncc", period=10, rho=2),
        "processors": 3,
        "stage": "routed",
        "density": 0.5,
    },
}
# Each search starts at the density given here, since a try takes up to an hour.
SCALED: dict[str, dict[str, Any]] = {
    "`pncc-dec-layered --preset frugal`": {"core": "pncc-dec-layered", "preset": "frugal", "density": 0.65},
    "`pncc-dec-layered`": {"core": "pncc-dec-layered", "density": 0.24},
    "`pncc-dec-layered --preset low-energy`": {"core": "pncc-dec-layered", "preset": "low-energy", "density": 0.08},
    "`pncc-dec-v6`, 384/32, 14 processors": {
        "core": "pncc-dec-v6",
        "code": "pncc-384-32",
        "processors": 14,
        "density": 0.27,
    },
}
THESIS = "v6 processor, 192/16"
THESIS_OPTIONS = {"core": "pncc-dec-v6", "code": "pncc-192-16", "processors": 3, "framing": False, "density": 0.7}


def measure(record: Record) -> None:
    for name, options in WHOLE.items():
        record.row(name, layout_row, **options)
    for name, options in SCALED.items():
        record.row(name, processor_row, **options)
    record.row(THESIS, processor_row, **THESIS_OPTIONS)


def _speed(row: Row) -> list[str]:
    slow = row["fmax_mhz_by_corner"][SLOW]
    per_area = row["throughput_mbps"] / 1000 / row["core_area_mm2"]
    return [
        f"{row['synthesis_fmax_mhz']:.0f}",
        f"{row['fmax_mhz']:.0f} ({slow:.0f})",
        f"{per_area:.3g} ({per_area * slow / row['fmax_mhz']:.3g})",
    ]


def _beside_the_thesis(ours: Row) -> str:
    processor = ours["processor"]
    return f"""

The v6 processor of [Brandon's Table 5.8](#one-v6-processor-beside-brandons-table-58), mapped for speed, has {processor["cell_area_mm2"]:.3f} mm² of cells
in a core of {processor["core_area_mm2"]:.3f} mm² after global route. It reaches {ours["fmax_mhz_by_corner"][SLOW]:.0f} MHz at the slow corner."""


def _left_in_dense(row: Row) -> str:
    return f"""

`dense` is not ready for sign-off: at its worst corners it has {row["slew_errors"]} slew, {row["capacitance_errors"]} capacitance and \
{row["antenna_errors"]} antenna violations, and a hold slack of {row["worst_hold_slack_ns"]:.3f} ns.
Its clock is set by paths from its data ports, which pay for the derating of a long clock tree, and not by its processors."""


def section(record: Record) -> str:
    rows = record.rows
    speed = ["MHz, synthesis", "MHz (slow)", "Gb/s per mm² of core (slow)"]
    whole = [
        [
            name,
            {True: "Clean GDS", False: "GDS with violations", None: "Global route"}[row["clean"]],
            f"{row['area_mm2']:.3g}",
            f"{row['core_area_mm2']:.3g} ({row['utilisation']:.0%})",
            *_speed(row),
            f"{row['energy_pj_per_bit']:.3g}",
        ]
        for name, row in rows.items()
        if name in WHOLE
    ]
    scaled = [
        [
            name,
            f"{row['processor']['core_area_mm2']:.3g} ({row['processor']['utilisation']:.0%})",
            f"{row['area_mm2']:.3g}",
            f"{row['core_area_mm2']:.3g}",
            *_speed(row),
            f"{row['energy_pj_per_bit']:.3g} ({row['quiet_energy_pj_per_bit']:.3g})"
            if "energy_pj_per_bit" in row
            else "",
        ]
        for name, row in rows.items()
        if name in SCALED
    ]
    lacking = "; ".join(name for name in (*WHOLE, *SCALED, THESIS) if name not in rows)
    return f"""By [this method](layout.md), with {tools_of(next(iter(rows.values())))}.
Figures are at `tt_025C_1v80`, where timing was repaired, and in brackets at `{SLOW}`. No row has overflow.
{lacking and f"Not measured: {lacking}."}

**Whole cores.** Each final netlist equals its model. The energy is at Eb/N0 = {EBN0} dB. The small decoders' densities were
chosen for quick routing, and are not the highest. Our OpenROAD was built from its source, and differs from LibreLane's own
in three ways. It lacks the parts that this flow never calls. Its router tries one cost setting on a stubborn tile, and not nine. It computes
the shortest Steiner trees by Dreyfus and Wagner's method, and does not look them up in FLUTE's table, so wires of the same length can take other ways.

{table(["Core", "Stage", "Cells after synthesis, mm²", "Core, mm² (filled)", *speed, "pJ a bit"], whole)}{_left_in_dense(rows[DENSE]) if DENSE in rows else ""}

**Scaled from one processor.** A middle processor went through global route as a macro, with its pins and its share of
the period at each port. The core is the column that the flow makes of such macros. The clock is that processor's, with each
input arriving as late as the same signal leaves it for the next processor.
The paths of the whole column, such as its frame control, are not timed here, and can lower the clock by a third or more. The energy is that
of synthesis, times the factor by which the layout raises that processor's in a simulation of the whole decoder.

{table(["Decoder", "Processor's core, mm² (filled)", "Cells after synthesis, mm²", "Core, mm²", *speed, f"pJ a bit (at {QUIET_EBN0:g} dB)"], scaled)}{_beside_the_thesis(rows[THESIS]) if THESIS in rows else ""}"""
