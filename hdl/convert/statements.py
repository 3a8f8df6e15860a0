"""What a module holds beside its MyHDL processes: instances, and the wires, gates and registers between them."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import cycle
from typing import ClassVar, Protocol, Self, TypeAlias

from ldpcgen.hdl.convert.design import Role, VerilogModule, comment
from ldpcgen.hdl.convert.scope import Origin, Scope
from ldpcgen.hdl.convert.text import INDENT, LINE_LENGTH, concatenation, wrapped
from ldpcgen.hdl.convert.wires import Net, Sig, Wires, part, same_width, wires

_PLUMBING = True
ASSERTION_FAILED = "ASSERTION FAILED"

Logic: TypeAlias = object
"""Processes, instances and statements, in lists of any depth."""
Use: TypeAlias = "tuple[Wires, Wires | Statement, str]"
"""A net, what it serves, and in which way. A net that has no name of its own is called after that."""


class Spelling(Protocol):
    def net(self, net: Net) -> str: ...
    def operand(self, net: Net) -> str: ...
    def label(self, statement: "Statement") -> str: ...


@dataclass(eq=False)
class Statement:
    origin: Origin = field(default_factory=Origin.here, kw_only=True, repr=False)
    procedural: ClassVar[bool] = False
    """It drives a `reg`."""

    @property
    def drives(self) -> list[Wires]:
        return []

    @property
    def reads(self) -> list[Wires]:
        return []

    @property
    def needs_names(self) -> list[Wires]:
        """Those of its inputs for which an expression cannot stand."""
        return []

    @property
    def uses(self) -> list[Use]:
        return []

    def text(self, spell: Spelling) -> str:
        return ""


@dataclass(eq=False)
class Assign(Statement):
    target: Wires
    form: str
    """Verilog, with `{}` for each operand."""
    operands: Sequence[Net]
    ways: Sequence[str] = ("term",)
    """What its operands are to it, in rotation."""

    @classmethod
    def copy(cls, value: Net, target: Net) -> "Assign":
        same_width(value, target)
        return cls(wires(target), "{}", [value])

    @property
    def is_wiring(self) -> bool:
        return self.form == "{}"

    @property
    def drives(self) -> list[Wires]:
        return [self.target]

    @property
    def reads(self) -> list[Wires]:
        return list(map(wires, self.operands))

    @property
    def uses(self) -> list[Use]:
        return [(net, self.target, way) for net, way in zip(self.reads, cycle(self.ways))]

    def expression(self, spell: Spelling) -> str:
        return self.form.format(*map(spell.net if self.is_wiring else spell.operand, self.operands))

    def text(self, spell: Spelling) -> str:
        return wrapped(f"assign {spell.net(self.target)} = {self.expression(spell)};")


@dataclass(eq=False)
class LaneWiring(Statement):
    """The same wiring in every lane, as a loop. `lane` is the first lane of the target, as parts of the source's."""

    target: Sig
    source: Wires
    lanes: int
    lane: Wires
    way: str
    """What the target is to the source, for its name."""

    @property
    def drives(self) -> list[Wires]:
        return [wires(self.target)]

    @property
    def reads(self) -> list[Wires]:
        stride, pieces = len(self.source) // self.lanes, [each for each in self.lane.pieces if each.is_signal]
        shifted = (replace(each, offset=each.offset + lane * stride) for lane in range(self.lanes) for each in pieces)
        return [Wires(tuple(shifted))]

    @property
    def needs_names(self) -> list[Wires]:
        return [self.source]

    @property
    def uses(self) -> list[Use]:
        return [(wires(self.target), self.source, self.way)]

    def text(self, spell: Spelling) -> str:
        def in_lane(signal: Net, stride: int, offset: int, width: int) -> str:
            first = (f"{stride}*" if stride > 1 else "") + "lane" + (f" + {offset}" if offset else "")
            return f"{spell.net(signal)}[{first}{f' +: {width}' if width > 1 else ''}]"

        stride, width = len(self.source) // self.lanes, len(self.lane)
        value = concatenation(
            in_lane(self.source.signals[0], stride, each.offset, each.width)
            if each.is_signal
            else spell.net(Wires((each,)))
            for each in reversed(self.lane.pieces)
        )
        return (
            f"generate for (lane = 0; lane < {self.lanes}; lane = lane + 1) begin: {spell.net(self.target)}_lanes\n"
            + wrapped(f"assign {in_lane(self.target, width, 0, width)} = {value};", INDENT)
            + "\nend endgenerate"
        )


