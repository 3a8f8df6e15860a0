"""Tens of thousands of clock gates simulate slowly. A gated RAM that repeats is therefore checked once, against the
same RAM as an array, and the array stands in for it in the core."""

from dataclasses import dataclass

from ldpcgen.flows.reports.templating import render
from ldpcgen.flows.tools.cache import work_folder
from ldpcgen.flows.tools.running import require_program, run_tool
from ldpcgen.flows.verify.comparison import ScenarioResult
from ldpcgen.hdl.blocks import memories
from ldpcgen.hdl.convert import Design, Role, VerilogModule, convert
from ldpcgen.hdl.convert.hierarchy import TEST_ENABLE, scan_ports

MANY_CLOCK_GATES = 3000
ACCESSES_A_WORD = 8
KINDS = {"simple_dual_port_ram": memories.simple_dual_port_ram, "two_read_ram": memories.two_read_ram}


@dataclass(frozen=True, eq=False)
class Simplified:
    design: Design
    rams: list[Design]
    """Those that were taken out."""


def _as_array(ram: VerilogModule, name: str) -> VerilogModule:
    with scan_ports(TEST_ENABLE in ram.ports):
        return convert(KINDS[ram.block], name, **ram.arguments | {"style": memories.Ram.ANY}).top


def simplified(design: Design) -> Simplified:
    counts = design.instance_counts
    if sum(counts[module.name] for module in design.modules if module.role is Role.CLOCK_GATE) < MANY_CLOCK_GATES:
        return Simplified(design, [])
    rams = [
        module for module in design.modules if module.block in KINDS and module.children and counts[module.name] > 1
    ]
    plain = Design(tuple(_as_array(module, module.name) if module in rams else module for module in design.modules))
    return Simplified(plain.below(plain.top), list(map(design.below, rams)))


def check_ram(design: Design, seed: int) -> ScenarioResult:
    """Every word is written, and then all ports are used at random."""
    require_program("iverilog")
    ram, depth = design.top, design.top.parameters["depth"]
    cycles, array = ACCESSES_A_WORD * depth + 100, _as_array(ram, "as_array")
    with work_folder() as folder:
        files = [*design.write(folder), *Design((array,)).write(folder), folder / "bench.v"]
        files[-1].write_text(render("ram_bench.v", ram=ram, depth=depth, cycles=cycles, seed=seed % 2**31))
        run_tool("iverilog", ["iverilog", "-o", "sim", *files], folder)
        wrong = int(run_tool("vvp", ["vvp", "sim"], folder).rpartition("wrong: ")[2])
    fault = f"it differs from an array in {wrong} cycles" if wrong else None
    return ScenarioResult(f"{ram.name} alone", cycles, 0, wrong, None, fault)
