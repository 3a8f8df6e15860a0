"""The block decoder on SkyWater 130 nm, beside Gunnam's."""

from typing import Any

import ldpcgen
from benchmarks.asic_rows import asic_row, method
from benchmarks.page import table
from benchmarks.record import Record, Row

HIS_WIDTHS: dict[str, Any] = {"llr_bits": 5, "depth": 9}
DESIGNS: dict[str, dict[str, Any]] = {
    "`--code wimax --llr-bits 5 --depth 9`": {"code": "wimax", **HIS_WIDTHS},
    "`--code wifi --llr-bits 5 --depth 9`": {"code": "wifi", **HIS_WIDTHS},
}
GUNNAM = [
    ["Gunnam, 802.16e with z = 24, 48 and 96", "2.11", "0.88", "60,288", "500", "1,370 coded"],
    ["Gunnam, all 802.16e modes", "2.73", "1.50", "", "", ""],
    ["Gunnam, 802.11n, at 5 iterations", "1.85", "0.81", "55,344", "500", "1,618"],
]


def _row(**options: Any) -> Row:
    core = ldpcgen.make_core("qc-dec-layered", **options)
    return asic_row(core.name, **options) | {"memory_bits": core.storage_bits}


def measure(record: Record) -> None:
    for name, options in DESIGNS.items():
        record.row(name, _row, **options)


def section(record: Record) -> str:
    lines = [
        [
            name,
            f"{row['area_mm2']:.2f}",
            f"{sum(each['area_mm2'] * each['instances'] for each in row['blocks'] if not each['is_memory']):.2f}",
            f"{row['memory_bits']:,}",
            f"{row['fmax_mhz']:.0f}",
            f"{row['throughput_mbps']:.0f}",
        ]
        for name, row in record.rows.items()
    ]
    header = ["`qc-dec-layered`", "mm²", "mm² without memories", "Memory bits", "fmax, MHz", "Mb/s"]
    return f"""{method(next(iter(record.rows.values())))}
Throughput is of the longest rate-1/2 mode at 10 iterations. Our memories are
flip-flops, and his (chapter VII) are SRAM macros in another 130 nm process, so only the logic and the bits compare.

{table(header, [*lines, *GUNNAM])}"""
