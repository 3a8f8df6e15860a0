"""Compiles Verilog and a C++ harness into a program, with Verilator."""

import re
import shutil
from collections.abc import Mapping
from pathlib import Path

from ldpcgen.flows.tools.cache import cached, write_files
from ldpcgen.flows.tools.running import available_cores, program_version, require_program, run_tool
from ldpcgen.models.errors import ToolError

OLDEST = 4.2
LARGE_ROM = re.compile(r"^ +\d+'d512: ", re.MULTILINE)  # Verilator's table pass takes time with the square of its size
HUGE_ROM = re.compile(r"^ +\d+'d16384: ", re.MULTILINE)  # the C++ optimiser takes many minutes and gigabytes over it

HEADER = "#include <fstream>\n#include <random>\n#include <verilated.h>\n"
SHARED_RULES = """include Vempty.mk
shared: $(VK_GLOBAL_OBJS) O0.h.gch O1.h.gch
%.h.gch: %.h
\t$(CXX) $(CXXFLAGS) $(CPPFLAGS) -$* -o $@ $<
"""


def verilator_version() -> str:
    version = program_version("verilator")
    if (number := re.search(r"\d+\.\d+", version)) and float(number[0]) < OLDEST:
        raise ToolError(f"Verilator is {number[0]}, and ldpcgen needs {OLDEST:.3f} or newer; conda-forge has one.")
    return version


def versions() -> dict[str, str]:
    return {"verilator": verilator_version(), "g++": program_version("g++")}


def table_options(sources: Mapping[str, str]) -> list[str]:
    return ["-fno-table"] * any(map(LARGE_ROM.search, sources.values()))


def _make(folder: Path, makefile: str, *arguments: str) -> None:
    make = ["make", "-C", "obj_dir", "-f", makefile, "-j", str(available_cores())]
    run_tool("verilator", [*make, "OPT_GLOBAL=-O0", *arguments], folder)


def _shared_parts() -> Path:
    """Verilator's library, and its header precompiled at each level. They are over half the work of a small build."""

    def build(folder: Path) -> list[str]:
        write_files(folder, {"empty.v": "module empty; endmodule\n"})
        run_tool("verilator", ["verilator", "--cc", "--exe", "empty.v"], folder)
        write_files(folder / "obj_dir", {"O0.h": HEADER, "O1.h": HEADER, "shared.mk": SHARED_RULES})
        _make(folder, "shared.mk", "shared")
        return [f"obj_dir/{path.name}" for kind in ("*.o", "O?.h", "*.gch") for path in folder.glob(f"obj_dir/{kind}")]

    return cached("verilator", [HEADER, SHARED_RULES, versions()], build)


def _make_with_shared_parts(folder: Path, makefile: str, fast: str) -> None:
    shared = folder / "shared"
    shared.symlink_to(_shared_parts())  # the cache's path may have a space
    for part in shared.glob("*.o"):
        shutil.copy(part, folder / "obj_dir")  # a copy is newer than the makefile, so make keeps it
    _make(folder, makefile, f"OPT_FAST=-{fast} -include {shared}/{fast}.h", f"OPT_SLOW=-O0 -include {shared}/O0.h")


def compile_with(harness: str, sources: Mapping[str, str], top: str, prefix: str, more_options: list[str]) -> Path:
    """The executable of a C++ harness round some Verilog, whose class is called `prefix`."""
    require_program("make")
    options = [
        *("--cc", "--exe", "--prefix", prefix, "--top-module", top, "-o", "harness"),
        *("--x-initial", "unique", "--x-assign", "unique", "-Wno-fatal", "-Wno-lint", "-Wno-style"),
        *table_options(sources),
        *more_options,
    ]

    def build(folder: Path) -> list[str]:
        write_files(folder, {**sources, "harness.cpp": harness})
        # Not `--build -j`: that translates a tile twice at once, and may compile a file that is half written.
        run_tool("verilator", ["verilator", *options, *sources, str(folder / "harness.cpp")], folder)
        fast = "O0" if any(map(HUGE_ROM.search, sources.values())) else "O1"
        if any(folder.rglob("*__pch.h")):  # newer Verilators precompile a header of their own, and g++ takes only one
            _make(folder, f"{prefix}.mk", f"OPT_FAST=-{fast}")
        else:
            _make_with_shared_parts(folder, f"{prefix}.mk", fast)
        return ["obj_dir/harness"]

    return cached("verilator", [dict(sources), harness, options, versions()], build) / "harness"
