"""`ber reference`: floating-point decoders, which show what quantisation costs."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from ldpcgen.hdl.nr.family import NrCore
from ldpcgen.hdl.options import Configured, option
from ldpcgen.models.check_rules import CheckRule, FloatMaxQuartet, FloatMinSum, SumProduct
from ldpcgen.models.code_families import FloatDecoding, family_of
from ldpcgen.models.codes import Code
from ldpcgen.models.codes.standards import block_code
from ldpcgen.models.errors import InputError, require_range
from ldpcgen.models.link import Link
from ldpcgen.models.nr.link import CodeBlockLink
from ldpcgen.models.nr.segmentation import MOST_INFO_BITS, LoneBlock
from ldpcgen.models.nr.transmission import MOST_CODED_BITS, Transmission


@dataclass(frozen=True, kw_only=True)
class Reference(Configured):
    name: ClassVar[str] = "reference"
    default_code: ClassVar[str] = "pncc-288-24"
    presets: ClassVar = {}

    rule: str = option(
        str,
        "spa",
        "Sum-product; plain, normalised or offset min-sum; or max-quartet.",
        choices=("spa", "ms", "nms", "oms", "quartet"),
    )
    schedule: str = option(str, "flooding", "The order of updates.", choices=("flooding", "layered"))
    iterations: int = option(int, 16, "Iterations.", (1, 1000))
    processors: int | None = option(int, None, "The same as --iterations, as a cascade calls them.", (1, 1000))
    scale: float = option(float, 0.8, "The factor of normalised min-sum.", (0.01, 1))
    offset: float = option(float, 0.5, "The offset of offset min-sum, as a log-likelihood ratio.", (0, 10))
    early_stop: bool = option(bool, True, "For a block code: stop as soon as every check holds.")
    info_bits: int | None = option(
        int, None, "With --code nr: of one code block, without a CRC.", (1, MOST_INFO_BITS), always_listed=False
    )
    coded_bits: int | None = option(
        int, None, "What that block is rate-matched to.", (1, MOST_CODED_BITS), always_listed=False
    )

    def check(self) -> None:
        if (self.info_bits or self.coded_bits) and not (
            self.info_bits and self.coded_bits and self.code == block_code("nr")
        ):
            raise InputError("--info-bits and --coded-bits describe a block of 5G together; give both, and --code nr.")
        if self.processors is not None:
            object.__setattr__(self, "iterations", self.processors)
            object.__setattr__(self, "processors", None)

    @cached_property
    def _transmission(self) -> Transmission | None:
        if self.info_bits is None or self.coded_bits is None:
            return None
        block = LoneBlock.without_crc(self.info_bits, self.coded_bits)
        return Transmission(block, coded_bits=self.coded_bits, bits_per_symbol=1)

    @property
    def modes(self) -> list[Code]:
        return [self._transmission.code_block.code] if self._transmission else family_of(self.code).modes

    @property
    def link(self) -> Link:
        return self.link_of()

    def link_of(self, mode: int = 0, shorten: int = 0, puncture: int = 0) -> Link:
        require_range("--mode", mode, 0, len(self.modes) - 1)
        rules: dict[str, CheckRule] = {
            "spa": SumProduct(),
            "quartet": FloatMaxQuartet(),
            "ms": FloatMinSum(),
            "nms": FloatMinSum(scale=self.scale),
            "oms": FloatMinSum(offset=self.offset),
        }
        decoding = FloatDecoding(rules[self.rule], self.schedule == "layered", self.iterations, self.early_stop)
        if self._transmission:
            NrCore.refuse_shortening(shorten, puncture)
            decoder = decoding.of_block_code(self._transmission.code_block.code)
            return CodeBlockLink(transmissions=(self._transmission,), quantiser=None, decoder=decoder)
        return family_of(self.code).float_link(decoding, mode, shorten, puncture)
