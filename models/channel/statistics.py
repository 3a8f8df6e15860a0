"""Error counts, and confidence intervals that allow for errors coming in bursts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

CONFIDENCE = 0.95


@dataclass(frozen=True)
class ErrorCounts:
    """Sums over frames, which are independent where bits are not."""

    frames: int = 0
    frame_errors: int = 0
    bit_errors: int = 0
    squared_errors: int = 0
    largest_burst: int = 0

    def plus(self, errors: NDArray[np.int64]) -> "ErrorCounts":
        """With more frames, given as the bit errors in each."""
        sums = np.count_nonzero(errors), errors.sum(), (errors**2).sum(), errors.max(initial=0)
        return self.merged(ErrorCounts(len(errors), *map(int, sums)))

    def merged(self, other: "ErrorCounts") -> "ErrorCounts":
        return ErrorCounts(
            self.frames + other.frames,
            self.frame_errors + other.frame_errors,
            self.bit_errors + other.bit_errors,
            self.squared_errors + other.squared_errors,
            max(self.largest_burst, other.largest_burst),
        )

    def ber_interval(self, frame_bits: int, unseen_burst: int) -> tuple[float, float]:
        """The gamma interval of Fay and Feuer (1997) for a sum of rare events of unequal weight.

        Its upper end allows for one more burst than was seen: as large as the largest, and at least `unseen_burst`.
        """
        bits, total, tail = self.frames * frame_bits, self.bit_errors, (1 - CONFIDENCE) / 2
        variance = float(self.squared_errors)
        if self.frames > 1:
            spread = (self.squared_errors * self.frames - total**2) / (self.frames - 1)
            variance = max(spread, total / 2)  # never below that of independent bits

        def quantile(level: float, mean: float, variance: float) -> float:
            from scipy.special import gammaincinv

            return float(gammaincinv(mean**2 / variance, level)) * variance / mean / bits

        burst = max(self.largest_burst, unseen_burst)
        low = quantile(tail, total, variance) if total else 0.0
        return min(low, total / bits), min(1.0, quantile(1 - tail, total + burst, variance + burst**2))
