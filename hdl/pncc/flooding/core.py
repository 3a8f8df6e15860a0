"""The thesis's decoders (Brandon, 2010, chapter 5). Each is the one before with one part changed."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.pncc.family import PnccDecoderCore
from ldpcgen.hdl.pncc.flooding import parts
from ldpcgen.hdl.pncc.flooding.processor import cascade
from ldpcgen.hdl.pncc.frames.decoder import Framing, decoder
from ldpcgen.models.check_rules import MinSum
from ldpcgen.models.codes.pncc import BIT_DEGREE
from ldpcgen.models.codes.pncc_fixed import FixedCode
from ldpcgen.models.errors import InputError
from ldpcgen.models.pncc.flooding import FloodingDecoder, PresetFloodingDecoder


@dataclass(frozen=True, kw_only=True)
class PnccDecV1(PnccDecoderCore):
    name: ClassVar[str] = "pncc-dec-v1"
    summary: ClassVar[str] = "Convolutional decoder: flooding, a saturation bit, addressed banks and rotation switches"

    routing: ClassVar = parts.SWITCHED
    start_up: ClassVar = parts.SATURATION_BIT
    gated: ClassVar = False
    dropped_bits: ClassVar = 0
    steps: ClassVar = {3: 0.32, 4: 0.2, 5: 0.1, 6: 0.053, 7: 0.033, 8: 0.03}
    """By `llr_bits`, from the benchmark quantiser_steps."""

    def check(self) -> None:
        super().check()
        code, longest = self.code, self.code.phases - 1
        if isinstance(code, FixedCode):
            raise InputError(f"{self.name} rotates its lanes, and {code.name} permutes them; use pncc-dec-layered.")
        if set(code.delays[-1]) != {longest} or any(longest in row for row in code.delays[:-1]):
            raise InputError(
                f"{self.name} needs parity edge 2, and no other edge, to have delay T − 1 = {longest} in every phase."
                " `ldpcgen code design pncc` makes such codes, and pncc-dec-layered takes any."
            )

    @property
    def plan(self) -> parts.Flooding:
        hold = Hold.gated_on(self.target) if self.gated else Hold.ENABLE
        return parts.Flooding(
            self.code, self.llr_bits, self.dropped_bits, self.routing, self.start_up, hold, self.framing
        )

    @property
    def default_step(self) -> float:
        return self.steps[self.llr_bits]

    @property
    def model(self) -> FloodingDecoder:
        kind = PresetFloodingDecoder if self.start_up is parts.LARGEST_MAGNITUDE else FloodingDecoder
        return kind(self.code, self.processors, MinSum(self.quantiser.limit, dropped_bits=self.dropped_bits))

    @property
    def delay(self) -> int:
        return self.processors * self.code.phases

    @property
    def frame_gap_cycles(self) -> int:
        """A reset can come only when the frame before has left, and takes a cycle."""
        draining = max(0, self.delay - self.tail_beats) + 1
        return super().frame_gap_cycles + draining * (self.framing and self.plan.resets_storage)

    @property
    def storage_bits(self) -> int:
        return self.delay * self.code.group_bits * (self.plan.channel_bits + BIT_DEGREE * self.plan.message_bits)

    @property
    def block_diagram(self) -> list[str]:
        nodes = f"{self.code.rho} check nodes\n{self.code.group_bits} variable nodes"
        return ["Frame control\nInput register", f"{self.processors} × processor\n{nodes}", "Output queue"]

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        plan = self.plan
        processors = partial(cascade, plan=plan, processors=self.processors)
        return decoder(
            clk, rst, source, sink, processors, Framing(self.code, self.delay, plan.hold, plan.resets_storage)
        )


@dataclass(frozen=True, kw_only=True)
class PnccDecV2(PnccDecV1):
    name: ClassVar[str] = "pncc-dec-v2"
    summary: ClassVar[str] = "Convolutional decoder: v1 without the saturation bit"
    start_up: ClassVar = parts.LARGEST_MAGNITUDE


@dataclass(frozen=True, kw_only=True)
class PnccDecV3(PnccDecV2):
    name: ClassVar[str] = "pncc-dec-v3"
    summary: ClassVar[str] = "Convolutional decoder: v2 with fixed wiring in place of the switches"
    routing: ClassVar = parts.WIRED


@dataclass(frozen=True, kw_only=True)
class PnccDecV4(PnccDecV3):
    name: ClassVar[str] = "pncc-dec-v4"
    summary: ClassVar[str] = "Convolutional decoder: v3 with clock gates"
    gated: ClassVar = True


@dataclass(frozen=True, kw_only=True)
class PnccDecV5(PnccDecV4):
    name: ClassVar[str] = "pncc-dec-v5"
    summary: ClassVar[str] = "Convolutional decoder: v4 without a reset on its storage"
    start_up: ClassVar = parts.FORCED_CHECKS


@dataclass(frozen=True, kw_only=True)
class PnccDecV6(PnccDecV5):
    name: ClassVar[str] = "pncc-dec-v6"
    summary: ClassVar[str] = "Convolutional decoder: v5 with truncated min-sum; the thesis's best"
    dropped_bits: ClassVar = 1
    steps: ClassVar = {3: 0.36, 4: 0.22, 5: 0.15, 6: 0.16, 7: 0.16, 8: 0.16}
