"""The input and output RAMs of a decoder that works in passes, each with two banks.

A frame's words are dealt in runs to one or more stripes, and the engine reads or writes all stripes at once.
"""

from dataclasses import dataclass

from myhdl import always_comb, modbv

from ldpcgen.hdl.blocks.arithmetic import add
from ldpcgen.hdl.blocks.gates import alias, choose, picked
from ldpcgen.hdl.blocks.memories import Ram, simple_dual_port_ram
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.stages import Stages
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bit, bits, constant, flag, part, split, widened
from ldpcgen.hdl.qc.loader import input_present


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


@module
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
    clk: Sig, rst: Sig, write: Sig, write_bank: Sig, write_word: Sig, incoming: Sig,
    read: Sig, read_bank: Sig, read_word: Sig, words_loaded: Sig, values: Sig, stripes: Stripes,
) -> Logic:  # fmt: skip
    """Words that never came are read as zeros."""
    logic, stages, select = list[Logic](), Stages(clk, rst), bits(stripes.count)
    offset, write_address, read_address = (bits(stripes.address_bits) for _ in range(3))
    low = part(widened(read_word, len(read_word) + len(offset)), 0, len(offset))
    if stripes.count > 1:
        logic.append(locate(write, write_word, select, offset, stripes.words))
    else:
        logic += [alias(write, bit(select, 0)), alias(widened(write_word, len(offset)), offset)]
    logic += [add(write_bank, offset, write_address), add(read_bank, low, read_address)]
    for stripe, value in enumerate(split(values, stripes.count)):
        word, present, stored = bits(len(read_word)), flag(), bits(len(incoming))
        logic += [
            add(read_word, constant(len(word), stripe * stripes.words), word),
            input_present(read, word, words_loaded, present),
            simple_dual_port_ram(
                clk, bit(select, stripe), write_address, incoming, present, read_address, stored,
                2 * stripes.words, stripes.ram,
            ),
            choose(stages.after(1, present), stored, constant(len(stored)), value),
        ]  # fmt: skip
    return logic, stages.logic


@module
def decision_store(
    clk: Sig, write: Sig, address: Sig, decisions: Sig, read: Sig, read_address: Sig, word: Sig, stripes: Stripes
) -> Logic:
    low, stored = part(read_address, 0, stripes.address_bits), [bits(len(word)) for _ in range(stripes.count)]
    logic: list[Logic] = [
        simple_dual_port_ram(clk, write, address, piece, read, low, found, 2 * stripes.words, stripes.ram)
        for piece, found in zip(split(decisions, stripes.count), stored, strict=True)
    ]
    if stripes.count == 1:
        return logic, alias(stored[0], word)
    stripe = bits(len(read_address) - len(low))
    logic.append(register_bank(clk, read, part(read_address, len(low), len(stripe)), stripe, Hold.ENABLE))
    return logic, alias(picked(stripe, stored, logic), word)
