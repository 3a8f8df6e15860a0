"""The block cores on FPGAs."""

from typing import Any

import ldpcgen
from benchmarks import verilog
from benchmarks.page import table
from benchmarks.record import Record, Row
from ldpcgen.flows.reports.tables import tools_text

CODE = "wimax-2304-5/6"
AS_THE_PEER: dict[str, Any] = {"llr_bits": 4, "early_stop": False}
DESIGNS: dict[str, tuple[str, str, dict[str, Any]]] = {
    "Decoder, `--llr-bits 4 --no-early-stop --preset ecp5`": (
        "qc-dec-layered",
        "ecp5-85k",
        AS_THE_PEER | {"preset": "ecp5"},
    ),
    "Decoder, `--llr-bits 4 --no-early-stop`": ("qc-dec-layered", "xc7", AS_THE_PEER),
    "Decoder, default widths": ("qc-dec-layered", "xc7", {}),
    "Decoder, `--rule amin`": ("qc-dec-layered", "xc7", {"rule": "amin"}),
    "Decoder, `--lanes 16 --lanes-in 4 --lanes-out 4`": (
        "qc-dec-layered",
        "xc7",
        {"lanes": 16, "lanes_in": 4, "lanes_out": 4},
    ),
    "Encoder, `--preset ecp5`": ("qc-enc", "ecp5-85k", {"preset": "ecp5"}),
    "Encoder, `--code ccsds-c2 --lanes 1 --lanes-in 1 --lanes-out 1`": (
        "qc-enc",
        "ice40-hx8k",
        {"code": "ccsds-c2", "lanes": 1, "lanes_in": 1, "lanes_out": 1},
    ),
}


def _row(core: str, device: str, options: dict[str, Any]) -> Row:
    options = {"code": CODE} | options
    report = ldpcgen.measure_fpga(core, device=device, clock_mhz=110, **options)
    measured = verilog.of_core(core, **options | {"target": "fpga"})
    return report.as_json() | measured | {"bits_per_cycle": ldpcgen.make_core(core, **options).info_bits_per_cycle}


def measure(record: Record) -> None:
    for name, design in DESIGNS.items():
        record.row(name, _row, *design)


def fpga_table(record: Record) -> str:
    lines = [
        [
            name,
            f"{row['device']}, {row['stage']}",
            *(f"{row[kind]:,}" for kind in ("luts", "ffs", "brams")),
            f"{row['bits_per_cycle']:.2f}",
            f"{1000 * row['bits_per_cycle'] / row['luts']:.3f}",
            row["fmax_mhz"] or "",
        ]
        for name, row in record.rows.items()
    ]
    tools = {tool: version for row in record.rows.values() for tool, version in row["tools"].items()}
    header = [
        "Core",
        "Device, stage",
        "LUTs",
        "Flip-flops",
        "Block RAMs",
        "Bits a clock",
        "Per 1,000 LUTs",
        "fmax, MHz",
    ]
    return f"{table(header, lines)}\n\nWith {tools_text(tools)}. LUTs include those used as memory."


def section(record: Record) -> str:
    return f"""`{CODE}` unless another code is named, at 10 iterations.
The best open decoder that we found, in dshekhalev/FEC, gives 0.064 bit a clock per 1,000 LUTs on `xc7` with 4-bit
input, in 4,701 LUTs and 17 block RAMs.

{fpga_table(record)}"""
