"""What passes through a stream port, and the model of the gearbox."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models.arrays import Values


@dataclass(frozen=True, eq=False)
class Frame:
    """Beats up to a `tlast`, or the start of an endless stream if `ended` is false."""

    lanes: Values
    """[beat, lane]: bits or soft values."""
    user: NDArray[np.int64]
    """Each beat's `tuser`."""
    ended: bool = True

    @classmethod
    def of(cls, lanes: Values, *, marked_from: int | None = None, ended: bool = True) -> "Frame":
        """A frame whose `tuser` is 0, or 1 from the beat `marked_from` on."""
        marks = np.arange(len(lanes)) >= (len(lanes) if marked_from is None else marked_from)
        return cls(lanes, marks.astype(np.int64), ended)

    def __len__(self) -> int:
        return len(self.lanes)


@dataclass(frozen=True)
class FrameSize:
    """Of a block code's frames, on the core's side of a gearbox."""

    lanes: int
    """In use in a beat: the lowest."""
    length: int

    @property
    def beats(self) -> int:
        return -(-self.length // self.lanes)

    @property
    def last_lanes(self) -> int:
        return self.length - (self.beats - 1) * self.lanes

    def in_beats(self, frames: Values, width: int) -> Values:
        """[frame, length] to [beat, width]. Spare lanes are zero."""
        beats = np.pad(frames, ((0, 0), (0, self.lanes - self.last_lanes))).reshape(-1, self.lanes)
        return np.pad(beats, ((0, 0), (0, width - self.lanes)))

    def from_beats(self, beats: Values) -> Values:
        return beats[:, : self.lanes].reshape(-1, self.beats * self.lanes)[:, : self.length]

    def to_port(self, frame: Frame, lanes: int) -> Frame:
        """Densely packed. Every beat has the first one's `tuser`."""
        values = frame.lanes[:, : self.lanes].reshape(1, -1)[:, : self.length if len(frame) == self.beats else None]
        beats = FrameSize(lanes, values.size).in_beats(values, lanes)
        return Frame(beats, np.repeat(frame.user[:1], len(beats)), frame.ended)

    def from_port(self, frame: Frame, width: int) -> Frame:
        """A frame with the wrong number of beats at the port has a wrong number for the core too."""
        values, right = frame.lanes.reshape(1, -1), -(-self.length // frame.lanes.shape[1])
        beats = FrameSize(self.lanes, values.size).in_beats(values, width)[: self.beats]
        if len(frame) != right and len(beats) == self.beats:
            beats = np.pad(beats, ((0, 1), (0, 0)))
        return Frame(beats, np.repeat(frame.user[:1], len(beats)), frame.ended)


def to_port(frame: Frame, lanes: int) -> Frame:
    """A core's beats, densely repacked. Spare lanes are zero, and a beat has the `tuser` of its last used lane."""
    size = frame.lanes.size
    beats = -(-size // lanes) if frame.ended else size // lanes
    last_lanes = np.minimum(np.arange(1, beats + 1) * lanes, size) - 1
    return _repack(frame, lanes, last_lanes)


def from_port(frame: Frame, lanes: int) -> Frame:
    """A port's beats as the core gets them. A beat has the `tuser` of its first lane.

    What is left of a frame's last beat after it has completed a core's beat is spare, and dropped.
    """
    size, port_lanes = frame.lanes.size, frame.lanes.shape[1]
    beats = size // lanes + (frame.ended and size % lanes >= port_lanes)
    return _repack(frame, lanes, np.arange(beats) * lanes)


def _repack(frame: Frame, lanes: int, user_lanes: NDArray[np.int64]) -> Frame:
    size = len(user_lanes) * lanes
    values = frame.lanes.reshape(-1)[:size]
    user = frame.user[user_lanes // frame.lanes.shape[1]]
    return Frame(np.pad(values, (0, size - len(values))).reshape(-1, lanes), user, frame.ended)
