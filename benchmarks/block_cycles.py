"""Cycles an iteration of the block decoder."""

from benchmarks.page import table
from benchmarks.record import Record, Row
from ldpcgen.hdl.qc.layered.core import QcDecLayered
from ldpcgen.hdl.qc.layered.lane_plan import CUTS

SHOWN = "wimax-2304-5/6"


def _ratios(depth: int) -> Row:
    cores = [QcDecLayered(code=family, depth=depth) for family in ("wimax", "wifi")]
    return {
        code.name: [cycles, len(code.circulants)]
        for core in cores
        for code, cycles in zip(core.codes, core.cycles_per_iteration, strict=True)
        if core.code.name == "wifi" or code.z == 96  # the other sizes of 802.16e have the same programs
    }


def measure(record: Record) -> None:
    for depth in CUTS:
        record.row(str(depth), _ratios, depth)


def section(record: Record) -> str:
    def worst(row: Row, family: str) -> str:
        name = max((name for name in row if name.startswith(family)), key=lambda name: row[name][0] / row[name][1])
        return f"{row[name][0] / row[name][1]:.3f} ({name.partition('-')[2].removeprefix('2304-')})"

    lines = [
        [depth, worst(row, "wimax"), worst(row, "wifi"), f"{row[SHOWN][0] / row[SHOWN][1]:.3f}"]
        for depth, row in record.rows.items()
    ]
    return f"""The length of `qc-dec-layered`'s program over the number of non-zero blocks; `verify` measures the same count in the
Verilog. Gunnam's formula gives 1.09 to 1.42.

{table(["`--depth`", "Worst 802.16e mode", "Worst 802.11n mode", f"`{SHOWN}`"], lines)}"""
