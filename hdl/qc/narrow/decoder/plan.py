"""The narrow layered decoder for a list of codes: its ports, and the tables that describe those."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ldpcgen.hdl.blocks.programs import Routine, Store, Walk
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Net, counter
from ldpcgen.hdl.qc.layered.schedule import Section, shifts_of
from ldpcgen.hdl.qc.narrow.decoder.program import Instruction, instructions_of, runs_of
from ldpcgen.hdl.qc.narrow.decoder.sliced_plan import SlicedPlan
from ldpcgen.hdl.qc.narrow.interlock import farthest
from ldpcgen.hdl.qc.narrow.loader import Entry
from ldpcgen.hdl.qc.narrow.packer import Exit
from ldpcgen.hdl.qc.narrow.running import StateRam
from ldpcgen.hdl.qc.narrow.scatter import Orders, Scatter
from ldpcgen.hdl.qc.narrow.shifts import Shift, StoredShifts, stored_shifts
from ldpcgen.hdl.qc.narrow.slicing import Slicing
from ldpcgen.hdl.qc.narrow.table_port import TableMap
from ldpcgen.hdl.qc.narrow.tables import Mode, Table, Update, mode_row, read_row
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.codes.hidden_form import HiddenForm


def _bits_for(count: int) -> int:
    return len(counter(count - 1))


@dataclass(frozen=True, eq=False)
class NarrowPlan(SlicedPlan):
    modes: tuple[BlockCode, ...]
    sections: tuple[Section, ...]
    """Each mode's iteration."""
    lanes_in: int | None
    lanes_out: int | None
    """Of dense ports. Without them a beat is a column."""
    key: int | None
    """Only a programmable core has one."""
    frames_inside: int
    orders: Orders | None = None
    """Of a hidden form's frames, if there are others than the plain one."""

    @property
    def is_programmable(self) -> bool:
        return self.key is not None

    @cached_property
    def slicing(self) -> Slicing:
        sizes = range(1, self.room.z + 1) if self.is_programmable else sorted({code.z for code in self.modes})
        return Slicing(self.lanes, tuple(sizes))

    @cached_property
    def spare_columns(self) -> int:
        return max(step.spare_column + step.to_spare for steps in self.instructions for step in steps)

    @cached_property
    def stacked_edges(self) -> int:
        return max(sum(step.checks and step.from_spare for step in steps) for steps in self.instructions)

    @property
    def counts_layers(self) -> bool:
        """A hidden form's program is long, so it leaves out the fields that counters can give."""
        return bool(self._forms)

    @cached_property
    def keeps_old_states(self) -> bool:
        """The next layer's are read during this one's last step, and before its own are stored."""
        if not (
            self.counts_layers and self.running_state_ram is StateRam.REGISTERED and self.slicing.is_short_and_even
        ):
            return False
        wait, slices = self.stages["store"] - self.stages["prefetch"], self.slicing.most
        degrees = [np.bincount(code.circulants[:, 0]) for code in self.modes]
        return slices <= wait and all(len(each) > 2 and (each.min() - 1) * slices >= wait for each in degrees)

    @property
    def _forms(self) -> list[HiddenForm]:
        return [code for code in self.modes if isinstance(code, HiddenForm)]

    @property
    def lacks_edges(self) -> bool:
        return any(form.lacking for form in self._forms)

    @property
    def entry(self) -> Entry:
        return Entry.of(self.slicing, len(self.modes), self.lanes_in is not None, self.hold)

    @cached_property
    def scatter(self) -> Scatter | None:
        if not any(form.is_dealt for form in self._forms):
            return None
        return Scatter(tuple(self._forms), self.orders or Orders.plain(len(self.modes)), self.slicing, self.hold)

    @cached_property
    def exit(self) -> Exit:
        lengths = [code.z - run.left_out for code in self.modes for run in runs_of(code)]
        pieces = self.slicing.lanes_in_use | {(length - 1) % self.lanes + 1 for length in lengths}
        return Exit(tuple(sorted(pieces)), (self.lanes_out,) if self.lanes_out else self.slicing.sizes)

    @property
    def memory_bits(self) -> int:
        tables = sum(table.depth * table.offsets[-1] for table in self.tables.values()) * self.is_programmable
        return super().memory_bits + tables

    @property
    def run_count(self) -> int:
        return self.tables["runs"].depth

    def look_up(self, clk: Net, mode: Net, update: Update | None) -> tuple[dict[str, Net], Logic]:
        return mode_row(clk, mode, self.tables["modes"], update)

    def read_run(
        self, clk: Net, read: Net, walk: Walk, mode: Net, update: Update | None
    ) -> tuple[dict[str, Net], Logic]:
        return read_row(clk, read, walk.address, self.tables["runs"], update)

    @cached_property
    def instructions(self) -> tuple[list[Instruction], ...]:
        """Of each mode."""
        pairs = zip(self.sections, self.modes, strict=True)
        return tuple(instructions_of(section, code, self.room.columns, farthest(self.gap)) for section, code in pairs)

    @cached_property
    def shifts(self) -> StoredShifts:
        lists = [shifts_of(section, code) for section, code in zip(self.sections, self.modes, strict=True)]
        sizes = [code.z for code in self.modes]
        return stored_shifts(lists, sizes, self.slicing.size_bits, shares=not self.is_programmable)

    def _last_beat(self, columns: int, z: int) -> int:
        return (columns * z - 1) // (self.lanes_in or z)

    def _mode(self, index: int, steps: Routine, runs: Routine) -> Mode:
        z, columns = self.modes[index].z, self.modes[index].sent_bits // self.modes[index].z
        return Mode(
            size=z,
            last_slice=self.slicing.count(z) - 1,
            spare=self.slicing.spare(z),
            last_column=columns - 1,
            last_beat=self._last_beat(columns, z),
            first_step=steps.address,
            last_step=steps.length - 1,
            first_shift=self.shifts.addresses[index],
            is_scaled=self.shifts.scaled[index],
            first_run=runs.address,
            last_run=runs.length - 1,
        )

    @cached_property
    def tables(self) -> dict[str, Table]:
        steps, runs, room, slicing = Store(), Store(), self.room, self.slicing
        modes = [
            self._mode(index, steps.add(self.instructions[index]), runs.add(runs_of(code)))
            for index, code in enumerate(self.modes)
        ]
        step_count, shift_count, run_count = len(steps.steps), len(self.shifts.entries), len(runs.steps)
        most_steps, most_runs = max(mode.last_step for mode in modes) + 1, max(mode.last_run for mode in modes) + 1
        if self.is_programmable:
            most_steps, most_runs = room.edges, room.columns
            step_count, shift_count, run_count = (len(modes) * each for each in (most_steps, most_steps, most_runs))
        mode_widths = {
            "size": slicing.size_bits,
            "last_slice": slicing.slice_bits,
            "spare": slicing.lane_bits,
            "last_column": _bits_for(room.sent_columns),
            "last_beat": _bits_for(self._last_beat(room.sent_columns, room.z) + 1),
            "first_step": _bits_for(step_count),
            "last_step": _bits_for(most_steps),
            "first_shift": _bits_for(shift_count),
            "is_scaled": None,
            "first_run": _bits_for(run_count),
            "last_run": _bits_for(most_runs),
        }
        run_widths = {
            "info_word": _bits_for(room.info_words),
            "start": slicing.size_bits,
            "left_out": slicing.size_bits,
        }
        tables = (
            Table("modes", 1, modes, mode_widths, len(modes)),
            Table("program", 2, steps.steps, self._instruction_widths, step_count),
            Table("shifts", 3, [*map(Shift, self.shifts.entries)], {"stored": self.shifts.entry_bits}, shift_count),
            Table("runs", 4, runs.steps, run_widths, run_count),
        )
        return {table.name: table for table in tables}

    @property
    def _instruction_widths(self) -> dict[str, int | None]:
        """The format of a step: the fields of `Instruction` in their order, from bit 0 up, less those never read."""
        room = self.room
        counts = {"layer": room.layers, "position": self.degree, "edge": room.edges}
        counts |= {f"new_{name}": count for name, count in counts.items()}
        counts |= {"column": room.columns}
        counts |= {"info_word": room.info_words, "distance": farthest(self.gap) + 1}
        counts |= {"spare_column": self.spare_columns, "stacked_edge": self.stacked_edges}
        unused = {"reads", "gives_posterior", "new_edge", "source", "target"}
        if not self.has_sums:  # a column has one word, and a step always writes it back
            unused |= {"writes", "from_spare", "to_spare", "spare_column", "adds_stacked", "stacked_edge"}
        unused |= {"layer", "edge", "info_word"} if self.counts_layers else set()
        unused |= set() if self.lacks_edges else {"lacks_edge", "new_lacks_edge"}
        names = (field.name for field in fields(Instruction) if field.name not in unused)
        return {name: _bits_for(counts[name]) if name in counts else None for name in names}

    @cached_property
    def table_map(self) -> TableMap:
        return TableMap(tuple(self.tables.values()), self.key or 0, self.frames_inside)
