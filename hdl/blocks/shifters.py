"""Cyclic shifters whose size is set at run time. All kinds have one interface:

lane i of the result is lane (i + shift) mod size, for 0 ≤ shift ≤ size, and lanes from `size` up are zero.
"""

from math import gcd
from typing import Literal, TypeAlias

from myhdl import always_comb

from ldpcgen.hdl.blocks.benes import benes_shifter
from ldpcgen.hdl.blocks.expressions import below, masked, minus, mux, plus, selected
from ldpcgen.hdl.blocks.gates import alias, drive, ignored
from ldpcgen.hdl.blocks.shifter_parts import Clocking, Shape, lanes_below
from ldpcgen.hdl.blocks.tables import looked_up
from ldpcgen.hdl.convert import Logic, Role, glue, module
from ldpcgen.hdl.convert.statements import Named
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, join, named, part, rotated, split, widened

Way: TypeAlias = Literal["round", "down", "up"]

FEW_SIZES = 4


@glue
def difference(first: Net, second: Net, result: Net) -> Logic:
    return drive(result, minus(first, second))


def shift_between(present: Net, wanted: Net, size: Net) -> Sig:
    """The shift that takes lanes from one rotation to another."""
    change = minus(wanted, present)
    return mux(below(wanted, present), plus(change, size), change)


@glue
def turn_between(present: Net, wanted: Net, size: Net, shift: Net) -> Logic:
    return drive(shift, shift_between(present, wanted, size))


@module
def pick_lane(inside_size: Sig, unwrapped: Sig, first: Sig, second: Sig, result: Sig) -> Logic:
    """One lane of a shifter's result.

    inside_size: The lane is in use.
    unwrapped: Its value did not wrap round.
    first, second: Its value if it did not, and if it did.
    result: One of those, or zero.
    """
    return drive(result, mux(unwrapped, first, masked(inside_size, second)))


def _moved(value: Net, amount: Net, rows: range, lanes: int, way: Way) -> Net:
    """One row of multiplexers for each of some bits of `amount`."""
    width = len(value)
    for row in rows:
        cut = min(1 << row, lanes) * (width // lanes)
        ways = {
            "round": rotated(value, 1 << row, lanes),
            "down": widened(part(value, cut, width - cut), width),
            "up": join([constant(cut), part(value, 0, width - cut)]),
        }
        value = named(f"{way}_by_{1 << row}", mux(bit(amount, row), ways[way], value))
    return value


def _in_halves(
    at: Clocking, value: Net, amount: Net, shape: Shape, way: Way, logic: list[Logic], early: int | None = None
) -> Net:
    """The cut comes after an even number of rows, since a six-input LUT holds two."""
    rows = len(amount)
    early = (rows + 1) // 4 * 2 if early is None else early
    value = _moved(value, amount, range(early), shape.lanes, way)
    if early == rows:
        return at.midway([value], shape.cut, logic, [way])[0]
    value, rest = at.midway([value, part(amount, early, rows - early)], shape.cut, logic, [way, f"{way}_amount"])
    return _moved(value, join([constant(early), rest]), range(early, rows), shape.lanes, way)


@module(role=Role.MAPPED_BY_HAND)
def fixed_shifter(at: Clocking, value: Sig, size: Sig, shift: Sig, result: Sig, shape: Shape) -> Logic:
    """For one size: a logarithmic rotator.

    value: Lanes, from bit 0 up.
    size: The lanes in use.
    shift: From 0 to `size`.
    result: Lane i is lane (i + shift) mod size, or zero from `size` up. A cycle later if there is a register half way.
    """
    logic: list[Logic] = [ignored(size)]
    return logic, alias(_in_halves(at, value, shift, shape, "round", logic), result)


@module
def logarithmic_shifter(at: Clocking, value: Sig, size: Sig, shift: Sig, result: Sig, shape: Shape) -> Logic:
    """One plain shifter moves the lanes down, and another moves those that wrap round up.

    value: Lanes, from bit 0 up.
    size: The lanes in use.
    shift: From 0 to `size`.
    result: Lane i is lane (i + shift) mod size, or zero from `size` up. A cycle later if there is a register half way.
    """
    unwrapped_lanes, unwrapped, inside_size = minus(size, shift), bits(shape.lanes), bits(shape.lanes)
    logic: list[Logic] = []
    down = _in_halves(at, value, shift, shape, "down", logic)
    up = _in_halves(at, value, unwrapped_lanes, shape, "up", logic)
    limits = at.midway([unwrapped_lanes, size], shape.cut, logic, ["unwrapped_lanes", "size"])
    logic += [lanes_below(limits[0], unwrapped), lanes_below(limits[1], inside_size)]
    return logic, pick_lane.across(shape.lanes, inside_size, unwrapped, down, up, result)


@module(inline=True)
def routing_bits(size: Sig, shift: Sig, unwrapped: Sig) -> Logic:
    """Marks the lanes that reach their place in a rotation of all lanes."""
    inside_size, wrapping = bits(len(unwrapped)), bits(len(unwrapped))

    @always_comb
    def mark() -> None:
        unwrapped.next = inside_size & ~wrapping

    return lanes_below(size, inside_size), lanes_below(shift, wrapping), mark


@module
def self_routing_shifter(at: Clocking, value: Sig, size: Sig, shift: Sig, result: Sig, shape: Shape) -> Logic:
    """Liu et al.: all lanes rotate, each with a routing bit. An output whose bit is clear looks at the top end.

    value: Lanes, from bit 0 up.
    size: The lanes in use.
    shift: From 0 to `size`.
    result: Lane i is lane (i + shift) mod size, or zero from `size` up. A cycle later if there is a register half way.
    """
    lanes, lane_bits = shape.lanes, len(value) // shape.lanes
    marks, inside_size = bits(lanes), bits(lanes)
    logic: list[Logic] = [routing_bits(size, shift, marks)]
    marked = join(join(pair) for pair in zip(split(value, lanes), split(marks, lanes), strict=True))
    routed = split(_in_halves(at, marked, shift, shape, "round", logic, min(len(shift), 6)), lanes)
    first, unwrapped = (join(part(lane, *field) for lane in routed) for field in ((0, lane_bits), (lane_bits, 1)))
    late_size = at.midway([size], shape.cut, logic, ["size"])[0]
    if len(shape.sizes) <= FEW_SIZES:
        one_hot = {each: 1 << index for index, each in enumerate(shape.sizes)}
        which_size = looked_up(late_size, [one_hot.get(each, 0) for each in range(lanes + 1)], len(one_hot))
        top_end: Net = selected(which_size, [rotated(first, -each, lanes) for each in shape.sizes])
    else:
        spare_lanes, common = minus(constant(len(size), lanes), late_size), gcd(*(lanes - each for each in shape.sizes))
        logic.append(ignored(spare_lanes))
        rows = range((common & -common).bit_length() - 1, (lanes - shape.sizes[0]).bit_length())
        top_end = _moved(first, spare_lanes, rows, lanes, "down")
    logic.append(lanes_below(late_size, inside_size))
    return logic, pick_lane.across(lanes, inside_size, unwrapped, first, top_end, result)


KINDS = {"logarithmic": logarithmic_shifter, "self-routing": self_routing_shifter, "benes": benes_shifter}


def shifter(at: Clocking, value: Net, size: Net, shift: Net, result: Net, shape: Shape) -> Named:
    return (KINDS[shape.kind] if len(shape.sizes) > 1 else fixed_shifter)(at, value, size, shift, result, shape)
