"""The rules that `--rule` names beside offset min-sum, with the steps and scales that suit a rate."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from ldpcgen.hdl.qc.arithmetic.check_rules import AMinStarCheck, NormalisedMinSumCheck, SerialCheck

Rule: TypeAlias = Literal["oms", "nms", "amin"]

MOST_MESSAGE_BITS = 7
LEAST_BITS_OF_A_MIN = 4  # with fewer, its corrections silence clean input or round to nothing
LOW_RATE = 0.4


@dataclass(frozen=True)
class Tuning:
    steps: dict[int, float]
    """In log-likelihood ratio, by the bits of a channel value. More bits than it lists only widen the range."""
    sixteenths: int
    """The scale of normalised min-sum."""
    table_steps: float = 1.0
    """A-min*'s table is for a step so many times the input's. Above 1 its messages are stronger."""

    @classmethod
    def for_rate(cls, rate: float) -> "Tuning":
        """At a low rate values are small, and min-sum is at its most overconfident."""
        if rate < LOW_RATE:
            return cls({3: 0.55, 4: 0.35, 5: 0.3, 6: 0.25}, 11)
        return cls({3: 1.0, 4: 0.7, 5: 0.4, 6: 0.3}, 13)

    def step(self, llr_bits: int) -> float:
        return self.steps[min(llr_bits, max(self.steps))]

    def check(self, rule: Rule, llr_bits: int, message_bits: int) -> SerialCheck:
        if rule == "nms":
            return NormalisedMinSumCheck(message_bits, 0, self.sixteenths)
        return AMinStarCheck(message_bits, self.step(llr_bits) * self.table_steps)
