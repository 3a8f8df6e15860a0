"""Files and arrays of a core's usual block."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ldpcgen.hdl.frame_family import CAUSES, Answers, FrameFamily, Layout, WholeFrames
from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.channel.limits import shannon_limit
from ldpcgen.models.channel.noise import noise_sigma, transmit
from ldpcgen.models.errors import InputError
from ldpcgen.models.frames import Frame
from ldpcgen.models.nr.code_block import CodeBlock
from ldpcgen.models.nr.transmission import Transmission

if TYPE_CHECKING:
    from ldpcgen.hdl.nr.family import NrCore

HIGHEST_RATE = 0.95  # that sets the noise; a transmission may have fewer bits than its data


def lengths_of(core: "NrCore") -> tuple[int, int]:
    """Of a frame that enters, and of one that leaves."""
    lengths = core.sending.sent_bits, core.sending.data_bits
    return lengths if core.beat_in.soft else lengths[::-1]


class UsualArrays(WholeFrames):
    def __init__(self, core: "NrCore") -> None:
        self._core, self.rate = core, core.rate

    def data_bits(self, groups: int) -> int:
        return self._core.sending.data_bits

    def check_input(self, length: int, what: str) -> None:
        if length != (wanted := lengths_of(self._core)[0]):
            raise InputError(
                f"{what} has {length} values a frame, and this block takes {wanted}; give [frame, {wanted}], or the"
                " block's info_bits and coded_bits."
            )

    def encode(self, data: Bits) -> Bits:
        return self._core.sending.encode_frames(data)

    def answer(self, inputs: Values) -> Answers:
        answers = self._core.answer_all(self._core.to_port(inputs))
        return replace(answers, lanes=self._core.from_port(answers.lanes))

    def in_beats(self, inputs: Values) -> tuple[list[Frame], list[Frame]]:
        entering = [self._core.beat_in.frame_of(each, self._core.usual_user) for each in self._core.to_port(inputs)]
        return entering, list(map(self._core.respond, entering))


class UsualLayout(Layout):
    """Frame after frame."""

    def __init__(self, core: "NrCore") -> None:
        if core.beat_out.soft:
            raise InputError("A file gets decided bits; leave out --soft-output.")
        self._core, self.rate, self._frames, self._failed = core, core.rate, 0, 0
        self.row_in, self.row_out = lengths_of(core)

    def to_beats(self, rows: Values) -> Values:
        beat = self._core.beat_in
        return beat.sizes[0].in_beats(self._core.to_port(rows), beat.lanes)

    def from_answer(self, answer: Frame) -> Values:
        size = self._core.beat_out.sizes[0]
        for users in answer.user.reshape(-1, size.beats) if self._core.beat_in.soft else ():
            self._frames, self._failed = self._frames + 1, self._failed + (not self._take_status(users))
        return self._core.from_port(size.from_beats(answer.lanes))

    def _take_status(self, users: Values) -> bool:
        """Of a frame's beats. Gives whether it is good."""
        status = self._core.beat_out.fields_of(users[0])
        if self.on_status:
            self.on_status(np.array([status["iterations"]]), np.array([status["checks_hold"]]))
        return bool(status["checks_hold"])

    def padded_length(self, bits: int, multiple: int) -> int:
        rows = -(-bits // self.row_in)
        while rows * self.row_out % multiple:
            rows += 1
        return rows * self.row_in

    def doubt(self) -> str | None:
        if not self._failed:
            return None
        return f"has {self._failed:,} of {self._frames:,} frames whose checks still fail. It may be too noisy, {CAUSES}"


@dataclass(frozen=True)
class UsualFrames(FrameFamily):
    core: "NrCore"

    def whole_frames(self, shorten: int = 0, puncture: int = 0) -> WholeFrames:
        return UsualArrays(self.core.unmatched(shorten, puncture)[0])

    def file_layout(self, shorten: int, puncture: int) -> Layout:
        return UsualLayout(self.core)

    def frames_in_pieces(self, pieces: Iterable[Values]) -> Iterator[Frame]:
        beat = self.core.beat_in
        return (
            beat.frame_of(each, self.core.usual_user) for piece in pieces for each in beat.sizes[0].from_beats(piece)
        )

    def respond_in_pieces(self, pieces: Iterable[Values]) -> Iterator[Frame]:
        clip = self.core.beat_in.clip
        return (self.core.respond(replace(each, lanes=clip(each.lanes))) for each in self.frames_in_pieces(pieces))

    def input_for(
        self, sending: CodeBlock | Transmission, data: Bits, margin: float, rng: np.random.Generator
    ) -> Values:
        """An encoder gets the data, and a decoder its values with noise, at `margin` dB above the Shannon limit."""
        if not self.core.beat_in.soft:
            return data
        rate = min(sending.rate, HIGHEST_RATE)
        sigma = noise_sigma(shannon_limit(rate) + margin, rate)
        llrs = 2 / sigma**2 * transmit(sending.encode_frames(data[None])[0], sigma, rng)
        return np.clip(np.rint(llrs / getattr(self.core, "llr_step", 1)), -128, 127).astype(np.int8)

    def untidy(self, values: Values, user: int, rng: np.random.Generator) -> Frame:
        """With junk where the core must not look: in the last beat's spare lanes, and in the later beats' tuser."""
        beat = self.core.beat_in
        frame = beat.frame_of(
            np.append(values, rng.integers(0, 2, -len(values) % beat.lanes).astype(values.dtype)), user
        )
        frame.user[1:] = rng.integers(0, 1 << min(beat.user_bits, 62), len(frame) - 1).tolist()
        return frame

    def wrong_lengths(self, frames: list[Frame]) -> list[Frame]:
        """Of three frames: one a beat short, one two beats too long, and one of a single beat."""
        lengths = max(1, len(frames[0]) - 1), len(frames[1]) + 2, 1
        return [
            Frame(np.resize(frame.lanes, (beats, frame.lanes.shape[1])), np.resize(frame.user, beats))
            for frame, beats in zip(frames, lengths, strict=True)
        ]

    def beyond_range(self, frame: Frame, rng: np.random.Generator) -> list[Frame]:
        """For a decoder: the frame at full scale, noise at full scale, and silence."""
        if not self.core.beat_in.soft:
            return []
        strongest, noise = np.where(frame.lanes < 0, -128, 127), rng.integers(-128, 128, frame.lanes.shape)
        return [replace(frame, lanes=lanes.astype(np.int8)) for lanes in (strongest, noise, 0 * noise)]
