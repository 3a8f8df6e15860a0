"""The code as a program: its AXI4-Lite map, and the memories that hold it."""

from dataclasses import dataclass

import numpy as np
from myhdl import always, always_comb

from ldpcgen.hdl.blocks.axi_lite import DATA_BITS, AxiLite, lite_slave
from ldpcgen.hdl.blocks.expressions import and_, decoded, mux, nonzero, not_, or_
from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.blocks.memories import Access, Ram, ram
from ldpcgen.hdl.blocks.pipeline import Pipeline
from ldpcgen.hdl.blocks.tables import looked_up, rom_entry
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, counter, flag, join, low, named, part, split, tied, widened
from ldpcgen.hdl.qc.tdmp.siso import ENDS, STEPS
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

    read_row: Net
    """Look up a block row."""
    row: Sig
    """Which."""
    columns: Sig
    """Its block columns."""
    read_forward: Sig
    """Look up the switches towards the checks."""
    forward_word: Sig
    """Which word of them."""
    forward: Sig
    """Their settings."""
    read_backward: Sig
    """Look up the switches back to the bits."""
    backward_word: Sig
    """Which word of them."""
    backward: Sig
    """Their settings."""


@module(inline=True)
def boot_counter(clk: Sig, rst: Sig, booting: Sig, address: Sig, words: int) -> Logic:
    """Goes once through the addresses after a reset."""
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


@module(inline=True)
def write_fits(index: Sig, edge_index: Sig, row: Sig, data: Sig, fits: Sig, shape: Shape) -> Logic:
    """The address is in the map, and a block column is in the code."""
    parts, edges, rows, columns = shape.switch_words, ROW_BLOCKS, shape.rows, shape.columns

    @always_comb
    def compare() -> None:
        fits.next = index <= parts and edge_index < edges and row < rows and (index != 0 or data < columns)

    return compare


@dataclass(frozen=True, eq=False)
class Write:
    """A word on its way into the program, with its address taken apart."""

    enable: Net
    part: Net
    edge: Net
    row: Net
    data: Net


def _column_rams(clk: Net, write: Write, at: Lookups, shape: Shape, style: Ram) -> Logic:
    """One for each edge of a row, so that a whole row is read at once."""
    writes_edge = decoded(write.edge, ROW_BLOCKS, and_(write.enable, not_(nonzero(write.part))))
    return [
        ram(
            clk,
            write=Access(bit(writes_edge, edge), write.row, low(write.data, len(column))),
            reads=[Access(at.read_row, at.row, column)],
            depth=shape.rows,
            style=style,
        ).named(f"edge_{edge}_columns", "column_ram")
        for edge, column in enumerate(split(at.columns, ROW_BLOCKS))
    ]


def _switch_rams(clk: Net, write: Write, at: Lookups, shape: Shape, style: Ram) -> Logic:
    """For each end of the trellis, one for each bus word of the settings. Its word is a step of a row."""
    edges, rams = range(1 << EDGE_BITS), []
    steps = [min(edge, (ROW_BLOCKS - 1 - edge) % len(edges)) % STEPS for edge in edges]
    places = [row * STEPS + step for row in range(shape.rows) for step in steps]
    word = looked_up(join([write.edge, write.row]), places, len(at.forward_word))
    writes_part = decoded(write.part, shape.switch_words + 1, write.enable)
    for end, (forward, backward) in enumerate(zip(split(at.forward, 2), split(at.backward, 2), strict=True)):
        at_end = named(f"writes_{ENDS[end]}", looked_up(write.edge, [(edge >= STEPS) == end for edge in edges], None))
        for index, first in enumerate(range(0, shape.switch_bits, DATA_BITS), 1):
            width = min(DATA_BITS, shape.switch_bits - first)
            reads = [
                Access(at.read_forward, at.forward_word, part(forward, first, width)),
                Access(at.read_backward, at.backward_word, part(backward, first, width)),
            ]
            writing = Access(and_(at_end, bit(writes_part, index)), word, low(write.data, width))
            settings = ram(clk, write=writing, reads=reads, depth=STEPS * shape.rows, style=style)
            rams.append(settings.named(f"{ENDS[end]}_switches_part_{index}", f"switch_ram_of_{width}_bits"))
    return rams, ignored(writes_part)


@module(tile=True)
def program_store(
    clk: Sig,
    rst: Sig,
    bus: AxiLite,
    occupied: Sig,
    booted: Sig,
    lookup: Lookups,
    shape: Shape,
    first_program: tuple[int, ...],
    style: Ram,
) -> Logic:
    """After a reset it loads its own code. The bus may write when no frame is inside, and reads that.

    occupied: A frame is inside.
    booted: The own code is loaded.
    """
    booting, fits, bus_writes, boot_address = flag(), flag(), flag(), counter(shape.words - 1)
    boot = Pipeline(clk, ["boot", "copy"], rst=rst)
    boot["boot"].put(running=booting, address=boot_address)
    copying = boot["copy"]["running"]
    address = mux(copying, boot["copy"]["address"], part(bus.awaddr, 2, len(boot_address)))
    write = Write(
        enable=mux(copying, fits, bus_writes),
        part=low(address, shape.part_bits),
        edge=part(address, shape.part_bits, EDGE_BITS),
        row=part(address, shape.part_bits + EDGE_BITS, len(lookup.row)),
        data=mux(copying, rom_entry("own_code", clk, boot_address, first_program, DATA_BITS, booting), bus.wdata),
    )
    may_write = and_(booted, not_(occupied))
    return (
        boot_counter(clk, rst, booting, boot_address, shape.words),
        drive(booted, not_(or_(booting, copying))),
        write_fits(
            *(widened(each, len(each) + 1) for each in (write.part, write.edge, write.row)), write.data, fits, shape
        ),
        lite_slave(
            clk, rst, bus, may_write, fits, bus_writes, read_fits=tied(True), found=widened(may_write, DATA_BITS)
        ),
        _column_rams(clk, write, lookup, shape, style),
        _switch_rams(clk, write, lookup, shape, style),
        ignored(join([bus.awaddr, bus.araddr, write.data])),
    )
