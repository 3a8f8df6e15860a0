"""The options of a layered decoder's lanes: the check rule, the widths, and the depth of the pipeline."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, get_args

from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.options import option
from ldpcgen.hdl.qc.arithmetic.check_rules import SerialCheck
from ldpcgen.hdl.qc.layered.lane_plan import CUTS
from ldpcgen.hdl.qc.layered.rules import LEAST_BITS_OF_A_MIN, MOST_MESSAGE_BITS, Rule, Tuning
from ldpcgen.hdl.qc.min_sum import OffsetMinSum
from ldpcgen.models.errors import InputError

TOTAL_HEADROOM_BITS = 2
MOST_TOTAL_BITS = 17
MISMATCH = 1.4  # of the input's step and that of a table, from which on it costs

RULE_HELP = "Offset or normalised min-sum, or A-min*, the best."


@dataclass(frozen=True, kw_only=True)
class LayeredArithmetic(OffsetMinSum):
    llr_bits: int = option(int, 6, "Bits of a channel value.", (3, 8))
    message_bits: int | None = option(
        int, None, "Bits of a check message. As --llr-bits if not given; with nms or amin one more.", (3, 8)
    )
    total_bits: int | None = option(
        int, None, "Bits of a total. With oms, two more than a message if not given.", (4, MOST_TOTAL_BITS)
    )
    depth: int = option(int, 6, "Cycles from a layer's last block to one that needs it.", (min(CUTS), max(CUTS)))
    rule: Rule = option(str, "oms", RULE_HELP, choices=get_args(Rule), always_listed=False)

    def check(self) -> None:
        if self.rule != "oms" and self.offset is not None:
            raise InputError(f"--rule {self.rule} has no offset; leave out --offset, or give --rule oms.")
        if self.rule != "oms" and self._message_bits > MOST_MESSAGE_BITS:
            raise InputError(f"--rule {self.rule} takes --message-bits up to {MOST_MESSAGE_BITS}; give fewer.")
        if self.rule == "amin" and min(self.llr_bits, self._message_bits) < LEAST_BITS_OF_A_MIN:
            raise InputError(
                f"--rule amin needs --llr-bits and --message-bits of {LEAST_BITS_OF_A_MIN} or more; give those, or nms."
            )
        super().check()
        exact = self._exact_total_bits
        if self._total_bits < (least := exact if self._why_exact else min(exact, self._widest + 1)):
            raise InputError(
                f"{self._why_exact or 'Totals must outweigh a message'}; give --total-bits {least} or more."
            )

    @property
    @abstractmethod
    def _tuning(self) -> Tuning: ...

    @property
    def _why_exact(self) -> str | None:
        """The reason for which totals must never saturate, if there is one."""
        if self.rule == "oms":
            return None
        return f"Totals that saturate would make --rule {self.rule} collapse on strong input"

    @property
    def _total_bits(self) -> int:
        exact = self._exact_total_bits
        return self.total_bits or (exact if self._why_exact else min(exact, self._widest + TOTAL_HEADROOM_BITS))

    @property
    def _message_bits(self) -> int:
        """The finer steps of the other rules need a bit more for the same range."""
        return self.message_bits or (self.llr_bits if self.rule == "oms" else min(self.llr_bits + 1, MOST_MESSAGE_BITS))

    @property
    def _offset(self) -> int:
        return super()._offset if self.rule == "oms" else 0

    @property
    def check_rule(self) -> SerialCheck:
        if self.rule == "oms":
            return super().check_rule
        return self._tuning.check(self.rule, self.llr_bits, self._message_bits)

    @property
    def wanted_llr_step(self) -> float:
        return super().wanted_llr_step if self.rule == "oms" else self._tuning.step(self.llr_bits)

    @property
    def largest_step(self) -> float:
        return super().largest_step if self.rule == "oms" else math.inf

    @property
    def warnings(self) -> list[str]:
        if self.rule != "amin" or 1 / MISMATCH < self.llr_step / self.wanted_llr_step < MISMATCH:
            return super().warnings
        mismatch = (
            f"--input-step {self.input_step} makes a lane {self.llr_step} of a log-likelihood ratio, but amin's table"
            f" is built for {self.wanted_llr_step}; leave it out, or give --rule nms, which takes any scale."
        )
        return [mismatch, *super().warnings]

    @property
    def lane_arithmetic(self) -> dict[str, Any]:
        """Its share of the fields of a `LanePlan`."""
        return {
            "check": self.check_rule,
            "llr_bits": self.llr_bits,
            "total_bits": self._total_bits,
            "saturates": self._total_bits < self._exact_total_bits,
            "depth": self.depth,
            "hold": Hold.gated_on(self.target),
        }
