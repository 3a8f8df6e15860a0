"""Walks round a code block's circular buffer in the order of the bit interleaver: TS 38.212, 5.4.2.

Bit i of every symbol comes from its own stretch of the buffer, a row of the interleaver. For each 16 symbols the walk
takes a piece of 16 values from each row, and cuts it into spans that lie side by side within one word of the RAM.
"""

from dataclasses import dataclass, replace

from myhdl import always

from ldpcgen.hdl.blocks.expressions import and_, bitwise_and, each_lane, masked, mux, nonzero, not_, or_, xor
from ldpcgen.hdl.blocks.gates import connect, drive, ignored
from ldpcgen.hdl.blocks.numbers import at_most, difference, least, less, same, sized, sum_of
from ldpcgen.hdl.blocks.registers import Hold, delayed_flag, register_bank
from ldpcgen.hdl.blocks.rotators import rotator
from ldpcgen.hdl.blocks.shifter_parts import lanes_below
from ldpcgen.hdl.blocks.streams import Stream, skid_buffer
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, flag, join, low, named, part
from ldpcgen.hdl.nr.served import FILLER_BITS, PLACE_BITS
from ldpcgen.hdl.nr.transport.request import COUNT_BITS, LANE_BITS, WIDTHS, WORD_LANES


@dataclass(frozen=True, eq=False)
class Ring:
    """Its places are counted without the fillers."""

    first: Sig
    """k0: the place of the first bit that is sent."""
    length: Sig
    """Ncb, less the fillers. At least a word."""
    fillers_from: Sig
    """The place before which they stand."""
    fillers: Sig
    """How many."""
    bits_per_symbol: Sig
    """Qm."""

    @classmethod
    def new(cls) -> "Ring":
        return cls(*map(bits, (PLACE_BITS, PLACE_BITS, PLACE_BITS, FILLER_BITS, WIDTHS["bits_per_symbol"])))


@dataclass(frozen=True, eq=False)
class Span:
    valid: Sig
    """A span is offered."""
    ready: Sig
    """It is taken."""
    place: Sig
    """Of its first value in the buffer."""
    count: Sig
    """Its values."""
    offset: Sig
    """Of its first value in its piece."""
    ends_piece: Sig
    """It is its piece's last."""
    is_last_row: Sig
    """The piece has the last bit of each of its symbols."""
    is_last_group: Sig
    """Those symbols are the code block's last."""

    @classmethod
    def new(cls) -> "Span":
        return cls(flag(), flag(), bits(PLACE_BITS), bits(COUNT_BITS), bits(LANE_BITS), flag(), flag(), flag())

    @property
    def stream(self) -> Stream:
        """The same nets, for a stage that only passes them on."""
        valid, ready, *fields = vars(self).values()
        return Stream(join(fields), valid, ready)  # type: ignore[arg-type]

    @property
    def lane(self) -> Net:
        return low(self.place, LANE_BITS)

    @property
    def word(self) -> Net:
        return part(self.place, LANE_BITS, PLACE_BITS - LANE_BITS)

    @property
    def ends_block(self) -> Net:
        return and_(self.ends_piece, self.is_last_row, self.is_last_group)


@module
def piece_walker(clk: Sig, rst: Sig, start: Sig, ring: Ring, symbols: Sig, pieces: Span) -> Logic:
    """For each group of symbols, a piece of each row.

    start: Begin a code block. `ring` stays until its end.
    symbols: With `start`: E / Qm, which is also the distance between two rows.
    """
    reducing, stride, left, rows_left = flag(), bits(len(symbols)), bits(len(symbols)), bits(len(ring.bits_per_symbol))
    group_place = bits(PLACE_BITS)

    def further(place: Net, step: Net | int) -> Net:
        beyond = sum_of(PLACE_BITS + 1, place, step)
        return mux(less(beyond, ring.length), sized(beyond, PLACE_BITS), difference(PLACE_BITS, beyond, ring.length))

    next_group, next_row = further(group_place, WORD_LANES), further(pieces.place, low(stride, PLACE_BITS))
    is_reduced, reduced = less(stride, ring.length), difference(len(stride), stride, ring.length)
    next_left = mux(start, symbols, difference(len(left), left, WORD_LANES))
    next_count, next_is_last = least(next_left, WORD_LANES), at_most(next_left, WORD_LANES)
    taken = and_(pieces.valid, pieces.ready)

    @always(clk.posedge)
    def walk() -> None:
        if start or (taken and pieces.is_last_row):
            left.next = next_left
            pieces.count.next = next_count
            pieces.is_last_group.next = next_is_last
            group_place.next = ring.first if start else next_group
            pieces.place.next = ring.first if start else next_group
            rows_left.next = ring.bits_per_symbol
        elif taken:
            pieces.place.next = next_row
            rows_left.next = rows_left - 1
        if start:
            stride.next = symbols
        elif reducing and not is_reduced:
            stride.next = reduced

    ends = and_(taken, pieces.is_last_row, pieces.is_last_group)
    return (
        walk,
        ignored(join([ring.fillers_from, ring.fillers])),
        delayed_flag(clk, rst, or_(start, and_(reducing, not_(is_reduced))), reducing),
        delayed_flag(clk, rst, or_(and_(reducing, is_reduced), and_(pieces.valid, not_(ends))), pieces.valid),
        connect(pieces, offset=constant(LANE_BITS), ends_piece=constant(1, 1), is_last_row=same(rows_left, 1)),
    )


