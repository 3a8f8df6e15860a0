"""A program that builds the design of plan.json with Icarus, and starts the cocotb bench on it."""

import json
from pathlib import Path

from cocotb_tools.runner import get_runner

if __name__ == "__main__":
    plan = json.loads(Path("plan.json").read_text())
    waveform = plan["runs"][0]["waveform"]
    runner = get_runner("icarus")
    shared = {"hdl_toplevel": plan["top"], "build_dir": Path.cwd(), "waves": bool(waveform)}
    runner.build(sources=plan["files"], timescale=("1ns", "1ps"), **shared)
    runner.test("ldpcgen.flows.verify.cocotb_bench", plusargs=[f"+dumpfile_path={waveform}"], **shared)
