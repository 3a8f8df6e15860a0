"""python -m scripts.core_pictures: writes docs/inside.md from the cores' own Verilog."""

import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ldpcgen
from ldpcgen.hdl.convert import Design, Role, VerilogModule
from ldpcgen.hdl.options import flag_of

PAGE = Path(__file__).parents[1] / "docs" / "inside.md"
FPGA: dict[str, Any] = {"target": "fpga"}
CORES: dict[str, dict[str, Any]] = {
    "qc-enc": FPGA | {"code": "wifi"},
    "qc-dec-layered": FPGA | {"code": "wifi"},
    "qc-dec-row-parallel": FPGA,
    "nr-tx": FPGA,
    "nr-rx": FPGA,
    "dvb-tx": FPGA | {"code": "dvbs2-16200-3/5"},
    "dvb-rx": FPGA | {"code": "dvbs2-16200-3/5"},
    "pncc-enc-v4": {"code": "pncc-512-64-fixed"},
    "pncc-enc-shift": FPGA | {"code": "pncc-1512-18-fixed"},
    "pncc-dec-layered": {"preset": "dense"},
}
LEVELS, MOST_INSTANCES = 3, 7
SMALL_BLOCKS = {"skid_buffer", "walker", "clock_gate", "fifo", "tag_carrier", "saturate"}
INTRODUCTION = f"""# Inside the recommended cores

Each core is shown twice: as the stages that a frame passes, and as the tree of its Verilog modules.
In a file each name follows `--top`. The trees stop after {LEVELS} levels, and leave out the modules of single lanes,
small buffers and clock gates. A block decoder's frame goes through the stages between the loader and the output
once an iteration. `nr-enc` and `nr-dec` are the encoder inside `nr-tx` and the decoder inside `nr-rx`.
`python -m scripts.core_pictures` writes this page from the Verilog.
"""


def _pipeline(stages: list[str]) -> str:
    """A box for each stage, from left to right."""
    boxes = [stage.split("\n") for stage in stages]
    widths, height = [max(map(len, lines)) for lines in boxes], max(map(len, boxes))
    rows = ["   ".join(f"┌{'─' * width}┐" for width in widths)]
    for row in range(height):
        texts = (lines[row] if row < len(lines) else "" for lines in boxes)
        rows.append(("   " if row else "──►").join(map("│{:{}}│".format, texts, widths)))
    return "\n".join([*rows, "   ".join(f"└{'─' * width}┘" for width in widths)])


def _branches(design: Design, parent: VerilogModule, indent: str, level: int) -> Iterator[tuple[str, str]]:
    """Each module's line of the tree, and the first sentence of its comment."""
    modules = {module.name: module for module in design.modules}
    shown = {
        name: count
        for name, count in parent.children.items()
        if count <= MOST_INSTANCES and modules[name].block not in SMALL_BLOCKS
    }
    for index, (name, count) in enumerate(shown.items(), 1):
        module, is_last = modules[name], index == len(shown)
        label = name.removeprefix(f"{design.top.name}_") + f" ({count} times)" * (count > 1)
        summary = module.text.partition("\n")[0].partition(": ")[2].partition(". ")[0].removesuffix(".")
        is_memory = module.role in (Role.RAM, Role.ROM)
        yield f"{indent}{'└─' if is_last else '├─'} {label}", module.role.name if module.role and is_memory else summary
        if level < LEVELS and not is_memory and module.role is not Role.PROCESSOR:
            yield from _branches(design, module, indent + ("   " if is_last else "│  "), level + 1)


def _section(name: str, options: dict[str, Any]) -> str:
    core = ldpcgen.make_core(name, **options)
    flags = shlex.join(word for option, value in options.items() for word in (flag_of(option), value))
    branches = list(_branches(core.design, core.design.top, "", 1))
    width = max(len(line) for line, _ in branches)
    tree = "\n".join([core.top_name, *(f"{line:{width}}  {summary}" for line, summary in branches)])
    return f"## `{name}`\n\nWith `{flags}`.\n\n```\n{_pipeline(core.all_stages)}\n\n{tree}\n```\n"


def page_text() -> str:
    return "\n".join([INTRODUCTION, *(_section(name, options) for name, options in CORES.items())])


if __name__ == "__main__":
    PAGE.write_text(page_text())
