"""Conversions between number formats.

Vectors are unsigned and every extension is written out, because MyHDL's signed arithmetic can lose a carry in Verilog.
"""

from myhdl import always_comb, concat, modbv

from ldpcgen.hdl.blocks.expressions import each_lane, plus
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.convert import Logic, glue, module
from ldpcgen.hdl.convert.wires import Net, Sig, Wires, join, part


def sign_extended(value: Net, width: int) -> Wires:
    return join([value, *[part(value, len(value) - 1, 1)] * (width - len(value))])


def signs_of(values: Net, lanes: int) -> Net:
    return each_lane(values, lanes, lambda value: part(value, len(value) - 1, 1), "signs")


def resized(values: Net, lanes: int, width: int) -> Net:
    """Two's complement lanes of another width. The caller knows that they fit."""
    if width * lanes == len(values):
        return values
    if width * lanes < len(values):
        return each_lane(values, lanes, lambda value: part(value, 0, width), "narrowed")
    return each_lane(values, lanes, lambda value: sign_extended(value, width), "extended")


@module(inline=True)
def saturate(value: Sig, result: Sig) -> Logic:
    """Two's complement, clipped to the result's symmetric range.

    value: Two's complement.
    result: The same, or the nearest that fits.
    """
    wide, top = len(value), len(result) - 1
    largest, least = (1 << top) - 1, (1 << top) + 1
    negative_fit = (1 << wide - top) - 1

    @always_comb
    def clip() -> None:
        if not value[wide - 1]:
            result.next = value[top + 1 :] if value[wide:top] == 0 else largest
        elif value[wide:top] == negative_fit and value[top:] != 0:
            result.next = value[top + 1 :]
        else:
            result.next = least

    return clip


@module(inline=True)
def from_message(message: Sig, value: Sig) -> Logic:
    """Sign and magnitude to two's complement of the same width.

    message: The sign is the top bit.
    value: Two's complement.
    """
    top = len(message) - 1

    @always_comb
    def negate() -> None:
        magnitude = modbv(0)[top + 1 :]
        magnitude[top:] = message[top:]
        value.next = ~magnitude + 1 if message[top] else magnitude

    return negate


@module(inline=True)
def to_message(value: Sig, message: Sig, dropped_bits: int, offset: int = 0) -> Logic:
    """Two's complement to sign and magnitude. The magnitude loses the offset and its low bits, and is clipped.

    value: Two's complement.
    message: The sign is the top bit.
    """
    wide, top = len(value), len(message) - 1
    kept, largest = top + dropped_bits, (1 << top) - 1
    less_offset = -offset % (1 << wide)

    @always_comb
    def clip() -> None:
        magnitude = modbv(0)[wide:]
        clipped = modbv(0)[top:]
        magnitude[:] = ~value + 1 if value[wide - 1] else value
        magnitude[:] = magnitude + less_offset if magnitude > offset else 0
        clipped[:] = magnitude[kept:dropped_bits] if magnitude >> kept == 0 else largest
        message.next = concat(value[wide - 1], clipped)

    return clip


@module(inline=True)
def less_or(first: Sig, second: Sig, anyway: Sig, result: Sig) -> Logic:
    """Compares bit by bit from the lowest, which maps to fewer LUTs than the tree that synthesis makes of `<`."""
    width = len(first)

    @always_comb
    def compare() -> None:
        is_less = False
        for place in range(width):
            if first[place] != second[place]:
                is_less = bool(second[place])
        result.next = is_less or anyway

    return compare


@glue
def add(first: Net, second: Net, total: Net) -> Logic:
    """All three have one width, which the caller makes wide enough."""
    return drive(total, plus(first, second))
