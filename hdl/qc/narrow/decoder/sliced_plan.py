"""What every decoder that works in slices is built from, wherever its codes come from."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from ldpcgen.hdl.blocks.programs import Walk
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Net
from ldpcgen.hdl.qc.layered.lane_plan import CUTS, READ_STAGE, LanePlan
from ldpcgen.hdl.qc.narrow.interlock import RETIRE_TO_READ
from ldpcgen.hdl.qc.narrow.packer import Exit
from ldpcgen.hdl.qc.narrow.running import StateRam
from ldpcgen.hdl.qc.narrow.shifts import StoredShifts, cutting_stages
from ldpcgen.hdl.qc.narrow.slicing import Slicing
from ldpcgen.hdl.qc.narrow.tables import Update


@dataclass(frozen=True)
class Room:
    """The most that any one mode has, or may have."""

    z: int
    columns: int
    layers: int
    edges: int
    sent_columns: int
    info_words: int


@dataclass(frozen=True, eq=False)
class SlicedPlan(LanePlan, ABC):
    room: Room

    @property
    @abstractmethod
    def slicing(self) -> Slicing: ...

    @property
    @abstractmethod
    def shifts(self) -> StoredShifts: ...

    @property
    @abstractmethod
    def exit(self) -> Exit: ...

    @property
    @abstractmethod
    def run_count(self) -> int:
        """The addresses that the unloader walks through."""

    @abstractmethod
    def look_up(self, clk: Net, mode: Net, update: Update | None) -> tuple[dict[str, Net], Logic]:
        """Hardware that gives the fields of a `Mode`, in the same cycle."""

    @abstractmethod
    def read_run(
        self, clk: Net, read: Net, walk: Walk, mode: Net, update: Update | None
    ) -> tuple[dict[str, Net], Logic]:
        """Hardware that gives the fields of a `Run`, from the cycle after `read`."""

    @property
    def spare_columns(self) -> int:
        return 0

    @property
    def stacked_edges(self) -> int:
        """The most circulants of a mode that share a block with others."""
        return 0

    @property
    def has_sums(self) -> bool:
        return self.stacked_edges > 0

    @property
    def counts_layers(self) -> bool:
        return False

    @property
    def keeps_old_states(self) -> bool:
        """A layer's old states wait in registers, so that the state RAM needs no second copy."""
        return False

    @property
    def lacks_edges(self) -> bool:
        return False

    @property
    def waits_by_layers(self) -> bool:
        """A step's `distance` counts layers, and not steps."""
        return False

    @property
    def running_state_ram(self) -> StateRam:
        """An FPGA keeps the check nodes' running states in LUT RAM. The deepest pipelines prefer speed to area."""
        if self.hold is not Hold.ENABLE:
            return StateRam.ANY
        return StateRam.REGISTERED if self.cuts_after("read") else StateRam.UNCLOCKED

    @property
    def pauses_between_passes(self) -> bool:
        """For a cycle, which keeps the interlock out of the sequencer's path. A step of several cycles hides it."""
        return self.depth == max(CUTS)

    @property
    def buffers_steps(self) -> bool:
        """Before the interlock, whose answer would not reach a large program's ROMs in time."""
        return self.depth == max(CUTS)

    @property
    def dispatch_cycles(self) -> int:
        return len(self.dispatch_stages) + self.buffers_steps

    @property
    def total_words(self) -> int:
        """Columns in the RAM of extrinsic values."""
        return self.room.columns + self.spare_columns

    @property
    def output_words(self) -> int:
        """Columns in the output RAM."""
        return self.banks * self.room.info_words

    @property
    def memory_bits(self) -> int:
        room, slicing = self.room, self.slicing
        per_value = room.sent_columns * self.llr_bits + self.total_words * (self.total_bits + 1)
        per_value += room.edges + self.stacked_edges
        per_value += room.layers * self.state_bits + self.check.state_bits(self.position_bits) + 1
        per_value += self.output_words * self.output_bits
        return slicing.most * self.lanes * per_value + (self.total_words + self.output_words) * slicing.size_bits

    @cached_property
    def stages(self) -> dict[str, int]:
        """The cycle of each stage of the data path, from the slicer's orders."""
        stages = self.lane_stages(later=self.cuts_after("shift"))
        store = stages["store"]
        own = {"merge": self.stage_after("shift"), "resume": stages["check"] - 1, "retire": store - READ_STAGE}
        prefetch = {"prefetch": stages["answer"] - 1} if self.counts_layers else {}
        return stages | own | {"judge": store + 1, "verdict": store + 2} | prefetch

    @property
    def gap(self) -> int:
        """From a step's last read to the first that may use its result."""
        return self.stages["retire"] + RETIRE_TO_READ

    @property
    def dispatch_stages(self) -> list[str]:
        read = ["read"] * (self.counts_layers and self.cuts_after("read"))  # a register between ROM and counters
        return ["address", *read, "fetch", *self.shifts.stages, "rotate", *cutting_stages(self.slicing), "issue"]

    @property
    def unloader_stages(self) -> dict[str, int]:
        """In the deepest pipelines a register follows each RAM, here too."""
        later = ["rotate", *cutting_stages(self.slicing), "issue"]
        return {"address": 0, "fetch": 1, "recall": 2} | dict(zip(later, count(2 + self.cuts_after("read"))))

    @property
    def sending_stages(self) -> dict[str, int]:
        return {"order": 0, "read": 1} | dict(zip(["rotate", "merge", "send"], count(1 + self.cuts_after("read"))))

    @property
    def unloader_cycles(self) -> int:
        """Of the stages whose count varies."""
        return self.unloader_stages["issue"] + self.sending_stages["rotate"] + self.cuts_after("read")
