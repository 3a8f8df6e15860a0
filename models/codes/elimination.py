"""Gaussian elimination of a sparse matrix over GF(2), after Richardson and Urbanke.

Most unknown bits follow from one check each. The few that do not, the gap, form a small dense system.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ldpcgen.models.arrays import Indices
from ldpcgen.models.codes.gf2 import Span

Checks: TypeAlias = Sequence[Sequence[int]]
Step: TypeAlias = tuple[int, Indices]
"""A bit, and the bits whose XOR it becomes."""


@dataclass(frozen=True)
class Triangle:
    pivots: list[tuple[int, int]]
    """Each row in turn gives one column, from the gap and the columns before it."""
    gap: list[int]
    spare_rows: list[int]


def triangulate(checks: Checks, unknown: Iterable[int]) -> Triangle:
    rows_of: dict[int, list[int]] = {column: [] for column in unknown}
    open_columns = [{column for column in check if column in rows_of} for check in checks]
    by_count: list[list[int]] = [[] for _ in range(max(map(len, open_columns)) + 2)]
    for row in reversed(range(len(checks))):
        by_count[len(open_columns[row])].append(row)
        for column in open_columns[row]:
            rows_of[column].append(row)
    pivots, gap, count = [], [column for column, rows in rows_of.items() if not rows], 1
    while count < len(by_count):
        if not by_count[count]:
            count += 1
        elif len(open_columns[row := by_count[count].pop()]) == count:
            column = max(open_columns[row], key=lambda each: (len(rows_of[each]), -each))
            if count == 1:
                pivots.append((row, column))
            else:
                gap.append(column)
            for other in rows_of[column]:
                open_columns[other].remove(column)
                by_count[len(open_columns[other])].append(other)
            count = 1
    used = {row for row, _ in pivots}
    return Triangle(pivots, gap, [row for row in range(len(checks)) if row not in used])


def _spare_rows_of(checks: Checks, columns: int, triangle: Triangle) -> list[int]:
    """For each column, the spare rows that it enters once the pivots are substituted."""
    masks = [0] * columns
    for place, row in enumerate(triangle.spare_rows):
        for column in checks[row]:
            masks[column] |= 1 << place
    for row, pivot in reversed(triangle.pivots):
        if mask := masks[pivot]:
            for column in checks[row]:
                masks[column] ^= mask
    return masks


def _independent(vectors: Sequence[int], order: Iterable[int], span: Span, rank: int) -> Iterator[int]:
    for index in order:
        if len(span.by_length) == rank:
            return
        if span.add(vectors[index]) is None:
            yield index


def information_set(checks: Checks, columns: int) -> list[int]:
    """The earliest columns whose bits can be chosen freely: as many as columns, less the rank."""
    start = max(0, columns - len(checks))
    triangle = triangulate(checks, range(start, columns))
    masks, gap = _spare_rows_of(checks, columns, triangle), triangle.gap
    tagged = Span(len(gap))
    sums = [tagged.add(masks[column] << len(gap) | 1 << place) for place, column in enumerate(gap)]
    null_vectors = [each for each in sums if each is not None]
    span = Span()
    for vector in tagged.by_length.values():
        span.add(vector >> len(gap))
    early_parity = set(_independent(masks, reversed(range(start)), span, len(triangle.spare_rows)))

    # The codewords that lie within the last columns, side by side, show which of those are free.
    words = [0] * columns
    for index, vector in enumerate(null_vectors):
        for place in _ones_of(vector):
            words[gap[place]] |= 1 << index
    for row, pivot in triangle.pivots if null_vectors else []:
        for column in checks[row]:
            words[pivot] ^= words[column] if column != pivot else 0
    late_info = _independent(words, range(start, columns), Span(), len(null_vectors))
    return [*(column for column in range(start) if column not in early_parity), *late_info]


def _ones_of(vector: int) -> Indices:
    data = np.frombuffer(vector.to_bytes(-(-vector.bit_length() // 8), "little"), np.uint8)
    return np.flatnonzero(np.unpackbits(data, bitorder="little"))


def solution_steps(checks: Checks, columns: int, known: Iterable[int]) -> list[Step]:
    """XORs that complete a codeword from an information set. Bits from `columns` on are scratch; all start as 0."""
    triangle = triangulate(checks, sorted(set(range(columns)).difference(known)))
    through = [(pivot, np.array([c for c in checks[row] if c != pivot], np.intp)) for row, pivot in triangle.pivots]
    if not triangle.gap:
        return through
    # With the gap at zero the spare rows fail, in a pattern that tells the gap's true bits.
    masks, gap, spares = _spare_rows_of(checks, columns, triangle), triangle.gap, len(triangle.spare_rows)
    gap_bits = np.zeros((len(gap), spares), np.uint8)
    for place, column in enumerate(gap):
        gap_bits[place, _ones_of(masks[column])] = 1
    equations = Span(spares)
    for index, packed in enumerate(np.packbits(gap_bits.T, axis=1, bitorder="little")):
        equations.add(int.from_bytes(packed.tobytes(), "little") << spares | 1 << index)
    syndromes = [(columns + index, np.array(checks[row], np.intp)) for index, row in enumerate(triangle.spare_rows)]
    terms = np.concatenate([columns + np.arange(spares), gap]).astype(np.intp)
    ones = (terms[_ones_of(vector)] for _, vector in sorted(equations.by_length.items()))
    return [*through, *syndromes, *((int(each[-1]), each[:-1]) for each in ones), *through]
