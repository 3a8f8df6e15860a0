"""dvb-tx: BCH encoder, LDPC encoder and bit interleaver."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from ldpcgen.hdl.beats import BeatFormat
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.blocks.tags import tag_carrier
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.dvb.bch_encoder import BchEncoder
from ldpcgen.hdl.dvb.family import SMALL_CODE, DvbCore
from ldpcgen.hdl.dvb.frames import DvbTxFrames, frames_sent
from ldpcgen.hdl.dvb.interleaver import Interleaver
from ldpcgen.hdl.dvb.modulation import MODULATION
from ldpcgen.hdl.frame_family import FrameFamily
from ldpcgen.hdl.options import option
from ldpcgen.hdl.qc.encoder.core import DVB_ENCODER_LANES, QcEnc
from ldpcgen.hdl.qc.family import BlockEncoderCore
from ldpcgen.hdl.stream_block import StreamBlock
from ldpcgen.models.arrays import Values
from ldpcgen.models.frames import Frame


@dataclass(frozen=True)
class WithModulation(StreamBlock):
    """The LDPC encoder. A frame's modulation waits beside it, as a tag does."""

    core: QcEnc

    @property
    def beat_in(self) -> BeatFormat:
        return replace(self.core.beat_in, user=(*self.core.beat_in.user, MODULATION))

    @property
    def beat_out(self) -> BeatFormat:
        return replace(self.core.beat_out, user=(*self.core.beat_out.user, MODULATION))

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        message, codeword = (Stream.of(1, beat.user_bits) for beat in (self.core.beat_in, self.core.beat_out))
        carrier = tag_carrier(clk, rst, source, message, codeword, sink, self.frames_inside, has_tails=False)
        return carrier.named("modulation_queue", "modulation_queue"), self.core.datapath(clk, rst, message, codeword)

    def respond(self, frame: Frame) -> Frame:
        modulation, mode = np.divmod(frame.user, 1 << self.core.beat_in.user_bits)
        answer = self.core.respond(replace(frame, user=mode))
        return replace(answer, user=answer.user | modulation[0] << self.core.beat_out.user_bits)

    @property
    def beats_per_cycle(self) -> float:
        return self.core.beats_per_cycle

    @property
    def latency_cycles(self) -> int:
        return self.core.latency_cycles

    @property
    def storage_bits(self) -> int:
        return self.core.storage_bits

    @property
    def frames_inside(self) -> int:
        return self.core.frames_inside

    @property
    def block_diagram(self) -> list[str]:
        return self.core.block_diagram


@dataclass(frozen=True, kw_only=True)
class DvbTx(DvbCore, BlockEncoderCore):
    name: ClassVar[str] = "dvb-tx"
    summary: ClassVar[str] = "DVB-S2 and S2X transmitter: BCH encoder, LDPC encoder and bit interleaver"
    partner: ClassVar[str] = "dvb-rx"
    presets: ClassVar = {"small": {"code": SMALL_CODE, "lanes": 8}}

    lanes: int = option(int, DVB_ENCODER_LANES, "Bits at work at once in the LDPC encoder.", (1, 360))

    @cached_property
    def ldpc(self) -> QcEnc:
        return QcEnc(code=self.code, target=self.target, lanes=self.lanes)

    @cached_property
    def blocks(self) -> tuple[StreamBlock, ...]:
        hold = Hold.gated_on(self.target)
        return (
            BchEncoder(self.bch_codes, (*self.mode_field, MODULATION), hold),
            WithModulation(self.ldpc),
            Interleaver(self.codes, self.ldpc.beat_out, self.symbol_bits, hold),
        )

    @property
    def latency_cycles(self) -> int:
        """The interleaver waits for the whole codeword, which leaves the encoder with pauses."""
        return super().latency_cycles + self.ldpc.cycles_per_frame - self.codes[0].n

    @property
    def family(self) -> FrameFamily:
        return DvbTxFrames(self)

    def answers(self, mode: int, inputs: Values, request: int = 0, quick: bool = False) -> tuple[Values, Values]:
        """With the core's own modulation."""
        return frames_sent(self, mode, inputs), np.full(len(inputs), self.symbol_bits)
