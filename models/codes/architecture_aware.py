"""Architecture-aware codes (M. Mansour and N. Shanbhag, 2006): block rows of six permutation matrices."""

from dataclasses import dataclass, replace
from functools import lru_cache
from math import gcd

import numpy as np

from ldpcgen.models.arrays import Indices
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.codes.block_design import cycles_by_shift
from ldpcgen.models.codes.shuffle_exchange import routable_permutations
from ldpcgen.models.errors import InputError, require_range
from ldpcgen.models.seeds import check_seed

ROW_BLOCKS, COLUMN_BLOCKS = 6, 3
MAX_SIZE, MAX_ROWS = 256, 64
ROWS_A_RATE, LEAST_ROWS = 2, 4
ATTEMPTS = 20


@dataclass(frozen=True, eq=False)
class Blocks:
    columns: Indices
    """[block row, edge], rising along a row."""
    permutations: Indices
    """[block row, edge, check]: the lane of the block column."""

    @property
    def size(self) -> int:
        return int(self.permutations.shape[2])

    def code(self, block_columns: int) -> BlockCode:
        row, _, check = np.indices(self.permutations.shape)
        ones = (row * self.size + check).ravel(), (self.columns[..., None] * self.size + self.permutations).ravel()
        return BlockCode.from_ones(*ones, (len(self.columns) * self.size, block_columns * self.size))


@lru_cache(maxsize=64)
def blocks_of(code: BlockCode) -> Blocks | None:
    """The matrix as the largest permutation matrices, six to a block row, whose size is a power of two."""
    checks = code.checks
    if {*map(len, checks)} != {ROW_BLOCKS}:
        return None
    size = gcd(code.m, code.n, MAX_SIZE)
    while size > 1:
        columns, lanes = np.divmod(np.reshape(checks, (-1, size, ROW_BLOCKS)).swapaxes(1, 2), size)
        if (columns == columns[..., :1]).all() and (np.sort(lanes) == np.arange(size)).all():
            return Blocks(columns[..., 0], lanes) if np.diff(columns[..., 0]).all() else None
        size //= 2
    return None


def at_higher_rate(code: BlockCode, size: int, steps: int) -> BlockCode:
    """Without the last two block rows for each step. Some bits may then be in no check."""
    rows = code.block_rows - steps * ROWS_A_RATE * size // code.z
    shorter = replace(code, block_rows=rows, circulants=code.circulants[code.circulants[:, 0] < rows])
    unit = gcd(ROWS_A_RATE * size, code.m, code.n)
    return replace(shorter, name=f"{code.name}-{(code.n - shorter.m) // unit}/{code.n // unit}")


def design_aa(size: int = 64, rows: int = 16, permutations: str = "rotations", seed: int = 0) -> BlockCode:
    """A (3, 6)-regular code of rate 1/2. The first rows cover every column, for the higher rates.

    From eight block rows up, neighbours have no column in common. `permutations` are "rotations", chosen to close few
    short cycles, or "random" ones that the network can route.
    """
    from ldpcgen.models.codes.block_cycles import block_girth

    check_seed(seed)
    require_range("--rows", rows, LEAST_ROWS, MAX_ROWS)
    if size not in [1 << power for power in range(1, MAX_SIZE.bit_length())]:
        raise InputError(f"--size is {size}; give a power of two from 2 to {MAX_SIZE}.")
    if permutations not in ("rotations", "random"):
        raise InputError(f"--permutations is {permutations!r}; give rotations or random.")
    rng = np.random.default_rng(seed)

    def attempt() -> BlockCode:
        columns = _columns(rows, rng)
        if permutations == "random":
            return Blocks(columns, routable_permutations(columns.shape, size, rng)).code(2 * rows)
        base = np.full((rows, 2 * rows), -1)
        for (row, _), column in np.ndenumerate(columns):
            base[row, column] = np.lexsort(
                [rng.random(size), *reversed([*cycles_by_shift(base, size, row, int(column))])]
            )[0]
        return BlockCode.from_base(base.tolist(), size)

    best = max((attempt() for _ in range(ATTEMPTS)), key=lambda code: (block_girth(code) or 0, -code.k))
    return replace(best, name=f"aa-{best.n}-seed{seed}")


def _columns(rows: int, rng: np.random.Generator) -> Indices:
    """Three runs through all columns, cut into rows. Swaps within a run remove repeats, then shared pairs."""
    width = 2 * rows

    def cost(runs: Indices) -> int:
        base = np.zeros((rows, width), int)
        np.add.at(base, (np.arange(runs.size) // ROW_BLOCKS, runs.ravel()), 1)
        shared = base @ base.T
        neighbours = np.trace(np.roll(shared, 1, axis=1))
        return int(10**6 * (base > 1).sum() + 1000 * neighbours + (np.triu(shared, 1) ** 2).sum())

    runs = np.tile(np.arange(width), (COLUMN_BLOCKS, 1))
    least = cost(runs)
    for _ in range(40 * runs.size):
        changed, run, pair = runs.copy(), rng.integers(COLUMN_BLOCKS), rng.integers(width, size=2)
        changed[run, pair] = changed[run, pair[::-1]]
        if (now := cost(changed)) <= least:
            runs, least = changed, now
    return np.sort(_with_parity_last(runs.reshape(rows, ROW_BLOCKS)))


def _with_parity_last(columns: Indices) -> Indices:
    """Row r's pivot becomes the rth column from the end, so at every rate the parity is whole block columns."""
    pivots: dict[int, set[int]] = {}
    for row in map(set, columns.tolist()):
        for pivot, reduced in pivots.items():
            row ^= reduced if pivot in row else set()
        if row:
            pivots[max(row)] = row
    order = [*(column for column in range(2 * len(columns)) if column not in pivots), *reversed(pivots)]
    return np.argsort(order)[columns]
