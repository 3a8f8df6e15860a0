"""The layered decoder on an ECP5-85k."""

import ldpcgen
from benchmarks import verilog
from benchmarks.layered_asic import EBN0, ber_row
from benchmarks.page import table
from benchmarks.record import Record, Row
from ldpcgen.flows.reports.tables import tools_text
from ldpcgen.fpga.devices import DEVICES


def _routed() -> Row:
    report = ldpcgen.measure_fpga("pncc-dec-layered", preset="ecp5", clock_mhz=110)
    return report.as_json() | verilog.of_core(report.core, preset="ecp5")


def measure(record: Record) -> None:
    record.row("routed", _routed)
    record.row("ber", ber_row, "pncc-dec-layered", preset="ecp5")


def section(record: Record) -> str:
    row, capacity = record.rows["routed"], DEVICES["ecp5-85k"].capacity
    used = [f"{row[kind]:,} ({row[kind] / getattr(capacity, kind):.0%})" for kind in ("luts", "ffs", "brams")]
    line = [row["stage"], f"{record.rows['ber']['ber']:.1e}", *used, row["fmax_mhz"], f"{row['throughput_mbps']:,.0f}"]
    return f"""`--preset ecp5`, at speed grade 6, with {tools_text(row["tools"])}.

{table(["Stage", f"BER at {EBN0} dB", "LUTs", "Flip-flops", "Block RAMs", "fmax, MHz", "Mb/s"], [line])}"""
