"""An A-min* check node that takes one edge a cycle. Its final state is laid out as that of `serial_check`."""

import math

from myhdl import always_comb, concat, modbv

from ldpcgen.hdl.blocks.expressions import below, mux, xor
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.blocks.tables import looked_up
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bit, bits, constant, flag, join, named, part

NEAR_BITS = 3  # magnitudes that differ by 8 steps or more need no correction


def _shortfalls(step: float) -> list[int]:
    """What box-plus takes off the lesser magnitude, by their distance and, above it, by that magnitude up to 4."""
    near = 1 << NEAR_BITS

    def term(steps: int) -> int:
        return round(math.log(1 + math.exp(-steps * step)) / step) if steps < near else 0

    return [
        min(lesser, term(distance) - term(2 * lesser + distance))
        for lesser in range(near // 2 + 1)
        for distance in range(near)
    ]


@module(inline=True)
def order_pair(first: Sig, second: Sig, lesser: Sig, is_near: Sig, index: Sig) -> Logic:
    """The lesser of two magnitudes, and their place in the table of shortfalls."""
    width = len(first) + NEAR_BITS  # room for the constants, however narrow the magnitudes are
    own, near, half = len(first), NEAR_BITS, 1 << NEAR_BITS - 1

    @always_comb
    def compare() -> None:
        least = modbv(0)[width:]
        distance = modbv(0)[width:]
        if first < second:
            least[own:] = first
            distance[own:] = second - first
        else:
            least[own:] = second
            distance[own:] = first - second
        lesser.next = least[own:]
        is_near.next = distance[width:near] == 0
        if least > half:
            least[:] = half
        index.next = concat(least[near:], distance[near:])

    return compare


@module(inline=True)
def take_off(lesser: Sig, is_near: Sig, shortfall: Sig, result: Sig) -> Logic:
    """The table never holds more than the lesser magnitude."""

    @always_comb
    def subtract() -> None:
        if is_near:
            result.next = lesser - shortfall
        else:
            result.next = lesser

    return subtract


@module
def box_plus(first: Sig, second: Sig, result: Sig, step: float) -> Logic:
    """The magnitude of the log-likelihood ratio of the sum of two bits.

    first, second: Magnitudes, in steps.
    result: The lesser, or a little less if they are near each other.
    """
    lesser, is_near, index = bits(len(first)), flag(), bits(2 * NEAR_BITS)
    shortfall = looked_up(index, [min(each, (1 << len(first)) - 1) for each in _shortfalls(step)], len(first))
    return order_pair(first, second, lesser, is_near, index), take_off(lesser, is_near, shortfall, result)


@module
def take_edge_a_min(first: Sig, position: Sig, message: Sig, state: Sig, updated: Sig, step: float) -> Logic:
    """A serial A-min* check node: its state after one more incoming message.

    first: This is the check's first edge, so the state is not used.
    position: Of the edge in its check.
    message: Variable to check, in sign and magnitude.
    state: From bit 0 up: the box-plus of all, that of all but the weakest, its position, the product of signs, and
        the weakest magnitude.
    updated: The state with this edge.
    """
    width = len(message) - 1
    magnitude, sign = part(message, 0, width), bit(message, width)
    of_all, of_others = part(state, 0, width), part(state, width, width)
    weakest_position, odd = part(state, 2 * width, len(position)), bit(state, 2 * width + len(position))
    weakest = part(state, len(state) - width, width)
    all_with_it, others_with_it, is_weaker = bits(width), bits(width), named("is_weaker", below(magnitude, weakest))
    signs = xor(sign, odd)
    as_weakest = join([all_with_it, of_all, position, signs, magnitude])
    as_other = join([all_with_it, others_with_it, weakest_position, signs, weakest])
    alone = join([magnitude, constant(width, -1), position, sign, magnitude])
    return (
        box_plus(of_all, magnitude, all_with_it, step).named("all_edges"),
        box_plus(of_others, magnitude, others_with_it, step).named("other_edges"),
        drive(updated, mux(first, alone, mux(is_weaker, as_weakest, as_other))),
    )
