"""Bit selection, the interleaver and concatenation: TS 38.212, 5.4.2 and 5.5."""

from dataclasses import dataclass

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import and_, bitwise_or, masked, not_, or_
from ldpcgen.hdl.blocks.gates import connect, drive
from ldpcgen.hdl.blocks.memories import Access, Ram, ram, two_banks
from ldpcgen.hdl.blocks.numbers import one_of, sized, sum_of
from ldpcgen.hdl.blocks.pipeline import Pipeline
from ldpcgen.hdl.blocks.registers import Hold, delayed_flag, register_bank
from ldpcgen.hdl.blocks.streams import Stream, level_counter
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bit, bits, constant, counter, flag, join, low, part
from ldpcgen.hdl.nr.transport.corner_turn import corner_turn
from ldpcgen.hdl.nr.transport.request import COUNT_BITS, LENGTH_BITS, MOST_BITS_PER_SYMBOL, WORD_LANES
from ldpcgen.hdl.nr.transport.ring import Ring, Span, ring_walker, span_mover
from ldpcgen.hdl.qc.narrow.packer import Exit, slice_packer

STATUS_BITS = 2


@dataclass(frozen=True, eq=False)
class Order:
    """For a code block, beside its `Ring`."""

    valid: Sig
    """A code block is to be sent."""
    ready: Sig
    """It has been read."""
    symbols: Sig
    """E / Qm."""
    is_last: Sig
    """It ends its transport block."""
    is_malformed: Sig
    """With `is_last`: that had the wrong length, or is refused."""
    is_refused: Sig
    """There is no code block. One beat says so."""

    @classmethod
    def new(cls) -> "Order":
        return cls(flag(), flag(), bits(LENGTH_BITS), flag(), flag(), flag())


@module
def codeword_banks(
    clk: Sig, rst: Sig, source: Stream, has_codeword: Sig, freed: Sig, read: Access, words: int, hold: Hold
) -> Logic:
    """Two circular buffers. One fills while the other is read.

    has_codeword: The older is whole.
    freed: It has been read.
    read: Within that buffer.
    """
    write_bank, read_bank, next_written, next_read = (counter(2 * words - 1) for _ in range(4))
    word, full_banks, taken, filled = counter(words - 1), counter(2), source.taken, and_(source.taken, source.last)
    width = len(write_bank)

    @always_comb
    def status() -> None:
        source.tready.next = full_banks != 2
        has_codeword.next = full_banks != 0

    @always(clk.posedge)
    def count() -> None:
        if rst or filled:
            word.next = 0
        elif taken:
            word.next = word + 1

    return (
        status,
        count,
        level_counter(clk, rst, filled, freed, full_banks),
        two_banks(clk, rst, filled, write_bank, next_written, words),
        two_banks(clk, rst, freed, read_bank, next_read, words),
        ram(
            clk,
            write=Access(taken, sum_of(width, write_bank, word), source.tdata),
            reads=[Access(read.enable, sum_of(width, read_bank, read.address), read.data)],
            depth=2 * words,
            style=Ram.beside(hold),
        ).named("codeword_ram"),
    )


