"""Test input for block cores, and their frames from a file."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from ldpcgen.hdl.frame_family import FrameFamily, Layout, Stimuli, WholeFrames
from ldpcgen.hdl.qc.frames.arrays import BlockArrays
from ldpcgen.hdl.qc.frames.files import BlockLayout
from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.channel.limits import shannon_limit
from ldpcgen.models.channel.noise import noise_sigma, transmit
from ldpcgen.models.errors import require_range
from ldpcgen.models.frames import Frame

if TYPE_CHECKING:
    from ldpcgen.hdl.qc.decoder_family import BlockDecoderCore
    from ldpcgen.hdl.qc.family import BlockCore

MODES_TRIED = 6  # in every scenario of a short co-simulation; the others get a frame each
FRAMES_AT_ONCE = 64


@dataclass(frozen=True)
class BlockFrames(FrameFamily):
    core: "BlockCore"
    mode: int | None = None

    def in_mode(self, mode: int | None) -> Self:
        require_range("--mode", mode or 0, 0, len(self.core.codes) - 1)
        return replace(self, mode=mode)

    def whole_frames(self, shorten: int = 0, puncture: int = 0) -> WholeFrames:
        return BlockArrays(self.core, self.mode or 0, shorten, puncture)

    @abstractmethod
    def _random_input(self, rng: np.random.Generator, mode: int, margin: float) -> Values:
        """A frame's lanes. A decoder's have noise, at `margin` dB above the Shannon limit."""

    def _steady_input(self, rng: np.random.Generator) -> Values:
        return self._random_input(rng, 0, 0)

    def _requests(self) -> list[int]:
        return [0]

    def _frame(self, lanes: Values, mode: int, request: int = 0) -> Frame:
        beats = self.core.beat_in.sizes[mode].in_beats(lanes[None], self.core.beat_in.lanes)
        return Frame(beats, np.full(len(beats), mode | request << self.core.beat_in.mode_bits, np.int64))

    def respond_in_pieces(self, pieces: Iterable[Values]) -> Iterator[Frame]:
        """Each piece holds whole frames."""
        mode = self.mode or 0
        for piece in pieces:
            inputs = self.core.beat_in.sizes[mode].from_beats(piece)
            for first in range(0, len(inputs), FRAMES_AT_ONCE):
                yield self.core.respond_to_all(mode, inputs[first : first + FRAMES_AT_ONCE], 0, False, quick=True)

    def frames_in_pieces(self, pieces: Iterable[Values]) -> Iterator[Frame]:
        beats = self.core.beat_in.sizes[self.mode or 0].beats
        user = np.full(beats, self.mode or 0, np.int64)
        return (Frame(piece[first : first + beats], user) for piece in pieces for first in range(0, len(piece), beats))

    def traffic(self, rng: np.random.Generator, bits: int, ebn0: float) -> list[Frame]:
        margin = ebn0 - shannon_limit(self.core.rate)
        return [
            self._frame(self._random_input(rng, 0, margin), 0) for _ in range(min(2, bits // self.core.codes[0].k) + 4)
        ]

    def stimuli(self, rng: np.random.Generator, bits: int) -> Stimuli:
        count = bits // self.core.codes[0].k
        steady = [self._frame(self._steady_input(rng), 0) for _ in range(count // 2 + 3)]
        modes = [0, *rng.permutation(np.arange(1, len(self.core.codes))).tolist()]
        margins, requests = [2.5, 1.0, 8.0, 4.0, 3.0, 6.0, 2.0], self._requests()

        def noisy(index: int, request: int = 0) -> Frame:
            mode = modes[index % len(modes)]
            frame = self._frame(self._random_input(rng, mode, margins[index % len(margins)]), mode, request)
            used = self._frame(np.ones(self.core.beat_in.sizes[mode].length, bool), mode).lanes
            junk = rng.integers(0, 2, used.shape).astype(frame.lanes.dtype)  # where the core must not look
            later_users = rng.integers(0, 1 << self.core.beat_in.user_bits, len(frame) - 1)
            return Frame(np.where(used, frame.lanes, junk), np.append(frame.user[0], later_users))

        def resized(frame: Frame, beats: int) -> Frame:
            return Frame(
                np.resize(frame.lanes, (max(1, beats), self.core.beat_in.lanes)), np.resize(frame.user, max(1, beats))
            )

        frames = [noisy(index, requests[index % len(requests)]) for index in range(MODES_TRIED + count)]
        short, long, clean, any_mode = noisy(1), noisy(3), noisy(2), noisy(0)
        extremes = [resized(short, len(short) - 1), resized(long, len(long) + 2), resized(noisy(4), 1)]
        if self.core.beat_in.soft:
            extremes.append(replace(clean, lanes=np.where(clean.lanes < 0, -128, 127).astype(np.int8)))
            extremes.append(replace(clean, lanes=rng.integers(-128, 128, clean.lanes.shape, np.int8)))
        if len(self.core.codes) < 1 << self.core.beat_in.mode_bits:
            extremes.append(replace(any_mode, user=np.full(len(any_mode), len(self.core.codes))))
        return Stimuli(steady, frames, [*extremes, noisy(5)], list(map(noisy, range(len(frames), len(modes)))))

    def file_layout(self, shorten: int, puncture: int) -> Layout:
        return BlockLayout(self.core, self.mode, shorten, puncture)


class BlockEncoderFrames(BlockFrames):
    def _random_input(self, rng: np.random.Generator, mode: int, margin: float) -> Bits:
        return rng.integers(0, 2, self.core.beat_in.sizes[mode].length, np.uint8)


@dataclass(frozen=True)
class BlockDecoderFrames(BlockFrames):
    core: "BlockDecoderCore"

    def _random_sent(self, rng: np.random.Generator, mode: int) -> tuple[Bits, float]:
        """A frame's bits, and its rate."""
        frames = self.in_mode(mode).whole_frames()
        return frames.encode(rng.integers(0, 2, (1, frames.data_bits(0)), np.uint8))[0], frames.rate

    def _random_input(self, rng: np.random.Generator, mode: int, margin: float) -> Values:
        sent, rate = self._random_sent(rng, mode)
        samples = transmit(sent, noise_sigma(shannon_limit(rate) + margin, rate), rng)
        return np.clip(np.rint(samples / self.core.step_at(rate)), -128, 127).astype(np.int8)

    def _steady_input(self, rng: np.random.Generator) -> Values:
        """Throughput is stated at the full count of iterations, so these frames should not converge."""
        tries = (self._random_input(rng, 0, margin) for margin in np.linspace(0, -20, 40))
        first = next(tries)
        full = (
            each
            for each in (first, *tries)
            if not self.core.beat_out.fields_of(self.core.respond(self._frame(each, 0)).user[0])["checks_hold"]
        )
        return next(full, first)

    def _requests(self) -> list[int]:
        return [0, 0, 0, 1, 0, (1 << self.core.iterations.bit_length()) - 1, min(2, self.core.iterations), 0]
