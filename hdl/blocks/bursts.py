"""Streams to and from memory, in AXI4 bursts. A burst starts only when it can finish, so none holds up the bus.

A run of words starts at a multiple of a burst's length, so that no burst crosses a boundary of 4 KB.
"""

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.axi import BYTE_BITS, INCREMENTING, AxiReading, AxiWriting
from ldpcgen.hdl.blocks.expressions import and_, masked, mux, nonzero, not_, or_
from ldpcgen.hdl.blocks.fifo import fifo
from ldpcgen.hdl.blocks.gates import connect, drive, ignored
from ldpcgen.hdl.blocks.numbers import at_most, difference, least, same, sum_of
from ldpcgen.hdl.blocks.registers import delayed_flag, registered
from ldpcgen.hdl.blocks.streams import Stream, level_counter
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bit, bits, constant, counter, flag, join, low, part, tied, widened

BURST_WORDS = 16
LENGTH_BITS = (BURST_WORDS - 1).bit_length()
QUEUE_WORDS = 2 * BURST_WORDS
MOST_UNANSWERED = 7


@module
def burst_reader(
    clk: Sig, rst: Sig, start: Sig, first: Sig, words: Sig, bus: AxiReading, sink: Stream, failed: Sig
) -> Logic:
    """Reads a run of words.

    start: Not before the last word of the run before has left.
    first, words: With `start`: the address of the first word, and how many there are.
    failed: The slave has answered with an error.
    """
    address, left, promised = bits(len(first)), bits(len(words)), counter(QUEUE_WORDS)
    length, asks = least(left, BURST_WORDS), and_(bus.arvalid, bus.arready)
    left_after = difference(len(left), left, length)
    with_burst = sum_of(len(promised), promised, masked(asks, length))
    promised_after = difference(len(promised), with_burst, sink.taken)

    @always(clk.posedge)
    def count() -> None:
        if start:
            address.next = first
            left.next = words
        elif asks:
            address.next = address + BURST_WORDS
            left.next = left_after
        promised.next = promised_after
        if rst:
            left.next = 0
            promised.next = 0

    # The queue has room for all that was asked for, so the bus never waits.
    arriving = Stream(registered(clk, tied(True), bus.rdata), flag(), flag())
    return (
        count,
        connect(bus, arid=tied(False), arsize=constant(3, BYTE_BITS), arburst=constant(2, INCREMENTING)),
        connect(bus, araddr=join([constant(BYTE_BITS), address]), arlen=difference(len(bus.arlen), length, 1)),
        drive(bus.arvalid, and_(nonzero(left), at_most(promised, QUEUE_WORDS - BURST_WORDS))),
        drive(bus.rready, tied(True)),
        delayed_flag(clk, rst, bus.rvalid, arriving.tvalid),
        fifo(clk, rst, arriving, sink, QUEUE_WORDS).named("read_words"),
        drive(failed, and_(bus.rvalid, bit(bus.rresp, 1))),
        ignored(join([bus.rid, bus.rresp, bus.rlast, arriving.tready])),
    )


def burst_order(address_bits: int) -> Stream:
    """A burst's length less one, and above it the address of its first word."""
    return Stream.of(LENGTH_BITS + address_bits, framed=False)


@module
def burst_queue(clk: Sig, rst: Sig, source: Stream, orders: Stream, words: Stream) -> Logic:
    """Cuts a run of words into bursts, and orders each once it is whole.

    source: Its tuser is the address of the run's first word.
    orders: A burst's length less one, and above it the address of its first word.
    words: tlast ends a burst.
    """
    last, first = source.marks()
    offset, taken = bits(len(first)), source.taken
    ends_burst = or_(last, same(low(offset, LENGTH_BITS), BURST_WORDS - 1))
    burst_start = join([constant(LENGTH_BITS), part(offset, LENGTH_BITS, len(offset) - LENGTH_BITS)])
    order, word = burst_order(len(first)), Stream.of(len(source.tdata))

    @always(clk.posedge)
    def count() -> None:
        if rst or (taken and last):
            offset.next = 0
        elif taken:
            offset.next = offset + 1

    return (
        count,
        connect(order, tdata=join([low(offset, LENGTH_BITS), sum_of(len(first), first, burst_start)])),
        connect(order, tvalid=and_(taken, ends_burst)),
        connect(word, tdata=source.tdata, tlast=ends_burst, tvalid=taken),
        drive(source.tready, and_(order.tready, word.tready)),
        fifo(clk, rst, order, orders, 2).named("order_queue"),
        fifo(clk, rst, word, words, QUEUE_WORDS).named("word_queue"),
    )


@module
def burst_writer(
    clk: Sig, rst: Sig, orders: list[Stream], words: list[Stream], bus: AxiWriting, is_idle: Sig, failed: Sig
) -> Logic:
    """Writes the bursts of two queues. The first queue goes first.

    is_idle: Every burst that was ordered is in the memory.
    failed: The slave has answered with an error.
    """
    sending, picks, unanswered = flag(), flag(), counter(MOST_UNANSWERED)
    (first, second), (first_words, second_words) = orders, words
    of_first = registered(clk, picks, first.tvalid)
    order = registered(clk, picks, mux(first.tvalid, first.tdata, second.tdata))

    @always_comb
    def pick() -> None:
        is_free = not sending and not bus.awvalid and unanswered != MOST_UNANSWERED
        picks.next = is_free and (first.tvalid or second.tvalid)
        first.tready.next = is_free
        second.tready.next = is_free and not first.tvalid
        is_idle.next = unanswered == 0 and not first.tvalid and not second.tvalid

    address = part(order, LENGTH_BITS, len(order) - LENGTH_BITS)
    return (
        pick,
        delayed_flag(clk, rst, or_(picks, and_(bus.awvalid, not_(bus.awready))), bus.awvalid),
        delayed_flag(clk, rst, or_(picks, and_(sending, not_(and_(bus.wready, bus.wlast)))), sending),
        level_counter(clk, rst, picks, bus.bvalid, unanswered),
        connect(bus, awid=tied(False), awsize=constant(3, BYTE_BITS), awburst=constant(2, INCREMENTING)),
        connect(bus, awaddr=join([constant(BYTE_BITS), address]), awlen=widened(low(order, LENGTH_BITS), 8)),
        drive(join([bus.wdata, bus.wlast]), mux(of_first, first_words.payload, second_words.payload)),
        connect(bus, wvalid=sending, wstrb=constant(len(bus.wstrb), -1), bready=tied(True)),
        drive(first_words.tready, and_(sending, bus.wready, of_first)),
        drive(second_words.tready, and_(sending, bus.wready, not_(of_first))),
        drive(failed, and_(bus.bvalid, bit(bus.bresp, 1))),
        ignored(join([bus.bid, bus.bresp, first_words.tvalid, second_words.tvalid])),
    )
