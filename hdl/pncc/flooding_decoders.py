"""The thesis's decoders (Brandon, 2010, chapter 5)."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.pncc.decoder_frames import decoder
from ldpcgen.hdl.pncc.family import PnccDecoderCore
from ldpcgen.hdl.pncc.flooding_processor import Flooding, cascade
from ldpcgen.models.check_rules import MinSum
from ldpcgen.models.errors import InputError
from ldpcgen.models.pncc_flooding import FloodingDecoder


@dataclass(frozen=True, kw_only=True)
class PnccDecV6(PnccDecoderCore):
    name: ClassVar[str] = "pncc-dec-v6"
    summary: ClassVar[str] = "Convolutional decoder: flooding, truncated min-sum, clock-gated storage without reset"
    dropped_bits: ClassVar[int] = 1
    steps: ClassVar[dict[int, float]] = {3: 0.36, 4: 0.22, 5: 0.15, 6: 0.16, 7: 0.16, 8: 0.16}

    def check(self) -> None:
        super().check()
        longest = self.code.phases - 1
        if set(self.code.delays[-1]) != {longest} or any(longest in row for row in self.code.delays[:-1]):
            raise InputError(
                f"{self.name} needs parity edge 2, and no other edge, to have delay T − 1 = {longest} in every phase."
                " `ldpcgen code design pncc` makes such codes."
            )

    @property
    def default_step(self) -> float:
        return self.steps[self.llr_bits]

    @property
    def model(self) -> FloodingDecoder:
        return FloodingDecoder(self.code, self.processors, MinSum(self.quantiser.limit, dropped_bits=self.dropped_bits))

    @property
    def delay(self) -> int:
        return self.processors * self.code.phases

    @property
    def storage_bits(self) -> int:
        per_bit = self.llr_bits + 3 * (self.llr_bits - self.dropped_bits)
        return self.delay * self.code.group_bits * per_bit

    @property
    def block_diagram(self) -> list[str]:
        nodes = f"{self.code.rho} check nodes\n{self.code.group_bits} variable nodes"
        return ["Frame control\nInput register", f"{self.processors} × processor\n{nodes}", "Output queue"]

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        plan = Flooding(self.code, self.llr_bits, self.dropped_bits, Hold.gated_on(self.target), self.framing)
        processors = partial(cascade, plan=plan, processors=self.processors)
        return decoder(clk, rst, source, sink, processors, self.code, self.delay, plan.hold)
