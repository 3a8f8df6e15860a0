"""Arrays of whole frames through a convolutional core's model. Each frame ends with its tail."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ldpcgen.hdl.frame_family import Answers, WholeFrames
from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.errors import InputError
from ldpcgen.models.frames import Frame
from ldpcgen.models.pncc import quickly

if TYPE_CHECKING:
    from ldpcgen.hdl.pncc.family import PnccCore, PnccDecoderCore


@dataclass
class EncoderArrays(WholeFrames):
    core: "PnccCore"

    def __post_init__(self) -> None:
        if not self.core.framing:
            raise InputError("An array's rows are frames; leave out --no-framing.")
        if self.core.beat_streams > 1:
            raise InputError(f"{self.core.name} mixes several streams, and a row is one; give another encoder.")
        self.rate = self.core.rate

    def data_bits(self, groups: int) -> int:
        multiple = self.core.beat_groups
        return -(-groups // multiple) * multiple * self.core.code.info_bits

    def check_input(self, length: int, what: str) -> None:
        lanes = self.core.beat_in.lanes
        if not length or length % lanes:
            raise InputError(
                f"{what} has {length} bits a frame, and {self.core.code.name} takes a multiple of {lanes};"
                f" add {-length % lanes or lanes} zeros."
            )

    def encode(self, data: Bits) -> Bits:
        code = self.core.code
        groups = quickly.encode_frames(code, data.reshape(len(data), -1, code.info_bits), self.core.encoder_model)
        return groups.reshape(len(data), -1)

    def answer(self, inputs: Values) -> Answers:
        return Answers(self.encode(inputs))

    def _with_tail(self, frame: Values) -> Frame:
        groups = frame.reshape(-1, self.core.code.group_bits)
        return Frame.of(groups, marked_from=len(groups) - self.core.tail_beats)

    def in_beats(self, inputs: Values) -> tuple[list[Frame], list[Frame]]:
        entering = [Frame.of(frame.reshape(-1, self.core.beat_in.lanes)) for frame in inputs]
        return entering, list(map(self._with_tail, self.encode(inputs)))


@dataclass
class DecoderArrays(EncoderArrays):
    core: "PnccDecoderCore"

    def check_input(self, length: int, what: str) -> None:
        lanes, tail = self.core.code.group_bits, self.core.tail_beats
        if length % lanes or length <= tail * lanes:
            raise InputError(
                f"{what} has {length} values a frame. One of {self.core.code.name} is groups of {lanes}, and ends"
                f" with a tail of {tail} groups; give all that the encoder gave."
            )

    def answer(self, inputs: Values) -> Answers:
        core = self.core
        groups = inputs.shape[1] // core.code.group_bits - core.tail_beats
        values = np.array([core.cascade_input(self._with_tail(frame)) for frame in inputs])
        decided = quickly.decode_frames(core.model, values, core.quantiser.limit)
        return Answers(decided[:, :groups].reshape(len(inputs), -1))

    def in_beats(self, inputs: Values) -> tuple[list[Frame], list[Frame]]:
        decided = self.answer(self.core.beat_in.clip(inputs)).lanes
        leaving = [Frame.of(frame.reshape(-1, self.core.beat_out.lanes)) for frame in decided]
        return list(map(self._with_tail, inputs)), leaving
