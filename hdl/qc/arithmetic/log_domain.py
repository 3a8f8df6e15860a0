"""Sum-product checks by tables: messages in the domain of Gallager's function, and their sums."""

from myhdl import always_comb, concat, modbv

from ldpcgen.hdl.blocks.tables import table
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, counter, part
from ldpcgen.models.channel.noise import full_scale
from ldpcgen.models.check_rules import TableRule

MESSAGE_BITS = 5
LLR_STEP, LOG_STEP = 0.375, 0.0625
RULE = TableRule.sum_product(full_scale(MESSAGE_BITS), LLR_STEP, LOG_STEP)
"""The model's. The hardware has its own tables, so that co-simulation checks one against the other."""

# -log(tanh(x / 2)), rounded and clipped: from a step of LLR_STEP to one of LOG_STEP, and back.
TO_LOG = (15, 15, 15, 11, 7, 5, 3, 2, 2, 1, 1, 1, 0, 0, 0, 0)
FROM_LOG = (13, 9, 7, 6, 6, 5, 4, 4, 4, *[3] * 5, *[2] * 7, *[1] * 17, *[0] * 26)


def sum_bits(edges: int) -> int:
    """Of a check: the sum of its magnitudes, the product of its signs, and the parity of its decisions."""
    return (edges * max(TO_LOG)).bit_length() + 2


def total_bits(llr_bits: int, edges: int) -> int:
    """Of a bit's total, which then never overflows."""
    return (full_scale(llr_bits) + edges * max(FROM_LOG)).bit_length() + 1


@module
def add_edge(earlier: Sig, message: Sig, decision: Sig, updated: Sig) -> Logic:
    """A sum-product check's state after one more edge.

    earlier, updated: From bit 0 up: the sum of magnitudes, the product of signs, the parity of decisions.
    message: Variable to check: a sign, and a magnitude through Gallager's function.
    decision: Of the edge's bit.
    """
    top, width = len(earlier) - 2, len(message) - 1

    @always_comb
    def accumulate() -> None:
        magnitude = modbv(0)[top:]
        marks = modbv(0)[2:]
        magnitude[width:] = message[width:]
        magnitude[:] = magnitude + earlier[top:]
        marks[:] = concat(decision, message[width]) ^ earlier[top + 2 : top]
        updated.next = concat(marks, magnitude)

    return accumulate


@module(inline=True)
def others_of(whole: Sig, own: Sig, index: Sig, negative: Sig) -> Logic:
    """A check's sum without one edge, clipped to the table."""
    top, width, index_bits = len(whole) - 1, len(own) - 1, len(index)
    wide, largest = max(top, index_bits) + 1, (1 << index_bits) - 1

    @always_comb
    def subtract() -> None:
        magnitude = modbv(0)[wide:]
        rest = modbv(0)[wide:]
        magnitude[width:] = own[width:]
        rest[top:] = whole[top:]
        rest[:] = rest - magnitude
        index.next = rest[index_bits:] if rest[wide:index_bits] == 0 else largest
        negative.next = whole[top + 1 : top] ^ own[width + 1 : width]

    return subtract


@module
def check_answer(whole: Sig, own: Sig, answer: Sig) -> Logic:
    """A sum-product check's message to one edge.

    whole: The sum of all edges' magnitudes, and above it the product of their signs.
    own: What came in on this edge.
    answer: In sign and magnitude.
    """
    index, width = counter(len(FROM_LOG) - 1), len(answer) - 1
    return others_of(whole, own, index, part(answer, width, 1)), table(index, part(answer, 0, width), FROM_LOG)
