"""The AXI4-Lite slave through which the tables of a programmable core are written."""

from dataclasses import dataclass
from functools import cached_property

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.axi_lite import DATA_BITS, AxiLite, lite_slave
from ldpcgen.hdl.blocks.expressions import and_, below, equal, mux, nonzero, not_, or_
from ldpcgen.hdl.blocks.gates import connect, drive, ignored
from ldpcgen.hdl.blocks.programs import Routine, Walk, walker
from ldpcgen.hdl.blocks.registers import delayed_flag, registered
from ldpcgen.hdl.blocks.streams import Stream, level_counter
from ldpcgen.hdl.blocks.tables import looked_up, program_fields
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, constant, counter, flag, join, low, named, part, tied, widened
from ldpcgen.hdl.qc.narrow.tables import PART_BITS, TABLE_BITS, Table, Update

BYTE_BITS = 2  # of an address, below the word
OPEN, CLOSE = 0, 4  # the addresses of the words that open and close the tables


@dataclass(frozen=True)
class Write:
    word: int
    """Its address on the bus, in words."""
    value: int
    """What is written there."""


@dataclass(frozen=True, eq=False)
class TableMap:
    """From bit 2 up an address has the part of a row, the row, and the table's number, which is never 0."""

    tables: tuple[Table, ...]
    key: int
    """Opens the tables. It depends on the hardware, so that tables made for other hardware are refused."""
    frames_inside: int

    @property
    def row_bits(self) -> int:
        return len(counter(max(table.depth for table in self.tables) - 1))

    @property
    def address_bits(self) -> int:
        return BYTE_BITS + PART_BITS + self.row_bits + TABLE_BITS

    @cached_property
    def writes(self) -> tuple[Write, ...]:
        return tuple(
            Write((table.number << self.row_bits | row) << PART_BITS | number, value)
            for table in self.tables
            for row, number, value in table.words()
        )

    @property
    def program(self) -> dict[int, int]:
        """In order. The last word closes the tables again."""
        return {OPEN: self.key} | {each.word << BYTE_BITS: each.value for each in self.writes} | {CLOSE: 0}

    def update(self) -> Update:
        return Update(flag(), bits(TABLE_BITS), bits(self.row_bits), bits(PART_BITS), bits(DATA_BITS))


@module(inline=True)
def frame_door(clk: Sig, rst: Sig, wanted: Sig, taken: Sig, last: Sig, starts: Sig, shut: Sig) -> Logic:
    """Shuts the input between two frames while the tables are wanted."""
    between = flag()

    @always_comb
    def watch() -> None:
        starts.next = taken and between

    @always(clk.posedge)
    def follow() -> None:
        ends_between = bool(last if taken else between)
        between.next = rst or ends_between
        shut.next = rst or (wanted and ends_between)

    return watch, follow


@module
def table_port(
    clk: Sig, rst: Sig, bus: AxiLite, source: Stream, admitted: Stream, answered: Sig, update: Update, tables: TableMap
) -> Logic:
    """The bus writes the tables between frames. After a reset they are loaded with the core's own codes.

    admitted: The input, while it is let in.
    answered: A frame's last beat leaves the core.
    """
    walk, was_reset, copying = Walk.over(len(tables.writes), 1), registered(clk, tied(True), rst), flag()
    widths = {"word": tables.address_bits - BYTE_BITS, "value": DATA_BITS}
    own = program_fields("own_tables", clk, walk.address, tables.writes, widths, walk.running)
    booting = named("booting", or_(was_reset, walk.running, copying))
    boot = walker(clk, rst, tied(True), was_reset, constant(1), walk, (Routine(0, 0, len(tables.writes)),))

    word, writes, is_open, shut, starts = part(bus.awaddr, BYTE_BITS, widths["word"]), flag(), flag(), flag(), flag()
    row, table = part(word, PART_BITS, tables.row_bits), part(word, PART_BITS + tables.row_bits, TABLE_BITS)
    depths = {each.number: each.depth for each in tables.tables}
    depth = looked_up(table, [depths.get(number, 0) for number in range(1 << TABLE_BITS)], len(row) + 1)
    # After a wrong key the tables stay open, since they may be half written, but take nothing until the right one.
    has_key, is_key = flag(), named("is_key", equal(word, constant(len(word), OPEN >> BYTE_BITS)))
    opens = named("opens", and_(is_key, equal(bus.wdata, constant(DATA_BITS, tables.key))))
    closes = named("closes", and_(has_key, equal(word, constant(len(word), CLOSE >> BYTE_BITS))))
    fits = or_(opens, closes, and_(has_key, below(widened(row, len(depth)), depth)))
    frames = counter(tables.frames_inside)
    may_write = and_(shut, not_(booting), not_(nonzero(frames)))
    status = widened(join([is_open, booting, nonzero(frames)]), DATA_BITS)
    target = mux(copying, own["word"], word)
    return (
        boot,
        delayed_flag(clk, rst, walk.running, copying),
        lite_slave(clk, rst, bus, may_write, fits, writes, read_fits=tied(True), found=status),
        delayed_flag(clk, rst, mux(writes, not_(closes), is_open), is_open),
        delayed_flag(clk, rst, mux(writes, not_(closes), and_(has_key, not_(and_(bus.awready, is_key)))), has_key),
        drive(update.enable, or_(copying, writes)),
        drive(join([update.part, update.row, update.table]), target),
        drive(update.data, mux(copying, own["value"], bus.wdata)),
        frame_door(clk, rst, or_(booting, is_open, bus.awvalid), admitted.taken, source.last, starts, shut),
        level_counter(clk, rst, starts, answered, frames),
        drive(admitted.payload, source.payload),
        connect(admitted, tvalid=and_(source.tvalid, not_(shut))),
        connect(source, tready=and_(admitted.tready, not_(shut))),
        ignored(join([walk.shift_address, walk.ending, low(bus.awaddr, BYTE_BITS), bus.araddr])),
    )
