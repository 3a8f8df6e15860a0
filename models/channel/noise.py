"""BPSK over additive white Gaussian noise, and the quantiser in front of a decoder."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.errors import require_range

EBN0_RANGE = (-50.0, 50.0)
EBN0_DIGITS = 4


def noise_sigma(ebn0: float, rate: float) -> float:
    """The noise's standard deviation round ±1, for Eb/N0 in dB."""
    require_range("Eb/N0", ebn0, *EBN0_RANGE)
    return math.sqrt(1 / (2 * rate * 10 ** (ebn0 / 10)))


def transmit(bits: Bits, sigma: float, rng: np.random.Generator) -> NDArray[np.float64]:
    """Received samples: +1 for bit 0 and −1 for bit 1, plus noise."""
    return 1.0 - 2.0 * bits + sigma * rng.standard_normal(bits.shape)


def full_scale(bits: int) -> int:
    """The largest magnitude of a soft value. The range is symmetric, so that negation is exact."""
    return (1 << bits - 1) - 1


@dataclass(frozen=True)
class Quantiser:
    bits: int
    step: float

    @property
    def limit(self) -> int:
        return full_scale(self.bits)

    def __call__(self, samples: Values) -> NDArray[np.int8]:
        return np.clip(np.rint(samples / self.step), -self.limit, self.limit).astype(np.int8)


def value_probabilities(quantiser: Quantiser, sigma: float) -> NDArray[np.float64]:
    """Of −limit ... limit, for a transmitted +1. Each comes from its own tail, where it is exact."""
    from scipy.special import ndtr

    inner = (np.arange(-quantiser.limit, quantiser.limit) + 0.5) * quantiser.step
    edges = (np.concatenate([[-np.inf], inner, [np.inf]]) - 1) / sigma
    shares: NDArray[np.float64] = np.where(edges[:-1] > 0, -np.diff(ndtr(-edges)), np.diff(ndtr(edges)))
    return shares
