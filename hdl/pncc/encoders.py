"""The thesis's encoders (Brandon, 2010, chapter 4)."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.pncc.encoder_frames import encoder
from ldpcgen.hdl.pncc.family import PnccEncoderCore
from ldpcgen.hdl.pncc.syndrome_buffer import syndrome_buffer


@dataclass(frozen=True, kw_only=True)
class PnccEncV2(PnccEncoderCore):
    name: ClassVar[str] = "pncc-enc-v2"
    summary: ClassVar[str] = "Convolutional encoder: a circular buffer with one-hot phase and fixed wiring"

    def check(self) -> None:
        """Every valid code can be encoded."""

    @property
    def block_diagram(self) -> list[str]:
        tail = [f"Tail inserter\n{self.tail_beats} beats"] if self.framing else []
        return [*tail, f"Syndrome buffer\n{self.code.phases} × {self.code.rho} bits", "Output register"]

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        return encoder(clk, rst, source, sink, partial(syndrome_buffer, code=self.code), self.tail_beats, Hold.ENABLE)
