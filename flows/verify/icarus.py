"""The bench for the protocol on small cores: cocotb with Icarus, which starts every register at X."""

import json
import os
import sys
from collections.abc import Callable
from dataclasses import asdict

from ldpcgen.flows.tools.cache import work_folder
from ldpcgen.flows.tools.running import package_version, program_version, require_program, run_tool, tool_failure
from ldpcgen.flows.verify.assertions import failed_assertion
from ldpcgen.flows.verify.beats import Run, output_limit, patience
from ldpcgen.hdl.convert import Design
from ldpcgen.hdl.core import Core


def versions() -> dict[str, str]:
    return {"iverilog": program_version("iverilog"), "cocotb": package_version("cocotb")}


def simulate(core: Core, design: Design, runs: list[Run], watch: Callable[[], None] | None = None) -> list[str | None]:
    """For each run, the rule of the stream that the core broke, if any. The first run's waveform shows all."""
    require_program("iverilog")
    with work_folder() as folder:
        design.write(folder)
        plan = {
            "top": design.top.name,
            "files": list(design.files),
            "runs": [asdict(run) for run in runs],
            "user_bits": core.port_in.user_bits,
            "patience": patience(core),
            "output_limit": output_limit(core),
        }
        (folder / "plan.json").write_text(json.dumps(plan, default=str))
        env = {
            "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
            "COCOTB_REWRITE_ASSERTION_FILES": "",  # else pytest compiles NumPy again, for assertions that no one reads
            "OPENBLAS_NUM_THREADS": "1",  # the bench multiplies no matrices
            "SIM_CMD_SUFFIX": "-vcd" if runs[0].waveform else "",
        }
        log = run_tool("cocotb", [sys.executable, "-m", "ldpcgen.flows.verify.cocotb_start"], folder, env, watch=watch)
        if not (folder / "faults.json").exists():
            raise tool_failure("cocotb", "stopped before the end of the bench", log)
        ends = json.loads((folder / "faults.json").read_text())
        starts = [0, *(end for _, end in ends[:-1])]
        return [fault or failed_assertion(log, start, end) for start, (fault, end) in zip(starts, ends, strict=True)]
