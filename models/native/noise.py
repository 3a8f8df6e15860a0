"""The kernel draws quantised channel values straight from their distribution, which is laid out here."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models.channel.noise import Quantiser, value_probabilities

CELL_BITS = 12
ESCAPE = -128
FINE_BITS = 64


@dataclass(frozen=True, eq=False)
class NoiseTables:
    """Twelve random bits pick a cell, and a value has as many whole cells as its probability covers.

    The few other cells say ESCAPE: then 64 more bits pick among the remainders. The resolution is below 2^-64.
    """

    cells: NDArray[np.int8]
    thresholds: NDArray[np.uint64]
    """After an escape, the value is the first, from the most negative up, whose threshold is above the draw."""


@lru_cache(maxsize=64)
def noise_tables(quantiser: Quantiser, sigma: float) -> NoiseTables:
    shares = value_probabilities(quantiser, sigma) * 2**CELL_BITS
    whole = np.floor(shares).astype(np.intp)
    cells = np.full(2**CELL_BITS, ESCAPE, np.int8)
    cells[: whole.sum()] = np.repeat(np.arange(-quantiser.limit, quantiser.limit + 1), whole)
    sums = list(accumulate(int(rest * 2**128) for rest in shares - whole))
    thresholds = [min(2**FINE_BITS - 1, (each << FINE_BITS) // max(1, sums[-1])) for each in sums[:-1]]
    return NoiseTables(cells, np.array(thresholds, np.uint64))


def generator_state(seed: np.random.SeedSequence) -> NDArray[np.uint64]:
    return np.array(np.random.SFC64(seed).state["state"]["state"], np.uint64)
