"""What a family of codes knows about its frames, and no core needs to: test input, and how a file becomes frames."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from ldpcgen.models.arrays import Bits, Indices, Values
from ldpcgen.models.errors import InputError, require_range
from ldpcgen.models.frames import Frame

CAUSES = "be for another code, need --negate, or have another scale: see --unit and --scale."


@dataclass(frozen=True)
class Stimuli:
    """Input for co-simulation, in the core's own beats. Each list is sent after a reset of its own."""

    steady: list[Frame]
    """Sent without stalls, to measure throughput and latency."""
    frames: list[Frame]
    """Noisy data in frames of every kind."""
    extremes: list[Frame]
    """Full-scale values and malformed frames."""
    other_modes: list[Frame] = field(default_factory=list)
    """A frame for each mode that `frames` leaves out."""


class Layout(ABC):
    """A file is read in rows of `row_in` and written in rows of `row_out`."""

    row_in: int
    row_out: int
    rate: float
    tail_rows = 0
    is_one_frame = False
    status_columns: tuple[str, ...] = ("frame", "iterations", "checks_hold")
    on_status: Callable[..., None] | None = None
    """Told those columns of the frames that were decoded, but the first. A frame of several lines gives `frames`."""

    @abstractmethod
    def to_beats(self, rows: Values) -> Values: ...

    @abstractmethod
    def from_answer(self, answer: Frame) -> Values: ...

    @abstractmethod
    def doubt(self) -> str | None:
        """After decoding: what looks wrong with the file."""

    def padded_length(self, bits: int, multiple: int) -> int:
        """The least input of an encoder that holds `bits`, and whose coded bits are a multiple of `multiple`."""
        rows = -(-bits // self.row_in)
        while (round(rows * self.row_in / self.rate) + self.tail_rows * self.row_out) % multiple:
            rows += 1
        return rows * self.row_in


@dataclass(frozen=True, eq=False)
class Answers:
    """A core's output for whole frames. Only a block decoder has a status."""

    lanes: Values
    """[frame, lane]: bits, or soft values."""
    iterations: Indices | None = None
    checks_hold: Values | None = None
    corrected: Indices | None = None
    failed: Values | None = None
    """These two are a BCH decoder's."""


class WholeFrames(ABC):
    """One mode of a core on arrays of [frame, lane], bit-true and by the quickest way."""

    rate: float

    @abstractmethod
    def data_bits(self, groups: int) -> int:
        """Of a frame. Only a convolutional code needs its `groups`."""

    @abstractmethod
    def check_input(self, length: int, what: str) -> None:
        """Refuse a length that no input frame has."""

    @abstractmethod
    def encode(self, data: Bits) -> Bits:
        """What is sent, as the encoder that suits this core gives it."""

    @abstractmethod
    def answer(self, inputs: Values) -> Answers:
        """Soft values must lie within the core's range. A decoder's answer has only the data's lanes."""

    @abstractmethod
    def in_beats(self, inputs: Values) -> tuple[list[Frame], list[Frame]]:
        """The frames that enter the data path, and those that leave it."""


class FrameFamily(ABC):
    """Each is made for one core."""

    @abstractmethod
    def stimuli(self, rng: np.random.Generator, bits: int) -> Stimuli:
        """Test input, with about `bits` information bits beyond the least that covers every case."""

    @abstractmethod
    def traffic(self, rng: np.random.Generator, bits: int, ebn0: float) -> list[Frame]:
        """Ordinary input that keeps the core busy while at least `bits` information bits come out."""

    @abstractmethod
    def respond_in_pieces(self, pieces: Iterable[Values]) -> Iterator[Frame]:
        """The model on a user's data, in bounded memory: whole beats in, whole beats out."""

    @abstractmethod
    def frames_in_pieces(self, pieces: Iterable[Values]) -> Iterator[Frame]:
        """The same data with its `tuser` and `tlast` marks, for the Verilog."""

    @abstractmethod
    def file_layout(self, shorten: int, puncture: int) -> Layout: ...

    def in_mode(self, mode: int | None) -> Self:
        """Its files and whole frames are then of this mode."""
        require_range("--mode", mode or 0, 0, 0)
        return self

    def whole_frames(self, shorten: int = 0, puncture: int = 0) -> WholeFrames:
        raise InputError(f"{type(self).__name__} does not say how arrays become its frames; give it `whole_frames`.")