@module
def span_cutter(clk: Sig, rst: Sig, source: Span, sink: Span, first_room: Sig, beyond: Sig, next_room: Sig) -> Logic:
    """Cuts spans at boundaries.

    first_room: From the source's place to the next boundary, and at most a word.
    beyond: The place at which the sink's span goes on after its boundary.
    next_room: From there to the boundary after it.
    """
    left, room, ends_piece = bits(COUNT_BITS), bits(COUNT_BITS), flag()
    fits = at_most(left, room)
    rest = join([beyond, difference(COUNT_BITS, left, room), sum_of(LANE_BITS, sink.offset, room), next_room])
    arriving = join([source.place, source.count, source.offset, first_room])
    marks = join([source.ends_piece, source.is_last_row, source.is_last_group])
    moves = or_(sink.ready, not_(sink.valid))
    return (
        drive(source.ready, or_(not_(sink.valid), and_(sink.ready, fits))),
        delayed_flag(clk, rst, or_(source.valid, not_(source.ready)), sink.valid),
        register_bank(
            clk, moves, mux(source.ready, arriving, rest), join([sink.place, left, sink.offset, room]), Hold.ENABLE
        ),
        register_bank(clk, source.ready, marks, join([ends_piece, sink.is_last_row, sink.is_last_group]), Hold.ENABLE),
        connect(sink, count=mux(fits, left, room), ends_piece=and_(ends_piece, fits)),
    )


@module
def ring_walker(clk: Sig, rst: Sig, start: Sig, ring: Ring, symbols: Sig, spans: Span) -> Logic:
    """The spans of a code block, at their places in a RAM that has the fillers too.

    start: Begin a code block. `ring` stays until its end.
    symbols: With `start`: E / Qm.
    """
    walked, pieces, runs, placed, cut = (Span.new() for _ in range(5))
    is_early = less(runs.place, ring.fillers_from)
    wraps = or_(not_(is_early), same(ring.fillers_from, ring.length))
    after_run = masked(not_(wraps), ring.fillers_from)
    in_ram = replace(runs, place=sum_of(PLACE_BITS, runs.place, masked(not_(is_early), ring.fillers)))  # type: ignore[arg-type]
    next_word = join([constant(LANE_BITS), sum_of(len(cut.word), cut.word, 1)])
    word_room, word = difference(COUNT_BITS, WORD_LANES, placed.lane), constant(COUNT_BITS, WORD_LANES)

    def run_room(place: Net) -> Net:
        early, late = (
            least(difference(PLACE_BITS, end, place), WORD_LANES) for end in (ring.fillers_from, ring.length)
        )
        return mux(less(place, ring.fillers_from), early, late)

    first_end = mux(nonzero(ring.fillers_from), ring.fillers_from, ring.length)
    after_fillers = difference(PLACE_BITS, ring.length, ring.fillers_from)
    room_after_run = mux(wraps, least(first_end, WORD_LANES), least(after_fillers, WORD_LANES))
    return (
        piece_walker(clk, rst, start, ring, symbols, walked),
        skid_buffer(clk, rst, walked.stream, pieces.stream, Hold.ENABLE),
        skid_buffer(clk, rst, in_ram.stream, placed.stream, Hold.ENABLE),
        skid_buffer(clk, rst, cut.stream, spans.stream, Hold.ENABLE),
        span_cutter(clk, rst, pieces, runs, run_room(pieces.place), after_run, room_after_run).named(
            "runs", "run_cutter"
        ),
        span_cutter(clk, rst, placed, cut, word_room, next_word, word).named("words", "word_cutter"),
    )


@module
def span_mover(value: Sig, origin: Sig, target: Sig, count: Sig, result: Sig) -> Logic:
    """Moves a span to other lanes.

    value: A word.
    origin, target: The span's first lane there, and in the result.
    count: Its lanes.
    result: Zero outside the span.
    """
    moved, before_start, before_end, lane_bits = (
        bits(len(value)),
        bits(WORD_LANES),
        bits(WORD_LANES),
        len(value) // WORD_LANES,
    )
    in_span = each_lane(
        named("is_inside", xor(before_start, before_end)), WORD_LANES, lambda lane: join([lane] * lane_bits), "spread"
    )
    return (
        rotator(value, difference(LANE_BITS, origin, target), moved, WORD_LANES),
        lanes_below(target, before_start),
        lanes_below(sum_of(COUNT_BITS, target, count), before_end),
        drive(result, bitwise_and(moved, in_span)),
    )
