"""Error counts, and confidence intervals that allow for errors coming in bursts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaincinv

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
        return ErrorCounts(
            self.frames + len(errors),
            self.frame_errors + int(np.count_nonzero(errors)),
            self.bit_errors + int(errors.sum()),
            self.squared_errors + int((errors**2).sum()),
            max(self.largest_burst, int(errors.max(initial=0))),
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
            return float(gammaincinv(mean**2 / variance, level)) * variance / mean / bits

        burst = max(self.largest_burst, unseen_burst)
        low = quantile(tail, total, variance) if total else 0.0
        return min(low, total / bits), min(1.0, quantile(1 - tail, total + burst, variance + burst**2))
