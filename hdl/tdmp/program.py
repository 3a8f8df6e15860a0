"""The code as a program: its AXI4-Lite map, and the memories that hold it."""

from dataclasses import dataclass

import numpy as np
from myhdl import always, always_comb

from ldpcgen.hdl.blocks.axi_lite import DATA_BITS, AxiLite, lite_slave
from ldpcgen.hdl.blocks.gates import all_zero, choose, chosen, ignored, word_select
from ldpcgen.hdl.blocks.memories import Ram, simple_dual_port_ram, two_read_ram
from ldpcgen.hdl.blocks.programs import table
from ldpcgen.hdl.blocks.stages import Stages
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bit, bits, counter, flag, join, part, split, tied, widened
from ldpcgen.hdl.tdmp.siso import STEPS
from ldpcgen.models.codes.architecture_aware import ROW_BLOCKS, Blocks
from ldpcgen.models.codes.shuffle_exchange import route

EDGE_BITS = 3
WORD_BYTES = DATA_BITS // 8


@dataclass(frozen=True)
class Shape:
    """A word's address has, from bit 0 up: the part, the edge and the block row. Part 0 is the block column."""

    lanes: int
    rows: int
    columns: int

    @property
    def switch_bits(self) -> int:
        return self.lanes // 2 * (self.lanes.bit_length() - 1)

    @property
    def switch_words(self) -> int:
        return -(-self.switch_bits // DATA_BITS)

    @property
    def part_bits(self) -> int:
        return self.switch_words.bit_length()

    @property
    def words(self) -> int:
        """Of the map, with its holes."""
        return self.rows << EDGE_BITS + self.part_bits

    @property
    def address_bits(self) -> int:
        return (WORD_BYTES * self.words - 1).bit_length()

    @property
    def memory_bits(self) -> int:
        return self.rows * ROW_BLOCKS * (self.switch_bits + (self.columns - 1).bit_length())

    def program(self, blocks: Blocks) -> dict[int, int]:
        """The word for each byte address."""
        words = dict[int, int]()
        for (row, edge), column in np.ndenumerate(blocks.columns):
            switches = np.pad(route(blocks.permutations[row, edge]).ravel(), (0, -self.switch_bits % DATA_BITS))
            parts = [int(column), *np.packbits(switches, bitorder="little").view("<u4").tolist()]
            first = (row << EDGE_BITS | edge) << self.part_bits
            words |= {WORD_BYTES * (first + index): word for index, word in enumerate(parts)}
        return words


@dataclass(frozen=True, eq=False)
class Lookups:
    """Each answer comes a cycle after its read. A word of switches is a step of a row, for both ends."""

    read_row: Sig
    row: Sig
    columns: Sig
    read_forward: Sig
    forward_word: Sig
    forward: Sig
    read_backward: Sig
    backward_word: Sig
    backward: Sig


@module
def boot_counter(clk: Sig, rst: Sig, booting: Sig, address: Sig, words: int) -> Logic:
    last = words - 1

    @always(clk.posedge)
    def count() -> None:
        if rst:
            booting.next = True
            address.next = 0
        elif booting:
            booting.next = address != last
            address.next = address + 1

    return count


@module
def write_fits(index: Sig, edge_index: Sig, row: Sig, data: Sig, fits: Sig, shape: Shape) -> Logic:
    parts, edges, rows, columns = shape.switch_words, ROW_BLOCKS, shape.rows, shape.columns

    @always_comb
    def compare() -> None:
        fits.next = index <= parts and edge_index < edges and row < rows and (index != 0 or data < columns)

    return compare


@module(tile=True)
def program_store(
    clk: Sig, rst: Sig, bus: AxiLite, occupied: Sig, booted: Sig, at: Lookups, shape: Shape,
    first_program: tuple[int, ...], ram: Ram,
) -> Logic:  # fmt: skip
    """After a reset it loads its own code. The bus may write when no frame is inside, and reads that."""
    logic, stages = list[Logic](), Stages(clk, rst)
    booting, may_write, fits, bus_writes, write = (flag() for _ in range(5))
    boot_address, boot_data = counter(shape.words - 1), bits(DATA_BITS)
    copying = stages.after(1, booting)
    address = chosen(copying, stages.after(1, boot_address), part(bus.awaddr, 2, len(boot_address)), logic)
    data = chosen(copying, boot_data, bus.wdata, logic)
    index, edge = part(address, 0, shape.part_bits), part(address, shape.part_bits, EDGE_BITS)
    row = part(address, shape.part_bits + EDGE_BITS, len(at.row))
    parts, edges, word = bits(shape.switch_words + 1), bits(ROW_BLOCKS), bits(len(at.forward_word))
    places = [
        (each >> EDGE_BITS) * STEPS + min(each % 8, (ROW_BLOCKS - 1 - each) % 8) % STEPS
        for each in range(shape.rows << EDGE_BITS)
    ]
    logic += [
        boot_counter(clk, rst, booting, boot_address, shape.words),
        table(boot_address, boot_data, first_program, clk, booting),
        all_zero(join([booting, copying]), booted),
        choose(occupied, tied(False), booted, may_write),
        write_fits(*(widened(each, len(each) + 1) for each in (index, edge, row)), data, fits, shape),
        lite_slave(clk, rst, bus, may_write, fits, bus_writes, tied(True), widened(may_write, DATA_BITS)),
        choose(copying, fits, bus_writes, write),
        word_select(write, index, parts),
        word_select(bit(parts, 0), edge, edges),
        table(join([edge, row]), word, places),
        ignored(join([bus.awaddr, bus.araddr, data])),
    ]
    base_matrix = [
        simple_dual_port_ram(
            clk, bit(edges, each), row, part(data, 0, len(column)), at.read_row, at.row, column, shape.rows, ram
        )
        for each, column in enumerate(split(at.columns, ROW_BLOCKS))
    ]
    permutations = []
    for end, (forward, backward) in enumerate(zip(split(at.forward, 2), split(at.backward, 2), strict=True)):
        at_end = flag()
        logic.append(table(edge, at_end, [(each >= STEPS) == end for each in range(1 << EDGE_BITS)]))
        for low in range(0, shape.switch_bits, DATA_BITS):
            width = min(DATA_BITS, shape.switch_bits - low)
            permutations.append(
                two_read_ram(
                    clk, stages.both(at_end, bit(parts, 1 + low // DATA_BITS)), word, part(data, 0, width),
                    at.read_forward, at.forward_word, part(forward, low, width),
                    at.read_backward, at.backward_word, part(backward, low, width), STEPS * shape.rows, ram,
                )
            )  # fmt: skip
    return logic, stages.logic, base_matrix, permutations
