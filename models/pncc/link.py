"""Error counts of a convolutional decoder in its steady state."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models import native
from ldpcgen.models.channel.noise import Quantiser, noise_sigma, transmit
from ldpcgen.models.check_rules import Levels, MinSum
from ldpcgen.models.pncc.encoder import PnccEncoder
from ldpcgen.models.pncc.flooding import FloodingDecoder, PresetFloodingDecoder
from ldpcgen.models.pncc.frames import Cascade
from ldpcgen.models.pncc.layered import LayeredDecoder

SEGMENT_PERIODS = 32  # long against a burst of errors, so that segments are close to independent
BRIEF_BITS = 20_000


@dataclass(frozen=True)
class PnccLink:
    """An endless stream, cut into segments. Groups within the decoder's reach of either end are not counted."""

    decoder: Cascade
    quantiser: Quantiser | None
    """None gives the decoder log-likelihood ratios in floating point."""
    brief: bool = False
    """A batch is only long enough for a first look."""

    @property
    def rate(self) -> float:
        return float(self.decoder.code.rate)

    @property
    def segment_groups(self) -> int:
        return (1 if self.brief else SEGMENT_PERIODS) * self.decoder.code.phases

    @property
    def frame_bits(self) -> int:
        return self.segment_groups * self.decoder.code.info_bits

    @property
    def batch_frames(self) -> int:
        """Long enough that the uncounted ends cost little."""
        if self.brief:
            unit = native.STREAMS if self.engine == "native" else 1
            return unit * -(-BRIEF_BITS // (unit * self.frame_bits))
        if self.engine == "native":
            return native.STREAMS * max(24, self.decoder.processors)
        return max(8, self.decoder.processors // 2)

    @property
    def unseen_burst(self) -> int:
        return max(1, self.frame_bits // SEGMENT_PERIODS // 8)

    @property
    def engine(self) -> str:
        """The kernel has its own copy of the arithmetic, so it cannot stand in for a subclass."""
        fits = (
            type(self.decoder) in (LayeredDecoder, FloodingDecoder, PresetFloodingDecoder)
            and all(type(rule) in (MinSum, Levels) for rule in self.decoder.rules)
            and type(self.quantiser) is Quantiser
        )
        return "native" if fits and native.paths() else "numpy"

    def trial(self, ebn0: float, seed: np.random.SeedSequence) -> NDArray[np.int64]:
        sigma = noise_sigma(ebn0, self.rate)
        if self.quantiser is None or self.engine == "numpy":
            return self._numpy_trial(sigma, np.random.default_rng(seed))
        from ldpcgen.models.native.pncc import run_streams

        batch = run_streams(
            self.decoder,
            self.quantiser,
            sigma,
            seed,
            segments=self.batch_frames // native.STREAMS,
            segment_groups=self.segment_groups,
            skipped_groups=self.decoder.reach,
        )
        return batch.errors.reshape(-1)  # neighbours are different streams, so a short run is independent too

    def _numpy_trial(self, sigma: float, rng: np.random.Generator) -> NDArray[np.int64]:
        code, margin = self.decoder.code, self.decoder.reach
        info = rng.integers(0, 2, (self.batch_frames * self.segment_groups + 2 * margin, code.info_bits), np.uint8)
        samples = transmit(PnccEncoder(code).encode(info), sigma, rng)
        values = self.quantiser(samples) if self.quantiser else (2 / sigma**2 * samples).astype(np.float32)
        wrong = (self.decoder.decode(values) != info)[margin:-margin]
        errors: NDArray[np.int64] = wrong.reshape(self.batch_frames, -1).sum(axis=1)
        return errors
