"""The frames of a value a beat that the stages' models take and give."""

from dataclasses import dataclass

import numpy as np

from ldpcgen.hdl.beats import BeatFormat
from ldpcgen.models.arrays import Values
from ldpcgen.models.frames import Frame


@dataclass(frozen=True, eq=False)
class Taken:
    """A frame as a stage sees it, whatever length it came in."""

    values: Values
    """[1, value]: filled with zeros, or cut."""
    mode: int
    fields: dict[str, int]
    malformed: bool

    @classmethod
    def of(cls, frame: Frame, beat: BeatFormat) -> "Taken":
        fields, mode = beat.fields_of(frame.user[0]), beat.mode_of(int(frame.user[0]))
        length = beat.sizes[mode].length
        values = np.pad(frame.lanes[:length].T, ((0, 0), (0, max(0, length - len(frame)))))
        return cls(values, mode, fields | {"mode": mode}, len(frame) != length or mode != fields.get("mode", 0))


def answer_of(beat: BeatFormat, values: Values, fields: dict[str, int], too_long: bool = False) -> Frame:
    """A stage tells the LDPC core of a malformed frame by a beat too many."""
    user = beat.user_of(**{field.name: fields[field.name] for field in beat.user})
    return beat.frame_of(np.pad(values[0], (0, int(too_long))), user)
