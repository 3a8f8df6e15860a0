"""One code block at the ports of the LDPC cores, and its encoding: clause 5.3.2."""

from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np

from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.codes.standards import NR_CORE_ROWS, NR_SHAPES, NR_Z, nr_code
from ldpcgen.models.errors import InputError

PUNCTURED_COLUMNS = 2


@dataclass(frozen=True)
class CodeBlock:
    base_graph: int
    z: int
    rows: int = NR_CORE_ROWS
    """Of the base graph."""
    fillers: int = 0

    def __post_init__(self) -> None:
        if self.base_graph not in NR_SHAPES:
            raise InputError(f"There is no base graph {self.base_graph} (TS 38.212, 5.3.2); give 1 or 2.")
        if self.z not in NR_Z:
            below, above = sorted(sorted(NR_Z, key=lambda each: abs(each - self.z))[:2])
            raise InputError(f"{self.z} is no lifting size (TS 38.212, 5.3.2); the nearest are {below} and {above}.")
        most = NR_SHAPES[self.base_graph][0]
        if not NR_CORE_ROWS <= self.rows <= most:
            raise InputError(f"Base graph {self.base_graph} cannot have {self.rows} rows; give 4 to {most}.")
        room = self.filler_places.stop
        if not 0 <= self.fillers <= room:
            raise InputError(f"With z = {self.z} there is room for 0 to {room} fillers, not {self.fillers}.")

    @property
    def info_columns(self) -> int:
        return NR_SHAPES[self.base_graph][1]

    @property
    def data_bits(self) -> int:
        """K less the fillers."""
        return self.info_columns * self.z - self.fillers

    @property
    def sent_bits(self) -> int:
        """With the fillers' places, and without the punctured columns."""
        return (self.info_columns - PUNCTURED_COLUMNS + self.rows) * self.z

    @property
    def filler_places(self) -> range:
        """Among the sent bits."""
        end = (self.info_columns - PUNCTURED_COLUMNS) * self.z
        return range(end - self.fillers, end)

    @property
    def rate(self) -> float:
        """Fillers are not sent over the air."""
        return self.data_bits / (self.sent_bits - self.fillers)

    @property
    def code(self) -> BlockCode:
        return nr_code(self.base_graph, self.z, None if self.rows == NR_SHAPES[self.base_graph][0] else self.rows)

    def encode_frames(self, data: Bits) -> Bits:
        """[frame, data bit] to [frame, sent bit]."""
        first_parity, frames = self.info_columns, len(data)
        columns = np.zeros((first_parity + self.rows, frames, self.z), np.uint8)
        columns[:first_parity] = np.pad(data, ((0, 0), (0, self.fillers))).reshape(frames, -1, self.z).swapaxes(0, 1)
        checks = _checks(self.code)

        def syndrome(row: int) -> Values:
            terms: list[Values] = [columns[column][:, lanes] for column, lanes in checks[row].items()]
            return reduce(lambda first, second: first ^ second, terms)

        # In the sum of the first four rows all parity cancels, but for one circulant of the first parity column.
        turns = [tuple(row[first_parity]) for row in checks[:NR_CORE_ROWS] if first_parity in row]
        lanes = next(list(each) for each in turns if turns.count(each) % 2)
        columns[first_parity][:, lanes] = np.bitwise_xor.reduce([syndrome(row) for row in range(NR_CORE_ROWS)])
        for row in (0, 1, 2, *range(NR_CORE_ROWS, self.rows)):
            columns[max(checks[row])] = syndrome(row)
        return columns[PUNCTURED_COLUMNS:].swapaxes(0, 1).reshape(frames, -1)

    def all_columns(self, sent: Values, certain: float) -> Values:
        """[frame, sent value] to a decoder's input, in which the fillers are `certain`."""
        punctured = PUNCTURED_COLUMNS * self.z
        values = np.pad(sent, ((0, 0), (punctured, 0)))
        values[:, punctured + self.filler_places.start : punctured + self.filler_places.stop] = certain
        return values


@lru_cache(maxsize=16)
def _checks(code: BlockCode) -> list[dict[int, Values]]:
    """For each block row and each of its columns, the lane that each check meets."""
    rows: list[dict[int, Values]] = [{} for _ in range(code.block_rows)]
    for row, column, shift in code.circulants.tolist():
        rows[row][column] = (np.arange(code.z) + shift) % code.z
    return rows


def block_of(code: BlockCode, fillers: int = 0) -> CodeBlock | None:
    """The 5G code block that has this matrix, if there is one."""
    graph = next((graph for graph, shape in NR_SHAPES.items() if shape[1] == code.block_columns - code.block_rows), 0)
    if not graph or code.z not in NR_Z or not NR_CORE_ROWS <= code.block_rows <= NR_SHAPES[graph][0]:
        return None
    block = CodeBlock(graph, code.z, code.block_rows, fillers)
    return block if block.code == code else None
