"""The input and output RAMs of a decoder that works in passes, each with two banks.

A frame's words are dealt in runs to one or more stripes, and the engine reads or writes all stripes at once.
"""

from dataclasses import dataclass

from myhdl import always_comb, modbv

from ldpcgen.hdl.blocks.expressions import and_, below, decoded, masked, plus, selected
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.blocks.memories import Access, Ram, ram
from ldpcgen.hdl.blocks.pipeline import Pipeline
from ldpcgen.hdl.blocks.registers import registered
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bit, bits, constant, low, part, split, widened


@dataclass(frozen=True)
class Stripes:
    count: int
    words: int
    """Of one stripe in one bank."""
    ram: Ram

    @property
    def address_bits(self) -> int:
        return (2 * self.words - 1).bit_length()

    def output_address(self, word: int) -> int:
        """The stripe stands above the address within it."""
        return word // self.words << self.address_bits | word % self.words


@module(inline=True)
def locate(write: Sig, word: Sig, select: Sig, offset: Sig, words: int) -> Logic:
    """The stripe of a word, and its place there."""
    count, width, offset_bits = len(select), len(word), len(offset)

    @always_comb
    def compare() -> None:
        first = modbv(0)[width:]
        place = modbv(0)[width:]
        select.next = 0
        offset.next = 0
        for stripe in range(count):
            place[:] = word - first
            if place < words:
                select.next[stripe] = write
                offset.next = place[offset_bits:]
            first[:] = first + words

    return compare


@module
def channel_store(
    clk: Sig,
    rst: Sig,
    write: Sig,
    write_bank: Sig,
    write_word: Sig,
    incoming: Sig,
    read: Sig,
    read_bank: Sig,
    read_word: Sig,
    words_loaded: Sig,
    values: Sig,
    stripes: Stripes,
) -> Logic:
    """The channel values of two frames. Words that never came are read as zeros.

    write, read: At this edge.
    write_bank, read_bank: The first address of the frame.
    write_word: The word's number in its frame.
    incoming: The word to write.
    read_word: The word's number in its stripe.
    words_loaded: Of the frame that is read.
    values: A word from each stripe, a cycle after `read`.
    """
    select, offset = bits(stripes.count), bits(stripes.address_bits)
    if stripes.count > 1:
        logic: list[Logic] = [locate(write, write_word, select, offset, stripes.words).named("locate")]
    else:
        logic = [drive(select, write), drive(offset, widened(write_word, len(offset)))]
    write_address = plus(write_bank, offset)
    read_address = plus(read_bank, low(widened(read_word, len(read_word) + len(offset)), len(offset)))
    firsts = [constant(len(read_word), stripe * stripes.words) for stripe in range(stripes.count)]
    pipe, stored = Pipeline(clk, ["fetch", "read"], rst=rst), [bits(len(incoming)) for _ in firsts]
    pipe["fetch"].put(present=[and_(read, below(plus(read_word, first), words_loaded)) for first in firsts])
    for stripe, value in enumerate(split(values, stripes.count)):
        writing = Access(bit(select, stripe), write_address, incoming)
        reading = Access(pipe["fetch"][f"present_{stripe}"], read_address, stored[stripe])
        words = ram(clk, write=writing, reads=[reading], depth=2 * stripes.words, style=stripes.ram)
        logic.append(words.named(f"stripe_{stripe}", "channel_ram"))
        logic.append(drive(value, masked(pipe["read"][f"present_{stripe}"], stored[stripe])))
    return logic


@module
def decision_store(
    clk: Sig, write: Sig, address: Sig, decisions: Sig, read: Sig, read_address: Sig, word: Sig, stripes: Stripes
) -> Logic:
    """The decisions of two frames.

    write, read: At this edge.
    address: With `write`, in every stripe.
    decisions: A word for each stripe.
    read_address: The stripe, above the address within it.
    word: A cycle after `read`.
    """
    within, stored = low(read_address, stripes.address_bits), [bits(len(word)) for _ in range(stripes.count)]
    logic: list[Logic] = []
    for index, piece in enumerate(split(decisions, stripes.count)):
        writing, reading = Access(write, address, piece), Access(read, within, stored[index])
        words = ram(clk, write=writing, reads=[reading], depth=2 * stripes.words, style=stripes.ram)
        logic.append(words.named(f"stripe_{index}", "decision_ram"))
    if stripes.count == 1:
        return logic, drive(word, stored[0])
    stripe = registered(clk, read, part(read_address, len(within), len(read_address) - len(within)))
    from_stripe = decoded(stripe, stripes.count)
    return logic, drive(word, selected(from_stripe, stored))
