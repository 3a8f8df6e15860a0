"""What all narrow encoders share; and what the one that runs a program is built from, and how long it takes."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ldpcgen.hdl.blocks.programs import Routine, Store
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.convert.wires import counter
from ldpcgen.hdl.qc.encoder.program import Operation, encoder_program
from ldpcgen.hdl.qc.narrow.encoder.input_banks import HANDOVER_CYCLES
from ldpcgen.hdl.qc.narrow.interlock import RETIRE_TO_READ, farthest, step_starts
from ldpcgen.hdl.qc.narrow.loader import Entry
from ldpcgen.hdl.qc.narrow.packer import Exit
from ldpcgen.hdl.qc.narrow.shifts import Shift, StoredShifts, cutting_stages, stored_shifts
from ldpcgen.hdl.qc.narrow.slicing import Slicing
from ldpcgen.hdl.qc.narrow.tables import Mode, Table
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.errors import InputError

PROGRAM_STAGES = {"address": 0, "fetch": 1, "read": 2, "merge": 3, "resume": 3, "add": 4, "retire": 4, "emit": 5}
PROGRAM_GAP = PROGRAM_STAGES["retire"] + RETIRE_TO_READ
BITS_A_LUT = 16  # estimates of LUTs count tables as logic, and only serve to choose a form
LUTS_OF_CONTROL, LUTS_OF_A_LANE = 300, 10  # what the program needs, and shift registers do not


@dataclass(frozen=True, eq=False)
class NarrowEncoder(ABC):
    modes: tuple[BlockCode, ...]
    lanes: int
    lanes_in: int | None
    lanes_out: int | None
    """Of dense ports. Without them a beat is a column."""
    hold: Hold

    @cached_property
    def slicing(self) -> Slicing:
        return Slicing(self.lanes, tuple(sorted({code.z for code in self.modes})))

    @property
    def exit(self) -> Exit:
        return Exit(
            tuple(sorted(self.slicing.lanes_in_use)), (self.lanes_out,) if self.lanes_out else self.slicing.sizes
        )

    @property
    def input_words(self) -> int:
        """Of a bank."""
        return max(len(np.unique(code.info_columns // code.z)) for code in self.modes) * self.slicing.most

    def beats_in(self, code: BlockCode) -> int:
        return -(-code.k // (self.lanes_in or code.z))

    @property
    def loading_cycles(self) -> int:
        """Of the first mode. With a dense port a column's short last word can cost a cycle."""
        code = self.modes[0]
        columns = len(np.unique(code.info_columns // code.z))
        uneven = self.entry.is_dense and len(self.entry.word_lanes) > 1
        return max(self.beats_in(code), columns * self.slicing.count(code.z)) + columns * uneven

    def sending_cycles(self, mode: int) -> int:
        """The cycles for which the output port holds the encoder up, at most."""
        code = self.modes[mode]
        if self.lanes_out is None or self.lanes_out >= self.lanes:
            return 0
        return -(-code.sent_bits // self.lanes_out)

    @property
    def frame_cycles(self) -> int:
        return max(self.encoding_cycles(0), self.loading_cycles + self.pipeline_cycles + HANDOVER_CYCLES)

    @property
    @abstractmethod
    def entry(self) -> Entry: ...

    @abstractmethod
    def encoding_cycles(self, mode: int) -> int: ...

    @property
    @abstractmethod
    def pipeline_cycles(self) -> int:
        """From a frame's start to its first read."""

    @property
    @abstractmethod
    def first_beat_cycles(self) -> int:
        """From there to the first beat of a port that takes a column a beat."""

    @property
    @abstractmethod
    def storage_bits(self) -> int: ...


@dataclass(frozen=True)
class SlicedOperation(Operation):
    distance: int = 0
    """It needs the result of the operation so many before it."""


def with_distances(program: Sequence[Operation]) -> list[SlicedOperation]:
    operations, written, most = [], dict[int, int](), farthest(PROGRAM_GAP)
    for time, operation in enumerate(program):
        distance = min(most, time - written[operation.source]) if operation.from_scratch else most
        operations.append(SlicedOperation(**vars(operation), distance=distance))
        if operation.writes:
            written[operation.target] = time
    return operations


def _without_waits(code: BlockCode) -> tuple[list[SlicedOperation], list[int]]:
    kept = [(each, shift) for each, shift in zip(*encoder_program(code), strict=True) if each != Operation()]
    return with_distances([each for each, _ in kept]), [shift for _, shift in kept]


@dataclass(frozen=True, eq=False)
class Engine:
    """What runs a program of operations."""

    slicing: Slicing
    operations: Sequence[SlicedOperation]
    shifts: StoredShifts
    input_words: int
    """Of a bank."""
    exit: Exit
    hold: Hold

    @property
    def lanes(self) -> int:
        return self.slicing.lanes

    @property
    def scratch_columns(self) -> int:
        return max(each.target + 1 for each in self.operations)

    @property
    def dispatch_stages(self) -> list[str]:
        return ["address", "fetch", *self.shifts.stages, *cutting_stages(self.slicing), "issue"]

    @property
    def storage_bits(self) -> int:
        return self.lanes * (2 * self.input_words + (self.scratch_columns + 1) * self.slicing.most)

    @cached_property
    def tables(self) -> dict[str, Table]:
        sources = max(self.scratch_columns, self.input_words // self.slicing.most)
        counts = {"source": sources, "target": self.scratch_columns, "distance": farthest(PROGRAM_GAP) + 1}
        widths: dict[str, int | None] = dict.fromkeys(("from_input", "from_scratch", "keeps", "writes", "emits"))
        widths |= {name: len(counter(count - 1)) for name, count in counts.items()}
        shifts = [*map(Shift, self.shifts.entries)]
        return {
            "program": Table("program", 2, self.operations, widths, len(self.operations)),
            "shifts": Table("shifts", 3, shifts, {"stored": self.shifts.entry_bits}, len(shifts)),
        }


class ProgramPlan(NarrowEncoder):
    """The wide encoder's operations, a slice a cycle."""

    @cached_property
    def programs(self) -> tuple[tuple[list[SlicedOperation], list[int]], ...]:
        return tuple(map(_without_waits, self.modes))

    @property
    def refusal(self) -> str | None:
        """Why a mode has no program."""
        try:
            _ = self.programs
        except InputError as error:
            return str(error)
        return None

    @property
    def spreads(self) -> bool:
        """It would need an operation that slices cannot do."""
        return any(each.spreads for operations, _ in self.programs for each in operations)

    @property
    def entry(self) -> Entry:
        return Entry.of(self.slicing, len(self.modes), self.lanes_in is not None, self.hold)

    @cached_property
    def _stored(self) -> tuple[Store, list[Routine]]:
        store = Store()
        return store, [store.add(operations) for operations, _ in self.programs]

    @cached_property
    def engine(self) -> Engine:
        sizes = [code.z for code in self.modes]
        shifts = stored_shifts([shifts for _, shifts in self.programs], sizes, self.slicing.size_bits, shares=True)
        return Engine(self.slicing, self._stored[0].steps, shifts, self.input_words, self.exit, self.hold)

    @cached_property
    def mode_table(self) -> Table:
        slicing, shifts = self.slicing, self.engine.shifts
        modes = [
            Mode(
                size=code.z,
                last_slice=slicing.count(code.z) - 1,
                spare=slicing.spare(code.z),
                last_column=(code.k - 1) // code.z,
                last_beat=self.beats_in(code) - 1,
                first_step=routine.address,
                last_step=routine.length - 1,
                first_shift=shifts.addresses[index],
                is_scaled=shifts.scaled[index],
            )
            for index, (code, routine) in enumerate(zip(self.modes, self._stored[1], strict=True))
        ]
        largest = {field.name: max(getattr(mode, field.name) for mode in modes) for field in fields(Mode)}
        largest |= {
            "first_step": len(self.engine.operations) - 1,
            "first_shift": len(shifts.entries) - 1,
            "spare": self.lanes,
        }
        widths: dict[str, int | None] = {name: len(counter(most)) for name, most in largest.items()}
        return Table("modes", 1, modes, widths | {"is_scaled": None}, len(modes))

    def _starts(self, mode: int) -> list[int]:
        distances = [each.distance for each in self.programs[mode][0]]
        return step_starts(distances, self.slicing.cycles(self.modes[mode].z), PROGRAM_GAP)

    def encoding_cycles(self, mode: int) -> int:
        code = self.modes[mode]
        emitting = code.sent_bits // code.z * self.slicing.count(code.z)
        return self._starts(mode)[-1] + max(0, self.sending_cycles(mode) - emitting)

    @property
    def pipeline_cycles(self) -> int:
        return len(self.engine.dispatch_stages)

    @property
    def first_beat_cycles(self) -> int:
        first = [each.emits for each in self.programs[0][0]].index(True)
        return self._starts(0)[first] + self.slicing.cycles(self.modes[0].z) + PROGRAM_STAGES["emit"]

    @property
    def storage_bits(self) -> int:
        return self.engine.storage_bits

    @property
    def estimated_luts(self) -> float:
        rom_bits = sum(table.depth * table.offsets[-1] for table in self.engine.tables.values())
        return LUTS_OF_CONTROL + LUTS_OF_A_LANE * self.lanes + (self.storage_bits + rom_bits) / BITS_A_LUT
