"""Chooses one permutation of the lanes for each edge, for few short cycles and short wires."""

import math
from itertools import chain, repeat

import numpy as np

from ldpcgen.models.arrays import Indices
from ldpcgen.models.codes.pncc import BIT_DEGREE, lane_distances
from ldpcgen.models.codes.pncc_cycles import closed_walks

CYCLE_COSTS = {4: 2000.0, 6: 200.0, 8: 14.0, 10: 1.0}  # by length
MAX_WALKS = 100_000  # bounds the search's time
SWAPS_PER_ENTRY = 120
FIRST_TEMPERATURE, LAST_TEMPERATURE = 30.0, 1.0
PRICE_STEP, MOST_PRICE = 1.001, 1e5


def choose_permutations(delays: Indices, rho: int, rows: int, hop: float | None, rng: np.random.Generator) -> Indices:
    """[edge, check]: the bit's lane. Simulated annealing swaps two entries at a time.

    With `hop`, a hop costs its square, since the longest sets the clock. The price rises while the mean hop is too
    long, and else falls.
    """
    graph = _Graph(delays, rho, lane_distances(rho, rows), rng)
    free_edges = [edge for edge in range(len(delays)) if edge % BIT_DEGREE]  # a first edge only names the lanes
    swaps = SWAPS_PER_ENTRY * len(free_edges) * rho
    cooling = np.geomspace(FIRST_TEMPERATURE, LAST_TEMPERATURE, swaps)
    wire = sum(int(graph.hops(stream, np.arange(rho)).sum()) for stream in range(len(delays) // BIT_DEGREE))
    allowed, price = math.inf if hop is None else hop * len(delays) * rho, float(hop is not None)
    for index, temperature in enumerate(chain(cooling, repeat(LAST_TEMPERATURE, swaps))):
        if index >= swaps and wire <= allowed:
            break
        edge = free_edges[rng.integers(len(free_edges))]
        checks = (rng.integers(rho) + np.array([0, rng.integers(1, rho)])) % rho
        stream, bits = edge // BIT_DEGREE, graph.bit_of[edge, checks]
        cycles_before, before = graph.cycles(edge, checks), graph.hops(stream, bits)
        graph.swap(edge, checks)
        after = graph.hops(stream, bits)
        rise = graph.cycles(edge, checks) - cycles_before + price * int(after @ after - before @ before)
        if rise <= temperature * rng.exponential():
            wire += int(after.sum() - before.sum())
        else:
            graph.swap(edge, checks)
        price = min(price * PRICE_STEP if wire > allowed else price / PRICE_STEP, MOST_PRICE)
    return graph.bit_of


class _Graph:
    def __init__(self, delays: Indices, rho: int, distances: Indices, rng: np.random.Generator) -> None:
        edges, phases = delays.shape
        self._distances = distances
        self.bit_of = np.array([rng.permutation(rho) if edge % BIT_DEGREE else np.arange(rho) for edge in range(edges)])
        self._check_of = np.argsort(self.bit_of)
        branching = (edges - 1) * (BIT_DEGREE - 1)
        longest = max(length for length in CYCLE_COSTS if branching ** (length // 2) <= MAX_WALKS)
        walks = [each // phases for each in closed_walks(delays, 0, longest)]
        self._walks_from = [[each[each[:, 0] == edge].T * rho for each in walks] for edge in range(edges)]

    def swap(self, edge: int, checks: Indices) -> None:
        self.bit_of[edge, checks] = self.bit_of[edge, checks[::-1]]
        self._check_of[edge, self.bit_of[edge, checks]] = checks

    def cycles(self, edge: int, checks: Indices) -> float:
        """The cost of the cycles that leave these checks by this edge."""
        cost, start = 0.0, checks[:, None]
        for walks in self._walks_from[edge]:
            lanes = start
            for out, back in zip(walks[::2], walks[1::2], strict=True):
                lanes = self._check_of.take(back + self.bit_of.take(out + lanes))
            cost += CYCLE_COSTS[len(walks)] * np.count_nonzero(lanes == start)
        return cost

    def hops(self, stream: int, bits: Indices) -> Indices:
        """Each of these bits goes round its three checks."""
        checks = self._check_of[stream * BIT_DEGREE : (stream + 1) * BIT_DEGREE, bits]
        lengths: Indices = self._distances[checks, checks[[1, 2, 0]]].ravel()
        return lengths
