"""The Yosys script for an FPGA, and what its statistics mean."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from ldpcgen.fpga.devices import Family
from ldpcgen.hdl.convert import Design, Role

NETLIST = "netlist.json"
STATISTICS = "stat.json"
LOGIC_ROM_WORDS = 512
FLIP_FLOP_RAM_WORDS = 8


def synthesis_script(design: Design, family: Family, kept: Iterable[str]) -> str:
    """`kept` modules are mapped once and counted apart. YoWASP's Yosys has no Tcl."""
    narrow = family.lut_adder_bits
    by_hand = [each.name for each in design.modules if each.role is Role.MAPPED_BY_HAND]
    alone = [*kept, *by_hand] if family.has_six_inputs else [*kept]
    unclocked = "distributed" if family.has_lut_ram else "logic"
    lines = [
        f"read_verilog {' '.join(design.files)}",
        f"hierarchy -top {design.top.name}",
        *(f"setattr -mod -set keep_hierarchy 1 {name}" for name in alone),
        # Once flattened, a table that is taken for a ROM would be moved in front of the register that feeds it.
        *(f"proc -norom {name}" for name in by_hand if name not in alone),
        "proc",
        "opt_expr",
        "wreduce",
        # A carry chain is larger and slower than LUTs for a decoder's narrow numbers.
        f"techmap t:$add t:$sub %u t:$lt %u t:$gt %u r:A_WIDTH<={narrow} %i r:B_WIDTH<={narrow} %i",
        "memory_collect",
        f'setattr -set ram_style "block" t:$mem_v2 r:SIZE>{family.lut_ram_words} %i',
        f'setattr -set ram_style "block" t:$mem_v2 r:WIDTH>{family.lut_ram_width} %i',
        *(
            f'setattr -set ram_style "{unclocked}" {each.name}/t:$mem_v2'
            for each in design.modules
            if each.is_read_without_clock
        ),
        # So few words would leave dozens of block RAMs all but empty, and pull the lanes apart.
        f'setattr -set ram_style "logic" t:$mem_v2 r:WIDTH>{family.lut_ram_width} %i r:SIZE<={FLIP_FLOP_RAM_WORDS} %i',
        # A block RAM's output comes late, and a small table drives wide multiplexers.
        f'setattr -set ram_style "logic" t:$mem_v2 r:WR_PORTS=0 %i r:SIZE<={LOGIC_ROM_WORDS} %i',
        f"{family.synth_command} -top {design.top.name}",
        f"tee -q -o {STATISTICS} stat -json",
        f"write_json {NETLIST}",
    ]
    return "\n".join(lines) + "\n"


def cell_counts(statistics: dict[str, Any], module: str) -> Counter[str]:
    """The cells of a module and of all that it holds."""
    modules = {name.removeprefix("\\"): content for name, content in statistics["modules"].items()}
    counts = Counter[str]()
    for cell, count in modules[module]["num_cells_by_type"].items():
        if cell in modules:
            counts.update({inner: count * each for inner, each in cell_counts(statistics, cell).items()})
        elif not cell.startswith("$scopeinfo"):
            counts[cell] += count
    return counts
