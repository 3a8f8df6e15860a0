"""Matrices that are quasi-cyclic only after a permutation, or but for a few edges, as those of DVB are."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import gcd

import numpy as np

from ldpcgen.models.arrays import Indices
from ldpcgen.models.codes.block import BlockCode

LEAST_Z = 4  # of smaller circulants almost any matrix is made, if each may lack an edge
MOST_STACKED = 4


@dataclass(frozen=True, eq=False, repr=False)
class HiddenForm(BlockCode):
    """The circulants, each of them whole. The information comes first, and in its own order."""

    lacking: tuple[int, ...] = ()
    """The circulants that have no edge to their block row's first check. A block row has at most one."""
    is_dealt: bool = False
    """The matrix's own parity bit j is lane j // block_rows of parity column j % block_rows."""

    @cached_property
    def free_columns(self) -> Indices:
        return np.arange(self.n - self.m)

    @cached_property
    def own_columns(self) -> Indices:
        """For each of these columns, that of the matrix."""
        parity = np.arange(self.m).reshape(self.z, -1).T.ravel() if self.is_dealt else np.arange(self.m)
        return np.concatenate([self.free_columns, self.k + parity])

    def layers(self, order: Sequence[int] | None = None, edges: Sequence[Sequence[int]] | None = None) -> list[Indices]:
        """Block rows as [circulant, block column and shift]. The shift of one that lacks an edge has z added."""
        marked = self.circulants[:, 1:].copy()
        marked[list(self.lacking), 1] += self.z
        rows = (marked[self.circulants[:, 0] == row] for row in order or range(self.block_rows))
        layers = [layer for layer in rows if len(layer)]
        return layers if edges is None else [layer[list(some)] for layer, some in zip(layers, edges, strict=True)]


def form_of_size(code: BlockCode, z: int, is_dealt: bool) -> HiddenForm | None:
    (rows, columns, _), block_rows, k = code.circulants.T, code.m // z, code.n - code.m
    if is_dealt:
        place = np.arange(code.m) % block_rows * z + np.arange(code.m) // block_rows
        rows, columns = place[rows], np.concatenate([np.arange(k), k + place])[columns]
    bounds = block_rows, code.n // z, z
    keys = np.ravel_multi_index((rows // z, columns // z, (columns - rows) % z), bounds)
    found, counts = np.unique(keys, return_counts=True)
    circulants, short = np.column_stack(np.unravel_index(found, bounds)), np.flatnonzero(counts < z)
    if counts.min() < z - 1 or len(set(circulants[short, 0])) < len(short):
        return None
    for index in short:  # its block row is numbered from the check that lacks the edge
        first_check = np.setdiff1d(np.arange(z), rows[keys == found[index]] % z)[0]
        in_row = circulants[:, 0] == circulants[index, 0]
        circulants[in_row, 2] = (circulants[in_row, 2] + first_check) % z
    order = np.argsort(np.ravel_multi_index(tuple(circulants.T), bounds))
    lacking = tuple(np.flatnonzero(np.isin(order, short)).tolist())
    form = HiddenForm(z, *bounds[:2], circulants[order], name=code.name, lacking=lacking, is_dealt=is_dealt)
    return form if form.most_circulants <= MOST_STACKED else None


@lru_cache(maxsize=64)
def hidden_form(code: BlockCode) -> HiddenForm | None:
    """The one with the largest circulants, of a plain matrix whose information comes first."""
    if code.z > 1 or code.punctured or code.n <= code.m:
        return None
    common = gcd(code.m, code.n)
    sizes = (z for z in range(common, LEAST_Z - 1, -1) if common % z == 0)
    forms = (form_of_size(code, z, is_dealt) for z in sizes for is_dealt in (False, True))
    form = next(filter(None, forms), None)
    return form if form and np.array_equal(code.info_columns, form.info_columns) else None


def is_accumulated(code: BlockCode) -> bool:
    """Each check has its own parity bit and the one before."""
    rows, columns, _ = code.circulants[code.circulants[:, 1] >= code.n - code.m].T
    return len(rows) == 2 * code.m - 1 and set((rows - columns + code.n - code.m).tolist()) == {0, 1}
