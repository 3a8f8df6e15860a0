"""What a block-serial layered decoder is built from: its sizes, the stages of its pipeline, and its program."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ldpcgen.hdl.blocks.memories import Ram
from ldpcgen.hdl.blocks.programs import Routine, Store
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.serial_check import state_bits
from ldpcgen.hdl.blocks.shifter_parts import Kind, Shape
from ldpcgen.hdl.qc.loader import Intake
from ldpcgen.hdl.qc.schedule import Section, Structure, folded, schedule, structure_of
from ldpcgen.hdl.qc.unloader import Gathering, gathering, info_words
from ldpcgen.models.check_rules import MinSum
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
READ_STAGE, DATA_STAGE = 1, 2
BYTE = 8


@dataclass(frozen=True)
class Slot:
    """One cycle of the program; see `schedule.Step`. In hardware the fields are nets."""

    reads: Any = False
    source: Any = 0
    opens: Any = False
    adds: Any = False
    stale: Any = False
    new_layer: Any = 0
    new_position: Any = 0
    new_edge: Any = 0
    subtracts: Any = False
    layer: Any = 0
    position: Any = 0
    edge: Any = 0
    writes: Any = False
    target: Any = 0
    checks: Any = False
    starts_layer: Any = False
    ends_layer: Any = False
    column: Any = 0
    shows: Any = False
    shows_info: Any = False
    info_word: Any = 0


@dataclass(frozen=True, eq=False)
class Program:
    slots: tuple[Slot, ...]
    shifts: tuple[int, ...]
    iterations: tuple[Routine, ...]
    drains: tuple[Routine, ...]
    """One of each for every mode."""


@dataclass(frozen=True)
class Plan:
    modes: tuple[BlockCode, ...]
    folds: tuple[int, ...]
    rule: MinSum
    llr_bits: int
    message_bits: int
    total_bits: int
    saturates: bool
    iterations: int
    early_stop: bool
    soft_output: bool
    depth: int
    shifter: Kind
    hold: Hold

    def _most(self, each: Any) -> int:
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
        return state_bits(self.message_bits, max(1, (self.degree - 1).bit_length()))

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
                turns = [shifts[step.turns_to.index] if step and step.turns_to else 0 for step in section]
                routines.append(store.add(self._slots(section, code, fold), turns))
        return Program(tuple(store.steps), tuple(store.shifts), tuple(routines[::2]), tuple(routines[1::2]))

    def _slots(self, section: Section, code: BlockCode, fold: int) -> list[Slot]:
        """Columns that are sent get the first addresses, in order, which are also those of their channel values."""
        in_order = sorted(range(code.block_columns * fold), key=lambda column: column // fold in code.punctured)
        address, info = {column: place for place, column in enumerate(in_order)}, info_words(code, fold)
        layers = [step.turns_to.layer if step and step.checks and step.turns_to else None for step in section]
        last_of = {layer: time for time, layer in enumerate(layers)}
        first_of = {layer: time for time, layer in reversed(list(enumerate(layers)))}
        slots = []
        for time, step in enumerate(section):
            if step is None:
                slots.append(Slot())
                continue
            word, new, own = address[step.column], step.adds, step.turns_to if step.subtracts else None
            slots.append(
                Slot(
                    reads=True,
                    source=word + self.columns * step.from_spare,
                    opens=step.opens,
                    adds=new is not None,
                    stale=step.stale,
                    new_layer=new.layer if new else 0,
                    new_position=new.position if new else 0,
                    new_edge=new.index if new else 0,
                    subtracts=step.subtracts,
                    layer=own.layer if own else 0,
                    position=own.position if own else 0,
                    edge=own.index if own else 0,
                    writes=step.writes,
                    target=word + self.columns * step.to_spare,
                    checks=step.checks,
                    starts_layer=step.checks and first_of[layers[time]] == time,
                    ends_layer=step.checks and last_of[layers[time]] == time,
                    column=word,
                    shows=step.shows,
                    shows_info=step.shows and step.column in info,
                    info_word=info.get(step.column, 0),
                )
            )
        return slots
