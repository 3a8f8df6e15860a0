"""What a layered cascade is built from, and the timing that follows from it."""

from dataclasses import dataclass
from typing import Literal

from ldpcgen.hdl.blocks.delay_lines import Storage
from ldpcgen.hdl.blocks.layered_nodes import packed_bits
from ldpcgen.hdl.blocks.pipeline import check_cuts
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.pncc.layered.messages import Messages
from ldpcgen.models.codes.pncc import PnccCode

STAGES = ("subtract", "minima", "add", "store")
# By depth, the stages that a register follows. One more, which holds the totals, always ends the pipeline.
CUTS = {1: (), 2: ("minima",), 3: ("subtract", "minima"), 4: ("subtract", "minima", "add")}
check_cuts(CUTS, STAGES[:-1], least_depth=1)


@dataclass(frozen=True)
class Layered:
    code: PnccCode
    depth: int
    totals: Literal["queues", "banks"]
    storage: Storage
    packs_messages: bool
    hold: Hold
    late: int
    """1 if each processor registers `advance` for itself, where one register cannot reach every enable in time."""
    rests: bool

    @property
    def stages(self) -> dict[str, int]:
        """The cycle of each stage of a check."""
        cuts = [step in CUTS[self.depth] for step in STAGES]
        return {step: sum(cuts[:index]) for index, step in enumerate(STAGES)}

    @property
    def latency(self) -> int:
        """Of one processor, in steps."""
        return self.code.memory + self.depth if self.totals == "queues" else self.code.phases

    @property
    def flag_lead(self) -> int:
        """Steps by which `in_use` reaches the next processor early. A layout can then copy it to the lanes."""
        return int(self.late and self.hold is Hold.CLOCK_GATE)

    @property
    def check_lag(self) -> int:
        """Steps from a group's entering to the start of its check."""
        return int(self.totals == "banks")

    def packs(self, messages: Messages) -> bool:
        degree = self.code.edges
        return self.packs_messages and packed_bits(degree, messages.bits) < degree * messages.bits

    def stored_bits(self, messages: Messages) -> int:
        """Of one check."""
        degree = self.code.edges
        return packed_bits(degree, messages.bits) if self.packs(messages) else degree * messages.bits


@dataclass(frozen=True)
class Iteration:
    """The arithmetic of one processor. The first has no old messages to take off, and the last keeps no new ones."""

    old: Messages | None
    new: Messages
    last: bool
    total_bits: int
    extrinsic_bits: int

    @property
    def first(self) -> bool:
        return self.old is None

    @property
    def name(self) -> str:
        return "first_processor" if self.first else "last_processor" if self.last else "processor"
