"""Error counts of a convolutional decoder in its steady state."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models.channel import Quantiser, noise_sigma, transmit
from ldpcgen.models.pncc_encoder import PnccEncoder
from ldpcgen.models.pncc_frames import StreamDecoder

SEGMENT_PERIODS = 32  # long against a burst of errors, so that segments are close to independent


@dataclass(frozen=True)
class PnccLink:
    decoder: StreamDecoder
    quantiser: Quantiser

    @property
    def rate(self) -> float:
        return float(self.decoder.code.rate)

    @property
    def frame_bits(self) -> int:
        return SEGMENT_PERIODS * self.decoder.code.phases * self.decoder.code.info_bits

    @property
    def batch_frames(self) -> int:
        return 16

    @property
    def unseen_burst(self) -> int:
        return max(1, self.frame_bits // SEGMENT_PERIODS // 8)

    @property
    def engine(self) -> str:
        return "numpy"

    def trial(self, ebn0: float, seed: np.random.SeedSequence) -> NDArray[np.int64]:
        code, margin, segments = self.decoder.code, self.decoder.reach, self.batch_frames
        rng = np.random.default_rng(seed)
        info = rng.integers(0, 2, (segments * SEGMENT_PERIODS * code.phases + 2 * margin, code.info_bits), np.uint8)
        samples = transmit(PnccEncoder(code).encode(info), noise_sigma(ebn0, self.rate), rng)
        wrong = (self.decoder.decode(self.quantiser(samples)) != info)[margin:-margin]
        errors: NDArray[np.int64] = wrong.reshape(segments, -1).sum(axis=1)
        return errors
