"""What a beat of a stream holds."""

from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from ldpcgen.models.arrays import Values
from ldpcgen.models.channel.noise import full_scale
from ldpcgen.models.errors import require_range
from ldpcgen.models.frames import Frame, FrameSize, from_port, to_port

BYTE = 8
NARROW_USER_BITS = 31  # these and any tag fit into 63 bits


@dataclass(frozen=True)
class UserField:
    name: str
    width: int
    meaning: str


@dataclass(frozen=True)
class BeatFormat:
    lanes: int
    lane_bits: int = 1
    """1 for bits. A soft value has more inside the core, and a whole byte at a port."""
    user: tuple[UserField, ...] = ()
    """The fields of `tuser`, from bit 0 up."""
    sizes: tuple[FrameSize, ...] = ()
    """For a block code, the frames of each mode. Without them every lane of every beat is in use."""

    def offset_of(self, name: str) -> int:
        return sum(field.width for field in takewhile(lambda field: field.name != name, self.user))

    def user_of(self, **values: int) -> int:
        """tuser from some of its fields."""
        widths = {field.name: field.width for field in self.user}
        for name, value in values.items():
            require_range(f"The field {name} of tuser", value, 0, (1 << widths[name]) - 1)
        return sum(int(value) << self.offset_of(name) for name, value in values.items())

    def fields_of(self, user: int) -> dict[str, int]:
        return {field.name: int(user) >> self.offset_of(field.name) & (1 << field.width) - 1 for field in self.user}

    def frame_of(self, values: Values, user: int = 0) -> Frame:
        """A frame's values in dense beats."""
        lanes = FrameSize(self.lanes, len(values)).in_beats(values[None], self.lanes)
        return Frame(lanes, self.users(len(lanes), user))

    def users(self, beats: int, user: int) -> Values:
        """A tuser that no NumPy integer holds stays a Python one."""
        return np.full(beats, user, np.int64 if self.user_bits <= NARROW_USER_BITS else object)

    @property
    def mode_bits(self) -> int:
        return sum(field.width for field in self.user if field.name == "mode")

    def mode_of(self, user: int) -> int:
        """An unknown mode is taken as the first."""
        mode = user >> self.offset_of("mode") & (1 << self.mode_bits) - 1
        return mode if mode < len(self.sizes) else 0

    def tagged(self, bits: int) -> "BeatFormat":
        tag = UserField("tag", bits, "Yours. That of a frame's first beat comes back on every beat of its answer.")
        return replace(self, user=(*self.user, tag)) if bits else self

    @property
    def lanes_text(self) -> str:
        if self.soft:
            return f"{self.lanes} soft values, a byte each from lane 0 up; positive means bit 0"
        return f"{self.lanes} bits, from bit 0 up"

    def geared_to(self, lanes: int | None) -> "BeatFormat":
        """The densely packed port that a gearbox would give."""
        unchanged = lanes is None or {self.lanes, *(size.lanes for size in self.sizes)} == {lanes}
        return self if unchanged else replace(self, lanes=lanes or self.lanes, sizes=())

    def to_port(self, frame: Frame, port: "BeatFormat") -> Frame:
        """The model of a gearbox from these beats."""
        if port == self or not len(frame):
            return replace(frame, lanes=frame.lanes.reshape(-1, port.lanes))
        if not self.sizes:
            return to_port(frame, port.lanes)
        return self.sizes[self.mode_of(int(frame.user[0]))].to_port(frame, port.lanes)

    def from_port(self, frame: Frame, port: "BeatFormat") -> Frame:
        if port == self:
            return frame
        if not self.sizes:
            return from_port(frame, self.lanes)
        return self.sizes[self.mode_of(int(frame.user[0]))].from_port(frame, self.lanes)

    @property
    def soft(self) -> bool:
        return self.lane_bits > 1

    @property
    def user_bits(self) -> int:
        return sum(field.width for field in self.user)

    @property
    def port_bytes(self) -> int:
        return self.lanes if self.soft else -(-self.lanes // BYTE)

    def clip(self, lanes: Values) -> Values:
        limit = full_scale(self.lane_bits)
        return np.clip(lanes, -limit, limit) if self.soft else lanes

    def pack(self, lanes: Values) -> Values:
        """[beat, lane] to [beat, byte of tdata]."""
        return lanes.astype(np.int8).view(np.uint8) if self.soft else np.packbits(lanes, axis=1, bitorder="little")

    def unpack(self, data: Values) -> Values:
        """The reverse, with the padding's lanes too."""
        return data.view(np.int8) if self.soft else np.unpackbits(data, axis=1, bitorder="little")
