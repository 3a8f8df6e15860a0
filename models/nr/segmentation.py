"""From a transport block to its code blocks and back: clauses 5.2.2 and 7.2.1 to 7.2.3."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ldpcgen.models.arrays import Bits
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.codes.standards import NR_SHAPES, NR_Z, nr_code
from ldpcgen.models.errors import InputError, require_range
from ldpcgen.models.nr.crc import CRC_16, CRC_24A, CRC_24B, Crc

LEAST_INFO_BITS, MOST_INFO_BITS = 24, 2_000_000
MOST_BITS_FOR_CRC_16 = 3824
PUNCTURED_COLUMNS = 2


@dataclass(frozen=True)
class JoinedBlock:
    bits: Bits
    """The transport block, without its CRC."""
    crc_holds: bool
    block_crcs_hold: tuple[bool, ...]
    """A lone code block has no CRC of its own, and repeats `crc_holds`."""


@dataclass(frozen=True)
class Segmentation:
    """What all transmissions of a transport block have in common."""

    info_bits: int
    """A, the transport block's size."""
    rate: Fraction | float
    """R, as signalled for the first transmission. It chooses the base graph."""

    def __post_init__(self) -> None:
        settle_count(self, "info_bits", LEAST_INFO_BITS, MOST_INFO_BITS)
        if not isinstance(self.rate, Real) or not 0 < self.rate < 1:
            raise InputError(f"rate is {self.rate!r}; give a value between 0 and 1, such as 616 / 1024.")
        if spare := self._bits_with_crc % self.blocks:
            raise InputError(
                f"{self.info_bits} bits and their CRC leave {spare} over in {self.blocks} equal code blocks of"
                f" base graph {self.base_graph} (TS 38.212, 5.2.2). Give the first transmission's rate, and a size that"
                " TS 38.214, 5.1.3.2 gives for it."
            )

    @property
    def crc(self) -> Crc:
        return CRC_16 if self.info_bits <= MOST_BITS_FOR_CRC_16 else CRC_24A

    @property
    def _bits_with_crc(self) -> int:
        return self.info_bits + self.crc.length

    @property
    def base_graph(self) -> int:
        is_short = self.info_bits <= 292 or (self.info_bits <= MOST_BITS_FOR_CRC_16 and self.rate <= 0.67)
        return 2 if is_short or self.rate <= 0.25 else 1

    @property
    def _info_columns(self) -> int:
        return NR_SHAPES[self.base_graph][1]

    @cached_property
    def blocks(self) -> int:
        """C."""
        largest = self._info_columns * max(NR_Z)
        return 1 if self._bits_with_crc <= largest else ceil(self._bits_with_crc / (largest - CRC_24B.length))

    @property
    def block_bits(self) -> int:
        """A code block with its CRC, and without fillers."""
        return self._bits_with_crc // self.blocks + (CRC_24B.length if self.blocks > 1 else 0)

    @property
    def _used_columns(self) -> int:
        """Kb. A short block of graph 2 leaves whole columns to fillers."""
        if self.base_graph == 1:
            return self._info_columns
        columns_above = {640: 10, 560: 9, 192: 8, 0: 6}
        return next(columns for bits, columns in columns_above.items() if self._bits_with_crc > bits)

    @cached_property
    def z(self) -> int:
        return min(z for z in NR_Z if self._used_columns * z >= self.block_bits)

    @property
    def fillers(self) -> int:
        return self._info_columns * self.z - self.block_bits

    @property
    def filler_places(self) -> range:
        """In the circular buffer, which lacks the punctured columns."""
        start = self.block_bits - PUNCTURED_COLUMNS * self.z
        return range(start, start + self.fillers)

    @property
    def buffer_bits(self) -> int:
        """N."""
        return (sum(NR_SHAPES[self.base_graph]) - PUNCTURED_COLUMNS) * self.z

    def code(self, rows: int | None = None) -> BlockCode:
        """With all rows, or the first ones."""
        return nr_code(self.base_graph, self.z, rows)

    def split(self, transport_block: ArrayLike) -> Bits:
        """To [code block, bit]."""
        bits = self.crc.appended_to(_bits_of("The transport block", transport_block, (self.info_bits,)))
        if self.blocks == 1:
            return bits[None]
        return np.array([CRC_24B.appended_to(piece) for piece in np.split(bits, self.blocks)])

    def join(self, code_blocks: ArrayLike, checks_hold: ArrayLike) -> JoinedBlock:
        """From a decoder's [code block, bit], and its verdict on each block's parity checks."""
        blocks = _bits_of("The array of code blocks", code_blocks, (self.blocks, self.block_bits))
        bits = blocks[:, : self._bits_with_crc // self.blocks].ravel()
        # A decoder that has learnt nothing of the data gives zeros, and every CRC holds for those.
        is_credible = blocks.any(axis=1) | _bits_of("checks_hold", checks_hold, (self.blocks,)).astype(bool)
        crc_holds = self.crc.holds(bits) and bool(is_credible.all())
        own_crcs = [
            bool(credible) and CRC_24B.holds(block) for block, credible in zip(blocks, is_credible, strict=True)
        ]
        block_crcs_hold = tuple(own_crcs) if self.blocks > 1 else (crc_holds,)
        return JoinedBlock(bits[: self.info_bits], crc_holds, block_crcs_hold)


def settle_count(owner: object, name: str, least: int, most: int) -> None:
    """Checks a frozen field, and makes it a Python int, since NumPy's narrow ones would overflow in the formulas."""
    value = getattr(owner, name)
    if not isinstance(value, int | np.integer):
        raise InputError(f"{name} is {value!r}; give a whole number.")
    require_range(name, int(value), least, most)
    object.__setattr__(owner, name, int(value))


def _bits_of(name: str, given: ArrayLike, shape: tuple[int, ...]) -> Bits:
    bits = np.asarray(given)
    if bits.shape != shape:
        raise InputError(f"{name} has the shape {bits.shape}; give one of {shape}, with a bit in each element.")
    if not np.isin(bits, (0, 1)).all():
        raise InputError(f"{name} has values other than 0 and 1; give one bit in each element.")
    return bits.astype(np.uint8)
