"""Runs one tool through Edalize."""

import shlex
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from edalize.flows.generic import Generic

from ldpcgen.flows.tools import require_program, run_tool

LAUNCHER = Path(__file__).with_name("yowasp_launcher.py")


def run_edalize(
    tool: str,
    folder: Path,
    top: str,
    files: Mapping[str, str],
    options: Mapping[str, Any],
    own_logs: Sequence[str] = (),
    name: str = "netlist",
) -> None:
    """`files` maps names in `folder` to Edalize's file types. Its own `build` would print to standard output."""
    require_program("make")
    edam = {
        "name": name,
        "toplevel": top,
        "files": [{"name": file, "file_type": kind} for file, kind in files.items()],
        "flow_options": {"tool": tool, **options},
    }
    Generic(edam=edam, work_root=str(folder)).configure()
    launcher = shlex.join([sys.executable, "-P", str(LAUNCHER)]).replace("$", "$$")
    run_tool(tool, ["make", "--silent"], folder, {"EDALIZE_LAUNCHER": launcher}, own_logs)
