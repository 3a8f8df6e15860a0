"""Runs one tool through Edalize."""

import shlex
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from edalize.flows.generic import Generic

from ldpcgen.flows.tools import edalize_tools  # noqa: F401  # registers them
from ldpcgen.flows.tools.running import require_program, run_tool

LAUNCHER = Path(__file__).with_name("yowasp_launcher.py")


def run_edalize(
    tool: str,
    folder: Path,
    top: str,
    files: Mapping[str, str],
    options: Mapping[str, Any],
    own_logs: Sequence[str] = (),
    name: str = "netlist",
    env: Mapping[str, str] = {},
    watch: Callable[[], None] | None = None,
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
    env = {"EDALIZE_LAUNCHER": launcher, **env}
    run_tool(tool.removeprefix("ldpcgen_"), ["make", "--silent"], folder, env, own_logs, watch)


def run_yosys(folder: Path, top: str, sources: Iterable[str], script: str) -> None:
    """The script does all the work, and writes netlist.json."""
    options = {"arch": "generic", "output_format": "json", "yosys_template": script}
    run_edalize("yosys", folder, top, dict.fromkeys(sources, "verilogSource"), options, ["yosys.log"])
