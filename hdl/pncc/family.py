"""What all convolutional encoders, and all convolutional decoders, have in common."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self, cast

import numpy as np

from ldpcgen.hdl.core import Core, Decoder
from ldpcgen.hdl.frame_family import FrameFamily
from ldpcgen.hdl.options import option
from ldpcgen.hdl.pncc.frames.family import DecoderFrames, EncoderFrames, PnccFrames
from ldpcgen.hdl.shell import BeatFormat, UserField
from ldpcgen.models.arrays import Values
from ldpcgen.models.channel.noise import full_scale
from ldpcgen.models.codes.pncc import PnccCode
from ldpcgen.models.errors import InputError
from ldpcgen.models.frames import Frame
from ldpcgen.models.pncc.encoder import PnccEncoder, encode_frame
from ldpcgen.models.pncc.frames import Cascade, known_tail
from ldpcgen.models.pncc.link import PnccLink

TAIL_MARK = UserField("tail", 1, "The beat is part of a frame's tail.")
MAX_PROCESSORS = 128


@dataclass(frozen=True, kw_only=True)
class PnccCore(Core):
    code_kinds: ClassVar = (PnccCode,)
    default_code: ClassVar[str] = "pncc-288-24"
    encoder_model: ClassVar[type[PnccEncoder]] = PnccEncoder

    code: PnccCode = None  # type: ignore[assignment]  # as in Configured
    framing: bool = option(bool, True, "Carry frames with tails, and not only one endless stream.")

    @property
    def framed(self) -> bool:
        return self.framing

    @property
    def tail_beats(self) -> int:
        return self.code.tail_groups if self.framing else 0

    def frame_lengths(self, rng: np.random.Generator) -> list[int]:
        """This and `steady_groups` are for a subclass that makes its own stimuli."""
        return cast(PnccFrames, self.family).frame_lengths(rng)

    def steady_groups(self, bits: int) -> int:
        return cast(PnccFrames, self.family).steady_groups(bits)

    @property
    def tail_mark(self) -> tuple[UserField, ...]:
        return (TAIL_MARK,) if self.framing else ()

    @property
    def beats_per_cycle(self) -> float:
        return 1.0

    @property
    def beat_groups(self) -> int:
        """The groups of data that one beat holds."""
        return 1


@dataclass(frozen=True, kw_only=True)
class PnccEncoderCore(PnccCore):
    presets: ClassVar = {"small": {"code": "pncc-56-7"}}

    @property
    def family(self) -> FrameFamily:
        return EncoderFrames(self)

    @property
    def frames_inside(self) -> int:
        return 3

    @property
    def beat_in(self) -> BeatFormat:
        return BeatFormat(self.code.info_bits * self.beat_groups * self.beat_streams)

    @property
    def beat_out(self) -> BeatFormat:
        return BeatFormat(self.code.group_bits * self.beat_streams, user=self.tail_mark)

    @property
    def frame_gap_cycles(self) -> int:
        return self.tail_beats

    @property
    def latency_cycles(self) -> int:
        """A beat of several groups is taken with its last, when its first is already out."""
        return int(self.beat_groups == 1)

    def respond(self, frame: Frame) -> Frame:
        info = frame.lanes.reshape(-1, self.code.info_bits)
        if frame.ended:
            return Frame.of(encode_frame(self.code, info, self.encoder_model), marked_from=len(info))
        return Frame.of(PnccEncoder(self.code).encode(info), ended=False)


@dataclass(frozen=True, kw_only=True)
class PnccDecoderCore(PnccCore, Decoder):
    presets: ClassVar = {"small": {"code": "pncc-56-7", "processors": 3}}  # longer than a tail, so it flushes

    processors: int = option(int, 16, "Processors in the cascade; each does one iteration.", (1, MAX_PROCESSORS))

    @property
    @abstractmethod
    def model(self) -> Cascade: ...

    @property
    @abstractmethod
    def delay(self) -> int:
        """Steps from a group's entering the cascade to its decision."""

    @property
    def family(self) -> FrameFamily:
        return DecoderFrames(self)

    @property
    def frames_inside(self) -> int:
        """A frame takes at least a period of the cascade. Others wait at its ends."""
        return -(-self.delay // self.code.phases) + 3

    def check(self) -> None:
        if self.framing and self.port_in.lanes > self.code.group_bits:
            raise InputError(
                f"--lanes-in {self.lanes_in} is wider than a group, so tuser could not show where a tail starts;"
                f" give {self.code.group_bits} or fewer, or --no-framing."
            )

    @property
    def beat_in(self) -> BeatFormat:
        return BeatFormat(self.code.group_bits, self.llr_bits, self.tail_mark)

    @property
    def beat_out(self) -> BeatFormat:
        return BeatFormat(self.code.info_bits)

    @property
    def latency_cycles(self) -> int:
        return self.delay + 2  # the input register and the output queue

    @property
    def frame_gap_cycles(self) -> int:
        return self.code.phases - 1 if self.framing else 0

    @property
    def link(self) -> PnccLink:
        return PnccLink(self.model, self.quantiser)

    def iteration_cycles(self, mode: int) -> int:
        return 1

    @property
    def added_groups(self) -> int:
        """Known ones that the decoder puts after a frame's tail."""
        return 0

    def cascade_input(self, frame: Frame) -> Values:
        return known_tail(self.code, frame, full_scale(self.llr_bits))

    def respond(self, frame: Frame) -> Frame:
        """Takes at most one run of data and then one of tail."""
        data = int(np.count_nonzero(frame.user == 0))
        decisions = self.model.decode(self.cascade_input(frame))
        count = data if frame.ended else min(data, max(0, len(frame) - self.delay))
        return Frame.of(decisions[:count], ended=frame.ended)

    def shortened(self, processors: int) -> Self:
        return replace(self, processors=processors) if processors < self.processors else self
