"""Encoders, from the shift chain to v7: what each step saves."""

from pathlib import Path

from benchmarks.asic_rows import method
from benchmarks.ladder import CODES, draw_ladder, figures_table, measure_ladder, ratio
from benchmarks.page import table
from benchmarks.record import Record

CORES = [f"pncc-enc-{version}" for version in ("shift", "v2", "v3", "v4", "v5", "v6", "v7")]
STEPS = [
    ("v2", "shift", "–"),
    ("v3", "v2", "4% of area"),
    ("v4", "v3", "23 to 45% of power"),
    ("v5", "v4", "23% of energy at ρ = 4, none at ρ = 32"),
    ("v6", "v4", "Proposed only"),
    ("v7", "v4", "Nothing"),
]
THESIS = {"area": [1, 0.96], "energy_pj": [1, 1, 0.66]}  # from v2 on; v4 is the middle of his range
CLOCK_MHZ = 100
V7_STREAMS = 2


def measure(record: Record) -> None:
    measure_ladder(record, CORES, clock_mhz=CLOCK_MHZ)
    for code in CODES:
        row = record.rows[f"pncc-enc-v7 on {code}"]
        row["area"] = row["blocks"][0]["area_mm2"] / V7_STREAMS


def draw(record: Record, path: Path) -> None:
    draw_ladder(record, CORES, "pncc-enc-v2", THESIS, path)


def section(record: Record) -> str:
    def saved(key: str, core: str, base: str) -> str:
        return ", ".join(
            f"{round(100 * (1 - ratio(record, key, f'pncc-enc-{core}', f'pncc-enc-{base}', [code])))}" for code in CODES
        )

    lines = [
        [f"{base} to {core}", saved("area", core, base), saved("energy_pj", core, base), his]
        for core, base, his in STEPS
    ]
    return f"""The data path without the output register and without framing, sized for {CLOCK_MHZ} MHz; for v7, one of its two streams.
fmax is the whole core's. {method(next(iter(record.rows.values())))}

{figures_table(record, CORES)}

{table(["Saving in %, on each code in turn", "Area", "Energy", "Brandon's, at 90 nm"], lines)}

![Area and energy of each encoder, relative to v2](figures/encoder_ladder.svg)"""
