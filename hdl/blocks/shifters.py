"""Cyclic shifters whose size is set at run time. All kinds have one interface:

lane i of the result is lane (i + shift) mod size, for 0 ≤ shift ≤ size, and lanes from `size` up are zero.
"""

from math import gcd

from myhdl import always_comb

from ldpcgen.hdl.blocks.benes import benes_shifter
from ldpcgen.hdl.blocks.gates import alias, chosen, ignored, one_hot_mux
from ldpcgen.hdl.blocks.programs import table
from ldpcgen.hdl.blocks.shifter_parts import Clocking, Shape, lanes_below
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, join, part, rotated, split, widened

FEW_SIZES = 4


@module
def difference(first: Sig, second: Sig, result: Sig) -> Logic:
    @always_comb
    def subtract() -> None:
        result.next = first - second

    return subtract


@module
def turn_between(present: Sig, wanted: Sig, size: Sig, shift: Sig) -> Logic:
    """The shift that takes lanes from one rotation to another."""
    change = bits(len(shift))

    @always_comb
    def wrap() -> None:
        shift.next = change + size if wanted < present else change

    return difference(wanted, present, change), wrap


@module
def pick_lane(inside_size: Sig, unwrapped: Sig, first: Sig, second: Sig, result: Sig) -> Logic:
    @always_comb
    def pick() -> None:
        if unwrapped:
            result.next = first
        elif inside_size:
            result.next = second
        else:
            result.next = 0

    return pick


def _moved(value: Net, amount: Net, stages: range, lanes: int, way: str, logic: list[Logic]) -> Net:
    """One row of multiplexers for each of some bits of `amount`. The way is `round`, `down` or `up`."""
    width = len(value)
    for stage in stages:
        cut = min(1 << stage, lanes) * (width // lanes)
        ways = {
            "round": rotated(value, 1 << stage, lanes),
            "down": widened(part(value, cut, width - cut), width),
            "up": join([constant(cut), part(value, 0, width - cut)]),
        }
        value = chosen(bit(amount, stage), ways[way], value, logic)
    return value


def _in_halves(
    at: Clocking, value: Net, amount: Net, shape: Shape, way: str, logic: list[Logic], early: int | None = None
) -> Net:
    """The cut comes after an even number of rows, since a six-input LUT holds two."""
    rows = len(amount)
    early = (rows + 1) // 4 * 2 if early is None else early
    value = _moved(value, amount, range(early), shape.lanes, way, logic)
    if early == rows:
        return at.midway([value], shape.cut, logic)[0]
    value, rest = at.midway([value, part(amount, early, rows - early)], shape.cut, logic)
    return _moved(value, join([constant(early), rest]), range(early, rows), shape.lanes, way, logic)


@module
def fixed_shifter(at: Clocking, value: Sig, size: Sig, shift: Sig, result: Sig, shape: Shape) -> Logic:
    """For one size: a logarithmic rotator."""
    logic: list[Logic] = [ignored(size)]
    return logic, alias(_in_halves(at, value, shift, shape, "round", logic), result)


@module
def logarithmic_shifter(at: Clocking, value: Sig, size: Sig, shift: Sig, result: Sig, shape: Shape) -> Logic:
    """One plain shifter moves the lanes down, and another moves those that wrap round up."""
    unwrapped_lanes, unwrapped, inside_size = bits(len(size)), bits(shape.lanes), bits(shape.lanes)
    logic: list[Logic] = [difference(size, shift, unwrapped_lanes)]
    down = _in_halves(at, value, shift, shape, "down", logic)
    up = _in_halves(at, value, unwrapped_lanes, shape, "up", logic)
    limits = at.midway([unwrapped_lanes, size], shape.cut, logic)
    logic += [lanes_below(limits[0], unwrapped), lanes_below(limits[1], inside_size)]
    return logic, pick_lane.across(shape.lanes, inside_size, unwrapped, down, up, result)


@module
def routing_bits(size: Sig, shift: Sig, unwrapped: Sig) -> Logic:
    """Marks the lanes that reach their place in a rotation of all lanes."""
    inside_size, wrapping = bits(len(unwrapped)), bits(len(unwrapped))

    @always_comb
    def mark() -> None:
        unwrapped.next = inside_size & ~wrapping

    return lanes_below(size, inside_size), lanes_below(shift, wrapping), mark


@module
def self_routing_shifter(at: Clocking, value: Sig, size: Sig, shift: Sig, result: Sig, shape: Shape) -> Logic:
    """Liu et al.: all lanes rotate, each with a routing bit. An output whose bit is clear looks at the top end."""
    lanes, lane_bits = shape.lanes, len(value) // shape.lanes
    marks, inside_size = bits(lanes), bits(lanes)
    logic: list[Logic] = [routing_bits(size, shift, marks)]
    marked = join(join(pair) for pair in zip(split(value, lanes), split(marks, lanes), strict=True))
    routed = split(_in_halves(at, marked, shift, shape, "round", logic, min(len(shift), 6)), lanes)
    first, unwrapped = (join(part(lane, *field) for lane in routed) for field in ((0, lane_bits), (lane_bits, 1)))
    late_size = at.midway([size], shape.cut, logic)[0]
    if len(shape.sizes) <= FEW_SIZES:
        select, second = bits(len(shape.sizes)), bits(len(value))
        one_hot = [
            sum(1 << shape.sizes.index(each) for each in {number} & {*shape.sizes}) for number in range(lanes + 1)
        ]
        logic.append(table(late_size, select, one_hot))
        logic.append(one_hot_mux(select, join(rotated(first, -each, lanes) for each in shape.sizes), second))
        top_end: Net = second
    else:
        unused_lanes, common = bits(len(size)), gcd(*(lanes - each for each in shape.sizes))
        logic += [difference(constant(len(size), lanes), late_size, unused_lanes), ignored(unused_lanes)]
        rows = range((common & -common).bit_length() - 1, (lanes - shape.sizes[0]).bit_length())
        top_end = _moved(first, unused_lanes, rows, lanes, "down", logic)
    logic.append(lanes_below(late_size, inside_size))
    return logic, pick_lane.across(lanes, inside_size, unwrapped, first, top_end, result)


KINDS = {"logarithmic": logarithmic_shifter, "self-routing": self_routing_shifter, "benes": benes_shifter}


def shifter(at: Clocking, value: Net, size: Net, shift: Net, result: Net, shape: Shape) -> Logic:
    return (KINDS[shape.kind] if len(shape.sizes) > 1 else fixed_shifter)(at, value, size, shift, result, shape)
