"""Rate matching, the bit interleaver and concatenation: clauses 5.4.2 and 5.5."""

from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from math import ceil

import numpy as np
from numpy.typing import ArrayLike

from ldpcgen.models.arrays import Bits, Indices, Values
from ldpcgen.models.codes.standards import NR_CORE_ROWS
from ldpcgen.models.errors import InputError
from ldpcgen.models.nr.code_block import CodeBlock
from ldpcgen.models.nr.segmentation import EqualBlocks, settle_count

START_COLUMNS = {1: (0, 17, 33, 56), 2: (0, 13, 25, 43)}  # Table 5.4.2.1-2, by base graph and redundancy version
MODULATIONS = {"bpsk": 1, "qpsk": 2, "16qam": 4, "64qam": 6, "256qam": 8, "1024qam": 10}
BITS_PER_SYMBOL = tuple(MODULATIONS.values())
MOST_LAYERS, MOST_CODED_BITS = 4, (1 << 24) - 1


@dataclass(frozen=True)
class Transmission:
    """One sending of all code blocks of a transport block."""

    segmentation: EqualBlocks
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
    buffer_limit: int = 0
    """Ncb itself, in place of that."""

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
        settle_count(self, "buffer_limit", 0, MOST_CODED_BITS)
        if self.buffer_bits <= self.segmentation.filler_places.start:
            raise InputError(
                f"A circular buffer of {self.buffer_bits} bits leaves no room for parity (TS 38.212, 5.4.2.1);"
                " give tbs_lbrm in bits, or give 0."
            )

    @property
    def _bits_per_slot(self) -> int:
        """One symbol on every layer."""
        return self.layers * self.bits_per_symbol

    @property
    def buffer_bits(self) -> int:
        """Ncb."""
        whole = self.segmentation.buffer_bits
        if self.buffer_limit:
            return min(whole, self.buffer_limit)
        return min(whole, 3 * self.tbs_lbrm // (2 * self.segmentation.blocks)) if self.tbs_lbrm else whole

    @property
    def start(self) -> int:
        """k0."""
        block = self.segmentation.code_block
        return START_COLUMNS[block.base_graph][self.rv] * self.buffer_bits // block.sent_bits * block.z

    @property
    def block_lengths(self) -> list[int]:
        """E of each code block. The last ones take what is left over."""
        blocks = self.segmentation.blocks
        slots, longer = divmod(self.coded_bits // self._bits_per_slot, blocks)
        return [self._bits_per_slot * (slots + (block >= blocks - longer)) for block in range(blocks)]

    @property
    def sent_bits(self) -> int:
        return self.coded_bits

    @property
    def data_bits(self) -> int:
        return self.segmentation.info_bits

    @property
    def rate(self) -> float:
        return self.data_bits / self.coded_bits

    @cached_property
    def _one_turn(self) -> Indices:
        """The places of the circular buffer, from k0 on and without fillers."""
        places, fillers = np.roll(np.arange(self.buffer_bits), -self.start), self.segmentation.filler_places
        return places[(places < fillers.start) | (places >= fillers.stop)]

    def places_of(self, length: int) -> Indices:
        """Where in the circular buffer the sent bits of a code block of this E lie, in the order of sending."""
        return np.resize(self._one_turn, length).reshape(self.bits_per_symbol, -1).T.ravel()

    @cached_property
    def places(self) -> list[Indices]:
        """The same for each code block."""
        by_length = {length: self.places_of(length) for length in set(self.block_lengths)}
        return [by_length[length] for length in self.block_lengths]

    @cached_property
    def code_block(self) -> CodeBlock:
        """With the rows whose own parity bits are sent. A later row could tell a decoder nothing."""
        whole, reach = self.segmentation.code_block, int(self._one_turn[: max(self.block_lengths)].max()) + 1
        return replace(whole, rows=max(NR_CORE_ROWS, ceil((reach - whole.filler_places.stop) / whole.z)))

    def select(self, codewords: Bits) -> Bits:
        """[frame, code block, bit of the circular buffer] to [frame, G]."""
        return np.hstack([codewords[:, block, places] for block, places in enumerate(self.places)])

    def encode_frames(self, data: ArrayLike) -> Bits:
        """[frame, A] to [frame, G]."""
        blocks = np.array([self.segmentation.split(each) for each in np.asarray(data)])
        codewords = self.code_block.encode_frames(blocks.reshape(-1, blocks.shape[2]))
        return self.select(codewords.reshape(*blocks.shape[:2], -1))

    def encode(self, transport_block: ArrayLike) -> Bits:
        """The G bits, before scrambling."""
        return np.array(self.encode_frames([np.asarray(transport_block)])[0])

    def by_block(self, values: Values) -> list[Values]:
        """[..., G] to each code block's [..., E]."""
        return np.split(values, np.cumsum(self.block_lengths)[:-1], axis=-1)

    def summed(self, values: Values) -> Values:
        """[frame, G] to [frame, code block, place of `code_block`], in floating point."""
        sums = np.zeros((len(values), self.segmentation.blocks, self.code_block.sent_bits), np.float32)
        turn = len(self._one_turn)
        for block, received in enumerate(self.by_block(values)):
            in_order = received.reshape(len(values), -1, self.bits_per_symbol).swapaxes(1, 2).reshape(len(values), -1)
            for first in range(0, in_order.shape[1], turn):
                one_turn = in_order[:, first : first + turn]
                sums[:, block, self._one_turn[: one_turn.shape[1]]] += one_turn
        return sums
