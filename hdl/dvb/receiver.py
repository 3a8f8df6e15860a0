"""dvb-rx: deinterleaver, LDPC decoder and BCH decoder."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, get_args

import numpy as np

from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.dvb.bch_decoder.plan import BchPlan
from ldpcgen.hdl.dvb.bch_decoder.top import BchDecoder
from ldpcgen.hdl.dvb.deinterleaving import DeinterleavingDecoder
from ldpcgen.hdl.dvb.family import SMALL_CODE, DvbCore
from ldpcgen.hdl.dvb.frames import DvbRxFrames
from ldpcgen.hdl.frame_family import FrameFamily
from ldpcgen.hdl.options import option
from ldpcgen.hdl.qc.decoder_family import MAX_ITERATIONS, BlockDecoderCore
from ldpcgen.hdl.qc.layered.arithmetic import RULE_HELP
from ldpcgen.hdl.qc.layered.core import DVB_DECODER_LANES, QcDecLayered
from ldpcgen.hdl.qc.layered.lane_plan import CUTS
from ldpcgen.hdl.qc.layered.rules import Rule
from ldpcgen.hdl.stream_block import StreamBlock
from ldpcgen.models.arrays import Values
from ldpcgen.models.block.decoders import BlockDecoder
from ldpcgen.models.dvb.link import DvbLink
from ldpcgen.models.dvb.standard import interleaving

LDPC_OPTIONS = (
    "code",
    "target",
    "iterations",
    "early_stop",
    "llr_bits",
    "input_step",
    "lanes",
    "rule",
    "message_bits",
    "depth",
)


@dataclass(frozen=True, kw_only=True)
class DvbRx(DvbCore, BlockDecoderCore):
    name: ClassVar[str] = "dvb-rx"
    summary: ClassVar[str] = "DVB-S2 and S2X receiver: deinterleaver, LDPC decoder and BCH decoder"
    partner: ClassVar[str] = "dvb-tx"
    presets: ClassVar = {
        "small": {"code": SMALL_CODE, "lanes": 8, "iterations": 3, "rule": "nms", "llr_bits": 4},
        "ecp5": {"target": "fpga", "depth": 10, "rule": "nms", "llr_bits": 5, "lanes": 72},
    }

    iterations: int = option(int, 25, "The most iterations, unless a frame asks for others.", (1, MAX_ITERATIONS))
    llr_bits: int = option(int, 6, "Bits of a channel value.", (3, 8))
    message_bits: int | None = option(int, None, "Bits of a check message, as in qc-dec-layered.", (3, 8))
    rule: Rule = option(str, "amin", RULE_HELP, choices=get_args(Rule))
    lanes: int = option(int, DVB_DECODER_LANES, "Checks at work at once; best a divisor of 360.", (1, 360))
    depth: int = option(int, 6, "Of the LDPC decoder's pipeline.", (min(CUTS), max(CUTS)))

    @cached_property
    def ldpc(self) -> QcDecLayered:
        options = {name: getattr(self, name) for name in LDPC_OPTIONS}
        return DeinterleavingDecoder(**options, own_bits=self.symbol_bits)

    @cached_property
    def blocks(self) -> tuple[StreamBlock, ...]:
        return self.ldpc, BchDecoder(BchPlan(self.bch_codes, Hold.gated_on(self.target)), self.ldpc.beat_out)

    @property
    def family(self) -> FrameFamily:
        return DvbRxFrames(self)

    def model(self, mode: int = 0) -> BlockDecoder:
        return self.ldpc.model(mode)

    @property
    def link(self) -> DvbLink:
        return DvbLink(self.model(), self.matching(0), self.quantiser)

    @property
    def wanted_llr_step(self) -> float:
        return self.ldpc.wanted_llr_step

    @property
    def largest_step(self) -> float:
        return self.ldpc.largest_step

    def iteration_cycles(self, mode: int) -> int:
        return self.ldpc.iteration_cycles(mode)

    @property
    def warnings(self) -> list[str]:
        return [each.replace(self.ldpc.name, self.name) for each in self.ldpc.warnings]

    def answers(self, mode: int, inputs: Values, request: int = 0, quick: bool = False) -> tuple[Values, Values]:
        """With the core's own modulation."""
        values = inputs[:, np.argsort(interleaving(self.codes[mode], self.symbol_bits))]
        decided, status = self.ldpc.answers(mode, values, request, quick)
        result, offset_of = self.bch_codes[mode].decode(decided), self.beat_out.offset_of
        return result.messages, status | result.counts << offset_of("corrected") | result.failed << offset_of("failed")
