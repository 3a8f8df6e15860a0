"""The streams round an encoder's data path, and the tail that ends a frame."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import and_, mux, selected
from ldpcgen.hdl.blocks.gates import connect, drive
from ldpcgen.hdl.blocks.registers import Hold, phase_ring
from ldpcgen.hdl.blocks.streams import Stream, stream_register
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, Wires, bit, bits, constant, counter, flag, join, part, split

Datapath: TypeAlias = Callable[[Net, Net, Net, Net, Net], Logic]
"""Takes clk, clear, advance, info and parity."""


@module
def tail_inserter(clk: Sig, rst: Sig, source: Stream, sink: Stream, restart: Sig, tail_beats: int) -> Logic:
    """Follows each frame with marked beats of zeros.

    restart: Set in reset, and as a tail's last beat leaves.
    """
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

    return handshake, count, drive(sink.tdata, mux(in_tail, constant(len(source.tdata)), source.tdata))


@dataclass(frozen=True)
class Sharing:
    groups: int
    """Consecutive groups in an input beat."""
    streams: int
    """Merged encoders, side by side in each beat."""


@module
def group_selector(clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
    """Gives a wide beat's groups one by one. The beat stays on the bus, unstored, and is taken with the last."""
    groups = len(source.tdata) // len(sink.tdata)
    group = bits(groups)
    is_last = bit(group, groups - 1)
    logic = [
        phase_ring(clk, rst, and_(source.tvalid, sink.tready), group),
        connect(sink, tdata=selected(group, split(source.tdata, groups)), tvalid=source.tvalid),
        connect(source, tready=and_(sink.tready, is_last)),
    ]
    if source.tlast is not None:
        logic.append(connect(sink, tlast=and_(source.tlast, is_last), tuser=source.marks()[1]))
    return logic


def _by_lane(word: Net, streams: int) -> Wires:
    """From stream after stream to lane after lane, in which a rotation moves all streams at once."""
    lanes = len(word) // streams
    return join(part(word, stream * lanes + lane, 1) for lane in range(lanes) for stream in range(streams))


@module
def encoder(
    clk: Sig, rst: Sig, source: Stream, sink: Stream, datapath: Datapath, tail_beats: int, sharing: Sharing, hold: Hold
) -> Logic:
    """Takes information bits, and gives them with their parity bits one cycle later."""
    logic: list[Logic] = []
    bus, clear = source, rst
    if tail_beats:
        bus, clear = Stream.of(len(source.tdata), user_bits=1), flag()
        logic.append(tail_inserter(clk, rst, source, bus, clear, tail_beats // sharing.groups))
    info = bus
    if sharing.groups > 1:
        info = Stream.of(len(bus.tdata) // sharing.groups, user_bits=int(tail_beats > 0), framed=tail_beats > 0)
        logic.append(group_selector(clk, rst, bus, info))
    advance, parity = info.taken, bits(len(sink.tdata) - len(info.tdata))
    halves = zip(split(info.tdata, sharing.streams), split(parity, sharing.streams), strict=True)
    coded = replace(info, tdata=join(half for group in halves for half in group))  # type: ignore[arg-type]
    parity_path = datapath(clk, clear, advance, _by_lane(bus.tdata, sharing.streams), _by_lane(parity, sharing.streams))
    output_register = stream_register(clk, rst, coded, sink, hold)
    return logic, parity_path, output_register
