"""From a transport block to its code blocks and back: clauses 5.2.2 and 7.2.1 to 7.2.3."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ldpcgen.models.arrays import Bits
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.codes.standards import NR_SHAPES, NR_Z
from ldpcgen.models.errors import InputError, require_range
from ldpcgen.models.nr.code_block import PUNCTURED_COLUMNS, CodeBlock
from ldpcgen.models.nr.crc import CRC_16, CRC_24A, CRC_24B, Crc

LEAST_INFO_BITS, MOST_INFO_BITS = 24, 2_000_000
MOST_BITS_FOR_CRC_16 = 3824
LEAST_SENT_DATA = 16  # of a code block that is given directly; the standard's own have at least 26


@dataclass(frozen=True)
class JoinedBlock:
    bits: Bits
    """The transport block, without its CRC."""
    crc_holds: bool
    block_crcs_hold: tuple[bool, ...]
    """A lone code block has no CRC of its own, and repeats `crc_holds`."""


def graph_for(info_bits: int, rate: Fraction | float) -> int:
    is_short = info_bits <= 292 or (info_bits <= MOST_BITS_FOR_CRC_16 and rate <= 0.67)
    return 2 if is_short or rate <= 0.25 else 1


def most_block_bits(base_graph: int) -> int:
    """Kcb."""
    return NR_SHAPES[base_graph][1] * max(NR_Z)


def lifting_size(base_graph: int, block_bits: int) -> int:
    """A short block of graph 2 leaves whole columns to fillers."""
    columns_above = {0: 22} if base_graph == 1 else {640: 10, 560: 9, 192: 8, 0: 6}
    used = next(columns for bits, columns in columns_above.items() if block_bits > bits)
    return min(z for z in NR_Z if used * z >= block_bits)


class EqualBlocks(ABC):
    """Data in code blocks of one size: all that its transmissions have in common."""

    info_bits: int

    @property
    @abstractmethod
    def blocks(self) -> int:
        """C."""

    @property
    @abstractmethod
    def code_block(self) -> CodeBlock:
        """With all rows."""

    @property
    @abstractmethod
    def block_crc(self) -> Crc | None:
        """That in which each code block ends."""

    @abstractmethod
    def split(self, transport_block: ArrayLike) -> Bits:
        """To [code block, bit]."""

    def data_of(self, blocks: Bits) -> tuple[Bits, bool]:
        """From [code block, bit]. The flag is clear if there is a CRC over several blocks, and it fails."""
        return blocks[0, : self.info_bits], True

    @property
    def block_bits(self) -> int:
        """A code block with its CRC, and without fillers."""
        return self.code_block.data_bits

    @property
    def fillers(self) -> int:
        return self.code_block.fillers

    @property
    def filler_places(self) -> range:
        """In the circular buffer, which lacks the punctured columns."""
        return self.code_block.filler_places

    @property
    def buffer_bits(self) -> int:
        """N."""
        return self.code_block.sent_bits

    def code(self, rows: int | None = None) -> BlockCode:
        """With all rows, or the first ones."""
        block = self.code_block
        return CodeBlock(block.base_graph, block.z, rows or block.rows).code

    def join(self, code_blocks: ArrayLike, checks_hold: ArrayLike) -> JoinedBlock:
        """From a decoder's [code block, bit], and its verdict on each block's parity checks."""
        blocks = _bits_of("The array of code blocks", code_blocks, (self.blocks, self.block_bits))
        verdicts = _bits_of("checks_hold", checks_hold, (self.blocks,))
        passed = tuple(map(self.passes, blocks, verdicts))
        bits, holds = self.data_of(blocks)
        return JoinedBlock(bits, holds and all(passed), passed)

    def passes(self, block: Bits, checks_hold: bool) -> bool:
        """A decoder that has learnt nothing of the data gives zeros, and every CRC holds for those."""
        return bool(self.block_crc.holds(block) and (block.any() or checks_hold) if self.block_crc else checks_hold)


def _with_all_rows(base_graph: int, z: int, block_bits: int) -> CodeBlock:
    rows, columns = NR_SHAPES[base_graph]
    return CodeBlock(base_graph, z, rows, columns * z - block_bits)


@dataclass(frozen=True)
class Segmentation(EqualBlocks):
    """A transport block."""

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
    def block_crc(self) -> Crc:
        return self.crc if self.blocks == 1 else CRC_24B

    @property
    def _bits_with_crc(self) -> int:
        return self.info_bits + self.crc.length

    @property
    def base_graph(self) -> int:
        return graph_for(self.info_bits, self.rate)

    @cached_property
    def blocks(self) -> int:
        largest = most_block_bits(self.base_graph)
        return 1 if self._bits_with_crc <= largest else ceil(self._bits_with_crc / (largest - CRC_24B.length))

    @cached_property
    def code_block(self) -> CodeBlock:
        bits = self._bits_with_crc // self.blocks + (CRC_24B.length if self.blocks > 1 else 0)
        return _with_all_rows(self.base_graph, lifting_size(self.base_graph, bits), bits)

    @property
    def z(self) -> int:
        return self.code_block.z

    def split(self, transport_block: ArrayLike) -> Bits:
        bits = self.crc.appended_to(_bits_of("The transport block", transport_block, (self.info_bits,)))
        if self.blocks == 1:
            return bits[None]
        return np.array([CRC_24B.appended_to(piece) for piece in np.split(bits, self.blocks)])

    def data_of(self, blocks: Bits) -> tuple[Bits, bool]:
        bits = blocks[:, : self._bits_with_crc // self.blocks].ravel()
        return bits[: self.info_bits], self.blocks == 1 or self.crc.holds(bits)


@dataclass(frozen=True)
class LoneBlock(EqualBlocks):
    """One code block whose graph and size are given directly."""

    info_bits: int
    """Without the CRC."""
    base_graph: int
    z: int
    has_crc: bool = True
    """It is the CRC 24B."""

    def __post_init__(self) -> None:
        whole, crc_bits = CodeBlock(self.base_graph, self.z), CRC_24B.length * self.has_crc
        least = max(LEAST_INFO_BITS, PUNCTURED_COLUMNS * self.z + LEAST_SENT_DATA - crc_bits) if self.has_crc else 1
        if least > whole.data_bits - crc_bits:
            raise InputError(f"z = {self.z} leaves no room for {least} bits and their CRC; give a larger one.")
        settle_count(self, "info_bits", least, whole.data_bits - crc_bits)

    @classmethod
    def without_crc(cls, info_bits: int, coded_bits: int) -> "LoneBlock":
        """On the graph of a transport block of that size and rate, unless only graph 1 can hold it."""
        require_range("A code block's --info-bits", info_bits, 12, most_block_bits(1))
        graph = 1 if info_bits > most_block_bits(2) else graph_for(info_bits, Fraction(info_bits, coded_bits))
        return cls(info_bits, graph, lifting_size(graph, info_bits), has_crc=False)

    @property
    def blocks(self) -> int:
        return 1

    @property
    def block_crc(self) -> Crc | None:
        return CRC_24B if self.has_crc else None

    @cached_property
    def code_block(self) -> CodeBlock:
        return _with_all_rows(self.base_graph, self.z, self.info_bits + CRC_24B.length * self.has_crc)

    def split(self, transport_block: ArrayLike) -> Bits:
        bits = _bits_of("The code block", transport_block, (self.info_bits,))
        return (CRC_24B.appended_to(bits) if self.has_crc else bits)[None]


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
    if ((bits != 0) & (bits != 1)).any():
        raise InputError(f"{name} has values other than 0 and 1; give one bit in each element.")
    return bits.astype(np.uint8)
