"""What the encoder and the decoder know of a code block, and where its program is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any

from ldpcgen.hdl.convert.wires import Net, bit, counter, join, part, tied
from ldpcgen.hdl.nr.served import ROW_BITS, Served
from ldpcgen.hdl.qc.narrow.shifts import StoredShifts
from ldpcgen.hdl.qc.narrow.slicing import Slicing
from ldpcgen.models.codes.standards import NR_Z

COLUMN_BITS, CRC_KIND_BITS = 5, 2


@dataclass(frozen=True, eq=False)
class BlockMode:
    """It travels as one net, with these fields from bit 0 up."""

    is_graph_2: Net
    size_number: Net
    """Of z, among the sizes that are served."""
    rows: Net
    last_column: Net
    """The last that has data."""
    left_out: Net
    """The fillers in that column."""
    crc: Net
    """Which CRC ends the data. Only a receiver's decoder has these bits."""

    @staticmethod
    def widths(served: Served, has_crc: bool) -> list[int]:
        size_number = len(counter(len(served.sizes) - 1))
        return [1, size_number, ROW_BITS, COLUMN_BITS, served.max_z.bit_length(), CRC_KIND_BITS * has_crc]

    @classmethod
    def unpacked(cls, mode: Net, served: Served) -> "BlockMode":
        widths = cls.widths(served, has_crc=len(mode) > sum(cls.widths(served, False)))
        fields = [part(mode, offset, width) for offset, width in zip(accumulate([0, *widths]), widths, strict=False)]
        return cls(bit(mode, 0), *fields[1:])

    @property
    def packed(self) -> Net:
        return join(vars(self).values())


@dataclass(frozen=True)
class GraphProgram:
    """For all rows of a base graph. With fewer, it ends sooner."""

    steps: Sequence[Any]
    shifts: Mapping[int, Sequence[int]]
    """Of each step, by set of lifting sizes."""
    lengths: Mapping[int, int]
    """By the count of rows."""


@dataclass(frozen=True, eq=False)
class Programs:
    """Those of the graphs that are served, end to end."""

    served: Served
    slicing: Slicing
    by_graph: Mapping[int, GraphProgram]

    @property
    def steps(self) -> list[Any]:
        return [step for program in self.by_graph.values() for step in program.steps]

    @cached_property
    def _shift_lists(self) -> dict[tuple[int, int], list[int]]:
        return {
            (graph, number): [shift % z for shift in program.shifts[number]]
            for graph, program in self.by_graph.items()
            for number, z in self.served.largest_of_sets.items()
        }

    @cached_property
    def shifts(self) -> StoredShifts:
        lists, largest = self._shift_lists.values(), self.served.largest_of_sets
        quotient_bits = max(((largest[NR_Z[z]] - 1) // z).bit_length() for z in self.served.sizes)
        entries, addresses = [shift for each in lists for shift in each], accumulate([0, *map(len, lists)])
        return StoredShifts(tuple(entries), tuple(addresses), (False,), quotient_bits, self.slicing.size_bits)

    def look_up(self, mode: BlockMode) -> dict[str, Net]:
        """The fields of the block engine's `Mode`."""
        served, slicing, graph, size = self.served, self.slicing, mode.is_graph_2, mode.size_number
        first_steps = dict(zip(self.by_graph, (0, len(self.by_graph[served.graphs[0]].steps)), strict=False))
        first_shifts = dict(zip(self._shift_lists, self.shifts.addresses, strict=False))
        step_bits, shift_bits = len(counter(len(self.steps) - 1)), len(counter(len(self.shifts.entries) - 1))
        return {
            "size": served.by_size(size, lambda z: z, slicing.size_bits),
            "last_slice": served.by_size(size, lambda z: slicing.count(z) - 1, slicing.slice_bits),
            "spare": served.by_size(size, slicing.spare, slicing.lane_bits),
            "first_step": served.by_graph(graph, first_steps.__getitem__, step_bits),
            "last_step": served.by_graph_and_rows(
                graph, mode.rows, lambda of, rows: self.by_graph[of].lengths[rows] - 1
            ),
            "first_shift": served.by_graph_and_set(graph, size, lambda *key: first_shifts[key], shift_bits),
            "is_scaled": tied(False),
            "first_run": served.by_graph(graph, lambda _: 0, COLUMN_BITS),
            "last_run": mode.last_column,
        }
