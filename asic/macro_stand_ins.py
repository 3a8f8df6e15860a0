"""Stand-ins for the RAMs that a chip would have as SRAM macros, so that the logic round them can be timed alone."""

from dataclasses import dataclass, replace

from ldpcgen.asic.netlist import CLOCK
from ldpcgen.hdl.convert import Design, VerilogModule
from ldpcgen.models.errors import InputError

SLOW_TO_MAP_BITS = 100_000  # in one RAM


@dataclass(frozen=True)
class MacroRam:
    module: str
    instances: int
    depth: int
    width: int


def _is_macro(module: VerilogModule) -> bool:
    return module.is_memory and not module.is_read_without_clock


def macro_rams(design: Design) -> tuple[MacroRam, ...]:
    counts = design.instance_counts
    return tuple(
        MacroRam(ram.name, counts[ram.name], ram.parameters["depth"], ram.ports["read_data"].width)
        for ram in filter(_is_macro, design.modules)
    )


def require_macro_rams(design: Design) -> None:
    if not macro_rams(design):
        raise InputError("This core has no RAM that a macro would replace; leave out --logic-only.")


def largest_ram_bits(design: Design) -> int:
    return max((ram.depth * ram.width for ram in macro_rams(design)), default=0)


def _stand_in(ram: VerilogModule) -> VerilogModule:
    """Every input ends at a register, and every output starts at one. They form a chain, so none is removed."""
    inputs = [name for name, port in ram.ports.items() if port.direction == "in" and name != CLOCK]
    outputs = [name for name, port in ram.ports.items() if port.direction == "out"]
    in_bits, out_bits = (sum(ram.ports[name].width for name in side) for side in (inputs, outputs))
    ports = ", ".join(f"{port.direction}put [{port.width - 1}:0] {name}" for name, port in ram.ports.items())
    text = f"""`timescale 1ns/1ps
module {ram.name} ({ports});
reg [{in_bits + out_bits - 1}:0] macro;
always @(posedge {CLOCK}) macro <= (macro << 1) ^ {{{", ".join(inputs)}}};
assign {{{", ".join(outputs)}}} = macro[{in_bits + out_bits - 1}:{in_bits}];
endmodule
"""
    return replace(ram, text=text, children={})


def with_stand_ins(design: Design) -> Design:
    changed = Design(tuple(_stand_in(module) if _is_macro(module) else module for module in design.modules))
    return changed.below(changed.top)
