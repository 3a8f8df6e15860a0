"""The widths, the offset and the input step that the offset min-sum block decoders share."""

import math
from abc import abstractmethod
from dataclasses import dataclass

from ldpcgen.hdl.core import Decoder
from ldpcgen.hdl.options import option
from ldpcgen.hdl.qc.arithmetic.check_rules import OffsetMinSumCheck, SerialCheck
from ldpcgen.hdl.qc.decoder_family import BlockDecoderCore
from ldpcgen.models.channel.noise import full_scale
from ldpcgen.models.check_rules import MinSum
from ldpcgen.models.errors import InputError

LLR_STEPS = {3: 1.4, 4: 0.85, 5: 0.55, 6: 0.5, 7: 0.25, 8: 0.125}  # in log-likelihood ratio
LARGEST_STEPS = {3: 0.3, 4: 0.48}  # in amplitude: a clean sample must outweigh the offset
OFFSET_LLR = 0.5


@dataclass(frozen=True, kw_only=True)
class OffsetMinSum(Decoder):
    llr_bits: int = option(int, 5, "Bits of a channel value.", (3, 8))
    message_bits: int | None = option(int, None, "Bits of a check message. As --llr-bits if not given.", (3, 8))
    offset: int | None = option(int, None, "Taken off magnitudes. Half an LLR unit if not given.", (0, 31))

    def check(self) -> None:
        super().check()  # type: ignore[safe-super]  # a family's own comes next
        if self._rule.limit < 1 and self.offset is None:
            raise InputError(
                f"With --llr-bits {self.llr_bits} the offset is {self._rule.offset}, which would silence every check of"
                f" --message-bits {self.message_bits}; give more of those, or --offset {self._rule.top - 1} or less."
            )
        if self._rule.limit < 1:
            raise InputError(f"--offset {self.offset} would silence every check; give {self._rule.top - 1} or less.")

    @property
    def _offset(self) -> int:
        return max(1, round(OFFSET_LLR / LLR_STEPS[self.llr_bits])) if self.offset is None else self.offset

    @property
    def _rule(self) -> MinSum:
        return MinSum(full_scale(self._message_bits) - self._offset, self._offset)

    @property
    def _message_bits(self) -> int:
        return self.message_bits or self.llr_bits

    @property
    @abstractmethod
    def _bit_degree(self) -> int: ...

    @property
    def check_rule(self) -> SerialCheck:
        """A subclass of qc-dec-layered can give another, and gets both its model and its hardware."""
        return OffsetMinSumCheck(self._message_bits, self._rule.offset)

    @property
    def _widest(self) -> int:
        return max(self.llr_bits, self._message_bits)

    @property
    def _exact_total_bits(self) -> int:
        reach = full_scale(self.llr_bits) + self._bit_degree * self.check_rule.model.limit
        return max(self._widest, reach.bit_length() + 1)

    @property
    def wanted_llr_step(self) -> float:
        return LLR_STEPS[self.llr_bits]

    @property
    def largest_step(self) -> float:
        return LARGEST_STEPS.get(self.llr_bits, math.inf)


@dataclass(frozen=True, kw_only=True)
class MinSumDecoderCore(OffsetMinSum, BlockDecoderCore):
    @property
    def _bit_degree(self) -> int:
        return max(code.largest_bit_degree for code in self.codes)
