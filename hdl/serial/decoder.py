"""The serial decoder (Brandon 3): processors of single-port banks, on one controller."""

from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np

from ldpcgen.hdl.blocks.expressions import mux
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bit, bits, constant, flag, join
from ldpcgen.hdl.options import option
from ldpcgen.hdl.pncc.family import MAX_PROCESSORS, PnccDecoderCore
from ldpcgen.hdl.pncc.flooding.core import PnccDecV1
from ldpcgen.hdl.pncc.frames.decoder import Framing, decoder
from ldpcgen.hdl.pncc.frames.encoder import tail_inserter
from ldpcgen.hdl.serial.banks import banks_of
from ldpcgen.hdl.serial.family import SerialCore
from ldpcgen.hdl.serial.processor import LANES, Serial, cascade
from ldpcgen.models.arrays import Values
from ldpcgen.models.channel.noise import full_scale
from ldpcgen.models.check_rules import MinSum
from ldpcgen.models.frames import Frame
from ldpcgen.models.pncc.flooding import FloodingDecoder


@module
def known_zeros(clk: Sig, rst: Sig, source: Stream, sink: Stream, groups: int) -> Logic:
    """Follows each frame with the groups that an encoder in its zero state would give, as a further tail."""
    padded = replace(sink, tdata=bits(len(sink.tdata)), tuser=bits(1))
    adding, width, unused_restart = bit(padded.marks()[1], 0), len(sink.tdata) // 2, flag()
    zeros = join([*[constant(width, full_scale(width))] * 2, constant(1, 1)])
    return (
        tail_inserter(clk, rst, replace(source, tuser=None), padded, unused_restart, groups),
        drive(join([sink.tdata, sink.marks()[1]]), mux(adding, zeros, join([padded.tdata, source.marks()[1]]))),
    )


@dataclass(frozen=True, kw_only=True)
class SerialDec(SerialCore, PnccDecoderCore):
    name: ClassVar[str] = "serial-dec"
    summary: ClassVar[str] = "Convolutional decoder: a bit a clock, from single-port banks (Brandon 3)"
    presets: ClassVar = {"small": {"code": "cc-18", "processors": 2, "llr_bits": 4}}

    llr_bits: int = option(int, 8, "Bits of a channel value.", (3, 8))
    processors: int = option(int, 10, "Processors in the cascade; each does one iteration.", (1, MAX_PROCESSORS))

    def check(self) -> None:
        self.check_code("pncc-dec-layered")
        super().check()

    @property
    def default_step(self) -> float:
        return PnccDecV1.steps[self.llr_bits]

    @property
    def model(self) -> FloodingDecoder:
        return FloodingDecoder(self.code, self.processors, MinSum(self.quantiser.limit))

    @property
    def added_groups(self) -> int:
        return self.code.phases if self.framing else 0

    def cascade_input(self, frame: Frame) -> Values:
        return np.pad(frame.lanes, ((0, self.added_groups * frame.ended), (0, 0)), constant_values=self.quantiser.limit)

    @property
    def delay(self) -> int:
        return self.processors * (self.code.phases + 1)

    @property
    def frame_gap_cycles(self) -> int:
        return super().frame_gap_cycles + self.added_groups

    @property
    def storage_bits(self) -> int:
        return self.processors * self.code.phases * LANES * self.llr_bits

    @property
    def block_diagram(self) -> list[str]:
        banks = f"{len(banks_of(self.code).depths)} banks, 3 nodes"
        return ["Frame control\nController", f"{self.processors} × processor\n{banks}", "Output queue"]

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        plan = Serial(self.code, self.llr_bits, Hold.gated_on(self.target))
        processors = partial(cascade, plan=plan, processors=self.processors)
        closed = Stream.of(len(source.tdata), user_bits=1) if self.framing else source
        return (
            known_zeros(clk, rst, source, closed, self.added_groups) if self.framing else [],
            decoder(clk, rst, closed, sink, processors, Framing(self.code, self.delay, plan.hold, zero_tail=False)),
        )
