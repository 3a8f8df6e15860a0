"""Test input for convolutional cores, and their frames from a file."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ldpcgen.hdl.frame_family import FrameFamily, Layout, Stimuli, WholeFrames
from ldpcgen.hdl.pncc.frames.arrays import DecoderArrays, EncoderArrays
from ldpcgen.hdl.pncc.frames.files import StreamLayout
from ldpcgen.models.arrays import Values
from ldpcgen.models.block.rate_matching import refuse_rate_matching
from ldpcgen.models.channel.limits import shannon_limit
from ldpcgen.models.channel.noise import noise_sigma, transmit
from ldpcgen.models.frames import Frame
from ldpcgen.models.pncc.encoder import encode_chunks, encode_frame
from ldpcgen.models.pncc.frames import mark_last
from ldpcgen.models.pncc.quickly import decode_chunks

if TYPE_CHECKING:
    from ldpcgen.hdl.pncc.family import PnccCore, PnccDecoderCore, PnccEncoderCore

NOISY_MARGIN = 0.8  # dB above the Shannon limit: errors remain, so a wrong message shows in the decisions


@dataclass(frozen=True)
class PnccFrames(FrameFamily):
    core: "PnccCore"

    def frame_lengths(self, rng: np.random.Generator) -> list[int]:
        """From one group up, ending in every phase; of a long period, in the first, the last and a sample."""
        phases, most = self.core.code.phases, 16
        inner = rng.permutation(np.arange(2, phases))[: most - 2].tolist()
        return [phases + 1, 1, phases, *(length + phases * (length % 3 == 0) for length in inner)]

    def steady_groups(self, bits: int) -> int:
        """Enough to fill wide gearboxes several times too."""
        widest = max(
            self.core.port_in.lanes / self.core.beat_in.lanes, self.core.port_out.lanes / self.core.beat_out.lanes
        )
        return max(bits // self.core.code.info_bits + 1, 4 * self.core.code.phases, int(48 * widest))

    def file_layout(self, shorten: int, puncture: int) -> Layout:
        refuse_rate_matching(shorten, puncture)
        return StreamLayout(self.core)


@dataclass(frozen=True)
class EncoderFrames(PnccFrames):
    core: "PnccEncoderCore"

    def whole_frames(self, shorten: int = 0, puncture: int = 0) -> WholeFrames:
        refuse_rate_matching(shorten, puncture)
        return EncoderArrays(self.core)

    def _random_frame(self, rng: np.random.Generator, groups: int, ended: bool = True) -> Frame:
        return Frame.of(
            rng.integers(0, 2, (-(-groups // self.core.beat_groups), self.core.beat_in.lanes), np.uint8), ended=ended
        )

    def traffic(self, rng: np.random.Generator, bits: int, ebn0: float) -> list[Frame]:
        return [self._random_frame(rng, self.steady_groups(bits), ended=False)]

    def stimuli(self, rng: np.random.Generator, bits: int) -> Stimuli:
        lengths = self.frame_lengths(rng) if self.core.framing else [6 * self.core.code.phases]
        ones = np.ones((2 * self.core.code.phases + 1, self.core.beat_in.lanes), np.uint8)
        frames = [self._random_frame(rng, length) for length in lengths]
        return Stimuli(self.traffic(rng, bits, 0), frames, [Frame.of(ones)])

    def respond_in_pieces(self, pieces: Iterable[Values]) -> Iterator[Frame]:
        groups = (piece.reshape(-1, self.core.code.info_bits) for piece in pieces)
        return map(Frame.of, encode_chunks(self.core.code, groups, self.core.encoder_model))

    def frames_in_pieces(self, pieces: Iterable[Values]) -> Iterator[Frame]:
        return mark_last(pieces, 0)


@dataclass(frozen=True)
class DecoderFrames(PnccFrames):
    core: "PnccDecoderCore"

    def whole_frames(self, shorten: int = 0, puncture: int = 0) -> WholeFrames:
        refuse_rate_matching(shorten, puncture)
        return DecoderArrays(self.core)

    def _received(self, rng: np.random.Generator, groups: int, tail: int, ebn0: float) -> Frame:
        code = self.core.code
        coded = encode_frame(code, rng.integers(0, 2, (groups, code.info_bits), np.uint8), self.core.encoder_model)
        samples = transmit(coded[: groups + tail], noise_sigma(ebn0, float(code.rate)), rng)
        if self.core.zero_tail:
            samples[groups:, : code.info_bits] = rng.normal(size=(tail, code.info_bits))  # not sent, so ignored
        lanes = np.clip(np.rint(samples / self.core.quantiser.step), -128, 127).astype(np.int8)
        return Frame.of(lanes, marked_from=groups)

    def traffic(self, rng: np.random.Generator, bits: int, ebn0: float) -> list[Frame]:
        return [replace(self._received(rng, self.steady_groups(bits) + self.core.delay, 0, ebn0), ended=False)]

    def stimuli(self, rng: np.random.Generator, bits: int) -> Stimuli:
        code, limit = self.core.code, shannon_limit(float(self.core.code.rate))

        def received(groups: int, tail: int = self.core.tail_beats, margin: float = NOISY_MARGIN) -> Frame:
            return self._received(rng, groups, tail, limit + margin)

        def endless(groups: int) -> Frame:
            return replace(received(groups + self.core.delay, tail=0), ended=False)

        def at_full_scale(frame: Frame) -> Frame:
            return replace(frame, lanes=np.where(frame.lanes < 0, -128, 127).astype(np.int8))

        steady = self.traffic(rng, bits, limit + 2 * NOISY_MARGIN)
        if not self.core.framing:
            return Stimuli(
                steady, [received(6 * code.phases + self.core.delay)], [at_full_scale(endless(4 * code.phases))]
            )
        any_bytes = received(code.phases)
        extremes = [
            at_full_scale(received(2 * code.phases, margin=5)),
            received(code.phases, tail=0),
            received(code.phases + 1, tail=code.phases - 1),
            replace(any_bytes, lanes=rng.integers(-128, 128, any_bytes.lanes.shape, np.int8)),
            received(1, tail=0),
            endless(2 * code.phases),
        ]
        return Stimuli(steady, [received(length) for length in self.frame_lengths(rng)], extremes)

    def respond_in_pieces(self, pieces: Iterable[Values]) -> Iterator[Frame]:
        values = map(self.core.beat_in.clip, map(self.core.cascade_input, self.frames_in_pieces(pieces)))
        chunks = decode_chunks(self.core.model, values, self.core.quantiser.limit)
        decided = mark_last(chunks, self.core.tail_beats + self.core.added_groups)
        return (Frame.of(frame.lanes[frame.user == 0]) for frame in decided)

    def frames_in_pieces(self, pieces: Iterable[Values]) -> Iterator[Frame]:
        return mark_last(pieces, self.core.tail_beats)
