"""What all cores for block codes have in common: modes, frames of one circulant a beat, and their stimuli."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ldpcgen.hdl.core import Core
from ldpcgen.hdl.frame_family import FrameFamily
from ldpcgen.hdl.qc.frames.family import BlockEncoderFrames
from ldpcgen.hdl.shell import BeatFormat, UserField
from ldpcgen.models.arrays import Indices, Values
from ldpcgen.models.block.encoder import encoder_of
from ldpcgen.models.codes import Code
from ldpcgen.models.codes.block import BlockCode, BlockModes
from ldpcgen.models.errors import InputError
from ldpcgen.models.frames import Frame, FrameSize

MALFORMED = UserField("malformed", 1, "The frame was too short or too long, or its mode is unknown.")
MANY_ONES = 5000


@dataclass(frozen=True, kw_only=True)
class BlockCore(Core):
    code_kinds: ClassVar = (BlockCode, BlockModes)
    default_code: ClassVar[str] = "wimax-2304-1/2"

    code: BlockCode | BlockModes = None  # type: ignore[assignment]  # as in Configured

    def check(self) -> None:
        for code in self.codes:
            code.require_data()

    @abstractmethod
    def _answers(self, mode: int, inputs: Values, request: int) -> tuple[Values, Values]:
        """The model on [frame, lane] inputs: the outputs, and the fields of tuser below `malformed`."""

    @property
    @abstractmethod
    def cycles_per_frame(self) -> int:
        """In a steady stream of the first mode."""

    @property
    def codes(self) -> tuple[BlockCode, ...]:
        return self.code.modes

    @property
    def modes(self) -> list[Code]:
        return list(self.codes)

    @property
    def warnings(self) -> list[str]:
        slow = [
            f"{code.name} is not made of circulants (z = 1), so {self.name} takes its {code.ones:,} ones a clock at a"
            " time, from ROMs as long as that. If the code is quasi-cyclic, give its rows and columns in that order."
            for code in self.codes
            if code.z == 1 and code.ones > MANY_ONES and self.beat_lanes(code) == 1
        ]
        return [*slow, *super().warnings]

    @property
    def mode_field(self) -> tuple[UserField, ...]:
        width = (len(self.codes) - 1).bit_length()
        return (UserField("mode", width, "Which code: an index into `modes`."),) if width else ()

    def refusal(self, rule: str) -> InputError:
        return InputError(f"{self.name} cannot serve {self.code.name}: {rule}. qc-dec-layered can.")

    @property
    def frames_inside(self) -> int:
        """One at the input, one loaded, one at work, one being checked, one being sent, and one at the output."""
        return 6

    def output_columns(self, code: BlockCode) -> Indices:
        return code.sent_columns

    def beat_lanes(self, code: BlockCode) -> int:
        return code.z

    def _beat(self, lengths: Iterable[int], lane_bits: int, user: tuple[UserField, ...]) -> BeatFormat:
        sizes = tuple(map(FrameSize, map(self.beat_lanes, self.codes), lengths))
        return BeatFormat(max(size.lanes for size in sizes), lane_bits, user, sizes)

    def port_beats(self, beat: BeatFormat, lanes: int | None) -> int:
        """Of a frame in the first mode."""
        return -(-beat.sizes[0].length // (lanes or beat.sizes[0].lanes))

    @property
    def beats_per_cycle(self) -> float:
        return self.beat_out.sizes[0].beats / self.cycles_per_frame

    @property
    def info_bits_per_cycle(self) -> float:
        return self.codes[0].k / self.cycles_per_frame

    @property
    def info_share(self) -> float:
        return self.codes[0].k / (self.port_beats(self.beat_out, self.lanes_out) * self.port_out.lanes)

    @property
    def longest_answer(self) -> int:
        return max(size.beats for size in self.beat_out.sizes)

    def respond_to_all(self, mode: int, inputs: Values, request: int, malformed: bool) -> Frame:
        outputs, status = self._answers(mode, self.beat_in.clip(inputs), request)
        size, beat = self.beat_out.sizes[mode], self.beat_out
        user = status | malformed << beat.offset_of("malformed") | mode << beat.offset_of("malformed") + 1
        return Frame(size.in_beats(outputs, beat.lanes), np.repeat(user, size.beats))

    def respond(self, frame: Frame) -> Frame:
        """A short frame is filled with zeros and a long one is cut. An unknown mode is taken as the first."""
        if not frame.ended:
            return Frame.of(np.zeros((0, self.beat_out.lanes), np.uint8), ended=False)
        request, asked = divmod(int(frame.user[0]), 1 << self.beat_in.mode_bits)
        mode = self.beat_in.mode_of(asked)
        size = self.beat_in.sizes[mode]
        whole = np.pad(frame.lanes[: size.beats], ((0, max(0, size.beats - len(frame))), (0, 0)))
        return self.respond_to_all(mode, size.from_beats(whole), request, mode != asked or len(frame) != size.beats)


@dataclass(frozen=True, kw_only=True)
class BlockEncoderCore(BlockCore):
    @property
    def family(self) -> FrameFamily:
        return BlockEncoderFrames(self)

    @property
    def beat_in(self) -> BeatFormat:
        return self._beat((code.k for code in self.codes), 1, self.mode_field)

    @property
    def beat_out(self) -> BeatFormat:
        return self._beat((code.sent_bits for code in self.codes), 1, (MALFORMED, *self.mode_field))

    def _answers(self, mode: int, inputs: Values, request: int) -> tuple[Values, Values]:
        code = self.codes[mode]
        return encoder_of(code).codewords(inputs)[:, code.sent_columns], np.zeros(len(inputs), np.int64)
