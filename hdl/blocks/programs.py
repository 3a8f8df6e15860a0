"""Control by a stored program: tables, and the counter that walks through them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.gates import alias, ignored
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, Wires, bits, constant, counter, flag, part, tied, wires

WIDEST_ENTRY = 30  # MyHDL writes wider constants as signed ones


@module
def lookup(address: Sig, entry: Sig, table: tuple[int, ...]) -> Logic:
    """A table in logic."""

    @always_comb
    def look_up() -> None:
        entry.next = table[int(address)]

    return look_up


@module
def rom(clk: Sig, read: Sig, address: Sig, entry: Sig, table: tuple[int, ...]) -> Logic:
    """A table with a registered output."""

    @always(clk.posedge)
    def look_up() -> None:
        if read:
            entry.next = table[int(address)]

    return look_up


def fixed(value: int, like: Net) -> Wires:
    """A constant with the shape of a net."""
    return tied(bool(value)) if wires(like).is_flag else constant(len(like), value)


def table(address: Net, entry: Net, values: Iterable[int], clk: Net | None = None, read: Net | None = None) -> Logic:
    """In logic, or with `clk` a ROM. A table of one value is a constant."""
    entries = tuple(map(int, values))
    if len(set(entries)) == 1:
        return alias(fixed(entries[0], entry), entry), ignored(address)
    if len(entry) > WIDEST_ENTRY:
        widths = {low: min(WIDEST_ENTRY, len(entry) - low) for low in range(0, len(entry), WIDEST_ENTRY)}
        return [
            table(address, part(entry, low, width), [each >> low & (1 << width) - 1 for each in entries], clk, read)
            for low, width in widths.items()
        ]
    if clk is None:
        return lookup(address, entry, entries)
    return rom(clk, tied(True) if read is None else read, address, entry, entries)


def tables(address: Net, entry: Any, rows: Sequence[Any], clk: Net | None = None, read: Net | None = None) -> Logic:
    """A table for each net of the dataclass `entry`, from the field of the same name in `rows`."""
    nets = {name: net for name, net in vars(entry).items() if net is not None}
    return [table(address, net, [getattr(row, name) for row in rows], clk, read) for name, net in nets.items()]


@dataclass(frozen=True, eq=False)
class Walk:
    running: Sig
    ending: Sig
    """This is the routine's last step."""
    address: Sig
    shift_address: Sig
    """Modes that differ only in their shifts share a routine, so shifts have a table of their own."""

    @classmethod
    def over(cls, steps: int, shifts: int) -> "Walk":
        return cls(flag(), flag(), counter(steps - 1), counter(shifts - 1))


@dataclass(frozen=True)
class Routine:
    address: int
    shift_address: int
    length: int


@module
def walker(
    clk: Sig, stop: Sig, advance: Sig, start: Sig, choice: Sig, walk: Walk, routines: tuple[Routine, ...]
) -> Logic:
    """Steps through the chosen routine. The next may start as this one is ending."""
    first_address, first_shift_address = bits(len(walk.address)), bits(len(walk.shift_address))
    steps_after_first, left = (counter(max(each.length for each in routines) - 1) for _ in range(2))
    directory = [
        table(choice, first_address, [each.address for each in routines]),
        table(choice, first_shift_address, [each.shift_address for each in routines]),
        table(choice, steps_after_first, [each.length - 1 for each in routines]),
    ]

    @always(clk.posedge)
    def count() -> None:
        if start:
            walk.address.next = first_address
            walk.shift_address.next = first_shift_address
            left.next = steps_after_first
        elif advance and walk.running and not walk.ending:
            walk.address.next = walk.address + 1
            walk.shift_address.next = walk.shift_address + 1
            left.next = left - 1

    @always(clk.posedge)
    def run() -> None:
        if stop:
            walk.running.next = False
            walk.ending.next = False
        elif start:
            walk.running.next = True
            walk.ending.next = steps_after_first == 0
        elif advance and walk.running:
            walk.running.next = not walk.ending
            walk.ending.next = not walk.ending and left == 1

    return directory, count, run


@dataclass
class Store:
    """Lays routines end to end. Equal ones are kept once."""

    steps: list[Any] = field(default_factory=list)
    shifts: list[int] = field(default_factory=list)
    _places: dict[tuple[Any, ...], int] = field(default_factory=dict)

    def add(self, steps: Sequence[Any], shifts: Sequence[int] = ()) -> Routine:
        if (key := tuple(steps)) not in self._places:
            self._places[key] = len(self.steps)
            self.steps += steps
        self.shifts += shifts
        return Routine(self._places[key], len(self.shifts) - len(shifts), len(steps))
