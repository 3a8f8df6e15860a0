"""Error counts after the BCH decoder."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models import native
from ldpcgen.models.arrays import Bits, Indices
from ldpcgen.models.block.link import BlockLink
from ldpcgen.models.channel.modem import symbol_bits
from ldpcgen.models.dvb.standard import bch_of, interleaving


@dataclass(frozen=True)
class DvbLink(BlockLink):
    """The LDPC code carries random bits. Both codes are linear, so the BCH decoder is given only their errors."""

    @property
    def frame_bits(self) -> int:
        return bch_of(self.decoder.code).k

    @property
    def rate(self) -> float:
        return self.frame_bits / self.decoder.code.n

    @property
    def batch_frames(self) -> int:
        return native.STREAMS if self.source == "native" else 8

    @property
    def symbol_order(self) -> Indices:
        return interleaving(self.decoder.code, int(symbol_bits(self.channel)))

    def trial(self, ebn0: float, seed: np.random.SeedSequence) -> NDArray[np.int64]:
        wrong: Bits = self.wrong_bits(ebn0, seed)
        errors, damaged = np.zeros(len(wrong), np.int64), wrong.any(axis=1)
        if damaged.any():
            errors[damaged] = bch_of(self.decoder.code).decode(wrong[damaged]).messages.sum(axis=1)
        return errors
