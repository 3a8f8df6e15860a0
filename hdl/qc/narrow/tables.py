"""The tables that describe the codes: in ROMs and logic, or in RAMs that a bus can write."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from ldpcgen.hdl.blocks.axi_lite import DATA_BITS
from ldpcgen.hdl.blocks.expressions import and_, equal, fitted, mux
from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.blocks.memories import Access, ram, unclocked_ram
from ldpcgen.hdl.blocks.registers import registered
from ldpcgen.hdl.blocks.tables import looked_up, program_fields
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, flag, join, low, named

TABLE_BITS, PART_BITS = 3, 2
LONG_ROM_WORDS = 4096


@dataclass(frozen=True)
class Mode:
    size: int
    """z."""
    last_slice: int
    """Of a column."""
    spare: int
    """The lanes that this slice leaves unused."""
    last_column: int
    """Of those that come in."""
    last_beat: int
    """At the input port."""
    first_step: int = 0
    last_step: int = 0
    """Counted from the first."""
    first_shift: int = 0
    is_scaled: bool = False
    first_run: int = 0
    last_run: int = 0
    """Counted from the first."""


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    number: int
    """Its place on the bus."""
    rows: Sequence[Any]
    """Dataclasses."""
    widths: Mapping[str, int | None]
    """Of each field that the hardware has. None is a flag."""
    depth: int

    @property
    def offsets(self) -> list[int]:
        """Of each field in a row, and last the row's bits."""
        return [0, *accumulate(width or 1 for width in self.widths.values())]

    @property
    def part_widths(self) -> list[int]:
        """A row is written in words of the bus."""
        return [min(DATA_BITS, self.offsets[-1] - first) for first in range(0, self.offsets[-1], DATA_BITS)]

    def words(self) -> Iterator[tuple[int, int, int]]:
        """Row, part and value."""
        for index, row in enumerate(self.rows):
            whole = sum(int(getattr(row, name)) << at for name, at in zip(self.widths, self.offsets, strict=False))
            for number in range(len(self.part_widths)):
                yield index, number, whole >> DATA_BITS * number & (1 << DATA_BITS) - 1


@dataclass(frozen=True, eq=False)
class Update:
    """A word on its way into a table."""

    enable: Sig
    """Write it at this edge."""
    table: Sig
    """The table's number."""
    row: Sig
    """Its row."""
    part: Sig
    """Which 32 bits of the row."""
    data: Sig
    """Those bits."""

    def into(self, table: Table, number: int, address: Net, width: int) -> Access:
        chosen = equal(
            join([self.part, self.table]), constant(PART_BITS + TABLE_BITS, table.number << PART_BITS | number)
        )
        return Access(and_(self.enable, chosen), fitted(self.row, len(address)), low(self.data, width))


def _fields(table: Table, pieces: list[Sig], update: Update) -> tuple[dict[str, Net], Logic]:
    fields: dict[str, Net] = {
        name: named(f"{table.name}_{name}", bits(width) if width else flag()) for name, width in table.widths.items()
    }
    whole = join(fields.values())
    return fields, [drive(whole, join(pieces)), ignored(whole), ignored(join([update.row, update.data]))]


def _pieces(table: Table) -> list[Sig]:
    return [named(f"{table.name}_part_{number}", bits(width)) for number, width in enumerate(table.part_widths)]


def _rom_row(clk: Net, read: Net, address: Net, table: Table) -> dict[str, Net]:
    """Tools fill a ROM up to a power of two. One that would then be a quarter empty is cut in two, if it is long."""
    half = 1 << len(address) - 1
    if half < LONG_ROM_WORDS or not half + 1 < len(table.rows) <= half * 3 // 2:
        return program_fields(table.name, clk, address, table.rows, table.widths, read)
    head, tail = (
        program_fields(name, clk, low(address, (len(rows) - 1).bit_length()), rows, table.widths, read)
        for name, rows in ((table.name, table.rows[:half]), (f"{table.name}_tail", table.rows[half:]))
    )
    in_tail = named(f"in_{table.name}_tail", registered(clk, read, bit(address, len(address) - 1)))
    return {name: mux(in_tail, tail[name], head[name]) for name in table.widths}


def read_row(clk: Net, read: Net, address: Net, table: Table, update: Update | None) -> tuple[dict[str, Net], Logic]:
    """Its fields, from the cycle after `read`."""
    if update is None:
        return _rom_row(clk, read, address, table), None
    pieces = _pieces(table)
    rams = [
        ram(
            clk,
            write=update.into(table, number, address, len(piece)),
            reads=[Access(read, address, piece)],
            depth=table.depth,
        ).named(f"{table.name}_ram_{number}")
        for number, piece in enumerate(pieces)
    ]
    fields, unused = _fields(table, pieces, update)
    return fields, [rams, unused]


def mode_row(clk: Net, mode: Net, table: Table, update: Update | None) -> tuple[dict[str, Net], Logic]:
    """Its fields, in the same cycle."""
    if update is None:
        columns = {name: [getattr(row, name) for row in table.rows] for name in table.widths}
        return {name: looked_up(mode, values, table.widths[name]) for name, values in columns.items()}, None
    pieces, rams = _pieces(table), []
    for number, piece in enumerate(pieces):
        write = update.into(table, number, mode, len(piece))
        words = unclocked_ram(clk, write.enable, write.address, write.data, mode, piece, table.depth)
        rams.append(words.named(f"mode_ram_{number}", f"mode_ram_{number}"))
    fields, unused = _fields(table, pieces, update)
    return fields, [rams, unused]
