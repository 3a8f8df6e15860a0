"""What a block-serial layered decoder is built from: its sizes, the stages of its pipeline, and its program."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ldpcgen.hdl.blocks.memories import Ram
from ldpcgen.hdl.blocks.pipeline import check_cuts
from ldpcgen.hdl.blocks.programs import Store
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.shifter_parts import Kind, Shape
from ldpcgen.hdl.qc.arithmetic.check_rules import SerialCheck
from ldpcgen.hdl.qc.frames.loader import Intake
from ldpcgen.hdl.qc.frames.unloader import Gathering, gathering, info_words
from ldpcgen.hdl.qc.layered.program import Program, slots_of
from ldpcgen.hdl.qc.layered.schedule import Structure, folded, schedule, structure_of
from ldpcgen.models.codes.block import BlockCode

PARTS = ("read", "select", "add", "half shift", "shift", "subtract", "magnitude")
# By depth, the parts that a register follows. The check node's state and the RAM of those states take three cycles.
# The deepest is for block RAM, whose output comes late.
CUTS = {
    3: (),
    4: ("half shift",),
    5: ("add", "subtract"),
    6: ("add", "shift", "magnitude"),
    7: ("select", "add", "shift", "magnitude"),
    8: ("select", "add", "half shift", "shift", "magnitude"),
    9: ("read", "select", "add", "half shift", "shift", "subtract"),
}
check_cuts(CUTS, PARTS, least_depth=3)
READ_STAGE, DATA_STAGE = 1, 2
BYTE = 8


@dataclass(frozen=True)
class Plan:
    modes: tuple[BlockCode, ...]
    folds: tuple[int, ...]
    check: SerialCheck
    llr_bits: int
    total_bits: int
    saturates: bool
    iterations: int
    early_stop: bool
    soft_output: bool
    depth: int
    shifter: Kind
    hold: Hold

    def _most(self, each: Callable[[BlockCode, int], int]) -> int:
        return int(max(each(code, fold) for code, fold in zip(self.modes, self.folds, strict=True)))

    @property
    def sizes(self) -> list[int]:
        """The lanes at work in each mode."""
        return [code.z // fold for code, fold in zip(self.modes, self.folds, strict=True)]

    @property
    def lanes(self) -> int:
        return max(self.sizes)

    @property
    def columns(self) -> int:
        return self._most(lambda code, fold: code.block_columns * fold)

    @property
    def has_sums(self) -> bool:
        """Some block is a sum of circulants."""
        return any(code.most_circulants > 1 for code in self.modes)

    @property
    def total_words(self) -> int:
        return self.columns * (1 + self.has_sums)

    @property
    def layers(self) -> int:
        return self._most(lambda code, fold: code.block_rows * fold)

    @property
    def edges(self) -> int:
        return self._most(lambda code, fold: len(code.circulants) * fold)

    @property
    def degree(self) -> int:
        return self._most(lambda code, _: np.bincount(code.circulants[:, 0]).max())

    @cached_property
    def info_words(self) -> int:
        return self._most(lambda code, fold: len(info_words(code, fold)))

    @property
    def banks(self) -> int:
        """Of the output RAM. With early stop one is being sent, one checked and one written."""
        return 3 if self.early_stop else 1

    @property
    def output_bits(self) -> int:
        return min(BYTE, self.total_bits) if self.soft_output else 1

    @property
    def state_bits(self) -> int:
        return self.check.state_bits(max(1, (self.degree - 1).bit_length()))

    @property
    def intake(self) -> Intake:
        words = tuple(code.sent_bits // size for code, size in zip(self.modes, self.sizes, strict=True))
        beat_lanes = max(code.z for code in self.modes)
        return Intake(words, self.folds, beat_lanes, (len(self.modes) - 1).bit_length(), self.hold)

    @property
    def memory_bits(self) -> int:
        per_lane = max(self.intake.words) * self.llr_bits + self.total_words * self.total_bits
        per_lane += self.layers * self.state_bits + self.edges
        per_lane += self.columns + self.banks * self.info_words * self.output_bits
        return self.lanes * per_lane + self.total_words * self.shape().amount_bits

    @property
    def ram(self) -> Ram:
        """Of all but the check states, which are few, very wide, and read on the longest path."""
        return Ram.beside(self.hold, in_blocks=True)

    def shape(self, cut: bool = False) -> Shape:
        return Shape(self.shifter, tuple(sorted(set(self.sizes))), self.hold if cut else None)

    def cuts_after(self, part: str) -> bool:
        return part in CUTS[self.depth]

    def stage_after(self, part: str) -> int:
        """The cycle, from a slot's address, in which that part's result is at hand."""
        return DATA_STAGE + sum(map(self.cuts_after, PARTS[: PARTS.index(part) + 1]))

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
        subtract = self.stage_after("shift")
        answer = max(DATA_STAGE, subtract - 1)
        recall = answer - 1 - self.cuts_after("read")
        main_path = {
            "address": 0,
            "fetch": READ_STAGE,
            "read": DATA_STAGE,
            "select": self.stage_after("read"),
            "add": self.stage_after("select"),
            "shift": self.stage_after("add"),
            "subtract": subtract,
            "write": self.stage_after("subtract"),
            "check": self.stage_after("magnitude"),
            "store": self.stage_after("magnitude") + 1,
        }
        old_message = {"recall": recall, "recalled": recall + 1, "answer": answer}
        decisions = {"unshift": subtract - 1, "natural": self.snapshot_stage - 1, "decide": self.snapshot_stage}
        return main_path | {"shifted": self.stage_after("half shift")} | old_message | decisions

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

    def structure(self, mode: int) -> Structure:
        code, fold = self.modes[mode], self.folds[mode]
        return structure_of(folded(code, fold), code.block_rows * fold)

    @cached_property
    def gathering(self) -> Gathering:
        return gathering(self.modes, self.folds)

    @cached_property
    def program(self) -> Program:
        store, routines = Store(), []
        for mode, (code, fold) in enumerate(zip(self.modes, self.folds, strict=True)):
            # A verdict must arrive while the section after the one that it judges is still running.
            steps = schedule(self.structure(mode), code.block_columns * fold, self.depth, self.verdict_stage + 1)
            shifts = folded(code, fold)[:, 2].tolist()
            for section in (steps.iteration, steps.drain):
                amounts = [shifts[step.rotates_to.index] if step and step.rotates_to else 0 for step in section]
                routines.append(store.add(slots_of(section, code, fold, self.columns), amounts))
        return Program(tuple(store.steps), tuple(store.shifts), tuple(routines[::2]), tuple(routines[1::2]))
