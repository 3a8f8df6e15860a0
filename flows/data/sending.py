"""Coded bits through a channel in NumPy, for a file or for vectors."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ldpcgen.flows.channels import for_code
from ldpcgen.hdl.core import Core
from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.channel.modem import AnyChannel, esn0_offset, in_channel_order, symbol_bits, through_channel
from ldpcgen.models.channel.noise import noise_sigma, transmit
from ldpcgen.models.files.bits import in_rows


@dataclass(frozen=True)
class Sender:
    channel: AnyChannel | None
    rate: float
    frame_bits: int | None
    """None for a convolutional code, whose last symbol is filled with zeros."""
    is_interleaved: bool = False
    """The frames are in the order of the symbols already."""

    @classmethod
    def of(cls, channel: AnyChannel | None, core: Core, mode: int, rate: float, frame_bits: int | None) -> "Sender":
        bound = None if channel is None else for_code(channel, core.modes[mode], rate, frame_bits)
        return cls(bound, rate, frame_bits, core.interleaves)

    @property
    def _symbol_bits(self) -> int:
        return math.ceil(symbol_bits(self.channel))

    def frames(self, bits: Bits, ebn0: float, rng: np.random.Generator) -> Values:
        """[frame, bit] to BPSK samples, or with a channel to log-likelihood ratios."""
        if self.channel is None:
            return transmit(bits, noise_sigma(ebn0, self.rate), rng)
        filled = bits if self.frame_bits else np.pad(bits, ((0, 0), (0, -bits.shape[1] % self._symbol_bits)))
        order = in_channel_order(self.channel if self.is_interleaved else None, filled.shape[1])
        llrs = through_channel(self.channel, filled[:, order], ebn0 + esn0_offset(self.channel, self.rate), rng)
        return llrs[:, np.argsort(order)[: bits.shape[1]]].astype(np.float64)

    def pieces(self, flat: Iterable[Bits], ebn0: float, rng: np.random.Generator) -> Iterator[tuple[Bits, Values]]:
        """The same bits in other pieces, each with what was received."""
        rest: list[Values] = []
        for rows in flat if self.channel is None else in_rows(flat, self.frame_bits or self._symbol_bits, rest):
            shaped = rows if self.channel is not None and self.frame_bits else rows.reshape(1, -1)
            yield rows.ravel(), self.frames(shaped, ebn0, rng).ravel()
        for bits in rest:
            yield bits, self.frames(bits[None], ebn0, rng)[0]

    def doubt(self, source: Path, bits: int) -> str | None:
        if self.frame_bits or not bits % self._symbol_bits:
            return None
        return f"{source} is no whole number of symbols. Zeros filled the last one, and their values are left out."
