"""The CRCs of TS 38.212, 5.1, many bits a cycle."""

from myhdl import always_comb

from ldpcgen.hdl.blocks.expressions import indexed, masked, not_, or_, xor
from ldpcgen.hdl.blocks.gates import ignored
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.xor_networks import xor_network
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, join, low, named, part, split, widened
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
def shifted_up(value: Sig, places: Sig, result: Sig) -> Logic:
    """Times a power of x."""

    @always_comb
    def shift() -> None:
        result.next = value << places

    return shift


def _times_power(value: Net, places: Net | int, width: int) -> Net:
    """The low bits of the product."""
    if isinstance(places, int):
        return low(join([constant(places), value]), width)
    result = bits(width)
    result.driver = shifted_up(widened(value, width), places, result), ignored(result)
    return result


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
    width, logic = len(data), list[Logic]()
    places, leading = width if count is None else count, part(join([constant(width), remainder]), CRC_BITS, width)
    entering = named("entering", xor(leading, first_bit_lowest(data)))
    overflow = part(_times_power(entering, places, 2 * width), width, width)
    feedback = [bits(CRC_BITS) for _ in kinds]
    for crc, result in zip(kinds, feedback, strict=True):
        logic.append(xor_network(overflow, _overflow_masks(crc, width), result))
    updated = named(
        "updated",
        xor(_times_power(remainder, places, CRC_BITS), feedback[0] if kind is None else indexed(kind, feedback)),
    )
    return logic, register_bank(clk, or_(clear, take), masked(not_(clear), updated), remainder, Hold.ENABLE)
