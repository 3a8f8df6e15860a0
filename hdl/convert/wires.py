"""Signals, and the plain wiring between module instances: parts, concatenations and fixed rotations.

MyHDL's shadow signals cannot be sliced twice or driven. Wiring can, and it becomes the expression in a port map.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import SupportsIndex, TypeAlias, TypeVar

from myhdl import SignalType, modbv

from ldpcgen.hdl.convert.scope import Origin, current_scope, refuse

_PLUMBING = True

Sig: TypeAlias = SignalType


_NO_TRUTH = "a net has no value while the hardware is built; outside a process use `mux`, `and_`, `or_` or `not_`."


class Node(SignalType):
    """A signal that knows where it was made."""

    def __init__(self, value: object) -> None:
        super().__init__(value)
        self.origin = Origin.here()
        self.given_name: str | None = None
        self.driver: object = None
        """Logic that comes with it. It is built if the signal is used."""

    def __bool__(self) -> bool:
        if current_scope():
            raise refuse(_NO_TRUTH)
        return bool(self.val)


def flag() -> Node:
    """One control bit. An array of instances shares a flag, and splits everything else."""
    return Node(False)


def bits(width: int) -> Node:
    """An unsigned vector that wraps round, as Verilog's do."""
    return Node(modbv(0)[width:])


def word_array(width: int, depth: int) -> list[Node]:
    """The words of a RAM, for processes to index by an address signal. Never pick one by a constant.

    Verilog declares them all in one line, so in a conversion one signal stands for all. That saves seconds.
    """
    return [bits(width)] * depth if current_scope() else [bits(width) for _ in range(depth)]


def counter(largest: int) -> Node:
    return bits(max(1, largest.bit_length()))


@dataclass(frozen=True, eq=False)
class Piece:
    source: Sig | int
    """A signal, or a constant's value."""
    offset: int
    width: int

    @property
    def end(self) -> int:
        return self.offset + self.width

    @property
    def is_signal(self) -> bool:
        return not isinstance(self.source, int)

    @property
    def value(self) -> int:
        """Of a constant."""
        return int(self.source) >> self.offset & (1 << self.width) - 1

    @property
    def key(self) -> tuple[object, ...]:
        """Signals compare by value and do not hash."""
        return (("value", self.source) if isinstance(self.source, int) else id(self.source), self.offset, self.width)


@dataclass(frozen=True, eq=False)
class Wires:
    pieces: tuple[Piece, ...]
    """Lowest bits first."""
    is_flag: bool = False

    def __len__(self) -> int:
        return sum(piece.width for piece in self.pieces)

    def __bool__(self) -> bool:
        raise refuse(_NO_TRUTH)

    @property
    def key(self) -> tuple[object, ...]:
        """Equal for the same wires in the same order."""
        return tuple(piece.key for piece in self.pieces)

    @property
    def signals(self) -> list[Sig]:
        return [piece.source for piece in self.pieces if not isinstance(piece.source, int)]

    @property
    def whole_signal(self) -> Sig | None:
        """The signal, if these wires are all of one and no more."""
        signals = self.signals
        return signals[0] if len(self.pieces) == len(signals) == 1 and len(signals[0]) == len(self) else None


Net: TypeAlias = Sig | Wires
AnyNet = TypeVar("AnyNet", bound=Net)


def wires(net: Net) -> Wires:
    if isinstance(net, Wires):
        return net
    if not isinstance(net, SignalType):
        raise refuse(f"{net!r} is no net. Use `constant` for a number, and `equal` or `below` to compare nets.")
    return Wires((Piece(net, 0, len(net)),), isinstance(net.val, bool))


def like(net: Net) -> Node:
    """A new signal of the same kind and width."""
    return flag() if wires(net).is_flag else bits(len(net))


def named(name: str, net: AnyNet) -> AnyNet:
    """Gives a signal its name in the Verilog, where no variable would."""
    signal = wires(net).whole_signal
    if isinstance(signal, Node) and signal.given_name is None:
        signal.given_name = name
    return net


def same_width(*nets: Net) -> int:
    if len(widths := {len(wires(net)) for net in nets}) > 1:
        raise refuse(f"widths differ: {' and '.join(map(str, sorted(widths)))} bits. Use `part` or `widened`.")
    return len(nets[0])


def constant(width: int, value: int = 0) -> Wires:
    """A negative value is in two's complement."""
    if not -(1 << width) // 2 <= value < 1 << width:
        raise refuse(f"{value} does not fit into {width} bits.")
    return Wires((Piece(value, 0, width),) if width else ())


def tied(value: bool) -> Wires:
    """A flag that never changes."""
    return Wires(constant(1, int(value)).pieces, is_flag=True)


def join(nets: Iterable[Net]) -> Wires:
    """The first net takes the lowest bits."""
    pieces: list[Piece] = []
    for piece in (piece for net in nets for piece in wires(net).pieces):
        last = pieces[-1] if pieces else None
        if last and isinstance(piece.source, SignalType) and last.source is piece.source and last.end == piece.offset:
            pieces[-1] = Piece(last.source, last.offset, last.width + piece.width)
        elif last and isinstance(last.source, int) and isinstance(piece.source, int):
            pieces[-1] = Piece(last.value | piece.value << last.width, 0, last.width + piece.width)
        else:
            pieces.append(piece)
    return Wires(tuple(pieces))


def part(net: Net, offset: int, width: int) -> Wires:
    if offset < 0 or offset + width > len(net):
        raise IndexError(f"bits {offset} to {offset + width - 1} are not in a net of {len(net)} bits")
    pieces, start = [], 0
    for piece in wires(net).pieces:
        low, high = max(offset, start), min(offset + width, start + piece.width)
        if low < high:
            pieces.append(Piece(piece.source, piece.offset + low - start, high - low))
        start += piece.width
    return Wires(tuple(pieces))


def bit(net: Net, index: int) -> Wires:
    """One bit, as a flag."""
    return Wires(part(net, index, 1).pieces, is_flag=True)


def low(net: Net, width: int) -> Wires:
    return part(net, 0, width)


def lane_width(net: Net, lanes: int) -> int:
    if len(net) % lanes:
        raise refuse(f"{len(net)} bits cannot be cut into {lanes} equal parts.")
    return len(net) // lanes


def split(net: Net, count: int) -> list[Wires]:
    """Equal parts, lowest first."""
    width = lane_width(net, count)
    return [part(net, index * width, width) for index in range(count)]


def rotated(net: Net, shift: int, lanes: int) -> Wires:
    """Lane i of the result is lane (i + shift) mod `lanes`."""
    cut = shift % lanes * lane_width(net, lanes)
    return join([part(net, cut, len(net) - cut), part(net, 0, cut)])


def permuted(net: Net, order: Iterable[SupportsIndex]) -> Wires:
    """Lane i of the result is lane `order[i]`."""
    places = list(order)
    lanes = split(net, len(places))
    return join(lanes[place] for place in places)


def widened(net: Net, width: int) -> Wires:
    """With zeros on top."""
    if width < len(net):
        raise refuse(f"{len(net)} bits cannot be widened to {width}.")
    return join([net, constant(width - len(net))])


def for_every(lanes: int, net: Net) -> Wires:
    """An array of instances splits a vector, so one that they all need is repeated."""
    return join([net] * lanes)
