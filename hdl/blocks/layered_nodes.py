"""The arithmetic of a layered decoder: running totals, and check messages kept in few bits."""

from myhdl import always_comb, modbv

from ldpcgen.hdl.blocks.check_nodes import minimum
from ldpcgen.hdl.blocks.gates import alias
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, counter, join, part


@module(inline=True)
def apply_message(total: Sig, message: Sig, result: Sig, dropped_bits: int, subtract: int) -> Logic:
    """Adds or subtracts a message in sign and magnitude. The total is wide enough never to overflow.

    The message lacks the total's lowest bits, which therefore pass unchanged.

    total: Two's complement.
    message: The sign is the top bit.
    result: The total plus or minus the message.
    """
    width, sign = len(total), len(message) - 1
    upper = width - dropped_bits

    @always_comb
    def add() -> None:
        term = modbv(0)[upper:]
        carry = modbv(0)[upper:]
        whole = modbv(0)[width:]
        term[sign:] = message[sign:]
        if message[sign] != subtract:
            term[:] = ~term
            carry[0] = True
        whole[:] = total
        whole[width:dropped_bits] = total[width:dropped_bits] + term + carry
        result.next = whole

    return add


@module(inline=True)
def find_exception(magnitudes: Sig, usual: Sig, difference: Sig, edge_index: Sig) -> Logic:
    """A check gives every edge but one the same magnitude. This finds that edge, and the bits in which it differs."""
    width, total, index_bits = len(usual), len(magnitudes), len(edge_index)

    @always_comb
    def search() -> None:
        differing = modbv(0)[width:]
        found = modbv(0)[index_bits:]
        place = modbv(0)[index_bits:]
        for low in range(0, total, width):
            differing[:] = differing | (magnitudes[low + width : low] ^ usual)
            if magnitudes[low + width : low] != usual:
                found[:] = found | place
            place[:] = place + 1
        difference.next = differing
        edge_index.next = found

    return search


@module(inline=True)
def restore_magnitude(usual: Sig, difference: Sig, edge_index: Sig, magnitude: Sig, own_index: int) -> Logic:
    """One edge's magnitude from the packed form."""

    @always_comb
    def select() -> None:
        magnitude.next = usual ^ difference if edge_index == own_index else usual

    return select


def packed_bits(degree: int, message_bits: int) -> int:
    """The signs, two magnitudes and an index."""
    return degree + 2 * (message_bits - 1) + (degree - 1).bit_length()


@module
def pack_messages(messages: list[Sig], compact: Sig) -> Logic:
    """The messages of one check, as its signs, its least magnitude, and the one exception to that.

    messages: One edge's message, in sign and magnitude.
    compact: From bit 0 up: the signs, the usual magnitude, its XOR with the exception, and that one's edge.
    """
    width = len(messages[0]) - 1
    usual, difference, edge_index = bits(width), bits(width), counter(len(messages) - 1)
    magnitudes = [part(message, 0, width) for message in messages]
    return (
        alias(join([*(part(message, width, 1) for message in messages), usual, difference, edge_index]), compact),
        minimum(magnitudes[0], magnitudes[1], usual),
        find_exception(join(magnitudes), usual, difference, edge_index).named("exception"),
    )


@module
def unpack_messages(compact: Sig, messages: list[Sig]) -> Logic:
    """The reverse of pack_messages.

    compact: As pack_messages makes it.
    messages: One edge's message, in sign and magnitude.
    """
    width = len(messages[0]) - 1
    sizes = [len(messages), width, width, (len(messages) - 1).bit_length()]
    signs, *magnitudes = (part(compact, sum(sizes[:index]), size) for index, size in enumerate(sizes))
    return (
        alias(signs, join(part(message, width, 1) for message in messages)),
        [
            restore_magnitude(*magnitudes, part(message, 0, width), index).named(f"edge_{index}")
            for index, message in enumerate(messages)
        ],
    )
