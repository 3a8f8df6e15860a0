"""Our own convolutional decoder: a layered schedule, pipelined."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar, Literal, get_args

from ldpcgen.hdl.blocks.delay_lines import Storage
from ldpcgen.hdl.blocks.layered_nodes import packed_bits
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.options import option
from ldpcgen.hdl.pncc.family import MAX_PROCESSORS, PnccDecoderCore
from ldpcgen.hdl.pncc.frames.decoder import Framing, decoder
from ldpcgen.hdl.pncc.layered.plan import CUTS, Layered
from ldpcgen.hdl.pncc.layered.processor import cascade
from ldpcgen.models.channel.noise import full_scale
from ldpcgen.models.check_rules import MinSum
from ldpcgen.models.codes.pncc import BIT_DEGREE
from ldpcgen.models.errors import InputError
from ldpcgen.models.pncc.layered import LayeredDecoder

STEPS = {3: 0.36, 4: 0.22, 5: 0.15, 6: 0.16, 7: 0.16, 8: 0.16}  # from the benchmark quantiser_steps
LONGEST_SHIFT_MEMORY = 11


@dataclass(frozen=True, kw_only=True)
class PnccDecLayered(PnccDecoderCore):
    name: ClassVar[str] = "pncc-dec-layered"
    summary: ClassVar[str] = "Convolutional decoder: layered and pipelined; the one to choose"
    default_code: ClassVar[str] = "pncc-512-64-d3"
    presets: ClassVar = {
        "small": {"code": "pncc-56-7", "processors": 3},
        "low-energy": {"code": "pncc-960-160-d1", "storage": "ring"},
        "ecp5": {"code": "pncc-1536-12-fpga", "target": "fpga", "pack_messages": False},
        "ulx3s": {"code": "pncc-1152-9-fpga", "target": "fpga", "pack_messages": False},
    }

    processors: int = option(int, 7, "Processors in the cascade; each does one iteration.", (1, MAX_PROCESSORS))
    message_bits: int | None = option(
        int, None, "Bits of a check message. One less than --llr-bits if not given.", (2, 8)
    )
    offset: int | None = option(
        int, None, "Taken off magnitudes. If not given, 0, or 1 if messages keep every bit.", (0, 31)
    )
    total_bits: int | None = option(int, None, "Bits of a total. The least that never overflows if not given.", (3, 12))
    depth: int | None = option(
        int, None, "Cycles that a check takes. The best that the code allows if not given.", (1, max(CUTS))
    )
    totals: Literal["queues", "banks"] | None = option(
        str, None, "How totals are kept. Queues need delays that never change.", choices=("queues", "banks")
    )
    storage: Storage | None = option(str, None, "What delay lines are made of.", choices=get_args(Storage))
    pack_messages: bool = option(bool, True, "Keep a check's messages as two magnitudes, an index and signs.")

    def check(self) -> None:
        super().check()
        plan, code = self.plan, self.code
        if plan.total_bits < self._exact_total_bits:
            raise InputError(
                f"--total-bits {self.total_bits} would saturate, and a saturated total makes the decoder collapse;"
                f" give {self._exact_total_bits} or more, or fewer --llr-bits and --message-bits."
            )
        if plan.totals == "queues" and not code.has_constant_delays:
            raise InputError(
                f"Queues need delays that are the same in every phase, unlike {code.name}; give --totals banks."
            )
        if plan.depth > self._deepest:
            raise InputError(
                f"--depth {self.depth} is too deep for {code.name} in {plan.totals}: a total would be needed"
                f" before it is ready. Give {self._deepest} or less, or design a code with --spacing {self.depth}."
            )
        if plan.storage == "latch" and self.target == "fpga":
            raise InputError("An FPGA has no latches; give another --storage.")
        if plan.rule.offset > (most := self.quantiser.limit - (1 << plan.rule.dropped_bits)):
            raise InputError(f"--offset {self.offset} would silence every check; give {most} or less.")

    @property
    def _message_bits(self) -> int:
        return self.message_bits or self.llr_bits - 1

    @property
    def _rule(self) -> MinSum:
        """A message narrower than a channel value lacks its low bits, which acts as an offset."""
        dropped = max(0, self.llr_bits - self._message_bits)
        return MinSum(
            full_scale(self._message_bits + dropped), int(not dropped) if self.offset is None else self.offset, dropped
        )

    @property
    def _exact_total_bits(self) -> int:
        return (full_scale(self.llr_bits) + BIT_DEGREE * self._rule.limit).bit_length() + 1

    @property
    def _totals(self) -> Literal["queues", "banks"]:
        return self.totals or ("queues" if self.code.has_constant_delays else "banks")

    @property
    def _deepest(self) -> int:
        code = self.code
        return min(code.spacing, max(CUTS) if self._totals == "queues" else code.phases - code.memory)

    @property
    def _best_storage(self) -> Storage:
        """A shift register is the smallest, but its clock's energy grows with its length."""
        if self.target == "fpga":
            return "ram"
        return "shift" if self.code.memory <= LONGEST_SHIFT_MEMORY else "ring"

    @property
    def plan(self) -> Layered:
        edges, bits = self.code.edges, self._message_bits
        return Layered(
            code=self.code,
            rule=self._rule,
            message_bits=bits,
            total_bits=self.total_bits or self._exact_total_bits,
            depth=self.depth or min(self._deepest, 3 if self.target == "asic" else 4),
            totals=self._totals,
            storage=self.storage or self._best_storage,
            packs_messages=self.pack_messages and packed_bits(edges, bits) < edges * bits,
            hold=Hold.gated_on(self.target),
            late=int(self.target == "fpga"),
        )

    @property
    def default_step(self) -> float:
        """It keeps the lowest bit of a message at the same amplitude, however many bits messages lack."""
        finer = max(0, self._rule.dropped_bits - 1)
        return STEPS[self.llr_bits - finer] / (1 << finer)

    @property
    def model(self) -> LayeredDecoder:
        return LayeredDecoder(self.code, self.processors, self._rule)

    @property
    def delay(self) -> int:
        return self.processors * self.plan.latency

    @property
    def latency_cycles(self) -> int:
        return super().latency_cycles + self.plan.late

    @property
    def frame_gap_cycles(self) -> int:
        return super().frame_gap_cycles + self.code.memory * self.framing

    @property
    def storage_bits(self) -> int:
        plan = self.plan
        messages = (self.processors - 1) * plan.latency * self.code.rho * plan.stored_message_bits
        return self.delay * self.code.group_bits * plan.total_bits + messages

    @property
    def block_diagram(self) -> list[str]:
        checks = f"{self.code.rho} check pipelines\nof {self.plan.depth} cycles"
        return ["Frame control\nInput register", f"{self.processors} × processor\n{checks}", "Output queue"]

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        processors = partial(cascade, plan=self.plan, processors=self.processors)
        framing = Framing(self.code, self.delay, self.plan.hold, late=self.plan.late, least_fillers=self.code.memory)
        return decoder(clk, rst, source, sink, processors, framing)