@dataclass(eq=False)
class Register(Statement):
    procedural: ClassVar[bool] = True

    clk: Net
    value: Net
    target: Wires
    enable: Net | None = None
    clear: Net | None = None

    @property
    def drives(self) -> list[Wires]:
        return [self.target]

    @property
    def reads(self) -> list[Wires]:
        return [wires(net) for net in (self.clk, self.value, self.enable, self.clear) if net is not None]

    @property
    def needs_names(self) -> list[Wires]:
        is_taken_apart = len(self.target.pieces) > 1
        return [wires(self.clk), wires(self.value)] if is_taken_apart else [wires(self.clk)]

    @property
    def uses(self) -> list[Use]:
        inputs = {"next": self.value, "clk": self.clk, "load": self.enable, "clear": self.clear}
        uses: list[Use] = [(wires(net), self.target, way) for way, net in inputs.items() if net is not None]
        return [*uses, (self.target, wires(self.value), "delayed")]

    @property
    def control(self) -> object:
        """Registers for which this is equal share an `always`."""
        return [None if net is None else wires(net).key for net in (self.clk, self.enable, self.clear)]


def registers_text(registers: Sequence[Register], spell: Spelling) -> str:
    first, loads, clears = registers[0], [], []
    for each in registers:
        offset = 0
        for piece in each.target.pieces:
            target = spell.net(Wires((piece,)))
            loads.append(f"{target} <= {spell.net(part(each.value, offset, piece.width))};")
            clears.append(f"{target} <= {piece.width}'d0;")
            offset += piece.width

    def branch(head: str, lines: list[str]) -> str:
        if len(lines) == 1:
            return wrapped(f"{head} {lines[0]}")
        return "\n".join([f"{head} begin", *(wrapped(line, INDENT) for line in lines), "end"])

    always = f"always @(posedge {spell.net(first.clk)})"
    enabled = "" if first.enable is None else f" if ({spell.net(first.enable)})"
    if first.clear is None:
        return branch(always + enabled, loads)
    branches = [branch(f"if ({spell.net(first.clear)})", clears), branch(f"else{enabled}", loads)]
    return always + "\n" + textwrap.indent("\n".join(branches), INDENT)


@dataclass(eq=False)
class Lookup(Statement):
    """A table. Its last row stands for every further address."""

    procedural: ClassVar[bool] = True

    address: Net
    target: Wires
    rows: Sequence[Sequence[int]]
    fields: Mapping[str, int]
    """The width of each column, highest bits first."""
    clk: Net | None = None
    enable: Net | None = None

    @property
    def drives(self) -> list[Wires]:
        return [self.target]

    @property
    def reads(self) -> list[Wires]:
        return [wires(net) for net in (self.address, self.clk, self.enable) if net is not None]

    @property
    def uses(self) -> list[Use]:
        return [(wires(self.address), self.target, "index"), (self.target, wires(self.address), "entry")]

    def text(self, spell: Spelling) -> str:
        rows, width = self.rows[: 1 << len(self.address)], len(self.address)
        while self.clk is None and len(rows) > 1 and rows[-2] == rows[-1]:
            rows = rows[:-1]
        labels = [*(f"{width}'d{index}:" for index in range(len(rows) - 1)), "default:"]
        columns = [
            [f"{bits}'h{value:x}" if bits > 16 else f"{bits}'d{value}" for value in values]
            for bits, values in zip(self.fields.values(), zip(*rows, strict=True), strict=True)
        ]
        sizes = [max(map(len, column)) for column in columns]
        entries = [", ".join(map(str.rjust, row, sizes)) for row in zip(*columns, strict=True)]
        store = f"{spell.net(self.target)} {'=' if self.clk is None else '<='} "
        form, heading = (store + "{{{}}};", ", ".join(self.fields)) if len(columns) > 1 else (store + "{};", "")
        event = "@*" if self.clk is None else f"@(posedge {spell.net(self.clk)})"
        enabled = "" if self.enable is None else f" if ({spell.net(self.enable)})"
        lines = [f"{INDENT}{label:<9} {form.format(entry)}" for label, entry in zip(labels, entries, strict=True)]
        head = f"{comment(textwrap.wrap(heading, LINE_LENGTH - 3))}always {event}{enabled}"
        return "\n".join([f"{head} case ({spell.net(self.address)})", *lines, "endcase"])


