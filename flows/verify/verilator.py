"""The bench for full sizes and long runs: the core compiled by Verilator, inside harness.cpp."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from ldpcgen.flows.tools.cache import cached, write_files
from ldpcgen.flows.tools.running import available_cores, program_version, require_program, run_tool
from ldpcgen.flows.verify.assertions import failed_assertion
from ldpcgen.flows.verify.beats import Run, output_limit, patience
from ldpcgen.hdl.convert import Design, Role, VerilogModule
from ldpcgen.hdl.core import Core
from ldpcgen.models.errors import ToolError

HARNESS = Path(__file__).with_name("harness.cpp")
OLDEST = 4.2
SEPARATE_ABOVE_BITS = 20_000  # below this much storage, compiling a tile apart costs more than it saves
LARGE_ROM = re.compile(r"^ +\d+'d512: ", re.MULTILINE)  # Verilator's table pass takes time with the square of its size
HUGE_ROM = re.compile(r"^ +\d+'d16384: ", re.MULTILINE)  # the C++ optimiser takes many minutes and gigabytes over it


def verilator_version() -> str:
    version = program_version("verilator")
    if (number := re.search(r"\d+\.\d+", version)) and float(number[0]) < OLDEST:
        raise ToolError(f"Verilator is {number[0]}, and ldpcgen needs {OLDEST:.3f} or newer; conda-forge has one.")
    return version


def versions() -> dict[str, str]:
    return {"verilator": verilator_version(), "g++": program_version("g++")}


def table_options(sources: Mapping[str, str]) -> list[str]:
    return ["-fno-table"] * any(map(LARGE_ROM.search, sources.values()))


def _can_stand_apart(design: Design, tile: VerilogModule) -> bool:
    """Compiled apart, the block decoders' units with clock gates give wrong results; a cascade's processors do not."""
    has_gates = any(module.role is Role.CLOCK_GATE for module in design.below(tile).modules)
    return design.instance_counts[tile.name] > 1 and (tile.role is Role.PROCESSOR or not has_gates)


def _executable(core: Core, design: Design, trace: bool) -> Path:
    defines = {
        "IN_BYTES": core.port_in.port_bytes,
        "OUT_BYTES": core.port_out.port_bytes,
        "IN_USER_BITS": core.port_in.user_bits,
        "OUT_USER_BITS": core.port_out.user_bits,
        "HAS_CONTROL": int(core.control_address_bits > 0),
        "HAS_SCAN": int(core.scan),
    }
    harness = "".join(f"#define {name} {value}\n" for name, value in defines.items()) + HARNESS.read_text()
    large = core.storage_bits > SEPARATE_ABOVE_BITS
    tiles = [tile.name for tile in design.tiles if large and _can_stand_apart(design, tile)]
    files = {"tiles.vlt": "`verilator_config\n" + "".join(f'hier_block -module "{tile}"\n' for tile in tiles)}
    options = [*["--hierarchical"] * bool(tiles), *["--trace", "--trace-max-width", "65536"] * trace]
    # The headers name the options, of which some leave the Verilog alone.
    files |= Design(tuple(replace(module, header="") for module in design.modules)).files
    return compile_with(harness, files, design.top.name, "Vcore", options)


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
        make = ["make", "-C", "obj_dir", "-f", f"{prefix}.mk", "-j", str(available_cores())]
        level = 0 if any(map(HUGE_ROM.search, sources.values())) else 1
        run_tool("verilator", [*make, f"OPT_FAST=-O{level}", "OPT_GLOBAL=-O0"], folder)
        return ["obj_dir/harness"]

    return cached("verilator", [dict(sources), harness, options, versions()], build) / "harness"


def simulate(core: Core, design: Design, runs: list[Run], watch: Callable[[], None] | None = None) -> list[str | None]:
    """For each run, the rule of the stream that the core broke, if any. The first run's waveform shows all."""
    executable = _executable(core, design, trace=runs[0].waveform is not None)
    commands: list[list[str | Path]] = []
    for run in runs:
        if run.powers_up or not commands:
            commands.append([executable, str(patience(core)), str(output_limit(core)), run.waveform or ""])
        numbers = run.gaps, run.stalls, run.cycles, run.linger, run.seed
        commands[-1] += [run.source, run.sink, run.expected or "", *map(str, numbers)]
        Path(f"{run.source}.program").write_text("".join(f"{address} {word}\n" for address, word in run.program))
    logs = [run_tool("harness", command, runs[0].sink.parent, watch=watch) for command in commands]
    *printed, _ = re.split(r"^RUN: (.*)", "".join(logs), flags=re.MULTILINE)
    return [fault or failed_assertion(log) for log, fault in zip(printed[::2], printed[1::2], strict=True)]
