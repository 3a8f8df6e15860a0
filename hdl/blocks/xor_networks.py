"""Linear functions over GF(2), many bits a cycle: CRC-32 signatures and an LFSR."""

from collections.abc import Sequence

from myhdl import always, always_comb, modbv

from ldpcgen.hdl.blocks.gates import alias, ignored
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, for_every, join, part

CRC_BITS, CRC_POLYNOMIAL = 32, 0xEDB88320  # of Ethernet and zlib, lowest bit first
LFSR_BITS, LFSR_TAP = 31, 28


@module(inline=True)
def masked_parity(value: Sig, mask: Sig, parity: Sig) -> Logic:
    """The XOR of the bits that a mask picks, as a balanced tree.

    value: All the bits.
    mask: A one for each that counts.
    parity: Their XOR.
    """
    width, levels = len(value), (len(value) - 1).bit_length()

    @always_comb
    def fold() -> None:
        folded = modbv(0)[width:]
        folded[:] = value & mask
        span = modbv(1)[levels:]
        for _ in range(levels):
            folded[:] = folded ^ (folded >> span)
            span[:] = span << 1
        parity.next = folded[1:]

    return fold


def xor_network(value: Net, masks: Sequence[int], result: Net) -> Logic:
    """Bit i of the result is the XOR of the bits that mask i picks."""
    return masked_parity.across(
        len(masks), for_every(len(masks), value), join(constant(len(value), each) for each in masks), result
    )


@module
def crc_step(state: Sig, data: Sig, updated: Sig) -> Logic:
    """The register of CRC-32 after all bits of `data`, lowest first.

    state, updated: The register before the data, and after it.
    data: Any number of bits.
    """
    masks = [1 << index for index in range(CRC_BITS)]
    for index in range(len(data)):
        feedback = masks[0] ^ 1 << CRC_BITS + index
        masks = [mask ^ feedback * (CRC_POLYNOMIAL >> place & 1) for place, mask in enumerate([*masks[1:], 0])]
    return xor_network(join([state, data]), masks, updated)


@module
def signature(clk: Sig, rst: Sig, take: Sig, data: Sig, crc: Sig) -> Logic:
    """The CRC-32 of all words that were taken.

    take: `data` counts.
    data: With `take`.
    crc: As zlib gives it, from the next cycle.
    """
    state, updated = bits(CRC_BITS), bits(CRC_BITS)

    @always(clk.posedge)
    def absorb() -> None:
        if rst:
            crc.next = 0
        elif take:
            crc.next = ~updated

    @always_comb
    def invert() -> None:
        state.next = ~crc

    return crc_step(state, data, updated), absorb, invert


@module
def lfsr(clk: Sig, rst: Sig, advance: Sig, word: Sig) -> Logic:
    """PRBS-31, a word a step, from a register of ones.

    word: The next bits.
    """
    state, following = bits(LFSR_BITS), bits(LFSR_BITS + len(word))
    masks, width = [1 << index for index in range(LFSR_BITS)], len(word)
    ones = bits(LFSR_BITS)
    for _ in range(width):
        masks.append(masks[-LFSR_BITS] ^ masks[-LFSR_TAP])

    @always(clk.posedge)
    def step() -> None:
        if rst:
            state.next = ones
        elif advance:
            state.next = following[LFSR_BITS + width : width]

    return (
        alias(constant(LFSR_BITS, (1 << LFSR_BITS) - 1), ones),
        xor_network(state, masks, following),
        alias(part(following, LFSR_BITS, width), word),
        step,
        ignored(following),
    )
