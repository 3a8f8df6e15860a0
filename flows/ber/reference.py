"""`ber reference`: floating-point decoders, which show what quantisation costs."""

from dataclasses import dataclass
from typing import ClassVar

from ldpcgen.hdl.options import Configured, option
from ldpcgen.models.check_rules import CheckRule, FloatMaxQuartet, FloatMinSum, SumProduct
from ldpcgen.models.code_families import FloatDecoding, family_of
from ldpcgen.models.codes import Code
from ldpcgen.models.errors import require_range
from ldpcgen.models.link import Link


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

    def check(self) -> None:
        if self.processors is not None:
            object.__setattr__(self, "iterations", self.processors)
            object.__setattr__(self, "processors", None)

    @property
    def modes(self) -> list[Code]:
        return family_of(self.code).modes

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
        return family_of(self.code).float_link(decoding, mode, shorten, puncture)
