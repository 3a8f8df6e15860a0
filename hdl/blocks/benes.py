"""A run-time shifter made of a Beneš network."""

from myhdl import always_comb

from ldpcgen.hdl.blocks.gates import alias, choose, ignored
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.shifter_parts import Clocking, Shape, lanes_below
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, join, named, part, split


@module(inline=True)
def benes_controls(size: Sig, shift: Sig, halves: list[Sig], crossed_in: Sig, crossed_out: Sig) -> Logic:
    """A rotation is two of half the size: the upper takes half the size and the shift rounded up, the lower down.

    With an odd size the lanes that wrap change between even and odd, so the pairs before some point cross.
    """
    upper_size, upper_shift, lower_size, lower_shift = halves
    width = len(size)
    before_in, before_out = bits(width), bits(width)

    @always_comb
    def halve() -> None:
        lower_size.next = size >> 1
        lower_shift.next = shift >> 1
        upper_size.next = size - (size >> 1)
        upper_shift.next = shift - (shift >> 1)

    @always_comb
    def count_pairs() -> None:
        before_in.next = shift >> 1 if size[0] and not shift[0] else 0
        if not shift[0]:
            before_out.next = 0
        elif size[0]:
            before_out.next = (size >> 1) - (shift >> 1)
        else:
            before_out.next = size

    return halve, count_pairs, lanes_below(before_in, crossed_in), lanes_below(before_out, crossed_out)


def _switches(column: str, crossed: Net, lanes: list[Net], logic: list[Logic]) -> list[Net]:
    """A column of two-by-two switches. A last odd lane passes."""
    pairs = len(crossed)
    even, odd = join(lanes[0 : 2 * pairs : 2]), join(lanes[1::2])
    upper, lower = named(f"{column}_upper", bits(len(even))), named(f"{column}_lower", bits(len(even)))
    logic += [choose.across(pairs, crossed, odd, even, upper), choose.across(pairs, crossed, even, odd, lower)]
    return [
        *(lane for pair in zip(split(upper, pairs), split(lower, pairs), strict=True) for lane in pair),
        *lanes[2 * pairs :],
    ]


@module
def benes_network(at: Clocking, value: Sig, size: Sig, shift: Sig, result: Sig, lanes: int, cut: Hold | None) -> Logic:
    """A column of switches, two networks of half the size, and another column.

    value: Lanes, from bit 0 up.
    size: The lanes in use.
    shift: From 0 to `size`.
    result: Lane i is lane (i + shift) mod size. A cycle later if there is a register half way.
    """
    logic: list[Logic] = []
    if lanes == 1:
        return logic, ignored(join([size, shift])), alias(at.midway([value], cut, logic, ["value"])[0], result)
    halves, crossed_in, crossed_out = [bits(len(size)) for _ in range(4)], bits(lanes // 2), bits(lanes // 2)
    logic += [
        benes_controls(size, shift, halves, crossed_in, crossed_out).named("controls"),
        ignored(join([crossed_in, *halves])),
    ]
    inner: list[Net] = [*split(value, lanes)]
    inner = _switches("entry", crossed_in, inner, logic) if lanes > 2 else inner
    for side, name in enumerate(("upper", "lower")):
        count = len(inner[side::2])
        turned, amounts = named(f"{name}_result", bits(len(join(inner[side::2])))), halves[2 * side : 2 * side + 2]
        narrow = [part(amount, 0, count.bit_length()) for amount in amounts]
        logic.append(
            benes_network(at, join(inner[side::2]), *narrow, turned, count, cut).named(name, f"benes_of_{count}")
        )
        inner[side::2] = split(turned, count)
    return logic, alias(
        join(_switches("exit", at.midway([crossed_out], cut, logic, ["crossed_out"])[0], inner, logic)), result
    )


@module
def benes_shifter(at: Clocking, value: Sig, size: Sig, shift: Sig, result: Sig, shape: Shape) -> Logic:
    """A Beneš network whose switches are set from the size and the shift.

    value: Lanes, from bit 0 up.
    size: The lanes in use.
    shift: From 0 to `size`.
    result: Lane i is lane (i + shift) mod size, or zero from `size` up. A cycle later if there is a register half way.
    """
    routed, inside_size, logic = bits(len(value)), bits(shape.lanes), list[Logic]()
    logic.append(
        benes_network(at, value, size, shift, routed, shape.lanes, shape.cut).named(
            "network", f"benes_of_{shape.lanes}"
        )
    )
    logic.append(lanes_below(at.midway([size], shape.cut, logic, ["size"])[0], inside_size))
    return logic, choose.across(shape.lanes, inside_size, routed, constant(len(value)), result)