@dataclass(eq=False)
class Unused(Statement):
    """Bits that may be left unread."""

    net: Wires

    @property
    def reads(self) -> list[Wires]:
        return [self.net]

    @property
    def needs_names(self) -> list[Wires]:
        return [self.net]


@dataclass(eq=False)
class Outputs(Statement):
    """Ports that the module must drive. Any other port that nothing drives is an input."""

    nets: Sequence[Net]


@dataclass(eq=False)
class Verbatim(Statement):
    """Verilog that MyHDL cannot express, such as an X. It calls nets by the names of their variables."""

    verilog: str
    driven: Sig | None = None
    inputs: Sequence[Net] = ()

    def __init__(self, text: str, drives: Sig | None = None, reads: Sequence[Net] = ()) -> None:
        self.verilog, self.driven, self.inputs, self.origin = text, drives, reads, Origin.here()

    @property
    def drives(self) -> list[Wires]:
        return [] if self.driven is None else [wires(self.driven)]

    @property
    def reads(self) -> list[Wires]:
        return list(map(wires, self.inputs))

    @property
    def needs_names(self) -> list[Wires]:
        return self.reads

    def text(self, spell: Spelling) -> str:
        return self.verilog.rstrip()


@dataclass(eq=False)
class Named(Statement):
    name: str | None = field(default=None, kw_only=True)
    kind: str | None = field(default=None, kw_only=True)

    def named(self, name: str, kind: str | None = None) -> Self:
        """Where no variable would name it. `kind` names its module, if the block has several."""
        self.name, self.kind = name, kind
        return self


@dataclass(eq=False)
class Instance(Named):
    module: VerilogModule
    connections: dict[str, Wires]
    count: int | None = None
    """The length of an array of instances."""
    summary: str = ""

    @property
    def heading(self) -> str:
        return comment([self.summary]) if self.summary and self.module.role is not Role.CLOCK_GATE else ""

    def _nets(self, direction: str) -> dict[str, Wires]:
        return {port: net for port, net in self.connections.items() if self.module.ports[port].direction == direction}

    @property
    def drives(self) -> list[Wires]:
        return list(self._nets("out").values())

    @property
    def reads(self) -> list[Wires]:
        return list(self._nets("in").values())

    @property
    def uses(self) -> list[Use]:
        if self.module.role is Role.CLOCK_GATE:  # it is named after its clock, and that after what it clocks
            return [(self.connections["enable"], self.connections["gated_clk"], "enable")]
        return [(net, self, port) for port, net in self.connections.items()]

    def text(self, spell: Spelling) -> str:
        array = f" [{self.count - 1}:0]" if self.count and self.count > 1 else ""
        head = f"{self.module.name} {spell.label(self)}{array}"
        ports = [f".{port}({spell.net(net)})" for port, net in self.connections.items()]
        if self.module.role is Role.CLOCK_GATE:
            return wrapped(f"{head} ({', '.join(ports)});")
        return f"{head} (\n" + wrapped(",\n".join(ports), INDENT) + "\n);"


@dataclass(eq=False)
class Inline(Named):
    """A function's logic, as a section of its caller's module."""

    scope: Scope
    logic: Logic
    bridges: Iterable[tuple[Sig, Wires]] = ()
    """A process needs whole signals, so one stands in for each argument that is other wiring."""


@dataclass(frozen=True)
class Attribute:
    """Returned with a module's logic, it puts a Verilog attribute on the declaration of a register or memory."""

    variable: str
    text: str


@dataclass(frozen=True)
class PortNotes:
    """Returned with a module's logic: comments on its ports that no docstring can give."""

    notes: Mapping[str, str]
