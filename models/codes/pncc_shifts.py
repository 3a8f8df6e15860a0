"""Chooses a convolutional code's shifts so that few short cycles remain."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ldpcgen.models.arrays import Indices
from ldpcgen.models.codes.pncc import BIT_DEGREE
from ldpcgen.models.codes.pncc_cycles import closed_walks

MAX_WALKS = 8_000_000  # bounds the search's time and memory
CYCLE_WEIGHT = 1000.0  # a cycle costs as much as this many that are two edges longer
SWEEPS = 30
PALETTE_DRAWS = 40


def choose_shifts(
    delays: Indices, rho: int, free_edges: list[int], rng: np.random.Generator, rotations: int | None = None
) -> Indices:
    """With `rotations`, an edge has at most that many different shifts, and the best of several draws is kept."""
    if rho == 1:
        return np.zeros(delays.shape, np.intp)
    search = _Search(delays, rho, free_edges, rng)
    if rotations is None:
        return search.descend(np.tile(np.arange(rho), (len(delays), 1)), SWEEPS)
    palettes = (np.array([rng.permutation(rho)[:rotations] for _ in delays]) for _ in range(PALETTE_DRAWS))
    return min((search.descend(palette, SWEEPS // 3) for palette in palettes), key=search.cost)


class _Search:
    def __init__(self, delays: Indices, rho: int, free_edges: list[int], rng: np.random.Generator) -> None:
        self._phases, self._rho, self._free_edges, self._rng = delays.shape[1], rho, free_edges, rng
        self._uses, self._weights = _walk_matrix(delays)
        self._walks = [self._walks_by_count(place) for place in range(delays.size)]

    def _walks_by_count(self, place: int) -> dict[int, Indices]:
        """The walks through one shift, by how often they add it."""
        span = slice(self._uses.indptr[place], self._uses.indptr[place + 1])
        walks, counts = self._uses.indices[span], self._uses.data[span]
        return {count: walks[counts == count] for count in np.unique(counts).tolist()}

    def cost(self, shifts: Indices) -> float:
        return float(self._weights[self._uses @ shifts.ravel() % self._rho == 0].sum())

    def descend(self, palette: Indices, sweeps: int) -> Indices:
        """Start at random, and set one shift at a time to the value of its edge's palette that costs least."""
        phases, rho, rng = self._phases, self._rho, self._rng
        shifts = np.zeros((len(palette), phases), np.intp)
        picks = rng.integers(palette.shape[1], size=(len(self._free_edges), phases))
        shifts[self._free_edges] = np.take_along_axis(palette[self._free_edges], picks, axis=1)
        flat = shifts.reshape(-1)
        sums = self._uses @ flat % rho
        free = [edge * phases + phase for edge in self._free_edges for phase in range(phases)]
        for _ in range(sweeps):
            for place in rng.permutation(free):
                values = palette[place // phases]
                cost = rng.random(len(values)) / 2  # breaks ties, so that the search keeps moving
                for count, walks in self._walks[place].items():
                    weight_by_sum = np.bincount(sums[walks], self._weights[walks], rho)
                    cost += weight_by_sum[count * (flat[place] - values) % rho]
                if step := values[cost.argmin()] - flat[place]:
                    flat[place] += step
                    for count, walks in self._walks[place].items():
                        sums[walks] = (sums[walks] + count * step) % rho
        return shifts


def _walk_matrix(delays: Indices) -> tuple[sparse.csc_array, NDArray[np.float64]]:
    """[walk, shift]: how often a walk adds that shift, and each walk's weight."""
    edges, phases = delays.shape
    branching = (edges - 1) * (BIT_DEGREE - 1)
    longest = max(length for length in (4, 6, 8, 10) if phases * branching ** (length // 2) <= MAX_WALKS or length == 4)
    blocks, weights = [], []
    for phase in range(phases):
        for found in closed_walks(delays, phase, longest):
            walks = found[found[:, 0] == found.min(axis=1)]  # a walk is found from each of its edges; keep one
            count, length = walks.shape
            signs = np.resize([1, -1], walks.size)
            rows = np.repeat(np.arange(count), length)
            blocks.append(sparse.coo_array((signs, (rows, walks.ravel())), shape=(count, delays.size)))
            weights.append(np.full(count, CYCLE_WEIGHT ** ((longest - length) // 2)))
    return sparse.vstack(blocks).tocsc(), np.concatenate(weights)
