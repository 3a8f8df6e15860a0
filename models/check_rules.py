"""Check-node rules: from a check's incoming messages to its outgoing ones, with the edges along axis 0."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ldpcgen.models.arrays import Values


def _of_the_others(combine: np.ufunc, values: Values) -> Values:
    """For each edge, the values of all other edges combined."""
    result = np.empty_like(values)
    result[1] = values[0]
    for edge in range(2, len(values)):  # what comes before each edge
        combine(result[edge - 1], values[edge - 1], out=result[edge])
    after = values[-1].copy()
    for edge in range(len(values) - 2, 0, -1):
        combine(result[edge], after, out=result[edge])
        combine(after, values[edge], out=after)
    result[0] = after
    return result


def _with_signs(magnitudes: Values, incoming: Values) -> Values:
    negative = incoming < 0
    flipped = negative ^ np.logical_xor.reduce(negative)
    signed: Values = magnitudes * (1 - 2 * flipped.view(np.int8))
    return signed


@dataclass(frozen=True)
class MinSum:
    """Fixed-point min-sum. The least other magnitude loses `offset`, is clipped to `limit`, and loses low bits."""

    limit: int
    offset: int = 0
    dropped_bits: int = 0

    def __call__(self, incoming: Values) -> Values:
        least = _of_the_others(np.minimum, np.abs(incoming))
        magnitudes = np.clip(least - self.offset, 0, self.limit) >> self.dropped_bits << self.dropped_bits
        return _with_signs(magnitudes, incoming)


CheckRule: TypeAlias = MinSum
