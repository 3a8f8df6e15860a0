"""The CRCs of TS 38.212, 5.1, many bits a cycle."""

from myhdl import always_comb

from ldpcgen.hdl.blocks.expressions import bitwise_and, indexed, masked, not_, or_, xor
from ldpcgen.hdl.blocks.numbers import difference
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.shifter_parts import lanes_below
from ldpcgen.hdl.blocks.xor_networks import xor_network
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, join, low, named, part, split
from ldpcgen.models.nr.crc import CRC_16, CRC_24A, CRC_24B, Crc

CRC_BITS = 24
KINDS = (CRC_24A, CRC_16, CRC_24B)


def first_bit_lowest(remainder: Net) -> Net:
    return join(split(remainder, len(remainder))[::-1])


def _overflow_masks(crc: Crc, count: int) -> list[int]:
    """For each bit of the register, which of `count` powers above it leave a one there. A short CRC lies at the top."""
    feedback = sum(1 << exponent + CRC_BITS - crc.length for exponent in crc.exponents[1:])
    masks, remainder = [0] * CRC_BITS, feedback
    for power in range(count):
        for place in range(CRC_BITS):
            masks[place] |= (remainder >> place & 1) << power
        remainder = (remainder << 1) % (1 << CRC_BITS) ^ feedback * (remainder >> CRC_BITS - 1)
    return masks


@module(inline=True)
def shifted_down(value: Sig, places: Sig, result: Sig) -> Logic:
    """A word that lacks so many bits multiplies by a lower power."""

    @always_comb
    def shift() -> None:
        result.next = value >> places

    return shift


@module
def crc_register(
    clk: Sig,
    clear: Sig,
    take: Sig,
    kind: Sig | None,
    data: Sig,
    count: Sig | None,
    remainder: Sig,
    kinds: tuple[Crc, ...],
) -> Logic:
    """Divides a message by a CRC's polynomial. Its own top bits, taken as data, shift it out and leave zero.

    clear: Start a message.
    take: `data` counts.
    kind: Which CRC, if there are several.
    data: The first bit is the lowest.
    count: The bits of `data` that are in use.
    remainder: From the next cycle: the CRC, with its first bit on top. Zero if the message ended in its CRC.
    """
    width, logic, used = len(data), list[Logic](), data
    if count is not None:
        in_use = bits(width)
        logic.append(lanes_below(count, in_use))
        used = bitwise_and(data, in_use)
    dividend = xor(join([constant(width), remainder]), join([constant(CRC_BITS), first_bit_lowest(used)]))
    if count is not None:
        as_if_whole, dividend = dividend, bits(len(dividend))
        logic.append(shifted_down(as_if_whole, difference(len(count), width, count), dividend))
    feedback = [bits(CRC_BITS) for _ in kinds]
    for crc, result in zip(kinds, feedback, strict=True):
        logic.append(xor_network(part(dividend, CRC_BITS, width), _overflow_masks(crc, width), result))
    updated = named("updated", xor(low(dividend, CRC_BITS), feedback[0] if kind is None else indexed(kind, feedback)))
    return logic, register_bank(clk, or_(clear, take), masked(not_(clear), updated), remainder, Hold.ENABLE)
