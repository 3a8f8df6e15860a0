"""Error counts of a block decoder."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models import native
from ldpcgen.models.arrays import columns_of
from ldpcgen.models.block import quickly
from ldpcgen.models.block.decoders import BlockDecoder
from ldpcgen.models.block.rate_matching import RateMatching
from ldpcgen.models.channel.modem import AnyChannel, Channel
from ldpcgen.models.channel.noise import Quantiser, noise_sigma
from ldpcgen.models.channel.reception import kernel_draws, receive
from ldpcgen.models.check_rules import FLOAT_LIMIT

BATCH_EDGES = {"native": 1 << 25, "numpy": 1 << 20}  # of all frames; a batch takes well under a second
BRIEF_BITS = 20_000


@dataclass(frozen=True)
class BlockLink:
    decoder: BlockDecoder
    matching: RateMatching
    quantiser: Quantiser | None
    """None gives the decoder log-likelihood ratios in floating point."""
    brief: bool = False
    """A batch is only long enough for a first look."""
    channel: AnyChannel | None = None
    """None is BPSK with Gaussian noise. For any other the quantiser's step is in log-likelihood ratio."""

    @property
    def rate(self) -> float:
        return self.matching.rate

    @property
    def frame_bits(self) -> int:
        return self.matching.data_bits

    @property
    def batch_frames(self) -> int:
        unit = native.STREAMS if self.source == "native" else 8
        if self.brief:
            return unit * -(-BRIEF_BITS // (unit * self.frame_bits))
        return unit * max(1, min(256, BATCH_EDGES[self.source] // (unit * self.decoder.code.ones)))

    @property
    def unseen_burst(self) -> int:
        return max(1, self.frame_bits // 16)

    @property
    def engine(self) -> str:
        return "native" if quickly.kernel_serves(self.decoder, self.quantiser is not None) else "numpy"

    @property
    def source(self) -> str:
        """What draws the data and the noise."""
        return self.engine if kernel_draws(self.channel, self.quantiser) and not self.decoder.known_bits else "numpy"

    def trial(self, ebn0: float, seed: np.random.SeedSequence) -> NDArray[np.int64]:
        decoder, matching, quantiser = self.decoder, self.matching, self.quantiser
        if self.source == "native" and quantiser:
            from ldpcgen.models.native.block import run_frames

            channel = self.channel if isinstance(self.channel, Channel) else None
            rounds, sigma = self.batch_frames // native.STREAMS, noise_sigma(ebn0, self.rate)
            return run_frames(decoder, matching, quantiser, sigma, seed, channel=channel, rounds=rounds).errors
        rng, code = np.random.default_rng(seed), decoder.code
        data = rng.integers(0, 2, (self.batch_frames, self.frame_bits), np.uint8)
        sent = columns_of(quickly.codewords(code, matching.with_zeros(data)), matching.sent_columns)
        received = receive(sent, self.channel, quantiser, ebn0, self.rate, rng)
        if quantiser:
            values = matching.all_columns(received, quantiser.limit)
            totals = quickly.decode_lanes(decoder, values, quantiser.limit, code.n).totals
        else:
            totals = quickly.float_totals(decoder, matching.all_columns(received, FLOAT_LIMIT))
        errors: NDArray[np.int64] = ((columns_of(totals, code.info_columns[: self.frame_bits]) < 0) != data).sum(axis=1)
        return errors
