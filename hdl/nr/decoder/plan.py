"""What the 5G decoder is built from."""

from dataclasses import dataclass, fields
from functools import cached_property

from ldpcgen.hdl.blocks.expressions import masked
from ldpcgen.hdl.blocks.gates import ignored
from ldpcgen.hdl.blocks.programs import Walk
from ldpcgen.hdl.blocks.registers import registered
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Net, constant, counter, named
from ldpcgen.hdl.nr.decoder.program import Edge, decoder_program
from ldpcgen.hdl.nr.loader import Loading
from ldpcgen.hdl.nr.mode import COLUMN_BITS, BlockMode, Programs
from ldpcgen.hdl.nr.served import Served
from ldpcgen.hdl.qc.narrow.decoder.sliced_plan import Room, SlicedPlan
from ldpcgen.hdl.qc.narrow.packer import Exit
from ldpcgen.hdl.qc.narrow.shifts import Shift, StoredShifts
from ldpcgen.hdl.qc.narrow.slicing import Slicing
from ldpcgen.hdl.qc.narrow.tables import Table, Update
from ldpcgen.models.nr.code_block import PUNCTURED_COLUMNS

LEAST_PIECE_LANES = 8


def room_for(served: Served) -> Room:
    block = served.longest_block
    columns = block.info_columns + block.rows
    edges = len(block.code.circulants)
    return Room(served.max_z, columns, block.rows, edges, columns - PUNCTURED_COLUMNS, block.info_columns)


@dataclass(frozen=True, eq=False)
class DecoderPlan(SlicedPlan):
    served: Served
    lanes_in: int
    lanes_out: int
    checks_crc: bool = False
    """Each pass's decisions also go through the CRC that tuser names, and the status is whether it holds."""
    stops_on_crc: bool = False

    @cached_property
    def slicing(self) -> Slicing:
        return Slicing(self.lanes, self.served.sizes)

    @cached_property
    def programs(self) -> Programs:
        by_graph = {graph: decoder_program(graph, self.room.columns) for graph in self.served.graphs}
        return Programs(self.served, self.slicing, by_graph)

    @property
    def shifts(self) -> StoredShifts:
        return self.programs.shifts

    @cached_property
    def tables(self) -> dict[str, Table]:
        room, steps, shifts = self.room, self.programs.steps, [*map(Shift, self.shifts.entries)]
        counts = {"column": room.columns, "layer": room.layers, "position": self.degree, "edge": room.edges}
        counts["info_word"] = room.info_words
        widths = {
            each.name: len(counter(counts[each.name] - 1)) if each.name in counts else None for each in fields(Edge)
        }
        return {
            "program": Table("program", 2, steps, widths, len(steps)),
            "shifts": Table("shifts", 3, shifts, {"stored": self.shifts.entry_bits}, len(shifts)),
        }

    @property
    def loading(self) -> Loading:
        least = min(self.lanes, max(self.lanes_in, LEAST_PIECE_LANES))
        piece = next(lanes for lanes in range(least, self.lanes + 1) if self.lanes % lanes == 0)
        return Loading(self.served, self.slicing, self.lanes_in, piece, self.llr_bits, self.hold)

    @property
    def exit(self) -> Exit:
        return Exit(tuple(range(1, self.lanes + 1)), (self.lanes_out,))

    @property
    def waits_by_layers(self) -> bool:
        return True

    @property
    def run_count(self) -> int:
        return 1 << COLUMN_BITS

    def look_up(self, clk: Net, mode: Net, update: Update | None) -> tuple[dict[str, Net], Logic]:
        return self.programs.look_up(BlockMode.unpacked(mode, self.served)), ignored(mode)

    def read_run(
        self, clk: Net, read: Net, walk: Walk, mode: Net, update: Update | None
    ) -> tuple[dict[str, Net], Logic]:
        """Each column is a run, and the last lacks its fillers."""
        left_out = masked(walk.ending, BlockMode.unpacked(mode, self.served).left_out)
        run: dict[str, Net] = {
            "info_word": named("run_column", registered(clk, read, walk.address)),
            "start": constant(len(left_out)),
            "left_out": named("run_fillers", registered(clk, read, left_out)),
        }
        return run, ignored(mode)
