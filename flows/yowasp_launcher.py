"""Edalize's launcher: runs the tools that its Makefiles name as their YoWASP builds, if they have one."""

import importlib
import os
import sys


def main(tool: str, *arguments: str) -> int:
    options = list(arguments)
    if tool == "yosys" and "-p" in options:  # Edalize starts a Tcl script, and this Yosys has no Tcl
        place = options.index("-p")
        options[place : place + 2] = ["-q", "-s", options[place + 1].removeprefix("tcl ")]
    packages = {
        "yosys": "yosys",
        "nextpnr-ecp5": "nextpnr_ecp5",
        "ecppack": "nextpnr_ecp5",
        "ecppll": "nextpnr_ecp5",
        "icepll": "nextpnr_ice40",
        "nextpnr-ice40": "nextpnr_ice40",
        "icepack": "nextpnr_ice40",
    }
    if tool not in packages:
        os.execvp(tool, [tool, *options])
    run = getattr(importlib.import_module(f"yowasp_{packages[tool]}"), f"run_{tool.replace('-', '_')}")
    return int(run(options))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
