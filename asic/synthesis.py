"""What Yosys is given to map one unit of a design onto the cells. This script decides every published figure."""

import re

from ldpcgen.asic import cells
from ldpcgen.hdl.convert import Design, Role, VerilogModule
from ldpcgen.hdl.convert.hierarchy import TEST_ENABLE

NETLIST = "netlist.json"
LIBERTY = "cells.lib"
SCRIPT = "synth.ys"
REGISTER_OVERHEAD_NS = 0.8  # clock to output, set-up and uncertainty, which ABC does not see

_LATCH_MAP = "".join(
    f"module \\$_DLATCH_{level}_ (input E, input D, output Q);\n"
    f"  {cells.PREFIX}{cell} _TECHMAP_REPLACE_ (.{pin}(E), .D(D), .Q(Q));\nendmodule\n"
    for level, cell, pin in (("P", "dlxtp_1", "GATE"), ("N", "dlxtn_1", "GATE_N"))
)


def is_unit(module: VerilogModule) -> bool:
    """Mapped once, on its own, and reported as a block."""
    return module.tile or module.is_memory


def with_gate_cells(design: Design) -> dict[str, str]:
    """The design's files without comments, and with the library's cell in place of each clock gate's latch and AND."""
    return {
        module.file_name: _gate_cell(module) if module.role is Role.CLOCK_GATE else module.code
        for module in design.modules
    }


def _gate_cell(gate: VerilogModule) -> str:
    ports = ", ".join(f"{port.direction}put {name}" for name, port in gate.ports.items())
    enable = f"enable || {TEST_ENABLE}" if TEST_ENABLE in gate.ports else "enable"
    return (
        f"`timescale 1ns/1ps\nmodule {gate.name} ({ports});\n"
        f"{cells.CLOCK_GATE} gate (.CLK(clk), .GATE({enable}), .GCLK(gated_clk));\nendmodule\n"
    )


def abc_script(clock_mhz: float | None) -> list[str]:
    """For the least area, sized for a clock; without one, for speed, which gives the most throughput per area."""
    if clock_mhz is None:
        return ["strash", "dc2", "dch", "map -G 250", "topo", "buffer -p -N 10", "upsize", "dnsize"]
    delay = f"-D {min(10**6, max(1, round(1e6 / clock_mhz - 1000 * REGISTER_OVERHEAD_NS)))}"
    return ["strash", "&get -n", "&dch", "&nf", "&put", "topo", "buffer -p -N 10", f"upsize {delay}", f"dnsize {delay}"]


def unit_sources(design: Design, unit: VerilogModule, clock_mhz: float | None) -> dict[str, str]:
    """Verilog and scripts. Modules are renamed by their order here, so that equal units of two designs hash alike."""
    by_name, texts = {module.name: module for module in design.modules}, with_gate_cells(design)
    inside, boxes = [unit], {}
    for module in inside:
        for child in map(by_name.__getitem__, module.children):
            if is_unit(child):
                boxes[child.name] = _black_box(child)
            elif child not in inside:
                inside.append(child)
    names = {module.name: f"{module.block}__{index}" for index, module in enumerate(inside)} | {unit.name: "unit"}
    source = "".join(texts[module.file_name] for module in inside)
    source = re.sub(
        r"^(module )?(\w+)(?= )", lambda m: (m[1] or "") + names.get(m[2], m[2]), source, flags=re.MULTILINE
    )
    script = [
        f"read_liberty -lib -ignore_miss_func {LIBERTY}",
        "read_verilog unit.v",
        "hierarchy -check -top unit",
        "proc",
        # Only registers keep their names, so that a timing path is told by them.
        "setattr -set register 1 t:$dff t:$dlatch %u %co1:+[Q] w:* %i",
        "rename -hide w:* a:register %d x:* %d",
        "flatten -noscopeinfo",
        "rename -hide w:* a:register %d x:* %d",
        # No enable or reset is inferred: ABC then merges them with the logic, and nothing adds a clock gate.
        "opt -nodffe -nosdff",
        "wreduce",
        "alumacc",
        # Else a table is taken for a ROM and moved in front of its register, which is then there twice.
        "memory -nordff",
        "techmap",
        "opt -fast -nodffe -nosdff",
        f"dfflibmap -liberty {LIBERTY}",
        "techmap -map latches.v",
        f"abc -liberty {LIBERTY} -constr abc.constr -script abc.script",
        "setundef -zero",
        f"hilomap -singleton -hicell {cells.PREFIX}conb_1 HI -locell {cells.PREFIX}conb_1 LO",
        "opt_clean -purge",
        "setattr -unset src",
        "check -assert",
        f"insbuf -buf {cells.PREFIX}buf_1 A X",
        f"write_json {NETLIST}",
    ]
    return {
        "unit.v": source + "".join(boxes.values()),
        "latches.v": _LATCH_MAP,
        "abc.constr": f"set_driving_cell {cells.PREFIX}buf_1\nset_load {1000 * cells.OUTPUT_LOAD_PF / 2:g}\n",
        "abc.script": "\n".join(abc_script(clock_mhz)) + "\n",
        SCRIPT: "\n".join(script) + "\n",
    }


def _black_box(module: VerilogModule) -> str:
    ports = (f"{port.direction}put [{port.width - 1}:0] {name}" for name, port in module.ports.items())
    return f"(* blackbox *) module {module.name} ({', '.join(ports)});\nendmodule\n"
