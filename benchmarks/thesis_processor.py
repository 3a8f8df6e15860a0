"""One v6 processor beside Brandon's Table 5.8."""

from benchmarks.asic_rows import asic_row, method
from benchmarks.page import table
from benchmarks.record import Record

SETTINGS = {"code": "pncc-192-16", "processors": 3, "framing": False}


def measure(record: Record) -> None:
    record.row("for 100 MHz", asic_row, "pncc-dec-v6", clock_mhz=100, **SETTINGS)
    record.row("for speed", asic_row, "pncc-dec-v6", **SETTINGS)


def section(record: Record) -> str:
    lines = [["Brandon, for 100 MHz", "IBM 130 nm, 1.08 V, worst case", 0.254, 100]]
    lines += [
        [
            f"Ours, {name}",
            "SkyWater 130 nm, 1.8 V, typical",
            f"{row['processor_area_mm2']:.3f}",
            f"{row['fmax_mhz']:.0f}",
        ]
        for name, row in record.rows.items()
    ]
    return f"""192/16 with 4-bit LLRs and no framing, timed in a cascade of three. The processes, voltages and corners differ, and
a typical corner at 1.8 V favours our clock.
{method(record.rows["for speed"])}

{table(["Design", "Process", "Cell area (mm²)", "Clock (MHz)"], lines)}"""
