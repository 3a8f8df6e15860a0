"""The 5G encoder: its loader, and the block engine."""

from dataclasses import dataclass
from functools import cached_property

from ldpcgen.hdl.blocks.gates import ignored
from ldpcgen.hdl.blocks.memories import Access
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, counter, flag, join
from ldpcgen.hdl.nr.encoder.program import encoder_program
from ldpcgen.hdl.nr.loader import Loading, block_loader, empty_frame
from ldpcgen.hdl.nr.mode import BlockMode, Programs
from ldpcgen.hdl.nr.served import Served
from ldpcgen.hdl.qc.narrow.encoder.input_banks import Banks, input_banks
from ldpcgen.hdl.qc.narrow.encoder.plan import Engine
from ldpcgen.hdl.qc.narrow.encoder.program_encoder import run_program
from ldpcgen.hdl.qc.narrow.packer import Exit
from ldpcgen.hdl.qc.narrow.slicing import Slicing


@dataclass(frozen=True, eq=False)
class EncoderPlan:
    served: Served
    lanes: int
    lanes_in: int
    lanes_out: int
    hold: Hold

    @cached_property
    def programs(self) -> Programs:
        by_graph = {graph: encoder_program(graph) for graph in self.served.graphs}
        return Programs(self.served, Slicing(self.lanes, self.served.sizes), by_graph)

    @property
    def loading(self) -> Loading:
        return Loading(self.served, self.programs.slicing, self.lanes_in, self.lanes, 1, self.hold)

    @cached_property
    def engine(self) -> Engine:
        slicing = self.programs.slicing
        input_words = self.served.longest_block.info_columns * slicing.most
        exit = Exit(tuple(sorted({1, *slicing.lanes_in_use})), (self.lanes_out,))
        return Engine(slicing, self.programs.steps, self.programs.shifts, input_words, exit, self.hold)


@module
def nr_encoder(clk: Sig, rst: Sig, source: Stream, sink: Stream, plan: EncoderPlan) -> Logic:
    """Encodes any 5G code block, a slice of a circulant a clock. The next block loads meanwhile."""
    words, (frame, piece) = plan.engine.input_words, empty_frame(plan.loading)
    banks, write = Banks.of(words, plan.lanes), Access(flag(), counter(words - 1), bits(plan.lanes))
    mode = plan.programs.look_up(BlockMode.unpacked(frame.mode, plan.served))
    return (
        block_loader(clk, rst, source, banks.freed, frame, write, piece, plan.loading),
        input_banks(clk, rst, write, frame.ready, banks, words, plan.hold),
        run_program(clk, rst, mode, join([frame.malformed]), banks, sink, plan.engine),
        ignored(join([piece, frame.mode, frame.request])),
    )
