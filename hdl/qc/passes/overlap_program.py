"""The schedule of Liu's decoder: the bit nodes take one block row while the check nodes take the next."""

from dataclasses import dataclass

from ldpcgen.hdl.qc.frames.unloader import info_words
from ldpcgen.models.codes.block import BlockCode

CHECK_TO_BIT = 6  # cycles from a row's last block at the check nodes to its first at the bit nodes
BIT_TO_BIT, BIT_TO_CHECK = 2, 4  # from adding to a column's sum to its next use by either side


@dataclass(frozen=True)
class Visit:
    """What one side does in a cycle."""

    active: bool = False
    """This side has a block."""
    column: int = 0
    """Its block column."""
    row: int = 0
    """Its block row."""
    position: int = 0
    """Its place in that row."""
    edge: int = 0
    """Its number in the code."""


@dataclass(frozen=True)
class Marks:
    starts_row: bool = False
    """The check nodes' block is its row's first."""
    ends_row: bool = False
    """It is its row's last."""
    gives_info: bool = False
    """Its column's decisions go to the output RAM."""
    info_word: int = 0
    """The address within a bank of the output RAM."""
    accumulates: bool = False
    """The bit nodes' block is not its column's first."""
    left_over: bool = False
    """It is of the last row of the pass before."""


Cycle = tuple[Visit, Visit, Marks]


def overlap_program(code: BlockCode) -> tuple[list[Cycle], list[tuple[int, int]]]:
    """One pass, and each cycle's shifts towards the checks and back."""
    rows: list[list[Visit]] = [[] for _ in range(code.block_rows)]
    for edge, (row, column, _) in enumerate(code.circulants.tolist()):
        rows[row].append(Visit(True, column, row, len(rows[row]), edge))
    first_row = {visit.column: visit.row for row in reversed(rows) for visit in row}
    checks, bits, added = dict[int, Visit](), dict[int, Visit](), dict[int, int]()

    def to_bit_nodes(row: list[Visit], time: int) -> None:
        for visit in row:
            time = max(time, max(bits, default=-1) + 1, added.get(visit.column, -BIT_TO_BIT) + BIT_TO_BIT)
            bits[time], added[visit.column] = visit, time

    to_bit_nodes(rows[-1], 0)
    complete, time = {column: time + BIT_TO_CHECK for column, time in added.items()}, -1
    for row in rows:
        for visit in row:
            checks[time := max(time + 1, complete.get(visit.column, 0))] = visit
        to_bit_nodes(row if row is not rows[-1] else [], time + CHECK_TO_BIT)

    cycles, shifts, info = [], [], info_words(code)
    for time in range(max(*checks, *bits) + 1):
        check, bit = checks.get(time, Visit()), bits.get(time, Visit())
        marks = Marks(
            starts_row=check.active and check.position == 0,
            ends_row=check is rows[check.row][-1],
            gives_info=check.active and check.column in info and first_row[check.column] == check.row,
            info_word=info.get(check.column, 0),
            accumulates=bit.active and first_row[bit.column] != bit.row,
            left_over=bit.active and bit.row == len(rows) - 1,
        )
        cycles.append((check, bit, marks))
        shifts.append((int(code.circulants[check.edge, 2]), int(-code.circulants[bit.edge, 2] % code.z)))
    return cycles, shifts
