"""Error counts of a block decoder."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models import native
from ldpcgen.models.arrays import Bits, Indices, columns_of
from ldpcgen.models.block import quickly
from ldpcgen.models.block.decoders import BlockDecoder
from ldpcgen.models.block.rate_matching import RateMatching
from ldpcgen.models.channel.modem import AnyChannel, Channel, in_channel_order
from ldpcgen.models.channel.noise import Quantiser, noise_sigma
from ldpcgen.models.channel.reception import kernel_draws, receive
from ldpcgen.models.check_rules import FLOAT_LIMIT

if TYPE_CHECKING:
    from ldpcgen.models.native.block import Batch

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
        shares_symbols = self.channel is not None and self.matching.zeros_after  # with bits that have no column
        return self.engine if kernel_draws(self.channel, self.quantiser) and not shares_symbols else "numpy"

    @property
    def symbol_order(self) -> Indices | None:
        """Of a link with an interleaver of its own, which takes the place of the channel's."""
        return None

    def trial(self, ebn0: float, seed: np.random.SeedSequence) -> NDArray[np.int64]:
        if self.source == "native":
            return self._in_kernel(ebn0, seed, record=False).errors
        errors: NDArray[np.int64] = self.wrong_bits(ebn0, seed).sum(axis=1, dtype=np.int64)
        return errors

    def _in_kernel(self, ebn0: float, seed: np.random.SeedSequence, record: bool) -> "Batch":
        from ldpcgen.models.native.block import run_frames

        assert self.quantiser is not None
        channel = self.channel if isinstance(self.channel, Channel) else None
        rounds, sigma = self.batch_frames // native.STREAMS, noise_sigma(ebn0, self.rate)
        details: dict[str, Any] = {"channel": channel, "order": self.symbol_order, "rounds": rounds, "record": record}
        return run_frames(self.decoder, self.matching, self.quantiser, sigma, seed, **details)

    def wrong_bits(self, ebn0: float, seed: np.random.SeedSequence) -> Bits:
        """[frame, data bit]. The kernel keeps only a batch's last 64 frames."""
        decoder, matching, quantiser = self.decoder, self.matching, self.quantiser
        if self.source == "native":
            batch = self._in_kernel(ebn0, seed, record=True)
            decided: Bits = batch.decided[:, matching.zeros_before :][:, : matching.data_bits]
            return decided ^ columns_of(batch.sent, matching.data_columns)
        rng, code = np.random.default_rng(seed), decoder.code
        data = rng.integers(0, 2, (self.batch_frames, matching.data_bits), np.uint8)
        sent = matching.sent(quickly.codewords(code, matching.with_zeros(data)))
        if self.symbol_order is None:
            received = receive(sent, self.channel, quantiser, ebn0, self.rate, rng)
        else:
            order = self.symbol_order[in_channel_order(self.channel, sent.shape[1])]
            received = receive(sent[:, order], self.channel, quantiser, ebn0, self.rate, rng)[:, np.argsort(order)]
        if quantiser:
            values = matching.all_columns(received, quantiser.limit)
            totals = quickly.decode_lanes(decoder, values, quantiser.limit, code.n).totals
        else:
            totals = quickly.float_totals(decoder, matching.all_columns(received, FLOAT_LIMIT))
        wrong: Bits = (columns_of(totals, matching.data_columns) < 0).view(np.uint8) ^ data
        return wrong
