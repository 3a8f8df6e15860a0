"""The streams round an encoder's data path, and the tail that ends a frame."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.gates import any_of, choose
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.streams import Stream, stream_register
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, constant, counter, flag, join

Datapath: TypeAlias = Callable[[Sig, Sig, Sig, Sig, Sig], Logic]
"""Takes clk, clear, advance, info and parity."""


@module
def tail_inserter(clk: Sig, rst: Sig, source: Stream, sink: Stream, restart: Sig, tail_beats: int) -> Logic:
    """Follows each frame with marked beats of zeros. `restart` is set in reset, and as the last of them leaves."""
    source_last, (sink_last, sink_user) = source.tlast, sink.marks()
    in_tail, remaining = flag(), counter(tail_beats - 1)
    reload = tail_beats - 1

    @always_comb
    def handshake() -> None:
        source.tready.next = sink.tready and not in_tail
        sink.tvalid.next = source.tvalid or in_tail
        sink_last.next = in_tail and remaining == 0
        sink_user.next = in_tail
        restart.next = rst or (in_tail and remaining == 0 and sink.tready)

    @always(clk.posedge)
    def count() -> None:
        if restart:
            in_tail.next = False
        elif source.tvalid and source.tready:
            in_tail.next = source_last
        if not in_tail:
            remaining.next = reload
        elif sink.tready:
            remaining.next = remaining - 1

    return handshake, count, choose(in_tail, constant(len(source.tdata)), source.tdata, sink.tdata)


@module
def encoder(clk: Sig, rst: Sig, source: Stream, sink: Stream, datapath: Datapath, tail_beats: int, hold: Hold) -> Logic:
    """Takes information bits, and gives them with their parity bits one cycle later."""
    logic: list[Logic] = []
    info, clear = source, rst
    if tail_beats:
        info, clear = Stream.of(len(source.tdata), user_bits=1), flag()
        logic.append(tail_inserter(clk, rst, source, info, clear, tail_beats))
    advance, parity = flag(), bits(len(sink.tdata) - len(source.tdata))
    coded = replace(info, tdata=join([info.tdata, parity]))  # type: ignore[arg-type]
    parity_path = datapath(clk, clear, advance, info.tdata, parity)
    exit_stage = stream_register(clk, rst, coded, sink, hold)
    return logic, any_of(info.tready, join([info.tvalid]), advance), parity_path, exit_stage
