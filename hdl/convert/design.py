"""Converted hardware: a set of Verilog modules."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from pathlib import Path
from typing import Any, Literal


class Role(Enum):
    """What the flows must know of a module."""

    RAM = "a RAM that a macro could replace; it has the parameter `depth` and the port `read_data`"
    ROM = "a table with a registered output; it has the parameter `table`"
    CLOCK_GATE = "a clock gate, which a library's cell replaces"
    PROCESSOR = "one of a cascade"
    MAPPED_BY_HAND = "written to fill six-input LUTs, which it does only if it is mapped alone"


@dataclass(frozen=True)
class Port:
    direction: Literal["in", "out"]
    width: int


def comment(lines: Iterable[str]) -> str:
    """Whatever they hold stays a comment, in ASCII."""
    plain = (line.encode("unicode_escape").decode() if not line.isascii() else line for line in lines)
    return "".join(f"// {each}".rstrip(" \\") + "\n" for line in plain for each in line.splitlines() or [""])


@dataclass(frozen=True, eq=False)
class VerilogModule:
    name: str
    block: str
    """The name of the MyHDL function that it came from."""
    ports: dict[str, Port]
    text: str
    children: dict[str, int]
    """How many instances it holds of each other module."""
    tile: bool
    """A large unit that repeats. Tools build it once, and keep its boundary."""
    parameters: dict[str, int]
    arguments: dict[str, Any] = field(default_factory=dict)
    """All that the function was given."""
    role: Role | None = None
    header: str = ""
    """Comments that follow the first line of its file."""
    port_notes: dict[str, str] = field(default_factory=dict)
    idle_ports: tuple[str, ...] = ()
    """Neither read, driven nor `ignored`. They count as inputs."""

    @property
    def is_memory(self) -> bool:
        return self.role is Role.RAM

    @property
    def is_read_without_clock(self) -> bool:
        """A RAM that neither a macro nor a block RAM can replace."""
        return self.block == "unclocked_ram"

    @property
    def rom_shape(self) -> tuple[int, int] | None:
        """Words and width, if it is a table with a registered output. Tables in logic do not count."""
        width = sum(port.width for port in self.ports.values() if port.direction == "out")
        return (len(self.arguments["table"]), width) if self.role is Role.ROM else None

    @property
    def code(self) -> str:
        """The text without its comments."""
        return re.sub(r"^ *//.*\n| +//.*", "", self.text, flags=re.MULTILINE)

    @property
    def file_name(self) -> str:
        return f"{self.name}.v"


@dataclass(frozen=True, eq=False)
class Design:
    modules: tuple[VerilogModule, ...]
    """In compile order: the top is last."""

    @property
    def top(self) -> VerilogModule:
        return self.modules[-1]

    @property
    def files(self) -> dict[str, str]:
        return {module.file_name: module.text.replace("\n", f"\n{module.header}", 1) for module in self.modules}

    @property
    def single_file(self) -> str:
        """The top comes first, for its header."""
        top, *inner = reversed(self.files.values())
        return "\n".join([top, *["// verilator lint_off DECLFILENAME\n"] * bool(inner), *inner])

    @property
    def sha256(self) -> str:
        """Of the Verilog without its comments."""
        return hashlib.sha256("".join(module.code for module in self.modules).encode()).hexdigest()

    def with_headers(self, lines: Iterable[str], top_lines: Iterable[str] = ()) -> "Design":
        """For every file, and more for the top's."""
        common = comment(lines)
        inner = (replace(module, header=common) for module in self.modules[:-1])
        return Design((*inner, replace(self.top, header=common + comment(top_lines))))

    @cached_property
    def instance_counts(self) -> Counter[str]:
        """How often each module occurs in the whole design."""
        counts = Counter({self.top.name: 1})
        for module in reversed(self.modules):
            for child, count in module.children.items():
                counts[child] += count * counts[module.name]
        return counts

    @property
    def rom_bits(self) -> int:
        shapes = {module.name: module.rom_shape for module in self.modules if module.rom_shape}
        return sum(self.instance_counts[name] * words * width for name, (words, width) in shapes.items())

    @property
    def tiles(self) -> list[VerilogModule]:
        return [module for module in self.modules if module.tile]

    @property
    def processors(self) -> list[VerilogModule]:
        """Each kind that a cascade has."""
        return [module for module in self.modules if module.role is Role.PROCESSOR]

    @property
    def processor(self) -> VerilogModule | None:
        """The module that a cascade repeats most."""
        return max(self.processors, key=lambda module: self.instance_counts[module.name], default=None)

    @property
    def kept_whole(self) -> list[str]:
        """For an FPGA: what repeats, and every processor, whose copies of a flag synthesis would merge into one."""
        repeated = [tile for tile in self.tiles if self.instance_counts[tile.name] > 1]
        return list(dict.fromkeys(module.name for module in [*repeated, *self.processors]))

    def below(self, top: VerilogModule) -> "Design":
        """The design that has one of these modules as its top."""
        counts = Design(self.modules[: self.modules.index(top) + 1]).instance_counts
        return Design(tuple(module for module in self.modules if counts[module.name]))

    def write(self, folder: Path) -> list[Path]:
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in self.files.items():
            (folder / name).write_bytes(text.encode())
        return [folder / name for name in self.files]
