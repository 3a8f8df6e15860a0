"""The size of the block cores' programs, and the time to generate them."""

import subprocess
import sys
import time
from typing import Any

import ldpcgen
from benchmarks import verilog
from benchmarks.page import table
from benchmarks.record import Record, Row
from ldpcgen.flows.tools.cache import work_folder

DESIGNS = [
    ("qc-dec-layered", "nr-bg1-z384", None),
    ("qc-dec-layered", "nr-bg1-z384", 24),
    ("qc-dec-layered", "wimax", None),
    ("qc-dec-layered", "wimax", 24),
    ("qc-dec-layered", "ccsds-c2", None),
    ("qc-dec-layered", "ccsds-c2", 24),
    ("qc-enc", "nr-bg1-z384", None),
    ("qc-enc", "nr-bg1-z384", 24),
    ("qc-enc", "wimax", None),
    ("qc-enc", "ccsds-c2", None),
]


def _row(core: str, code: str, lanes: int | None) -> Row:
    options: dict[str, Any] = {"code": code, "target": "fpga"} | ({"lanes": lanes} if lanes else {})
    flags = [f"--{name}={value}" for name, value in options.items()]
    with work_folder() as folder:
        start = time.monotonic()
        command = [sys.executable, "-m", "ldpcgen", "generate", core, *flags, "-o", str(folder / "out")]
        subprocess.run(command, check=True, capture_output=True)
        seconds = time.monotonic() - start
    made = ldpcgen.make_core(core, **options)
    sizes = {"rom_bits": made.design.rom_bits, "lines": sum(text.count("\n") for text in made.design.files.values())}
    return sizes | {"bits_per_cycle": made.info_bits_per_cycle, "seconds": seconds} | verilog.of_core(core, **options)


def measure(record: Record) -> None:
    for core, code, lanes in DESIGNS:
        record.row(f"`{core} --code {code}{f' --lanes {lanes}' if lanes else ''}`", _row, core, code, lanes)


def section(record: Record) -> str:
    lines = [
        [name, f"{row['bits_per_cycle']:.3g}", f"{row['rom_bits']:,}", f"{row['lines']:,}", f"{row['seconds']:.0f}"]
        for name, row in record.rows.items()
    ]
    return f"""With `--target fpga`. The time is that of the whole command `generate`, on {record.machine}.

{table(["Core", "Bits a clock", "ROM bits", "Lines of Verilog", "Seconds"], lines)}"""
