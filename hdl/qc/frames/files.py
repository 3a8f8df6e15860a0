"""A file as the beats of a block core."""

from typing import TYPE_CHECKING

import numpy as np

from ldpcgen.hdl.frame_family import CAUSES, Layout
from ldpcgen.models.arrays import Values
from ldpcgen.models.block.rate_matching import RateMatching
from ldpcgen.models.dvb.standard import is_bch_word
from ldpcgen.models.errors import InputError
from ldpcgen.models.frames import Frame

if TYPE_CHECKING:
    from ldpcgen.hdl.qc.family import BlockCore


def require_one_mode(core: "BlockCore", mode: int | None) -> None:
    if mode is None and len(core.code.modes) > 1:
        raise InputError(
            f"A file has one code, and {core.code.name} has many; give one, such as {core.codes[0].name}, or a --mode."
        )


class BlockLayout(Layout):
    """Frame after frame. A core without stages that shorten and puncture has that done round it."""

    def __init__(self, core: "BlockCore", mode: int | None, shorten: int, puncture: int) -> None:
        require_one_mode(core, mode)
        if core.beat_out.soft:
            raise InputError("A file gets decided bits; leave out --soft-output.")
        self._core, self._mode = core, mode or 0
        self._matching = RateMatching(core.link_codes[self._mode], shorten, puncture)
        self._has_stages = core.whole is not core
        lengths = self._matching.data_bits, self._matching.sent_bits
        self.row_in, self.row_out = lengths[::-1] if core.beat_in.soft else lengths
        self.rate, self._frames, self._failed = self._matching.rate, 0, 0
        self._has_bch_words = False

    def to_beats(self, rows: Values) -> Values:
        beat = self._core.beat_in
        filled = rows if self._has_stages else self._core.filled(self._matching, rows)
        return beat.sizes[self._mode].in_beats(filled, beat.lanes)

    def from_answer(self, answer: Frame) -> Values:
        beat, size = self._core.beat_out, self._core.beat_out.sizes[self._mode]
        rows = size.from_beats(answer.lanes)
        if self._core.beat_in.soft:
            if not self._frames and len(rows):
                self._has_bch_words = is_bch_word(self._matching.code, rows[0])
            holds, iterations = np.divmod(answer.user[:: size.beats], 1 << beat.offset_of("checks_hold"))
            self._frames, self._failed = self._frames + len(holds), self._failed + int((holds & 1 == 0).sum())
            if self.on_status:
                self.on_status(iterations, holds & 1)
        return rows if self._has_stages else self._core.trimmed(self._matching, rows)

    def doubt(self) -> str | None:
        failing = f"has {self._failed:,} of {self._frames:,} frames whose checks still fail."
        doubts = [f"{failing} It may be too noisy, {CAUSES}"] if self._failed else []
        if self._has_bch_words:
            doubts.append("was made by dvb-tx or its like, and the output keeps the BCH parity; give --core dvb-rx.")
        return " It ".join(doubts) or None
