"""Constructions of quasi-cyclic codes. The algebraic ones are in Gunnam, chapter II."""

from collections.abc import Iterator
from math import isqrt

import numpy as np

from ldpcgen.models.arrays import Indices, Values
from ldpcgen.models.codes.block import BlockCode, require_size
from ldpcgen.models.errors import InputError, require_range
from ldpcgen.models.seeds import check_seed

ATTEMPTS = 8
MOST_DESIGNED_BLOCKS = 1024


def _is_prime(number: int) -> bool:
    return number > 1 and all(number % factor for factor in range(2, isqrt(number) + 1))


def _require_weights(p: int, column_weight: int, row_weight: int) -> None:
    require_size(max(1, column_weight * p), max(2, row_weight * p), column_weight * row_weight * p)
    if not _is_prime(p):
        raise InputError(f"p is {p}; give a prime, such as {next(filter(_is_prime, range(p, 2 * p + 3)))}.")
    if not 1 <= column_weight < row_weight <= p:
        raise InputError(
            f"The weights are {column_weight} and {row_weight}; give a column weight below the row weight,"
            f" and a row weight of at most p = {p}."
        )


def array_code(p: int, column_weight: int, row_weight: int) -> BlockCode:
    """Block (r, c) has the shift r·c."""
    _require_weights(p, column_weight, row_weight)
    base = np.outer(np.arange(column_weight), np.arange(row_weight)) % p
    return BlockCode.from_base(base.tolist(), p, name=f"array-{p}-{column_weight}-{row_weight}")


def rate_compatible_array_code(p: int, column_weight: int, row_weight: int) -> BlockCode:
    """Row r of an array code, moved r blocks to the right. The triangle that this leaves is put last, as parity."""
    _require_weights(p, column_weight, row_weight)
    columns = [*range(column_weight, row_weight), *range(column_weight)]
    base = [[row * (column - row) % p if column >= row else -1 for column in columns] for row in range(column_weight)]
    return BlockCode.from_base(base, p, name=f"array-rc-{p}-{column_weight}-{row_weight}")


def cyclotomic_code(p: int, column_weight: int, row_weight: int) -> BlockCode:
    """Each row's shifts are one cyclotomic coset, in rising order: that of the least prime not yet used."""
    _require_weights(p, column_weight, row_weight)
    if (p - 1) % row_weight or (p - 1) // row_weight < column_weight:
        raise InputError(
            f"There are no {column_weight} cosets of {row_weight} modulo {p}; give a prime p for which"
            f" p − 1 is {row_weight} times {column_weight} or more."
        )
    roots = [each for each in range(1, p) if pow(each, row_weight, p) == 1]
    base: list[list[int]] = []
    for leader in sorted(range(1, p), key=lambda each: not _is_prime(each)):
        if len(base) < column_weight and not any(leader in coset for coset in base):
            base.append(sorted(leader * root % p for root in roots))
    return BlockCode.from_base(base, p, name=f"cyclotomic-{p}-{column_weight}-{row_weight}")


def girth_optimised_code(z: int, rows: int, columns: int, column_weight: int | None = None, seed: int = 0) -> BlockCode:
    """Shifts are chosen block by block, each to close as few short cycles as it can. The best of a few tries is kept.

    Without `column_weight` no block is empty. With it, the parity part is dual-diagonal, as in the standards.
    """
    from ldpcgen.models.codes.block_cycles import block_girth

    check_seed(seed)
    require_range("--z", z, 1, 1 << 14)
    require_range("--rows", rows, 1 if column_weight is None else 3, 64)
    require_range("--columns", columns, rows + 1, 256)
    require_range("--column-weight", rows if column_weight is None else column_weight, 1, rows)
    if (column_weight or rows) * columns > MOST_DESIGNED_BLOCKS:
        raise InputError(f"That is over {MOST_DESIGNED_BLOCKS} circulants; give fewer --columns or a --column-weight.")
    rng, name = np.random.default_rng(seed), f"qc-{z}-{rows}-{columns}"
    tries = [BlockCode.from_base(_grow(z, rows, columns, column_weight, rng), z, name=name) for _ in range(ATTEMPTS)]
    return max(tries, key=lambda code: block_girth(code) or code.ones)


def _grow(z: int, rows: int, columns: int, weight: int | None, rng: np.random.Generator) -> list[list[int]]:
    base = np.full((rows, columns), -1)
    if weight is not None:
        base[[0, rows // 2, rows - 1], -rows] = 1 % z, 0, 1 % z
        for row in range(rows - 1):
            base[row : row + 2, row + 1 - rows] = 0
    for column in np.flatnonzero((base < 0).all(axis=0)).tolist():
        emptiest = np.argsort((base >= 0).sum(axis=1) + rng.random(rows))
        for row in emptiest[: weight or rows]:
            closed = list(cycles_by_shift(base, z, row, column))
            base[row, column] = np.lexsort([rng.random(z), *reversed(closed)])[0]
    shifts: list[list[int]] = base.tolist()
    return shifts


def cycles_by_shift(base: Indices, z: int, row: int, column: int) -> Iterator[Values]:
    """The cycles of length 4, 6, 8 and 10 that each shift of a new block would close, passing it once."""
    block_row, block_column = np.nonzero(base >= 0)
    shift, lane = base[block_row, block_column, None], np.arange(z)
    paths = ((block_row == row)[:, None] & (lane == shift)).astype(float)  # by their last block and their sum
    for _ in range(4):
        for side, sign in ((block_column, -1), (block_row, 1)):
            meeting = np.eye(max(base.shape))[side]
            paths = np.take_along_axis(meeting @ (meeting.T @ paths) - paths, (lane - sign * shift) % z, axis=1)
        yield paths[block_column == column].sum(axis=0)
