"""A file as the beats of a block core."""

from typing import TYPE_CHECKING

import numpy as np

from ldpcgen.hdl.frame_family import CAUSES, Layout
from ldpcgen.models.arrays import Values
from ldpcgen.models.block.rate_matching import RateMatching
from ldpcgen.models.channel.noise import full_scale
from ldpcgen.models.errors import InputError
from ldpcgen.models.frames import Frame

if TYPE_CHECKING:
    from ldpcgen.hdl.qc.family import BlockCore


class BlockLayout(Layout):
    """Frame after frame. Shortening and puncturing are done round the core, as a user's own logic would."""

    def __init__(self, core: "BlockCore", shorten: int, puncture: int) -> None:
        if len(core.code.modes) > 1:
            raise InputError(
                f"A file has one code, and {core.code.name} has many; give one, such as {core.codes[0].name}."
            )
        if core.beat_out.soft:
            raise InputError("A file gets decided bits; leave out --soft-output.")
        self._core, self._matching = core, RateMatching(core.codes[0], shorten, puncture)
        lengths = self._matching.data_bits, len(self._matching.sent_columns)
        self.row_in, self.row_out = lengths[::-1] if core.beat_in.soft else lengths
        self.rate, self._frames, self._failed = self._matching.rate, 0, 0

    def to_beats(self, rows: Values) -> Values:
        beat, matching = self._core.beat_in, self._matching
        if beat.soft:
            lanes = matching.all_columns(rows, full_scale(beat.lane_bits))[:, matching.code.sent_columns]
        else:
            lanes = matching.with_zeros(rows)
        return beat.sizes[0].in_beats(lanes, beat.lanes)

    def from_answer(self, answer: Frame) -> Values:
        beat, matching = self._core.beat_out, self._matching
        lanes = beat.sizes[0].from_beats(answer.lanes)
        if not self._core.beat_in.soft:
            return lanes[:, np.searchsorted(matching.code.sent_columns, matching.sent_columns)]
        holds = answer.user[:: beat.sizes[0].beats] >> beat.offset_of("checks_hold") & 1
        self._frames, self._failed = self._frames + len(holds), self._failed + int((holds == 0).sum())
        return lanes[:, np.searchsorted(self._core.output_columns(matching.code), matching.code.info_columns)][
            :, : matching.data_bits
        ]

    def doubt(self) -> str | None:
        if not self._failed:
            return None
        return f"has {self._failed:,} of {self._frames:,} frames whose checks still fail. It may be too noisy, {CAUSES}"
