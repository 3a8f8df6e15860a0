"""`nr-tx`: its options and its model."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from ldpcgen.hdl.beats import BeatFormat, UserField
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.frame_family import Answers
from ldpcgen.hdl.nr.encoder.timing import BlockTiming
from ldpcgen.hdl.nr.encoder.top import EncoderPlan
from ldpcgen.hdl.nr.family import as_long_as, dense, no_answer
from ldpcgen.hdl.nr.transmitter.top import TransmitterPlan, nr_transmitter
from ldpcgen.hdl.nr.transport import parameters
from ldpcgen.hdl.nr.transport.core import PORT_LANES, TransportCore
from ldpcgen.hdl.nr.transport.request import REQUEST_FIELDS, WORD_LANES
from ldpcgen.hdl.nr.transport.timing import sorting_cycles
from ldpcgen.models.arrays import Values
from ldpcgen.models.frames import Frame

STATUS_FIELDS = (
    UserField("malformed", 1, "With tlast: the frame was too short or too long, or is refused."),
    UserField("refused", 1, "The parameters are illegal. There is no data."),
)
START_CYCLES, SEGMENT_CYCLES, MATCH_CYCLES, LATENCY_CYCLES = 2, 8, 5, 40  # of the control, beyond the data's own


@dataclass(frozen=True, kw_only=True)
class NrTx(TransportCore):
    name: ClassVar[str] = "nr-tx"
    summary: ClassVar[str] = "5G NR transmitter: CRCs, segmentation, encoding, rate matching and interleaving"
    partner: ClassVar[str] = "nr-rx"
    presets: ClassVar = {"small": {"base_graph": 2, "max_z": 10, "lanes": 8}, "ecp5": {"target": "fpga"}}

    @cached_property
    def plan(self) -> TransmitterPlan:
        encoder = EncoderPlan(self.served, self.working_lanes, WORD_LANES, WORD_LANES, self.hold)
        return TransmitterPlan(encoder, self.lanes_in or PORT_LANES, self.lanes_out or PORT_LANES)

    @cached_property
    def beat_in(self) -> BeatFormat:
        return dense(self.plan.lanes_in, 1, REQUEST_FIELDS, self.sending.data_bits)

    @cached_property
    def beat_out(self) -> BeatFormat:
        return dense(self.plan.lanes_out, 1, STATUS_FIELDS, self.sending.sent_bits)

    def answer_all(self, inputs: Values) -> Answers:
        return Answers(self.sending.encode_frames(inputs))

    def respond(self, frame: Frame) -> Frame:
        if not frame.ended:
            return no_answer(self.beat_out)
        if (sent := self.transmission_asked(frame.user[0])) is None:
            return self.beat_out.frame_of(np.zeros(1, np.uint8), self.beat_out.user_of(malformed=1, refused=1))
        data, wrong_length = as_long_as(frame, sent.data_bits)
        answer = self.beat_out.frame_of(sent.encode(data))
        answer.user[-1] = self.beat_out.user_of(malformed=wrong_length)
        return answer

    @property
    def _segmenting_cycles(self) -> int:
        """Of a code block."""
        return -(-self.code_block.data_bits // min(self.plan.lanes_in, WORD_LANES)) + SEGMENT_CYCLES

    @property
    def cycles_per_frame(self) -> int:
        """The slowest of the three stages."""
        blocks, encoder = self.sending.segmentation.blocks, BlockTiming(self.plan.encoder, self.code_block)
        segmenting = parameters.CYCLES + START_CYCLES + blocks * max(self._segmenting_cycles, encoder.loading)
        matching = blocks * (sorting_cycles(self.sending, -1, self.plan.lanes_out) + MATCH_CYCLES)
        return max(segmenting, blocks * encoder.frame, matching)

    @property
    def latency_cycles(self) -> int:
        encoder = BlockTiming(self.plan.encoder, self.code_block)
        return max(self._segmenting_cycles, encoder.loading) + encoder.encoding + LATENCY_CYCLES

    @property
    def frame_gap_cycles(self) -> int:
        slowest = max(BlockTiming(self.plan.encoder, block).frame for block in self.served.slowest_blocks)
        return parameters.CYCLES + slowest + -(-self.served.longest_block.data_bits // self.plan.lanes_in)

    @property
    def storage_bits(self) -> int:
        return self.plan.encoder.engine.storage_bits + 2 * self.plan.buffer_words * WORD_LANES

    @property
    def block_diagram(self) -> list[str]:
        return ["Sizes", "CRCs\nSegmenter", "Encoder", "Circular buffers\nBit selector", "Interleaver"]

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        return nr_transmitter(clk, rst, source, sink, self.plan)
