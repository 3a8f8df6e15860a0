"""Error counts of a block decoder."""

from dataclasses import dataclass
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models import native
from ldpcgen.models.block.decoders import BlockDecoder, FloodingBlockDecoder, LayeredBlockDecoder
from ldpcgen.models.block.encoder import encoder_of
from ldpcgen.models.block.rate_matching import RateMatching
from ldpcgen.models.channel.noise import Quantiser, noise_sigma, transmit
from ldpcgen.models.check_rules import FLOAT_LIMIT, FixedRule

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

    @property
    def rate(self) -> float:
        return self.matching.rate

    @property
    def frame_bits(self) -> int:
        return self.matching.data_bits

    @property
    def batch_frames(self) -> int:
        unit = native.STREAMS if self.engine == "native" else 8
        if self.brief:
            return unit * -(-BRIEF_BITS // (unit * self.frame_bits))
        return unit * max(1, min(256, BATCH_EDGES[self.engine] // (unit * self.decoder.code.ones)))

    @property
    def unseen_burst(self) -> int:
        return max(1, self.frame_bits // 16)

    @property
    def engine(self) -> str:
        """The kernel has its own copy of the arithmetic, so it cannot stand in for a subclass."""
        decoder = self.decoder
        fits = (
            type(decoder) in (LayeredBlockDecoder, FloodingBlockDecoder)
            and type(decoder.rule) in get_args(FixedRule)
            and type(self.quantiser) is Quantiser
        )
        degree = np.bincount(decoder.code.circulants[:, 0]).max()
        return "native" if fits and degree <= native.MAX_DEGREE and native.paths() else "numpy"

    def trial(self, ebn0: float, seed: np.random.SeedSequence) -> NDArray[np.int64]:
        sigma, decoder = noise_sigma(ebn0, self.rate), self.decoder
        if self.engine == "native" and self.quantiser:
            from ldpcgen.models.native.block import run_frames

            rounds = self.batch_frames // native.STREAMS
            return run_frames(decoder, self.matching, self.quantiser, sigma, seed, rounds=rounds).errors
        rng, code, matching = np.random.default_rng(seed), decoder.code, self.matching
        data = rng.integers(0, 2, (self.batch_frames, self.frame_bits), np.uint8)
        samples = transmit(encoder_of(code).codewords(matching.with_zeros(data))[:, matching.sent_columns], sigma, rng)
        if self.quantiser:
            values = matching.all_columns(self.quantiser(samples), self.quantiser.limit)
        else:
            values = matching.all_columns(2 / sigma**2 * samples, FLOAT_LIMIT)
        errors: NDArray[np.int64] = (decoder.decode(values).bits[:, code.info_columns[: self.frame_bits]] != data).sum(
            1
        )
        return errors
