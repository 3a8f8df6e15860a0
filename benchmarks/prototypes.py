"""Prototypes that measure their own BER."""

from typing import Any

import ldpcgen
from benchmarks import verilog
from benchmarks.page import table
from benchmarks.record import Record, Row
from ldpcgen.flows.reports.tables import tools_text
from ldpcgen.flows.tools.cache import work_folder

DESIGNS: dict[str, dict[str, Any]] = {
    "pncc-dec-layered": {"core": "pncc-dec-layered"},
    "qc-dec-layered --code wifi-648-1/2 --llr-bits 4 --lanes 9 --board ice40-hx8k-evn": {
        "core": "qc-dec-layered", "code": "wifi-648-1/2", "llr_bits": 4, "lanes": 9, "board": "ice40-hx8k-evn",
    },
    "qc-dec-layered --preset ecp5 --code wifi-648-1/2": {"core": "qc-dec-layered", "preset": "ecp5", "code": "wifi-648-1/2"},
}  # fmt: skip


def _built(**options: Any) -> Row:
    with work_folder() as folder:
        report = ldpcgen.prototype(output=folder / "out", **options).as_json()
    kept = {key: value for key, value in report.items() if key not in ("files", "bitstream", "load_command")}
    return kept | verilog.of_core(report["core"], **report["options"] | {"code": report["code"]})  # the decoder's


def measure(record: Record) -> None:
    for name, options in DESIGNS.items():
        record.row(name, _built, **options)


def section(record: Record) -> str:
    lines = [
        [
            f"`{name}`",
            *(f"{row[kind]:,}" for kind in ("luts", "ffs", "brams")),
            row["clock_mhz"],
            row["fmax_mhz"],
            f"{row['throughput_mbps']:,.0f}",
        ]
        for name, row in record.rows.items()
    ]
    tools = {tool: version for row in record.rows.values() for tool, version in row["tools"].items()}
    return f"""Encoder, channel, decoder and tester, placed and routed to a bitstream with {tools_text(tools)}. The board is the
ULX3S unless another is named. The rate is at the PLL's clock and the full count of iterations. No board was run.

{table(["`ldpcgen prototype`", "LUTs", "Flip-flops", "Block RAMs", "Clock, MHz", "fmax, MHz", "Mb/s tested"], lines)}"""
