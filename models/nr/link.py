"""Error counts of rate-matched code blocks, and of transport blocks with retransmissions."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.block import quickly
from ldpcgen.models.block.decoders import BlockDecoder
from ldpcgen.models.channel.modem import AnyChannel, in_channel_order
from ldpcgen.models.channel.noise import Quantiser
from ldpcgen.models.channel.reception import receive
from ldpcgen.models.check_rules import FLOAT_LIMIT
from ldpcgen.models.nr.receiver import Process, Receiver
from ldpcgen.models.nr.transmission import Transmission

BATCH_VALUES, MOST_BATCH_FRAMES = 1 << 20, 1024


@dataclass(frozen=True, kw_only=True)
class NrLink(ABC):
    transmissions: tuple[Transmission, ...]
    """Eb/N0 is that of the first. The others have the same noise."""
    quantiser: Quantiser | None
    """Its step is in log-likelihood ratio. None is floating point."""
    channel: AnyChannel | None = None

    source = "numpy"

    @property
    def rate(self) -> float:
        return self.transmissions[0].rate

    @property
    def frame_bits(self) -> int:
        return self.transmissions[0].data_bits

    @property
    def sent_bits(self) -> int:
        return self.transmissions[0].coded_bits

    @property
    def batch_frames(self) -> int:
        blocks = self.transmissions[0].segmentation
        frames = BATCH_VALUES // max(self.sent_bits, blocks.blocks * blocks.buffer_bits // 2)
        return min(MOST_BATCH_FRAMES, 1 << max(1, frames).bit_length() - 1)

    @property
    def unseen_burst(self) -> int:
        return max(1, self.frame_bits // 16)

    @property
    def engine(self) -> str:
        return "native" if quickly.kernel_serves(self.block_decoder, self.quantiser is not None) else "numpy"

    @property
    @abstractmethod
    def block_decoder(self) -> BlockDecoder: ...

    def received(self, transmission: Transmission, data: Bits, ebn0: float, rng: np.random.Generator) -> Values:
        """Log-likelihood ratios in floating point."""
        order = in_channel_order(self.channel, transmission.coded_bits)
        llrs = receive(transmission.encode_frames(data)[:, order], self.channel, None, ebn0, self.rate, rng)
        return llrs[:, np.argsort(order)]

    def trial(self, ebn0: float, seed: np.random.SeedSequence) -> NDArray[np.int64]:
        rng = np.random.default_rng(seed)
        return self.errors(rng.integers(0, 2, (self.batch_frames, self.frame_bits), np.uint8), ebn0, rng)

    @abstractmethod
    def errors(self, data: Bits, ebn0: float, rng: np.random.Generator) -> NDArray[np.int64]: ...


@dataclass(frozen=True, kw_only=True)
class CodeBlockLink(NrLink):
    """One transmission of one code block. Repeated values are added before they are quantised."""

    decoder: BlockDecoder

    @property
    def block_decoder(self) -> BlockDecoder:
        return self.decoder

    def errors(self, data: Bits, ebn0: float, rng: np.random.Generator) -> NDArray[np.int64]:
        (transmission,), quantiser = self.transmissions, self.quantiser
        block, llrs = transmission.code_block, transmission.summed(self.received(transmission, data, ebn0, rng))[:, 0]
        if quantiser:
            lanes = block.all_columns(quantiser(llrs), quantiser.limit)
            totals = quickly.decode_lanes(self.decoder, lanes, quantiser.limit, block.data_bits).totals
        else:
            totals = quickly.float_totals(self.decoder, block.all_columns(llrs, FLOAT_LIMIT))
        return np.asarray(np.count_nonzero((totals[:, : block.data_bits] < 0) != data, axis=1))


@dataclass(frozen=True, kw_only=True)
class TransportLink(NrLink):
    """Counts after the last transmission. A block whose CRC fails has at least one error."""

    receiver: Receiver
    quantiser: Quantiser

    @property
    def block_decoder(self) -> BlockDecoder:
        return self.receiver.decoder.of(self.transmissions[0].code_block)

    def errors(self, data: Bits, ebn0: float, rng: np.random.Generator) -> NDArray[np.int64]:
        process = Process(self.transmissions[0], len(data), self.receiver.room)
        for transmission in self.transmissions:
            lanes = self.quantiser(self.received(transmission, data, ebn0, rng))
            result = self.receiver.receive(process, transmission, lanes)
            if result.crc_holds.all():
                break
        return np.asarray(np.maximum(np.count_nonzero(result.bits != data, axis=1), ~result.crc_holds))
