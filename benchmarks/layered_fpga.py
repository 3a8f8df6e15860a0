"""The layered decoder on an ECP5-85k."""

import ldpcgen
from benchmarks import verilog
from benchmarks.layered_asic import ber_row
from benchmarks.layout_rows import EBN0
from benchmarks.page import table
from benchmarks.record import Record, Row
from ldpcgen.flows.reports.tables import tools_text
from ldpcgen.fpga.devices import DEVICES

PRESETS = ("ecp5-fast", "ecp5")


def routed(preset: str) -> Row:
    report = ldpcgen.measure_fpga("pncc-dec-layered", preset=preset, clock_mhz=110)
    return report.as_json() | ber_row(report.core, preset=preset) | verilog.of_core(report.core, preset=preset)


def measure(record: Record) -> None:
    for preset in PRESETS:
        record.row(preset, routed, preset)


def section(record: Record) -> str:
    capacity = DEVICES["ecp5-85k"].capacity
    lines = [
        [
            f"`{preset}`",
            row["stage"],
            f"{row['ber']:.1e}",
            *(f"{row[kind]:,} ({row[kind] / getattr(capacity, kind):.0%})" for kind in ("luts", "ffs", "brams")),
            row["fmax_mhz"],
            f"{row['throughput_mbps']:,.0f}",
        ]
        for preset, row in record.rows.items()
    ]
    return f"""At speed grade 6, with {tools_text(record.rows[PRESETS[0]]["tools"])}.

{table(["Preset", "Stage", f"BER at {EBN0} dB", "LUTs", "Flip-flops", "Block RAMs", "fmax, MHz", "Mb/s"], lines)}"""
