"""What `explore` finds, and how long it takes."""

import subprocess
import sys

from benchmarks.page import table
from benchmarks.record import Record, Row
from benchmarks.tool_speed import timed_command
from ldpcgen.flows.tools.edalize_run import LAUNCHER

COMMAND = "explore --ebn0 2.5 --ber 1e-6"


def _timed() -> Row:
    """Yosys is started first, so that its one-off compilation is not timed."""
    subprocess.run([sys.executable, "-P", LAUNCHER, "yosys", "-V"], check=True, stdout=subprocess.DEVNULL)
    report, cost = timed_command(COMMAND)
    return {"report": report, "cost": cost}


def measure(record: Record) -> None:
    record.row("default", _timed)


def section(record: Record) -> str:
    report, cost = record.rows["default"]["report"], record.rows["default"]["cost"]
    least_energy = min(each["energy_pj_per_bit"] for each in report["designs"])
    lines = [
        [
            f"`{each['command'].removeprefix('ldpcgen build ').partition(' --flows')[0]}`",
            f"{each['ber_high']:.1e}",
            f"{each['estimated_core_area_mm2']:.1f}",
            f"{each['estimated_throughput_mbps']:,.0f}",
            f"{each['energy_pj_per_bit'] / least_energy:.2f}",
        ]
        for each in report["designs"]
    ]
    return f"""`ldpcgen {COMMAND}` took {cost["seconds"]:.0f} s from an empty cache ({record.machine}).
That leaves out the [first start of Yosys](commands.md#cache) after its installation.
It screened {report["candidates"]} candidates and synthesised {len(report["designs"]) + len(report["dominated"])}, with `{report["designs"][0]["library"]}`.
It offered these designs, none of which beats another in area, energy and throughput at once. Area and throughput are
[estimates of a layout](layout.md#the-estimate), and energy is that of synthesis.

{table(["`ldpcgen build`", "BER below", "Estimated core, mm²", "Estimated Mb/s", "Energy, over the least"], lines)}"""
