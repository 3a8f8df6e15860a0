"""Our own convolutional decoder: a layered schedule, pipelined."""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import ClassVar, Literal, Self, get_args

from ldpcgen.hdl.blocks.delay_lines import Storage
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.options import option
from ldpcgen.hdl.pncc.family import MAX_PROCESSORS, PnccDecoderCore
from ldpcgen.hdl.pncc.frames.decoder import Framing, decoder
from ldpcgen.hdl.pncc.layered.messages import Magnitudes, Messages, TableLevels
from ldpcgen.hdl.pncc.layered.plan import CUTS, Iteration, Layered
from ldpcgen.hdl.pncc.layered.processor import cascade
from ldpcgen.models.channel.noise import full_scale
from ldpcgen.models.check_rules import MinSum
from ldpcgen.models.codes.pncc import BIT_DEGREE
from ldpcgen.models.codes.pncc_fixed import FixedCode
from ldpcgen.models.errors import InputError
from ldpcgen.models.pncc.layered import LayeredDecoder
from ldpcgen.models.pncc.tables import read_tables

STEPS = {3: 0.36, 4: 0.22, 5: 0.15, 6: 0.16, 7: 0.16, 8: 0.16}  # from the benchmark quantiser_steps
TABLE_STEP = STEPS[4]  # a table counts in steps, so more --llr-bits only widen the range
LONGEST_SHIFT_MEMORY = 11
LEAST_LANES_TO_REST = 64
DENSE_TABLES = "/".join(["2:2", "2,4:2,4", *["2,4,6:2,4,6"] * 4, "2,4,7:2,4,8"])
FAST_TABLES = "2:2/2,4:2,4/2,4,6:2,4,6"


