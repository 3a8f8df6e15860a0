"""The bench for full sizes and long runs: the core compiled by Verilator, inside harness.cpp."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ldpcgen.flows.tools.running import run_tool
from ldpcgen.flows.verify.assertions import failed_assertion
from ldpcgen.flows.verify.beats import Run, output_limit, patience
from ldpcgen.flows.verify.verilator_build import compile_with
from ldpcgen.flows.verify.verilator_build import versions as versions
from ldpcgen.hdl.convert import Design, Role, VerilogModule
from ldpcgen.hdl.core import Core

HARNESS = Path(__file__).with_name("harness.cpp")
SEPARATE_ABOVE_BITS = 20_000  # below this much storage, compiling a tile apart costs more than it saves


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
