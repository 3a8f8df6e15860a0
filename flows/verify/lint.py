"""Verilator's lint, which finds most of the Python that MyHDL converts to wrong Verilog."""

import re
from pathlib import Path

from ldpcgen.flows.reports.report import Progress
from ldpcgen.flows.tools.cache import cached
from ldpcgen.flows.tools.running import run_tool
from ldpcgen.flows.verify.verilator_build import table_options, verilator_version
from ldpcgen.hdl.convert import Design
from ldpcgen.models.errors import ToolError, warn

LOG = "lint.txt"
HARMLESS = ("UNUSED", "UNOPTFLAT", "DECLFILENAME", "VARHIDDEN", "PINCONNECTEMPTY", "EOFNEWLINE")


def lint(design: Design) -> list[str]:
    """The first line of each warning under -Wall."""
    options = ["--lint-only", "-Wall", "-Wno-fatal", *table_options(design.files), "--top-module", design.top.name]

    def build(folder: Path) -> list[str]:
        design.write(folder)
        (folder / LOG).write_text(run_tool("verilator", ["verilator", *options, *design.files], folder))
        return [LOG]

    log = (cached("lint", [design.files, options, verilator_version()], build) / LOG).read_text()
    return re.findall(r"^%Warning-(.*)", log, re.MULTILINE)


def can_change_behaviour(warning: str) -> bool:
    return not warning.startswith(HARMLESS)


def lint_if_possible(designs: list[Design], progress: Progress) -> list[str] | None:
    try:
        verilator_version()
    except ToolError as error:
        warn(f"The Verilog was not linted. {error}")
        return None
    progress("Linting the Verilog")
    return [warning for design in designs for warning in lint(design)]
