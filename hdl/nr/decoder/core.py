"""`nr-dec`: its options and its model."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from ldpcgen.hdl.beats import BeatFormat, UserField
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.frame_family import Answers
from ldpcgen.hdl.nr.code_block_core import CodeBlockCore
from ldpcgen.hdl.nr.decoder.plan import DecoderPlan
from ldpcgen.hdl.nr.decoder.timing import BlockTiming
from ldpcgen.hdl.nr.decoder.top import nr_decoder
from ldpcgen.hdl.nr.decoding import NrDecoding
from ldpcgen.hdl.nr.family import MALFORMED, as_long_as, dense, no_answer
from ldpcgen.hdl.nr.header import BLOCK_FIELDS
from ldpcgen.hdl.options import option
from ldpcgen.models.arrays import Values
from ldpcgen.models.channel.noise import full_scale
from ldpcgen.models.frames import Frame
from ldpcgen.models.link import Link
from ldpcgen.models.nr.code_block import CodeBlock
from ldpcgen.models.nr.link import CodeBlockLink

PORT_SHARE = 8  # of the lanes: even a block that stops after two iterations takes longer to decode than to load


@dataclass(frozen=True, kw_only=True)
class NrDec(CodeBlockCore, NrDecoding):
    name: ClassVar[str] = "nr-dec"
    summary: ClassVar[str] = "5G NR decoder: any base graph, size and rate, block by block"
    partner: ClassVar[str] = "nr-enc"
    presets: ClassVar = {
        "small": {"base_graph": 2, "max_z": 10, "lanes": 8, "iterations": 3, "llr_bits": 5},
        "ecp5": {"target": "fpga", "depth": 10, "rule": "nms"},
    }

    early_stop: bool = option(bool, True, "Stop as soon as every check holds.")
    soft_output: bool = option(bool, False, "Give each information bit's total, in a byte.")

    @property
    def stops_early(self) -> bool:
        return self.early_stop

    @cached_property
    def plan(self) -> DecoderPlan:
        lanes_in, lanes_out = (self.port_lanes(given, PORT_SHARE) for given in (self.lanes_in, self.lanes_out))
        return self.decoder_plan(soft_output=self.soft_output, lanes_in=lanes_in, lanes_out=lanes_out)

    @cached_property
    def beat_in(self) -> BeatFormat:
        limit = UserField("iterations", self.iterations.bit_length(), "The most iterations; 0 is the core's own limit.")
        return dense(self.plan.lanes_in, self.llr_bits, (*BLOCK_FIELDS, limit), self.code_block.sent_bits)

    @cached_property
    def beat_out(self) -> BeatFormat:
        used = UserField("iterations", self.iterations.bit_length(), "The iterations that made this result.")
        holds = UserField("checks_hold", 1, "The decisions meet every parity check of the rows in use.")
        return dense(self.plan.lanes_out, self.plan.output_bits, (used, holds, MALFORMED), self.code_block.data_bits)

    def _decode(self, block: CodeBlock, inputs: Values, iterations: int = 0) -> Answers:
        decoded, limit = self.model.decode(block, inputs, iterations), full_scale(self.plan.output_bits)
        lanes = np.clip(decoded.totals, -limit, limit).astype(np.int8) if limit else decoded.bits
        return Answers(lanes, decoded.iterations, decoded.checks_hold)

    def answer_all(self, inputs: Values) -> Answers:
        return self._decode(self.code_block, inputs)

    def to_port(self, inputs: Values) -> Values:
        if isinstance(self.sending, CodeBlock):
            return inputs
        return self.beat_in.clip(self.sending.summed(self.beat_in.clip(inputs))[:, 0]).astype(np.int8)

    def respond(self, frame: Frame) -> Frame:
        if not frame.ended:
            return no_answer(self.beat_out)
        block, is_illegal = self.block_asked(frame.user[0])
        values, wrong_length = as_long_as(frame, block.sent_bits)
        answer = self._decode(block, values[None], self.beat_in.fields_of(frame.user[0])["iterations"])
        assert answer.iterations is not None
        assert answer.checks_hold is not None
        status = {"iterations": answer.iterations[0], "checks_hold": answer.checks_hold[0]}
        return self.beat_out.frame_of(
            answer.lanes[0], self.beat_out.user_of(**status, malformed=is_illegal or wrong_length)
        )

    @property
    def link(self) -> Link:
        if isinstance(self.sending, CodeBlock):
            return self.whole_block_link(self.sending)
        decoder = self.model.of(self.code_block)
        return CodeBlockLink(transmissions=(self.sending,), quantiser=self.llr_quantiser, decoder=decoder)

    def timing(self, block: CodeBlock | None = None) -> BlockTiming:
        return BlockTiming(self.plan, block or self.code_block)

    def iteration_cycles(self, mode: int) -> int:
        return self.timing().iteration

    @property
    def cycles_per_frame(self) -> int:
        return self.timing().frame

    @property
    def latency_cycles(self) -> int:
        return self.timing().latency

    @property
    def frame_gap_cycles(self) -> int:
        return max(self.timing(block).latency for block in self.served.slowest_blocks)

    @property
    def storage_bits(self) -> int:
        return self.plan.memory_bits

    @property
    def block_diagram(self) -> list[str]:
        lanes = f"{self.working_lanes} lanes: add, align,\nsubtract, check"
        return ["Loader\nChannel RAM", "Dispatcher", lanes, "Output RAM\nUnloader"]

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        return nr_decoder(clk, rst, source, sink, self.plan)
