"""A file as the beats of a convolutional core."""

import numpy as np

from ldpcgen.hdl.core import Core
from ldpcgen.hdl.frame_family import CAUSES, Layout
from ldpcgen.models.arrays import Values
from ldpcgen.models.frames import Frame

MOST_ONES_IN_A_TAIL = 0.25  # data has a half, and a tail that is worth decoding far fewer


class StreamLayout(Layout):
    """The whole file is one frame of a convolutional code."""

    is_one_frame = True

    def __init__(self, core: Core) -> None:
        self.row_in, self.row_out, self.tail_rows = core.beat_in.lanes, core.beat_out.lanes, core.tail_beats
        self.rate, self._end = float(core.code.rate), np.empty((0, self.row_in), np.int8)
        self._known_lanes = self.row_out if core.zero_tail else 0

    def to_beats(self, rows: Values) -> Values:
        self._end = np.concatenate([self._end, rows])[max(0, len(self._end) + len(rows) - self.tail_rows) :]
        return rows

    def from_answer(self, answer: Frame) -> Values:
        return answer.lanes

    def doubt(self) -> str | None:
        known = self._end[:, : self._known_lanes]
        if np.count_nonzero(known < 0) <= MOST_ONES_IN_A_TAIL * known.size:
            return None
        return f"does not end in a tail: it may be cut short, {CAUSES}"
