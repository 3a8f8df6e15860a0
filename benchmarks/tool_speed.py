"""Speed and memory of ldpcgen itself."""

import json
import os
import subprocess
import sys
import time
from statistics import median

from benchmarks.page import table
from benchmarks.record import Record, Row
from ldpcgen.flows.tools.cache import work_folder
from ldpcgen.models import native

ROUNDS = 7
BER = "ber pncc-dec-v6 --code pncc-288-24 --processors 16 --ebn0 2.5 --frame-errors 1000000"


def timed_command(command: str) -> tuple[Row, Row]:
    """Its report, and its time and memory in a process of its own, with an empty cache."""
    with work_folder() as folder:
        start, env = time.monotonic(), os.environ | {"LDPCGEN_CACHE": str(folder)}
        arguments = [sys.executable, "-m", "ldpcgen", *command.split(), "--json"]
        with subprocess.Popen(arguments, cwd=folder, env=env, stdout=subprocess.PIPE) as process:
            assert process.stdout
            report = json.load(process.stdout)
            peak_mb = os.wait4(process.pid, 0)[2].ru_maxrss / 1024
    return report, {"seconds": time.monotonic() - start, "peak_mb": peak_mb}


def _run(command: str) -> Row:
    report, cost = timed_command(command)
    rate = {"mbps": report["points"][0]["bits"] / report["points"][0]["seconds"] / 1e6} if "points" in report else {}
    return cost | rate


def _ber_rates() -> Row:
    """Turn and turn about, because a shared machine's speed drifts."""
    runs = [[_run(f"{BER} --max-bits {jobs * 4e8} --jobs {jobs}") for jobs in (1, 2)] for _ in range(ROUNDS)]
    return {
        "path": native.paths()[0],
        "one": [one["mbps"] for one, _ in runs],
        "two": [two["mbps"] for _, two in runs],
        "peak_mb": max(run["peak_mb"] for pair in runs for run in pair),
    }


def measure(record: Record) -> None:
    record.row("ber", _ber_rates)
    record.row("long ber", _run, f"{BER} --max-bits 5e9")
    record.row("generate", _run, "generate pncc-dec-v6 --code pncc-768-64 --processors 24 -o out")
    record.row("asic", _run, "asic pncc-dec-v6 --code pncc-288-24 --processors 16 --stage synthesis")


def section(record: Record) -> str:
    ber, long, generate, asic = (record.rows[key] for key in ("ber", "long ber", "generate", "asic"))

    gain = median(two / one for one, two in zip(ber["one"], ber["two"], strict=True))
    lines = [
        ["`ber` on two cores", f"{gain:.2f} times its speed on one, as the median of {ROUNDS} runs"],
        ["`ber` memory, 8e8 and 5e9 bits", f"{ber['peak_mb']:.0f} and {long['peak_mb']:.0f} MB"],
        ["`generate`, 768/64, 24 processors", f"{generate['seconds']:.1f} s, {generate['peak_mb']:.0f} MB"],
        ["`asic`, 288/24, 16 processors", f"{asic['seconds']:.0f} s, {asic['peak_mb']:.0f} MB"],
    ]
    return f"""On a shared virtual machine ({record.machine}), whose speed drifts by a factor of two. The core is `pncc-dec-v6`, and for
`ber` it has 288/24 and 16 processors.

{table(["What", "Measured"], lines)}"""
