"""What the wide and the narrow layered decoder have in common: a lane's arithmetic, and where its registers are."""

from dataclasses import dataclass

from ldpcgen.hdl.blocks.memories import Ram
from ldpcgen.hdl.blocks.pipeline import check_cuts
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.qc.arithmetic.check_rules import SerialCheck

PARTS = ("read", "select", "add", "half shift", "shift", "subtract", "magnitude")
# By depth, the parts that a register follows. The check node's state and the RAM of those states take three cycles.
# The two deepest are for block RAM, whose output comes late.
CUTS = {
    3: (),
    4: ("half shift",),
    5: ("add", "subtract"),
    6: ("add", "shift", "magnitude"),
    7: ("select", "add", "shift", "magnitude"),
    8: ("select", "add", "half shift", "shift", "magnitude"),
    9: ("read", "select", "add", "half shift", "shift", "subtract"),
    10: ("read", "select", "add", "half shift", "shift", "subtract", "magnitude"),
}
check_cuts(CUTS, PARTS, least_depth=3)
READ_STAGE, DATA_STAGE = 1, 2
BYTE = 8


@dataclass(frozen=True)
class LanePlan:
    lanes: int
    degree: int
    """The most edges of a check."""
    check: SerialCheck
    llr_bits: int
    total_bits: int
    saturates: bool
    iterations: int
    early_stop: bool
    soft_output: bool
    depth: int
    hold: Hold

    @property
    def banks(self) -> int:
        """Of the output RAM. With early stop one is being sent, one checked and one written."""
        return 3 if self.early_stop else 1

    @property
    def output_bits(self) -> int:
        return min(BYTE, self.total_bits) if self.soft_output else 1

    @property
    def position_bits(self) -> int:
        return max(1, (self.degree - 1).bit_length())

    @property
    def state_bits(self) -> int:
        """Of a check's stored state."""
        return self.check.kept_bits(self.position_bits)

    @property
    def ram(self) -> Ram:
        """Of all but the check states, which are few, very wide, and read on the longest path."""
        return Ram.beside(self.hold, in_blocks=True)

    @property
    def valid(self) -> str | None:
        """The flag without which data is not loaded. An idle pipeline is worth stopping only where its clock stops."""
        return "active" if self.hold is Hold.CLOCK_GATE else None

    def cuts_after(self, part: str) -> bool:
        return part in CUTS[self.depth]

    def stage_after(self, part: str) -> int:
        """The cycle, from a slot's address, in which that part's result is at hand."""
        return DATA_STAGE + sum(map(self.cuts_after, PARTS[: PARTS.index(part) + 1]))

    def lane_stages(self, later: int = 0) -> dict[str, int]:
        """The cycle of each stage, from a slot's address. The subtraction and all after it come so much `later`."""
        subtract = self.stage_after("shift") + later
        answer = max(DATA_STAGE, subtract - 1)
        recall = answer - 1 - self.cuts_after("read")
        return {
            "address": 0,
            "fetch": READ_STAGE,
            "read": DATA_STAGE,
            "select": self.stage_after("read"),
            "add": self.stage_after("select"),
            "shift": self.stage_after("add"),
            "subtract": subtract,
            "write": self.stage_after("subtract") + later,
            "check": self.stage_after("magnitude") + later,
            "store": self.stage_after("magnitude") + later + 1,
            "shifted": self.stage_after("half shift"),
            "recall": recall,
            "recalled": recall + 1,
            "answer": answer,
        }
