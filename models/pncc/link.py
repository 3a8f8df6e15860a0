"""Error counts of a convolutional decoder in its steady state."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models import native
from ldpcgen.models.channel.modem import AnyChannel, Channel, symbol_bits
from ldpcgen.models.channel.noise import Quantiser, noise_sigma
from ldpcgen.models.channel.reception import kernel_draws, receive
from ldpcgen.models.pncc import quickly
from ldpcgen.models.pncc.frames import Cascade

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
    channel: AnyChannel | None = None
    """None is BPSK with Gaussian noise. For any other the quantiser's step is in log-likelihood ratio."""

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
            unit = native.STREAMS if self.source == "native" else 1
            return unit * -(-BRIEF_BITS // (unit * self.frame_bits))
        if self.source == "native":
            return native.STREAMS * max(24, self.decoder.processors)
        return max(8, self.decoder.processors // 2)

    @property
    def unseen_burst(self) -> int:
        return max(1, self.frame_bits // SEGMENT_PERIODS // 8)

    @property
    def engine(self) -> str:
        return "native" if quickly.kernel_serves(self.decoder, self.quantiser is not None) else "numpy"

    @property
    def source(self) -> str:
        """What draws the data and the noise."""
        return self.engine if kernel_draws(self.channel, self.quantiser) else "numpy"

    def trial(self, ebn0: float, seed: np.random.SeedSequence) -> NDArray[np.int64]:
        if self.quantiser is None or self.source == "numpy":
            return self._numpy_trial(ebn0, np.random.default_rng(seed))
        from ldpcgen.models.native.pncc import run_streams

        batch = run_streams(
            self.decoder,
            self.quantiser,
            noise_sigma(ebn0, self.rate),
            seed,
            channel=self.channel if isinstance(self.channel, Channel) else None,
            segments=self.batch_frames // native.STREAMS,
            segment_groups=self.segment_groups,
            skipped_groups=self.decoder.reach,
        )
        return batch.errors.reshape(-1)  # neighbours are different streams, so a short run is independent too

    def _numpy_trial(self, ebn0: float, rng: np.random.Generator) -> NDArray[np.int64]:
        decoder, code, margin = self.decoder, self.decoder.code, self.decoder.reach
        counted = self.batch_frames * self.segment_groups
        groups = counted + 2 * margin
        groups += -groups % math.ceil(symbol_bits(self.channel))  # for whole symbols
        info = rng.integers(0, 2, (groups, code.info_bits), np.uint8)
        sent = quickly.encode_frames(code, info[None])[:, :groups].reshape(1, -1)
        values = receive(sent, self.channel, self.quantiser, ebn0, self.rate, rng).reshape(groups, -1)
        if self.quantiser:
            decided = quickly.decode_frames(decoder, values[None], self.quantiser.limit)[0]
        else:
            decided = quickly.float_decisions(decoder, values)
        wrong = (decided != info)[margin : margin + counted]
        errors: NDArray[np.int64] = wrong.reshape(self.batch_frames, -1).sum(axis=1)
        return errors
