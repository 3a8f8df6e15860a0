"""Quantised channel values by Walker's alias method, as the hardware tester draws them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.channel.noise import Quantiser, value_probabilities

RANDOM_BITS = 40  # a value's probability is a multiple of 2^-40, which is the Gaussian tail beyond 7 sigma


@dataclass(frozen=True, eq=False)
class AliasTable:
    """The low random bits pick a value, in two's complement. It stays if the others are below its threshold."""

    bits: int
    thresholds: NDArray[np.int64]
    aliases: NDArray[np.int64]

    @classmethod
    def of(cls, quantiser: Quantiser, sigma: float) -> "AliasTable":
        """For a transmitted +1."""
        size, cell = 1 << quantiser.bits, 1 << RANDOM_BITS - quantiser.bits
        counts = np.zeros(size, np.int64)
        shares = value_probabilities(quantiser, sigma)
        counts[np.arange(-quantiser.limit, quantiser.limit + 1)] = np.rint(shares * 2**RANDOM_BITS)
        counts[counts.argmax()] += size * cell - counts.sum()
        thresholds, aliases, unfilled = np.zeros(size, np.int64), np.arange(size), list(range(size))
        while counts[small := min(unfilled, key=counts.__getitem__)] < cell:
            unfilled.remove(small)
            large = max(unfilled, key=counts.__getitem__)
            thresholds[small], aliases[small] = counts[small], large
            counts[large] -= cell - counts[small]
        return cls(quantiser.bits, thresholds, aliases)

    @property
    def entries(self) -> list[int]:
        """As the hardware stores them: the alias, and above it the threshold."""
        entries: list[int] = (self.thresholds << self.bits | self.aliases).tolist()
        return entries

    def draw(self, random_bits: Bits) -> Values:
        """From [..., RANDOM_BITS]."""
        uniform, picked = np.divmod(random_bits @ (1 << np.arange(RANDOM_BITS)), 1 << self.bits)
        value = np.where(uniform < self.thresholds[picked], picked, self.aliases[picked])
        signed: Values = (value - (value >> self.bits - 1 << self.bits)).astype(np.int8)
        return signed