@dataclass(frozen=True, kw_only=True)
class PnccDecLayered(PnccDecoderCore):
    name: ClassVar[str] = "pncc-dec-layered"
    summary: ClassVar[str] = "Convolutional decoder: layered and pipelined; the one to choose"
    default_code: ClassVar[str] = "pncc-512-64-d3"
    presets: ClassVar = {
        "small": {"code": "pncc-56-7", "processors": 3},
        "dense": {"code": "pncc-512-64-fixed", "tables": DENSE_TABLES, "enable_ahead": True},
        "frugal": {"code": "pncc-512-64-fixed", "tables": DENSE_TABLES, "enable_ahead": True, "rest": True},
        "low-energy": {"code": "pncc-960-160-d1", "storage": "ring"},
        "ecp5": {"code": "pncc-1536-12-fpga", "target": "fpga", "pack_messages": False},
        "ecp5-fast": {"code": "pncc-1512-18-fixed", "target": "fpga", "pack_messages": False, "tables": FAST_TABLES},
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
    tables: str | None = option(
        str, None, "Each processor's thresholds:values, as `ldpcgen find-tables` finds them.", always_listed=False
    )
    rest: bool = option(bool, False, "Checks that hold are left alone by later processors.", always_listed=False)
    enable_ahead: bool | None = option(
        bool, None, "Each processor registers its enable. On an FPGA if not given.", always_listed=False
    )

    def check(self) -> None:
        super().check()
        plan, code = self.plan, self.code
        if self.tables is not None and (self.message_bits, self.offset) != (None, None):
            raise InputError(
                "--tables, or the preset's tables, say what the messages are; leave out --message-bits and --offset."
            )
        if self.rest and not code.has_constant_delays:
            raise InputError(f"--rest needs a code whose delays never change, unlike {code.name}; give another code.")
        if self.rest and (plan.depth, plan.totals, plan.storage) != (1, "queues", "ring"):
            raise InputError("--rest works only with --depth 1, --totals queues and --storage ring; leave those out.")
        if self.total_bits and self.total_bits < (exact := self._bits_for(BIT_DEGREE, self._messages)):
            narrower = "smaller values in --tables" if self.tables else "fewer --llr-bits and --message-bits"
            raise InputError(
                f"--total-bits {self.total_bits} would saturate, and a saturated total makes the decoder collapse;"
                f" give {exact} or more, or {narrower}."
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
        if self._rule.offset > (most := self.quantiser.limit - (1 << self._rule.dropped_bits)):
            raise InputError(f"--offset {self.offset} would silence every check; give {most} or less.")

    @property
    def warnings(self) -> list[str]:
        floor = (
            f"With {self.code.rho} lanes, groups of checks that rest too early can raise the error floor a hundredfold;"
            f" compare the BER with that of --no-rest, or give a code of {LEAST_LANES_TO_REST} lanes or more."
        )
        return [*super().warnings, *[floor] * (self.rest and self.code.rho < LEAST_LANES_TO_REST)]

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
    def _messages(self) -> list[Messages]:
        """Of each processor. The last table serves all that follow."""
        if self.tables is None:
            return [Magnitudes(self._rule, self._message_bits)] * self.processors
        tables = read_tables(self.tables)
        return [TableLevels(tables[min(index, len(tables) - 1)]) for index in range(self.processors)]

    def _bits_for(self, count: int, kinds: list[Messages]) -> int:
        """Of a channel value plus so many messages."""
        return (full_scale(self.llr_bits) + count * max(kind.rule.limit for kind in kinds)).bit_length() + 1

    @property
    def iterations(self) -> tuple[Iteration, ...]:
        """A processor is only as wide as its own messages and the earlier ones need."""
        messages, found = self._messages, []
        for index, (old, new) in enumerate(pairwise([None, *messages])):
            assert new is not None
            total_bits = self.total_bits or self._bits_for(BIT_DEGREE, messages[: index + 1])
            # A check that rests leaves its own message in the total.
            narrower = self.tables is not None and not self.rest
            extrinsic_bits = self._bits_for(BIT_DEGREE - 1, messages[: index + 1]) if narrower else total_bits
            found.append(Iteration(old, new, index == self.processors - 1, total_bits, extrinsic_bits))
        return tuple(found)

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
        if self.rest:
            return "ring"
        if self.target == "fpga":
            return "ram"
        return "shift" if self.code.memory <= LONGEST_SHIFT_MEMORY else "ring"

    @property
    def plan(self) -> Layered:
        best_depth = 1 if self.rest else 3 if self.target == "asic" else 4
        return Layered(
            code=self.code,
            depth=self.depth or min(self._deepest, best_depth),
            totals=self._totals,
            storage=self.storage or self._best_storage,
            packs_messages=self.pack_messages,
            hold=Hold.gated_on(self.target),
            late=int(self.target == "fpga" if self.enable_ahead is None else self.enable_ahead),
            rests=self.rest,
        )

    @property
    def default_step(self) -> float:
        """It keeps the lowest bit of a message at the same amplitude, however many bits messages lack."""
        finer = max(0, self._rule.dropped_bits - 1)
        return TABLE_STEP if self.tables else STEPS[self.llr_bits - finer] / (1 << finer)

    @property
    def model(self) -> LayeredDecoder:
        *earlier, rule = (each.rule for each in self._messages)
        return LayeredDecoder(self.code, self.processors, rule, tuple(earlier) if self.tables else (), self.rest)

    @property
    def lane_grid(self) -> tuple[int, int] | None:
        """Messages that are not packed pass between processors edge by edge, and not lane by lane."""
        by_lane = all(self.plan.packs(each) for each in self._messages)
        return (self.code.columns, self.code.rows) if isinstance(self.code, FixedCode) and by_lane else None

    def shortened(self, processors: int) -> Self:
        """Processors with tables of their own, or that rest, cannot stand for each other."""
        return self if self.tables or self.rest else super().shortened(processors)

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
        messages = sum(plan.stored_bits(each.new) for each in self.iterations[:-1])
        totals = sum(self.code.streams * each.total_bits for each in self.iterations)
        return plan.latency * self.code.rho * (totals + messages)

    @property
    def block_diagram(self) -> list[str]:
        checks = f"{self.code.rho} check pipelines\nof {self.plan.depth} cycles"
        return ["Frame control\nInput register", f"{self.processors} × processor\n{checks}", "Output queue"]

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        processors = partial(cascade, plan=self.plan, iterations=self.iterations)
        framing = Framing(self.code, self.delay, self.plan.hold, late=self.plan.late, least_fillers=self.code.memory)
        return decoder(clk, rst, source, sink, processors, framing)
