"""The Verilog beside the first release."""

import json
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import ldpcgen
from benchmarks import verilog
from benchmarks.page import table
from benchmarks.record import Record, Row
from ldpcgen.flows.tools.cache import work_folder

RELEASE = "65aec2e"
ROOT = Path(__file__).parents[1]
DESIGNS: dict[str, dict[str, Any]] = {
    core.name: {"core": core.name, "preset": "small"}
    for core in ldpcgen.cores()
    if not core.name.startswith(("nr-", "dvb-"))
}
MEASURE = """
import json, sys, ldpcgen
options = json.loads(sys.argv[1])
name = options.pop("core")
core, chip = ldpcgen.make_core(name, **options), ldpcgen.measure_asic(name, **options, stage="synthesis")
luts = ldpcgen.measure_fpga(name, **options, device="ecp5-85k", route=False).luts
print(json.dumps({"files": len(core.design.modules), "area_mm2": chip.area_mm2, "fmax_mhz": chip.fmax_mhz, "luts": luts, "latency": core.latency_cycles}))
"""


def _measured_in(tree: Path, options: dict[str, Any]) -> Row:
    done = subprocess.run(
        [sys.executable, "-c", MEASURE, json.dumps(options)], cwd=tree, capture_output=True, check=True
    )
    return json.loads(done.stdout)


def unpack_release(folder: Path) -> None:
    subprocess.run(["git", "archive", "-o", folder / "release.tar", RELEASE], cwd=ROOT, check=True)
    shutil.unpack_archive(folder / "release.tar", folder, filter="data")


def _released(options: dict[str, Any]) -> Row:
    with work_folder() as folder:
        unpack_release(folder)
        return _measured_in(folder, options)


def _today(options: dict[str, Any]) -> Row:
    return _measured_in(ROOT, options) | verilog.of_core(**options)


def measure(record: Record) -> None:
    for name, options in DESIGNS.items():
        record.row(f"{name}, released", _released, options)
        record.row(name, _today, options)


def section(record: Record) -> str:
    def line(name: str) -> list[str]:
        before, now = record.rows[f"{name}, released"], record.rows[name]
        changes = [f"{now[key] / before[key] - 1:+.1%}" for key in ("area_mm2", "fmax_mhz", "luts")]
        return [
            f"`{name}`",
            f"{before['files']} → {now['files']}",
            *changes,
            f"{now['latency'] - before['latency']:+d}",
        ]

    return f"""Today's figures relative to those of {RELEASE}, which made most stale rows. After synthesis with Yosys: area and
clock on `sky130_fd_sc_hd__tt_025C_1v80`, and LUTs on the ECP5. Each core is its preset `small`. The netlists are sized for
speed, so their area includes that of sizing.

{table(["Core", "Verilog files", "Area", "Clock", "LUTs", "Cycles of latency"], map(line, DESIGNS))}"""
