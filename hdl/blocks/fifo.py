"""A short queue between two streams."""

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.memories import unclocked_ram
from ldpcgen.hdl.blocks.streams import Stream, level_counter
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, counter, flag


@module
def fifo(clk: Sig, rst: Sig, source: Stream, sink: Stream, depth: int) -> Logic:
    """First in, first out. Its depth is a power of two, and neither side's handshake looks at the other's."""
    level, write_at, read_at, push, pop = counter(depth), counter(depth - 1), counter(depth - 1), flag(), flag()
    top_bit = len(level) - 1

    @always_comb
    def status() -> None:
        source.tready.next = not level[top_bit]
        sink.tvalid.next = level != 0

    @always_comb
    def handshake() -> None:
        push.next = source.tvalid and source.tready
        pop.next = sink.tvalid and sink.tready

    @always(clk.posedge)
    def point() -> None:
        if rst:
            write_at.next = 0
            read_at.next = 0
        else:
            if push:
                write_at.next = write_at + 1
            if pop:
                read_at.next = read_at + 1

    words = unclocked_ram(clk, push, write_at, source.payload, read_at, sink.payload, depth)
    return status, handshake, point, level_counter(clk, rst, push, pop, level), words
