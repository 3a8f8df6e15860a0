"""What each choice in the layered decoder is worth."""

from typing import Any

import ldpcgen
from benchmarks.asic_rows import asic_row, method
from benchmarks.page import table
from benchmarks.record import Record, Row

LANES = 16
CHANGES: dict[str, dict[str, Any]] = {
    "Depth 3, shift registers (the default)": {},
    "Depth 4": {"spacing": 4, "depth": 4},
    "Depth 2": {"spacing": 2},
    "Depth 1": {"spacing": 1},
    "Depth 1, `--storage ring` (low energy)": {"spacing": 1, "storage": "ring"},
    "Depth 1, `--totals banks`, ring": {"spacing": 1, "totals": "banks", "storage": "ring"},
    "`--storage ring`": {"storage": "ring"},
    "`--storage latch`": {"storage": "latch"},
    "`--no-pack-messages`": {"pack_messages": False},
    "`--message-bits 4`": {"message_bits": 4},
    "A code with any shifts": {"rotations": None},
}


def _variant(spacing: int = 3, rotations: int | None = 2, **options: Any) -> Row:
    period = LANES * max(6, 2 * spacing + 2)
    code = ldpcgen.code_design("pncc", period=period, rho=LANES, spacing=spacing, rotations=rotations)
    return asic_row("pncc-dec-layered", code=code, energy=True, ebn0=2.5, simulated_processors=7, **options)


def measure(record: Record) -> None:
    for name, change in CHANGES.items():
        record.row(name, _variant, **change)


def section(record: Record) -> str:
    lines = [
        [
            name,
            f"{row['area_mm2']:.2f}",
            f"{row['fmax_mhz']:.0f}",
            f"{row['throughput_mbps_per_mm2'] / 1000:.2f}",
            f"{row['energy_pj_per_bit']:.0f}",
        ]
        for name, row in record.rows.items()
    ]
    return f"""One change at a time, with seven processors and codes of {LANES} lanes, each with the shortest delays for its depth.
Codes this small do not reach BER 1e-6; a lane costs about the same in a wider one.
{method(next(iter(record.rows.values())))}

{table(["Design", "mm²", "fmax, MHz", "Gb/s per mm²", "pJ a bit"], lines)}"""
