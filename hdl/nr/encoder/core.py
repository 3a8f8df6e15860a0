"""`nr-enc`: its options and its model."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from ldpcgen.hdl.beats import BeatFormat
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.frame_family import Answers
from ldpcgen.hdl.nr.code_block_core import CodeBlockCore
from ldpcgen.hdl.nr.encoder.timing import BlockTiming
from ldpcgen.hdl.nr.encoder.top import EncoderPlan, nr_encoder
from ldpcgen.hdl.nr.family import MALFORMED, as_long_as, dense, no_answer
from ldpcgen.hdl.nr.header import BLOCK_FIELDS
from ldpcgen.models.arrays import Values
from ldpcgen.models.frames import Frame
from ldpcgen.models.nr.code_block import CodeBlock


@dataclass(frozen=True, kw_only=True)
class NrEnc(CodeBlockCore):
    name: ClassVar[str] = "nr-enc"
    summary: ClassVar[str] = "5G NR encoder: any base graph, size and rate, block by block"
    partner: ClassVar[str] = "nr-dec"
    presets: ClassVar = {"small": {"base_graph": 2, "max_z": 10, "lanes": 8}, "ecp5": {"target": "fpga"}}

    @cached_property
    def plan(self) -> EncoderPlan:
        ports = self.port_lanes(self.lanes_in, 2), self.port_lanes(self.lanes_out, 1)
        return EncoderPlan(self.served, self.working_lanes, *ports, self.hold)

    @cached_property
    def beat_in(self) -> BeatFormat:
        return dense(self.plan.lanes_in, 1, BLOCK_FIELDS, self.code_block.data_bits)

    @cached_property
    def beat_out(self) -> BeatFormat:
        return dense(self.plan.lanes_out, 1, (MALFORMED,), self.code_block.sent_bits)

    def answer_all(self, inputs: Values) -> Answers:
        return Answers(self.code_block.encode_frames(inputs))

    def from_port(self, outputs: Values) -> Values:
        return outputs if isinstance(self.sending, CodeBlock) else self.sending.select(outputs[:, None])

    def respond(self, frame: Frame) -> Frame:
        if not frame.ended:
            return no_answer(self.beat_out)
        block, is_illegal = self.block_asked(frame.user[0])
        data, wrong_length = as_long_as(frame, block.data_bits)
        return self.beat_out.frame_of(block.encode_frames(data[None])[0], is_illegal or wrong_length)

    @property
    def cycles_per_frame(self) -> int:
        return BlockTiming(self.plan, self.code_block).frame

    @property
    def latency_cycles(self) -> int:
        return BlockTiming(self.plan, self.code_block).latency

    @property
    def frame_gap_cycles(self) -> int:
        return max(BlockTiming(self.plan, block).frame for block in self.served.slowest_blocks)

    @property
    def storage_bits(self) -> int:
        return self.plan.engine.storage_bits

    @property
    def block_diagram(self) -> list[str]:
        return ["Loader\nInput RAM", "Shifter", "Accumulator\nScratch RAM"]

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        return nr_encoder(clk, rst, source, sink, self.plan)
