"""Undoes concatenation, the interleaver and bit selection: TS 38.212, 5.5 and 5.4.2."""

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.arithmetic import saturate, sign_extended
from ldpcgen.hdl.blocks.expressions import and_, equal, masked, mux, not_, or_, plus
from ldpcgen.hdl.blocks.gates import connect, drive, ignored
from ldpcgen.hdl.blocks.memories import Access, Ram, ram
from ldpcgen.hdl.blocks.numbers import same, sized
from ldpcgen.hdl.blocks.pipeline import Pipeline
from ldpcgen.hdl.blocks.registers import Hold, delayed_flag, register_bank
from ldpcgen.hdl.blocks.streams import Stream, buffered, skid_buffer, stream_register
from ldpcgen.hdl.blocks.unpacker import unpacker
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bit, bits, counter, flag, join, part, widened
from ldpcgen.hdl.nr.transport.corner_turn import corner_turn
from ldpcgen.hdl.nr.transport.request import LANE_BITS, MOST_BITS_PER_SYMBOL, WORD_LANES
from ldpcgen.hdl.nr.transport.ring import Span, span_mover


@module
def saturating_sum(first: Sig, second: Sig, total: Sig) -> Logic:
    """Combines two soft values.

    first, second: Two's complement.
    total: Their sum, clipped to the same range.
    """
    return saturate(plus(*(sign_extended(each, len(total) + 1) for each in (first, second))), total)


@module
def deinterleaver(
    clk: Sig,
    rst: Sig,
    source: Stream,
    start: Sig,
    symbols: Sig,
    bits_per_symbol: Sig,
    is_last_block: Sig,
    pieces: Stream,
    lane_bits: int,
    hold: Hold,
) -> Logic:
    """Takes a code block's symbols, one a clock. Of each 16 it gives all first values, then all second ones, and so on.

    start: Begin a code block.
    symbols: With `start`: E / Qm.
    bits_per_symbol: Qm.
    is_last_block: It ends the frame.
    pieces: tlast ends a group of symbols.
    """
    cut, left = Stream.of(MOST_BITS_PER_SYMBOL * lane_bits, framed=False), bits(len(symbols))
    take, in_group, is_open, is_final = cut.taken, bits(LANE_BITS), flag(), flag()
    grouped = Stream(cut.tdata, and_(cut.tvalid, is_open), flag(), or_(is_final, same(in_group, WORD_LANES - 1)))  # type: ignore[arg-type]

    @always(clk.posedge)
    def count() -> None:
        if start:
            left.next = symbols
            is_final.next = symbols == 1
            in_group.next = 0
        elif take:
            left.next = left - 1
            is_final.next = left == 2
            in_group.next = in_group + 1

    groups, entering = buffered(clk, rst, grouped, hold, "symbols")
    turned = Stream.of(len(pieces.tdata))
    return (
        count,
        delayed_flag(clk, rst, or_(start, and_(is_open, not_(and_(take, is_final)))), is_open),
        unpacker(clk, rst, source, bits_per_symbol, and_(is_final, is_last_block), cut, lane_bits, hold),
        drive(cut.tready, and_(is_open, grouped.tready)),
        entering,
        corner_turn(clk, rst, groups, bits_per_symbol, turned, lane_bits, hold),
        skid_buffer(clk, rst, turned, pieces, hold),
    )


@module(inline=True)
def word_sweeper(
    clk: Sig, rst: Sig, start: Sig, words: Sig, steps: Sig, sweeping: Sig, gives: Sig, word: Sig, ends: Sig, depth: int
) -> Logic:
    """Goes through the first words. After a reset it goes through all, and gives none."""
    left = bits(len(words))

    @always_comb
    def finish() -> None:
        ends.next = left == 1

    @always(clk.posedge)
    def count() -> None:
        if rst or start:
            sweeping.next = True
            gives.next = not rst
            word.next = 0
            left.next = depth if rst else words
        elif steps:
            sweeping.next = not ends
            gives.next = gives or ends
            word.next = word + 1
            left.next = left - 1

    return finish, count


@module
def accumulator(
    clk: Sig,
    rst: Sig,
    pieces: Stream,
    offered: Span,
    is_clear: Sig,
    discards: Sig,
    is_sorted: Sig,
    drain: Sig,
    words: Sig,
    sink: Stream,
    depth: int,
    hold: Hold,
) -> Logic:
    """Adds each value to its place in a RAM of zeros. Giving the words then clears them again.

    is_clear: The RAM has been cleared since the reset.
    discards: The values are not wanted.
    is_sorted: The code block's last value has been added.
    drain: Give the first words.
    words: With `drain`: how many. They cover every place that has a value.
    """
    sweeping, gives, ends, swept = flag(), flag(), flag(), counter(depth - 1)
    moves, width = or_(sink.tready, not_(sink.tvalid)), len(sink.tdata)
    spans = Span.new()
    pipe = Pipeline(clk, ["order", "read", "add", "write"], rst=rst, advance=moves)
    order, read, add, write = (pipe[name] for name in ("order", "read", "add", "write"))
    own_word, adds = sized(spans.word, len(swept)), flag()
    order.put(
        valid=or_(adds, sweeping),
        adds=adds,
        gives=and_(sweeping, gives),
        is_last_word=ends,
        ends_block=and_(adds, spans.ends_block),
        word=mux(sweeping, swept, own_word),
        count=masked(and_(adds, not_(discards)), spans.count),
        lane=masked(adds, spans.lane),
        offset=masked(adds, spans.offset),
    )
    order.put_data("adds", piece=pieces.tdata)
    # A span waits until its word has been written. For how long is found as it arrives, and counts down.
    meets = [and_(each["valid"], equal(each["word"], sized(offered.word, len(swept)))) for each in (add, read, order)]
    waits = bits(len(meets))
    waiting = mux(
        offered.ready,
        join(or_(*meets[later:]) for later in range(len(meets))),
        widened(part(waits, 1, len(waits) - 1), len(waits)),
    )
    may_add = and_(pieces.tvalid, not_(sweeping), not_(bit(waits, 0)))
    moving = span_mover(read["piece"], read["offset"], read["lane"], read["count"], read.make("span", width, "valid"))
    stored = read.make("stored", width, "valid")
    adding = saturating_sum.across(WORD_LANES, add["stored"], add["span"], add.make("sum", width, "valid"))
    return (
        word_sweeper(clk, rst, drain, words, and_(moves, sweeping), sweeping, gives, swept, ends, depth),
        stream_register(clk, rst, offered.stream, spans.stream, Hold.ENABLE),
        register_bank(clk, moves, waiting, waits, Hold.ENABLE),
        drive(adds, and_(spans.valid, may_add)),
        drive(spans.ready, and_(moves, may_add)),
        drive(pieces.tready, and_(moves, adds, spans.ends_piece)),
        moving,
        adding.named("adders"),
        ram(
            clk,
            write=Access(and_(moves, write["valid"]), write["word"], masked(write["adds"], write["sum"])),
            reads=[Access(and_(moves, order["valid"]), order["word"], stored)],
            depth=depth,
            style=Ram.beside(hold, in_blocks=True),
        ).named("work_ram"),
        drive(is_clear, gives),
        drive(is_sorted, write["ends_block"]),
        connect(sink, tdata=write["sum"], tvalid=write["gives"], tlast=write["is_last_word"]),
        ignored(pieces.last),
    )
