"""What the wide layered decoder is built from: its sizes, the stages of its pipeline, and its program."""

from dataclasses import dataclass
from functools import cached_property

from ldpcgen.hdl.blocks.memories import Ram
from ldpcgen.hdl.blocks.programs import Store
from ldpcgen.hdl.blocks.shifter_parts import Kind, Shape
from ldpcgen.hdl.qc.frames.loader import Intake
from ldpcgen.hdl.qc.frames.unloader import Gathering, gathering, info_words
from ldpcgen.hdl.qc.layered.lane_plan import READ_STAGE, LanePlan
from ldpcgen.hdl.qc.layered.program import Program, slots_of
from ldpcgen.hdl.qc.layered.schedule import Schedule, schedule, shifts_of, structure_of
from ldpcgen.models.codes.block import BlockCode

LUT_RAM_WORDS, LUT_RAM_WIDTH = 32, 512


@dataclass(frozen=True)
class Plan(LanePlan):
    modes: tuple[BlockCode, ...]
    shifter: Kind

    @property
    def sizes(self) -> list[int]:
        """The lanes at work in each mode."""
        return [code.z for code in self.modes]

    @property
    def columns(self) -> int:
        return max(code.block_columns for code in self.modes)

    @property
    def has_sums(self) -> bool:
        """Some block is a sum of circulants."""
        return any(code.most_circulants > 1 for code in self.modes)

    @property
    def total_words(self) -> int:
        return self.columns * (1 + self.has_sums)

    @property
    def layers(self) -> int:
        return max(code.block_rows for code in self.modes)

    @property
    def edges(self) -> int:
        return max(len(code.circulants) for code in self.modes)

    @cached_property
    def info_words(self) -> int:
        return max(len(info_words(code)) for code in self.modes)

    @property
    def intake(self) -> Intake:
        words = tuple(code.sent_bits // code.z for code in self.modes)
        return Intake(words, (len(self.modes) - 1).bit_length(), self.hold)

    @property
    def memory_bits(self) -> int:
        per_lane = max(self.intake.words) * self.llr_bits + self.total_words * self.total_bits
        per_lane += self.layers * self.state_bits + self.edges
        per_lane += self.columns + self.banks * self.info_words * self.output_bits
        return self.lanes * per_lane + self.total_words * self.shape().amount_bits

    def column_ram(self, lane_bits: int) -> Ram:
        """For a word of each column. A shallow one would leave block RAMs all but empty."""
        is_small = self.columns <= LUT_RAM_WORDS and self.lanes * lane_bits <= LUT_RAM_WIDTH
        return Ram.beside(self.hold, in_blocks=not is_small)

    def shape(self, cut: bool = False) -> Shape:
        return Shape(self.shifter, tuple(sorted(set(self.sizes))), self.hold if cut else None)

    @property
    def snapshot_stage(self) -> int:
        """When decisions are written. With early stop they first pass a shifter of their own."""
        return self.stage_after("shift") + self.early_stop * (1 + self.cuts_after("half shift"))

    @property
    def syndrome_stage(self) -> int:
        """When the checker has a block's decisions, rotated."""
        return self.snapshot_stage + 3 + self.cuts_after("read") + self.cuts_after("half shift")

    @property
    def verdict_stage(self) -> int:
        return self.syndrome_stage + 2

    @property
    def stages(self) -> dict[str, int]:
        """The cycle of each stage of the data path, from a slot's address."""
        unshift = self.stage_after("shift") - 1
        return self.lane_stages() | {
            "unshift": unshift,
            "natural": self.snapshot_stage - 1,
            "decide": self.snapshot_stage,
        }

    @property
    def checker_stages(self) -> dict[str, int]:
        """It reads each column a cycle after the data path has written its decisions."""
        read = self.snapshot_stage + 1
        return {
            "address": 0,
            "fetch": READ_STAGE,
            "read": read,
            "stored": read + 1,
            "shift": read + 1 + self.cuts_after("read"),
            "shifted": self.syndrome_stage - 1,
            "sum": self.syndrome_stage,
            "judge": self.syndrome_stage + 1,
            "verdict": self.verdict_stage,
        }

    def schedule_of(self, code: BlockCode) -> Schedule:
        """A verdict must arrive while the section after the one that it judges is still running."""
        return schedule(structure_of(code), code.block_columns, self.depth, self.verdict_stage + 1)

    @cached_property
    def gathering(self) -> Gathering:
        return gathering(self.modes)

    @cached_property
    def program(self) -> Program:
        store, routines = Store(), []
        for code in self.modes:
            steps = self.schedule_of(code)
            for section in (steps.iteration, steps.drain):
                routines.append(store.add(slots_of(section, code, self.columns), shifts_of(section, code)))
        return Program(tuple(store.steps), tuple(store.shifts), tuple(routines[::2]), tuple(routines[1::2]))
