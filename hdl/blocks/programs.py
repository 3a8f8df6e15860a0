"""Control by a stored program: routines, and the counter that walks through them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from myhdl import always

from ldpcgen.hdl.blocks.tables import fixed, looked_up, lookup, rom, table, tables
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, counter, flag

__all__ = ["Routine", "Store", "Walk", "fixed", "lookup", "rom", "table", "tables", "walker"]


@dataclass(frozen=True, eq=False)
class Walk:
    running: Sig
    """A routine is at the step that the addresses give."""
    ending: Sig
    """This is the routine's last step."""
    address: Sig
    """Of the step in the program."""
    shift_address: Sig
    """Of the step's shift. Modes that differ only in their shifts share a routine."""

    @classmethod
    def over(cls, steps: int, shifts: int) -> "Walk":
        return cls(flag(), flag(), counter(steps - 1), counter(shifts - 1))


@dataclass(frozen=True)
class Routine:
    address: int
    shift_address: int
    length: int


@module(inline=True)
def step_counter(
    clk: Sig,
    stop: Sig,
    advance: Sig,
    start: Sig,
    first_address: Sig,
    first_shift_address: Sig,
    steps_after_first: Sig,
    walk: Walk,
) -> Logic:
    """Steps through a routine. The next may start as this one is ending."""
    left = bits(len(steps_after_first))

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

    return count, run


@module
def walker(
    clk: Sig, stop: Sig, advance: Sig, start: Sig, choice: Sig, walk: Walk, routines: tuple[Routine, ...]
) -> Logic:
    """Steps through the chosen routine. The next may start as this one is ending.

    stop: End the routine now.
    start: Begin a routine in the next cycle.
    choice: With `start`: which routine.
    """
    lengths = [each.length - 1 for each in routines]
    first_address = looked_up(choice, [each.address for each in routines], len(walk.address))
    first_shift_address = looked_up(choice, [each.shift_address for each in routines], len(walk.shift_address))
    steps_after_first = looked_up(choice, lengths, len(counter(max(lengths))))
    return step_counter(clk, stop, advance, start, first_address, first_shift_address, steps_after_first, walk)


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