@module
def bit_selector(
    clk: Sig,
    rst: Sig,
    order: Order,
    ring: Ring,
    has_codeword: Sig,
    freed: Sig,
    read: Access,
    pieces: Stream,
    symbols: Sig,
) -> Logic:
    """Reads a code block's pieces: 16 bits of one row of the interleaver.

    has_codeword: The circular buffer is whole.
    freed: It has been read.
    read: Its read port.
    pieces: tlast ends a group of symbols. From bit 0 up tuser has: malformed, refused, it ends the frame, and Qm.
    symbols: With that tlast: how many they are.
    """
    spans, is_walking, moves = Span.new(), flag(), or_(pieces.tready, not_(pieces.tvalid))
    start = and_(order.valid, not_(order.is_refused), has_codeword, not_(is_walking))
    refuses = and_(order.valid, order.is_refused)

    pipe = Pipeline(clk, ["order", "read", "gather"], rst=rst, advance=moves)
    first, reading, gather = pipe["order"], pipe["read"], pipe["gather"]
    first.put(
        valid=or_(spans.valid, refuses),
        lane=masked(spans.valid, spans.lane),
        offset=masked(spans.valid, spans.offset),
        count=masked(spans.valid, spans.count),
        ends_piece=or_(refuses, and_(spans.valid, spans.ends_piece)),
        is_last_row=or_(refuses, spans.is_last_row),
        ends_frame=and_(order.is_last, or_(refuses, spans.is_last_group)),
        is_refused=refuses,
        is_malformed=order.is_malformed,
        bits_per_symbol=one_of(refuses, 1, ring.bits_per_symbol),
    )
    reading.put(symbols=sum_of(COUNT_BITS, reading["offset"], reading["count"], reading["is_refused"]))
    mover = span_mover(
        read.data, reading["lane"], reading["offset"], reading["count"], reading.make("span", WORD_LANES)
    )
    so_far = bits(WORD_LANES)
    piece = bitwise_or(so_far, gather["span"])
    user = join(gather[name] for name in ("is_malformed", "is_refused", "ends_frame", "bits_per_symbol"))
    return (
        ring_walker(clk, rst, start, ring, order.symbols, spans),
        delayed_flag(clk, rst, or_(start, and_(is_walking, not_(freed))), is_walking),
        drive(spans.ready, moves),
        drive(freed, and_(moves, spans.valid, spans.ends_block)),
        drive(order.ready, or_(freed, and_(moves, refuses))),
        connect(read, enable=and_(moves, spans.valid), address=sized(spans.word, len(read.address))),
        mover,
        register_bank(
            clk,
            or_(rst, and_(moves, gather["valid"])),
            masked(not_(or_(rst, gather["ends_piece"])), piece),
            so_far,
            Hold.ENABLE,
        ),
        connect(pieces, tdata=piece, tvalid=gather["ends_piece"], tlast=gather["is_last_row"], tuser=user),
        drive(symbols, gather["symbols"]),
    )


@module
def rate_matcher(
    clk: Sig, rst: Sig, source: Stream, order: Order, ring: Ring, sink: Stream, lanes: int, words: int, hold: Hold
) -> Logic:
    """From codewords to the bits that are sent, a symbol a clock.

    source: A frame for each code block.
    sink: A frame for each transport block. With tlast, tuser has: malformed, and refused.
    """
    has_codeword, freed, read = flag(), flag(), Access(flag(), counter(words - 1), bits(WORD_LANES))
    user_bits, group_symbols = STATUS_BITS + 1 + len(ring.bits_per_symbol), bits(COUNT_BITS)
    pieces, symbols = Stream.of(WORD_LANES, user_bits), Stream.of(MOST_BITS_PER_SYMBOL, user_bits)
    user, packed_status = symbols.marks()[1], bits(STATUS_BITS)
    ends_frame, count = (
        and_(symbols.last, bit(user, STATUS_BITS)),
        part(user, STATUS_BITS + 1, len(ring.bits_per_symbol)),
    )
    in_frames = Stream(symbols.tdata, symbols.tvalid, symbols.tready, ends_frame, low(user, STATUS_BITS))  # type: ignore[arg-type]
    beats = Stream(sink.tdata, sink.tvalid, sink.tready, sink.tlast, packed_status)
    exit = Exit(tuple(range(1, MOST_BITS_PER_SYMBOL + 1)), (lanes,))
    return (
        codeword_banks(clk, rst, source, has_codeword, freed, read, words, hold),
        bit_selector(clk, rst, order, ring, has_codeword, freed, read, pieces, group_symbols),
        corner_turn(clk, rst, pieces, group_symbols, symbols, 1, hold).named("interleaver", "interleaver"),
        slice_packer(clk, rst, in_frames, count, constant(1), beats, exit),
        drive(sink.marks()[1], masked(sink.last, packed_status)),
    )
