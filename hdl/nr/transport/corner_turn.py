"""The bit interleaver's storage: a small table that is written by rows and read by columns."""

from ldpcgen.hdl.blocks.expressions import and_, mux, not_, or_
from ldpcgen.hdl.blocks.gates import connect, drive
from ldpcgen.hdl.blocks.numbers import difference, same
from ldpcgen.hdl.blocks.registers import Hold, delayed_flag, phase_ring, register_bank, registered
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, flag, join, split


@module
def corner_turn(clk: Sig, rst: Sig, source: Stream, count: Sig, sink: Stream, lane_bits: int, hold: Hold) -> Logic:
    """Lane j of beat i leaves as lane i of beat j. One group fills while the one before it leaves.

    source: tlast ends a group, which has at most as many beats as the sink has lanes.
    count: With that tlast: the beats that the group gives.
    sink: tlast ends a group.
    """
    rows_in, columns_out = len(sink.tdata) // lane_bits, len(source.tdata) // lane_bits
    is_full, filling, left, closes = flag(), bits(rows_in), bits(len(count)), and_(source.taken, source.last)
    row = [registered(clk, and_(source.taken, bit(filling, index)), source.tdata, hold) for index in range(rows_in)]
    turns = and_(is_full, or_(not_(sink.tvalid), and_(sink.tready, sink.last)))
    turned = [join(lanes) for lanes in zip(*(split(each, columns_out) for each in row), strict=True)]
    column = [bits(len(sink.tdata)) for _ in range(columns_out)]
    steps, full_count = or_(turns, sink.taken), registered(clk, closes, count)
    following: list[Net] = [mux(turns, new, later) for new, later in zip(turned, column[1:], strict=False)]
    logic = [register_bank(clk, steps, *nets, hold) for nets in zip([*following, turned[-1]], column, strict=True)]
    if source.tuser is not None and sink.tuser is not None:
        full_user = registered(clk, closes, source.tuser)
        logic.append(register_bank(clk, turns, full_user, sink.tuser, Hold.ENABLE))
    return (
        logic,
        phase_ring(clk, or_(rst, closes), source.taken, filling),
        delayed_flag(clk, rst, or_(closes, and_(is_full, not_(turns))), is_full),
        drive(source.tready, or_(not_(is_full), turns)),
        register_bank(clk, steps, mux(turns, full_count, difference(len(left), left, 1)), left, Hold.ENABLE),
        delayed_flag(clk, rst, or_(turns, and_(sink.tvalid, not_(and_(sink.tready, sink.last)))), sink.tvalid),
        connect(sink, tdata=column[0], tlast=same(left, 1)),
    )
