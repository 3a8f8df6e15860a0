"""A calculation that is done once in a while, and so may be slow and small: all its divisions share one divider."""

from dataclasses import dataclass

from myhdl import always, concat, modbv

from ldpcgen.hdl.blocks.expressions import and_, selected
from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.blocks.numbers import Number, sized
from ldpcgen.hdl.blocks.registers import Hold, register_bank, registered
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, counter, flag, join, low, named, tied

SETTLING_CYCLES = 5  # of the longest chain of notes between two divisions


@module
def divider(
    clk: Sig, rst: Sig, start: Sig, dividend: Sig, divisor: Sig, turn: Sig, quotient: Sig, remainder: Sig, ends: Sig
) -> Logic:
    """Does one division after another, a bit a cycle, and pauses before each for its operands to settle.

    start: Begin with the first.
    dividend, divisor: Of the division whose turn it is.
    turn: One-hot. The top bit is a last pause, and all zeros is idle.
    quotient, remainder: With `ends`.
    ends: This turn is over.
    """
    width, narrow, turns = len(dividend), len(divisor), len(turn)
    last_pause, last_step = SETTLING_CYCLES - 1, SETTLING_CYCLES + width
    cycle, held = counter(last_step + 1), bits(narrow)

    @always(clk.posedge)
    def take_turns() -> None:
        cycle.next = 0 if rst or ends or turn == 0 else cycle + 1
        ends.next = not rst and (cycle == last_step or (cycle == last_pause and turn[turns - 1]))
        if rst:
            turn.next = 0
        elif start:
            turn.next = 1
        elif ends:
            turn.next = turn << 1

    @always(clk.posedge)
    def divide() -> None:
        rest = modbv(0)[narrow + 2 :]
        reduced = modbv(0)[narrow + 2 :]
        rest[narrow + 1 :] = concat(remainder, quotient[width - 1])
        reduced[narrow:] = held
        reduced[:] = rest - reduced
        if cycle == SETTLING_CYCLES:
            quotient.next = dividend
            remainder.next = 0
            held.next = divisor
        elif turn != 0:
            quotient.next = concat(quotient[width - 1 :], not reduced[narrow + 1])
            remainder.next = rest[narrow:] if reduced[narrow + 1] else reduced[narrow:]

    return take_turns, divide


@dataclass(frozen=True, eq=False)
class _Division:
    dividend: Number
    divisor: Number
    quotient: Sig
    remainder: Sig


class Worksheet:
    """Its inputs must stand still from `start` on. Its results then stay."""

    def __init__(self, clk: Net, dividend_bits: int, divisor_bits: int) -> None:
        self._clk, self._dividend_bits, self._divisor_bits = clk, dividend_bits, divisor_bits
        self._divisions: list[_Division] = []

    def note(self, name: str, value: Net) -> Sig:
        """A register that follows the value."""
        return named(name, registered(self._clk, tied(True), value))

    def divide(self, name: str, dividend: Number, divisor: Net, quotient_bits: int) -> tuple[Sig, Sig]:
        """The low bits of the quotient, and the remainder."""
        quotient, remainder = named(name, bits(quotient_bits)), named(f"{name}_remainder", bits(len(divisor)))
        self._divisions.append(_Division(dividend, divisor, quotient, remainder))
        return quotient, remainder

    @property
    def divisions(self) -> int:
        return len(self._divisions)

    def logic(self, rst: Net, start: Net, done: Net) -> Logic:
        """`done` is a flag that the logic drives for one cycle."""
        steps, clk = self._divisions, self._clk
        turn, ends = named("turn", bits(len(steps) + 1)), named("turn_ends", flag())
        quotient, remainder = named("quotient", bits(self._dividend_bits)), named("remainder", bits(self._divisor_bits))
        dividend = selected(low(turn, len(steps)), [sized(each.dividend, len(quotient)) for each in steps])
        divisor = selected(low(turn, len(steps)), [sized(each.divisor, len(remainder)) for each in steps])
        results = [
            register_bank(clk, and_(ends, bit(turn, number)), low(found, len(kept)), kept, Hold.ENABLE)
            for number, each in enumerate(steps)
            for found, kept in ((quotient, each.quotient), (remainder, each.remainder))
        ]
        return (
            divider(clk, rst, start, dividend, divisor, turn, quotient, remainder, ends),
            results,
            drive(done, and_(ends, bit(turn, len(steps)))),
            ignored(join([quotient, remainder, *(each.remainder for each in steps)])),
        )

    @staticmethod
    def cycles(divisions: int, dividend_bits: int) -> int:
        """From `start` to `done`."""
        return divisions * (SETTLING_CYCLES + dividend_bits + 2) + SETTLING_CYCLES + 1
