"""The rules that `--rule` names beside offset min-sum, with the steps and scales that suit a rate."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from ldpcgen.hdl.qc.arithmetic.check_rules import AMinStarCheck, NormalisedMinSumCheck, SerialCheck
from ldpcgen.hdl.qc.min_sum import LLR_STEPS

Rule: TypeAlias = Literal["oms", "nms", "amin"]

MOST_MESSAGE_BITS = 7
FINE_FROM_BITS = 6  # more bits than this widen the range, and leave the step as it is
LOW_RATE = 0.4


@dataclass(frozen=True)
class Tuning:
    fine_step: float
    """In log-likelihood ratio."""
    sixteenths: int
    """The scale of normalised min-sum."""

    @classmethod
    def for_rate(cls, rate: float) -> "Tuning":
        """At a low rate values are small, and min-sum is at its most overconfident."""
        return cls(0.25, 11) if rate < LOW_RATE else cls(0.3, 13)

    def step(self, llr_bits: int) -> float:
        return self.fine_step if llr_bits >= FINE_FROM_BITS else LLR_STEPS[llr_bits]

    def check(self, rule: Rule, llr_bits: int, message_bits: int) -> SerialCheck:
        if rule == "nms":
            return NormalisedMinSumCheck(message_bits, 0, self.sixteenths)
        return AMinStarCheck(message_bits, self.step(llr_bits))
