"""Signs that a file's values are not what the decoder is told. Such a file can decode to nonsense without a fault."""

from dataclasses import dataclass, field

import numpy as np

from ldpcgen.models.arrays import Values

WEAK, STRONG = 0.4, 4.0  # a clean sample is 1, and noise only adds to the mean magnitude
LOPSIDED = 0.4  # the mean magnitude on one side of zero, over that on the other
CERTAIN = 100.0
CEILINGS = {"amplitude": STRONG, "llr": 1000.0}  # true log-likelihood ratios reach this only above 24 dB


@dataclass
class Side:
    count: int = 0
    total: float = 0.0

    def add(self, magnitudes: Values) -> None:
        self.count += len(magnitudes)
        self.total += float(np.minimum(magnitudes, CERTAIN).sum())

    @property
    def mean(self) -> float:
        return self.total / max(1, self.count)


@dataclass
class Survey:
    positive: Side = field(default_factory=Side)
    negative: Side = field(default_factory=Side)
    seen: int = 0
    nonzero_at_odd_places: int = 0
    too_strong: int = 0

    def add(self, values: Values, ceiling: float) -> None:
        """Values are in their unit. Most should lie below the ceiling, unless they are infinite."""
        self.positive.add(values[values > 0])
        self.negative.add(-values[values < 0])
        self.nonzero_at_odd_places += int(np.count_nonzero(values[1 - self.seen % 2 :: 2]))
        self.too_strong += int(np.count_nonzero(np.isfinite(values) & (np.abs(values) > ceiling)))
        self.seen += len(values)

    def doubt(self) -> str | None:
        weaker, stronger = sorted([self.positive.mean, self.negative.mean])
        if weaker <= LOPSIDED * stronger:
            return (
                "has no negative values, or no positive ones, to speak of, so nearly all bits are alike. Positive means"
                " bit 0 and negative bit 1: for levels b of 0 and 1 give 1 − 2b, and for probabilities p of a 1 give"
                " log((1 − p) / p) with --unit llr."
            )
        if not self.nonzero_at_odd_places:
            return "has 0 as every second value, as complex samples would. Give the real parts alone."
        if stronger < WEAK:
            return (
                f"is so weak, at {stronger:.2g} on average, that many values round to 0. Give the --scale that brings a"
                " clean sample to ±1, or check --unit and --format."
            )
        if self.too_strong > self.seen / 2:
            return (
                "is so strong that most values saturate, and count as certain. Give --unit llr for log-likelihood"
                " ratios, and the --scale that makes them true ones or brings a clean sample to ±1."
            )
        return None
