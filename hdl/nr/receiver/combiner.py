"""HARQ: adds a transmission to what its process holds, and keeps the sum."""

from dataclasses import replace

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.arithmetic import resized
from ldpcgen.hdl.blocks.axi import Axi
from ldpcgen.hdl.blocks.bursts import burst_order, burst_queue, burst_reader, burst_writer
from ldpcgen.hdl.blocks.expressions import and_, each_lane, mux, or_
from ldpcgen.hdl.blocks.gates import connect, drive, ignored
from ldpcgen.hdl.blocks.numbers import same
from ldpcgen.hdl.blocks.registers import Hold, delayed_flag
from ldpcgen.hdl.blocks.streams import Stream, skid_buffer
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, flag, join, low, widened
from ldpcgen.hdl.nr.receiver.processes import Placement
from ldpcgen.hdl.nr.receiver.recovery import saturating_sum
from ldpcgen.hdl.nr.transport.request import WORD_LANES


@module
def harq_combiner(
    clk: Sig,
    rst: Sig,
    placement: Placement,
    source: Stream,
    earlier: Stream,
    to_decoder: Stream,
    to_memory: Stream,
    known_bits: Stream,
    done: Sig,
    hold: Hold,
) -> Logic:
    """Adds a transmission to the HARQ buffer, a word a clock.

    For a code block that has passed, the source gives zeros and the buffer its bits.

    source: This transmission, in the order of the codeword.
    earlier: From the buffer.
    to_memory: Its tuser is the address of the first word.
    done: The code block's last word has left.
    """
    width = len(source.tdata)
    to_read, to_write = bits(len(placement.words_to_read)), bits(len(placement.words_to_write))
    adding, summed, sums, reads, writes = Stream.of(width), Stream.of(width), bits(width), flag(), flag()

    @always_comb
    def gather() -> None:
        adding.tvalid.next = source.tvalid and (earlier.tvalid or not reads)
        source.tready.next = adding.tready and (earlier.tvalid or not reads)
        earlier.tready.next = adding.tready and source.tvalid and reads

    @always_comb
    def deal() -> None:
        may_store = bool(to_memory.tready or not writes)
        to_decoder.tvalid.next = summed.tvalid and may_store and not placement.is_skipped
        known_bits.tvalid.next = summed.tvalid and placement.is_skipped
        to_memory.tvalid.next = summed.tvalid and writes and to_decoder.tready
        summed.tready.next = known_bits.tready if placement.is_skipped else to_decoder.tready and may_store

    @always(clk.posedge)
    def count() -> None:
        if placement.is_new:
            to_read.next = placement.words_to_read
            to_write.next = placement.words_to_write
            reads.next = placement.words_to_read != 0
            writes.next = placement.words_to_write != 0
        if earlier.tvalid and earlier.tready:
            to_read.next = to_read - 1
            reads.next = to_read != 1
        if to_memory.tvalid and to_memory.tready:
            to_write.next = to_write - 1
            writes.next = to_write != 1

    lowest_bits = each_lane(summed.tdata, WORD_LANES, lambda lane: low(lane, 1), "lowest")
    return (
        gather,
        deal,
        count,
        saturating_sum.across(WORD_LANES, source.tdata, earlier.tdata, sums).named("adders"),
        drive(adding.tdata, mux(reads, sums, source.tdata)),
        drive(adding.last, source.last),
        skid_buffer(clk, rst, adding, summed, hold),
        connect(to_decoder, tdata=summed.tdata, tlast=summed.last),
        connect(to_memory, tdata=summed.tdata, tlast=same(to_write, 1), tuser=placement.address),
        connect(known_bits, tdata=lowest_bits, tlast=summed.last),
        drive(done, and_(summed.taken, summed.last)),
        ignored(join([placement.is_buffered, placement.words])),
    )


@module
def harq_memory(
    clk: Sig,
    rst: Sig,
    placement: Placement,
    earlier: Stream,
    sums: Stream,
    passed_bits: Stream,
    bus: Axi,
    is_idle: Sig,
    has_failed: Sig,
) -> Logic:
    """The way to the processes' buffers. A block's sums are ordered before its bits, and so reach the memory first.

    earlier: What the buffer holds of the code block at work.
    sums, passed_bits: What is to be stored. tuser is the address of the first word.
    is_idle: Every whole burst has arrived.
    has_failed: The memory has answered with an error since the reset.
    """
    lane_bits, stored_bits = len(sums.tdata) // WORD_LANES, len(bus.wdata) // WORD_LANES
    orders = [burst_order(len(placement.address)) for _ in range(2)]
    sum_words, bit_words, read_failed, write_failed = Stream.of(len(sums.tdata)), Stream.of(WORD_LANES), flag(), flag()
    as_values = each_lane(bit_words.tdata, WORD_LANES, lambda lane: widened(lane, stored_bits), "as_values")
    words = [
        Stream(data, each.tvalid, each.tready, each.tlast)  # type: ignore[arg-type]
        for each, data in ((sum_words, resized(sum_words.tdata, WORD_LANES, stored_bits)), (bit_words, as_values))
    ]
    fetched = Stream.of(len(earlier.tdata), framed=False)
    reading = replace(bus.reading, rdata=resized(bus.rdata, WORD_LANES, lane_bits))  # type: ignore[arg-type]
    return (
        burst_reader(
            clk, rst, placement.is_new, placement.address, placement.words_to_read, reading, fetched, read_failed
        ),
        skid_buffer(clk, rst, fetched, earlier, Hold.ENABLE),
        burst_queue(clk, rst, sums, orders[0], sum_words).named("sum_bursts", "sum_bursts"),
        burst_queue(clk, rst, passed_bits, orders[1], bit_words).named("bit_bursts", "bit_bursts"),
        burst_writer(clk, rst, orders, words, bus.writing, is_idle, write_failed),
        delayed_flag(clk, rst, or_(has_failed, read_failed, write_failed), has_failed),
        ignored(join([bus.rdata, *vars(placement).values()])),
    )
