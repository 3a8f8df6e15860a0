"""Unsigned arithmetic on nets of any widths, and on plain numbers."""

from functools import reduce
from typing import TypeAlias

from ldpcgen.hdl.blocks.expressions import below, equal, fitted, minus, mux, not_, or_, plus
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Net, Sig, constant

_PLUMBING = True

Number: TypeAlias = Net | int


def _width(*numbers: Number) -> int:
    return max(max(1, each.bit_length()) if isinstance(each, int) else len(each) for each in numbers)


def sized(number: Number, width: int) -> Net:
    """A net loses the bits above that width."""
    return constant(width, number) if isinstance(number, int) else fitted(number, width)


def sum_of(width: int, first: Number, *others: Number) -> Net:
    return reduce(plus, [sized(each, width) for each in others], sized(first, width))


def difference(width: int, first: Number, second: Number) -> Sig:
    return minus(sized(first, width), sized(second, width))


def less(first: Number, second: Number) -> Sig:
    return below(*(sized(each, _width(first, second)) for each in (first, second)))


def at_most(first: Number, second: Number) -> Sig:
    return not_(less(second, first))


def same(first: Number, second: Number) -> Sig:
    return equal(*(sized(each, _width(first, second)) for each in (first, second)))


def one_of(condition: Net, if_set: Number, if_clear: Number) -> Sig:
    width = _width(if_set, if_clear)
    return mux(condition, sized(if_set, width), sized(if_clear, width))


def counting(clk: Net, restart: Net, steps: Net, count: Net) -> Logic:
    """A counter. `restart` comes before `steps`."""
    following = mux(restart, constant(len(count)), sum_of(len(count), count, 1))
    return register_bank(clk, or_(restart, steps), following, count, Hold.ENABLE)


def least(first: Number, second: Number) -> Sig:
    width = min(_width(first), _width(second))
    return mux(less(first, second), sized(first, width), sized(second, width))
