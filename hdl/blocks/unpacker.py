"""Cuts dense beats into pieces of any size. It is quicker than a gearbox, because no handshake steers its shifter."""

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import and_, mux, nonzero
from ldpcgen.hdl.blocks.gates import connect
from ldpcgen.hdl.blocks.numbers import at_most, difference, less, sum_of
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, counter, flag, join, low, named, part


@module
def unpacker(
    clk: Sig, rst: Sig, source: Stream, count: Sig, closes: Sig, sink: Stream, lane_bits: int, hold: Hold
) -> Logic:
    """Keeps the latest beats in a shift register, and shows the oldest values that have not been taken.

    source: A frame has all the values that are asked of it.
    count: The lanes of the piece that is wanted next.
    closes: That piece ends the frame, and the rest of the last beat is dropped.
    """
    lanes_in, lanes_out = len(source.tdata) // lane_bits, len(sink.tdata) // lane_bits
    capacity = 2 * lanes_out - 1 + lanes_in
    history, level, ending = bits(capacity * lane_bits), counter(capacity), flag()
    put, take, width = source.taken, sink.taken, len(level)
    with_beat, has_room = sum_of(width, level, lanes_in), less(level, 2 * lanes_out)
    less_piece, with_both = difference(width, level, count), difference(width, with_beat, count)

    @always_comb
    def accept() -> None:
        source.tready.next = has_room and not ending

    @always(clk.posedge)
    def follow() -> None:
        if rst or (take and closes):
            level.next = 0
            ending.next = False
        elif put:
            level.next = with_both if take else with_beat
            ending.next = source.tlast
        elif take:
            level.next = less_piece

    window: Net = join([constant(((1 << width) - 1 - capacity) * lane_bits), history, constant(len(sink.tdata))])
    for row in reversed(range(width)):
        step = lane_bits << row
        narrower = len(window) - step
        window = named(f"back_by_{1 << row}", mux(bit(level, row), low(window, narrower), part(window, step, narrower)))
    shifted = join([part(history, len(source.tdata), len(history) - len(source.tdata)), source.tdata])
    return (
        accept,
        follow,
        register_bank(clk, put, shifted, history, hold),
        connect(sink, tdata=window, tvalid=and_(nonzero(level), at_most(count, level))),
    )
