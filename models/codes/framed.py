"""A block code with fixed zeros round its frames, as CCSDS sends C2."""

import hashlib
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property
from typing import Self

from ldpcgen.models.codes.block import MAX_SIDE, BlockCode
from ldpcgen.models.errors import require_range


@dataclass(frozen=True, eq=False, repr=False)
class FramedCode(BlockCode):
    """Its `k` and `sent_bits` are those of the link. Encoders and decoders work on the `bare` code."""

    zeros_before: int = 0
    """The first information bits. They are not sent."""
    zeros_after: int = 0
    """They follow the codeword, and are in no check."""

    @classmethod
    def of(cls, code: BlockCode, zeros_before: int, zeros_after: int) -> Self:
        require_range('"zeros_before"', zeros_before, 0, code.block_columns * code.z - code.m - 1)
        require_range('"zeros_after"', zeros_after, 0, MAX_SIDE)
        own = {field.name: getattr(code, field.name) for field in fields(BlockCode)}
        return cls(**own, zeros_before=zeros_before, zeros_after=zeros_after)

    @cached_property
    def bare(self) -> BlockCode:
        return BlockCode(**{field.name: getattr(self, field.name) for field in fields(BlockCode)})

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(f"{self.bare.digest} {self.zeros_before} {self.zeros_after}".encode()).hexdigest()

    @property
    def k(self) -> int:
        return self.bare.k - self.zeros_before

    @property
    def sent_bits(self) -> int:
        return self.bare.sent_bits - self.zeros_before + self.zeros_after

    @property
    def design_rate(self) -> Fraction:
        return Fraction(self.n - self.m - self.zeros_before, self.sent_bits)


def bare(code: BlockCode) -> BlockCode:
    return code.bare if isinstance(code, FramedCode) else code
