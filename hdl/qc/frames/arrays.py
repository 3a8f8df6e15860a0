"""Arrays of whole frames through a block core's model."""

from typing import TYPE_CHECKING

import numpy as np

from ldpcgen.hdl.frame_family import Answers, WholeFrames
from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.block import quickly
from ldpcgen.models.block.rate_matching import RateMatching
from ldpcgen.models.errors import InputError
from ldpcgen.models.frames import Frame

if TYPE_CHECKING:
    from ldpcgen.hdl.qc.family import BlockCore


class BlockArrays(WholeFrames):
    def __init__(self, core: "BlockCore", mode: int, shorten: int, puncture: int) -> None:
        self._core, self._mode = core, mode
        self._matching = RateMatching(core.link_codes[mode], *core.unmatched(shorten, puncture)[1:])
        self.rate = self._matching.rate

    def data_bits(self, groups: int) -> int:
        return self._matching.data_bits

    def check_input(self, length: int, what: str) -> None:
        code, decodes = self._matching.code, self._core.beat_in.soft
        wanted = self._matching.sent_bits if decodes else self.data_bits(0)
        if length != wanted:
            hint = " Leave out the punctured columns." * (decodes and length == code.n != code.sent_bits)
            hint += " Or give the frames' mode." * (len(self._core.codes) > 1)
            raise InputError(
                f"{what} has {length} values a frame, and {code.name} takes {wanted}; give [frame, {wanted}].{hint}"
            )

    def encode(self, data: Bits) -> Bits:
        matching = self._matching
        return matching.sent(quickly.codewords(matching.code, matching.with_zeros(data)))

    def answer(self, inputs: Values) -> Answers:
        core, matching = self._core, self._matching
        outputs, status = core.answers(self._mode, core.filled(matching, inputs), quick=True)
        if not core.beat_in.soft:
            return Answers(core.trimmed(matching, outputs))
        holds, iterations = np.divmod(status, 1 << core.beat_out.offset_of("checks_hold"))
        return Answers(core.trimmed(matching, outputs), iterations, holds != 0)

    def in_beats(self, inputs: Values) -> tuple[list[Frame], list[Frame]]:
        beat, count = self._core.beat_in, len(inputs)
        entering = np.split(beat.sizes[self._mode].in_beats(inputs, beat.lanes), count)
        leaving = self._core.respond_to_all(self._mode, inputs, 0, False, quick=True)
        return (
            [Frame(lanes, np.full(len(lanes), self._mode, np.int64)) for lanes in entering],
            list(map(Frame, np.split(leaving.lanes, count), np.split(leaving.user, count))),
        )
