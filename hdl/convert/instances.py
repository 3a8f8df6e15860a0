"""Instances of modules: their ports, their names and their port maps."""

import dataclasses
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

from myhdl import SignalType

from ldpcgen.hdl.convert.design import VerilogModule
from ldpcgen.hdl.convert.wires import Net, Piece, Sig, Wires
from ldpcgen.hdl.identifiers import KEYWORDS

_WRAPPER = textwrap.TextWrapper(116, " " * 4, " " * 8, break_long_words=False)


@dataclass(eq=False)
class Instance:
    module: VerilogModule
    connections: dict[str, Wires]
    count: int | None = None
    """The length of an array of instances."""


def named_leaves(name: str, value: object) -> Iterator[tuple[str, Net | Instance]]:
    """The nets and instances in a value. A list's items get their index, and a dataclass's their field's name."""
    if isinstance(value, SignalType | Wires | Instance):
        yield name, value
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from named_leaves(f"{name}_{index}", item)
    elif is_bundle(value):
        for field, item in vars(value).items():
            yield from named_leaves(f"{name}_{field}", item)


def is_bundle(value: object) -> bool:
    return dataclasses.is_dataclass(value) and any(
        isinstance(v, SignalType | Wires | list) for v in vars(value).values()
    )


def refuse_keyword(name: str) -> None:
    if name in KEYWORDS:
        raise ValueError(f"{name} is a keyword of Verilog; rename the variable or the process")


class Namespace:
    """The names in one module. The first that an object is offered stays, and no name is given twice."""

    def __init__(self) -> None:
        self.signals: dict[str, Sig] = {}
        self._names: dict[int, str] = {}
        self._taken: set[str] = set()

    def offer(self, name: str, thing: Sig | Instance) -> None:
        if id(thing) in self._names:
            return
        refuse_keyword(name)
        unique, index = name, 0
        while unique in self._taken:
            index += 1
            unique = f"{name}_{index}"
        self._taken.add(unique)
        self._names[id(thing)] = unique
        if not isinstance(thing, Instance):
            self.signals[unique] = thing

    def __getitem__(self, thing: Sig | Instance) -> str:
        return self._names[id(thing)]

    def instance_text(self, instance: Instance) -> str:
        array = f" [{instance.count - 1}:0]" if instance.count and instance.count > 1 else ""
        ports = ",\n".join(
            _WRAPPER.fill(f".{port}({self._expression(net)})") for port, net in instance.connections.items()
        )
        return f"{instance.module.name} {self[instance]}{array} (\n{ports}\n);\n"

    def _expression(self, net: Wires) -> str:
        terms = [self._term(piece) for piece in reversed(net.pieces)]
        return terms[0] if len(terms) == 1 else f"{{{', '.join(terms)}}}"

    def _term(self, piece: Piece) -> str:
        if isinstance(piece.source, int):
            return f"{piece.width}'h{piece.value:x}"
        name = self[piece.source]
        if piece.width == len(piece.source):
            return name
        if piece.width == 1:
            return f"{name}[{piece.offset}]"
        return f"{name}[{piece.offset + piece.width - 1}:{piece.offset}]"
