"""The layered decoder against v6, on SkyWater 130 nm."""

from typing import Any

import ldpcgen
from benchmarks.asic_rows import EVERY_PROCESSOR, asic_row, method
from benchmarks.layout_rows import EBN0, QUIET_EBN0
from benchmarks.page import table
from benchmarks.record import Record, Row

BASELINE = "`pncc-dec-v6`, 384/32, 14 processors"
DESIGNS: dict[str, dict[str, Any]] = {
    BASELINE: {"core": "pncc-dec-v6", "code": "pncc-384-32", "processors": 14},
    "`pncc-dec-layered`": {"core": "pncc-dec-layered"},
    **{
        f"`pncc-dec-layered --preset {preset}`": {"core": "pncc-dec-layered", "preset": preset}
        for preset in ("low-energy", "dense", "frugal")
    },
}
QUIET = "`frugal` on a good channel"


def ber_row(core: str, **options: Any) -> Row:
    point = ldpcgen.ber(core, ebn0=EBN0, max_bits=3e9, frame_errors=600, **options).points[0]
    return {"ber": point.ber, "ber_high": point.ber_high}


def _design(**options: Any) -> Row:
    return ber_row(**options) | asic_row(energy=True, ebn0=EBN0, simulated_processors=EVERY_PROCESSOR, **options)


def measure(record: Record) -> None:
    for name, options in DESIGNS.items():
        record.row(name, _design, **options)
    record.row(QUIET, asic_row, "pncc-dec-layered", preset="frugal", energy=True, ebn0=QUIET_EBN0)


def section(record: Record) -> str:
    base = record.rows[BASELINE]
    lines = [
        [
            name,
            f"{row['ber']:.1e} ({row['ber_high']:.1e})",
            f"{row['area_mm2']:.2f}",
            f"{row['fmax_mhz']:.0f}",
            f"{row['throughput_mbps'] / 1000:.1f}",
            f"{row['throughput_mbps_per_mm2'] / 1000:.2f} ({row['throughput_mbps_per_mm2'] / base['throughput_mbps_per_mm2']:.1f}×)",
            f"{row['energy_pj_per_bit']:.0f} ({row['energy_pj_per_bit'] / base['energy_pj_per_bit']:.0%})",
        ]
        for name, row in record.rows.items()
        if name in DESIGNS
    ]
    header = [
        "Whole decoder, with framing",
        "BER (upper bound)",
        "mm²",
        "fmax, MHz",
        "Gb/s",
        "Gb/s per mm²",
        "pJ a bit",
    ]
    return f"""Rate 1/2 at Eb/N0 = {EBN0} dB, each at its own best clock, with every processor simulated for the energy.
Each BER is from a longer run than the points of [the curve](#error-rates-of-the-layered-decoder).
{method(base)}
Brandon's best at this point is 1.05 Gb/s per mm², on IBM's 130 nm with worst-case libraries.

{table(header, lines)}

At {QUIET_EBN0:g} dB more of `frugal`'s processors rest, and it takes {record.rows[QUIET]["energy_pj_per_bit"]:.0f} pJ a bit."""
