"""Rate matching, the bit interleaver and concatenation: clauses 5.4.2 and 5.5."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ldpcgen.models.arrays import Bits, Indices
from ldpcgen.models.block.quickly import codewords
from ldpcgen.models.errors import InputError
from ldpcgen.models.nr.segmentation import PUNCTURED_COLUMNS, Segmentation, settle_count

START_COLUMNS = {1: (0, 17, 33, 56), 2: (0, 13, 25, 43)}  # Table 5.4.2.1-2, by base graph and redundancy version
BITS_PER_SYMBOL = (1, 2, 4, 6, 8, 10)
MOST_LAYERS, MOST_CODED_BITS = 4, 1 << 24


@dataclass(frozen=True)
class Transmission:
    """One sending of all code blocks of a transport block."""

    segmentation: Segmentation
    _: KW_ONLY
    coded_bits: int
    """G."""
    bits_per_symbol: int
    """Qm."""
    layers: int = 1
    """Those of MIMO that this transport block has."""
    rv: int = 0
    tbs_lbrm: int = 0
    """The size that limits the circular buffer, in bits; 0 for no limit."""

    def __post_init__(self) -> None:
        settle_count(self, "bits_per_symbol", 1, max(BITS_PER_SYMBOL))
        if self.bits_per_symbol not in BITS_PER_SYMBOL:
            raise InputError(f"bits_per_symbol is {self.bits_per_symbol}; give one of {BITS_PER_SYMBOL}.")
        settle_count(self, "layers", 1, MOST_LAYERS)
        settle_count(self, "rv", 0, 3)
        settle_count(self, "coded_bits", self._bits_per_slot * self.segmentation.blocks, MOST_CODED_BITS)
        if self.coded_bits % self._bits_per_slot:
            raise InputError(
                f"coded_bits is {self.coded_bits}, which is no whole number of symbols on each layer"
                f" (TS 38.212, 5.4.2.1); give a multiple of {self._bits_per_slot}."
            )
        settle_count(self, "tbs_lbrm", 0, MOST_CODED_BITS)
        if self.buffer_bits <= self.segmentation.filler_places.start:
            raise InputError(f"A tbs_lbrm of {self.tbs_lbrm} leaves no room for parity; give it in bits, or give 0.")

    @property
    def _bits_per_slot(self) -> int:
        """One symbol on every layer."""
        return self.layers * self.bits_per_symbol

    @property
    def buffer_bits(self) -> int:
        """Ncb."""
        whole = self.segmentation.buffer_bits
        return min(whole, 3 * self.tbs_lbrm // (2 * self.segmentation.blocks)) if self.tbs_lbrm else whole

    @property
    def start(self) -> int:
        """k0."""
        segmentation = self.segmentation
        column = START_COLUMNS[segmentation.base_graph][self.rv] * self.buffer_bits // segmentation.buffer_bits
        return column * segmentation.z

    @property
    def block_lengths(self) -> list[int]:
        """E of each code block. The last ones take what is left over."""
        blocks = self.segmentation.blocks
        slots, longer = divmod(self.coded_bits // self._bits_per_slot, blocks)
        return [self._bits_per_slot * (slots + (block >= blocks - longer)) for block in range(blocks)]

    @cached_property
    def places(self) -> list[Indices]:
        """For each code block, where in the circular buffer its sent bits lie, in the order of sending."""
        one_turn, fillers = np.roll(np.arange(self.buffer_bits), -self.start), self.segmentation.filler_places
        one_turn = one_turn[(one_turn < fillers.start) | (one_turn >= fillers.stop)]
        selected = (np.resize(one_turn, length) for length in self.block_lengths)
        return [each.reshape(self.bits_per_symbol, -1).T.ravel() for each in selected]

    def encode(self, transport_block: ArrayLike) -> Bits:
        """The G bits, before scrambling."""
        segmentation = self.segmentation
        filled = np.pad(segmentation.split(transport_block), ((0, 0), (0, segmentation.fillers)))
        buffers = codewords(segmentation.code(), filled)[:, PUNCTURED_COLUMNS * segmentation.z :]
        return np.concatenate([buffer[places] for buffer, places in zip(buffers, self.places, strict=True)])
