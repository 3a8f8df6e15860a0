"""Takes a code block from a dense port into the block engine's RAM, with its fillers in their places."""

from dataclasses import dataclass

from myhdl import always

from ldpcgen.hdl.blocks.expressions import and_, masked, mux, not_, or_, xor
from ldpcgen.hdl.blocks.gates import as_signal, connect, drive, ignored
from ldpcgen.hdl.blocks.gearbox import without_user
from ldpcgen.hdl.blocks.memories import Access
from ldpcgen.hdl.blocks.numbers import at_most, difference, least, less, same, sized, sum_of
from ldpcgen.hdl.blocks.registers import Hold, delayed_flag, register_bank, registered
from ldpcgen.hdl.blocks.shifter_parts import lanes_below
from ldpcgen.hdl.blocks.streams import Stream, skid_buffer
from ldpcgen.hdl.blocks.unpacker import unpacker
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, counter, flag, join, low, named, part, tied
from ldpcgen.hdl.nr.guard import Admission, length_guard
from ldpcgen.hdl.nr.header import BLOCK_BITS, Header, header_reader, sent_info_columns
from ldpcgen.hdl.nr.mode import COLUMN_BITS, BlockMode
from ldpcgen.hdl.nr.served import FILLER_BITS, PLACE_BITS, Served
from ldpcgen.hdl.qc.narrow.loader import Frame
from ldpcgen.hdl.qc.narrow.slicing import Slicing
from ldpcgen.models.channel.noise import full_scale
from ldpcgen.models.codes.standards import NR_SHAPES


@dataclass(frozen=True)
class Loading:
    served: Served
    slicing: Slicing
    port_lanes: int
    piece_lanes: int
    """Written at once. They divide a word of the RAM, so that only they need a gearbox."""
    lane_bits: int
    hold: Hold

    @property
    def is_soft(self) -> bool:
        """A decoder gets the sent values, and an encoder the data."""
        return self.lane_bits > 1

    @property
    def pieces(self) -> int:
        return self.slicing.lanes // self.piece_lanes

    def cycles(self, z: int, columns: int) -> int:
        """Of a frame, if the port never pauses."""
        counts = [min(self.piece_lanes, z - first) for first in range(0, z, self.piece_lanes)] * columns
        held = cycles = taken = 0
        while taken < len(counts):
            arriving = self.port_lanes * (held < 2 * self.piece_lanes)
            if held >= counts[taken]:
                held, taken = held - counts[taken], taken + 1
            held, cycles = held + arriving, cycles + 1
        return cycles


@module(inline=True)
def filler_lane(is_filler: Sig, value: Sig, result: Sig) -> Logic:
    """A filler is a certain zero.

    is_filler: This lane has one.
    value, result: A bit, or a soft value.
    """
    return drive(result, mux(bit(is_filler, 0), constant(len(value), full_scale(len(value))), value))


@module
def filler_setter(
    clk: Sig, start: Sig, steps: Sig, first: Sig, after: Sig, beat: Sig, result: Sig, lanes: int
) -> Logic:
    """Puts the fillers into a frame's beats.

    start: A frame begins.
    steps: A beat is taken.
    first, after: With `start`: the place of the first filler, and that after the last.
    beat, result: Without them, and with them.
    """
    logic, masks = list[Logic](), [bits(lanes), bits(lanes)]
    for name, place, lanes_before in zip(("to_first", "to_end"), (first, after), masks, strict=True):
        ahead = named(name, bits(len(place)))
        after_beat = masked(less(lanes, ahead), difference(len(ahead), ahead, lanes))
        ahead.driver = drive(ahead, registered(clk, or_(start, steps), mux(start, place, after_beat)))
        logic.append(lanes_below(least(ahead, lanes), lanes_before))
    return logic, filler_lane.across(lanes, xor(*masks), beat, result)


@module
def column_writer(
    clk: Sig,
    rst: Sig,
    start: Sig,
    z: Sig,
    last_column: Sig,
    beats: Stream,
    write: Access,
    piece: Sig,
    stored: Sig,
    plan: Loading,
) -> Logic:
    """Cuts dense beats anew, so that each column starts a word.

    start: A frame begins.
    z, last_column: Of the frame.
    write: A piece of a word.
    piece: Its number in that word.
    stored: The frame's last piece is written in the next cycle.
    """
    pieces, in_word = Stream(bits(len(write.data)), flag(), tied(True)), bits(len(piece))  # type: ignore[arg-type]
    take = pieces.tvalid
    left, columns_left, first_word = bits(len(z)), bits(len(last_column)), bits(len(write.address))
    ends_column, count, address = flag(), counter(plan.piece_lanes), bits(len(write.address))
    lanes, last_piece = plan.piece_lanes, plan.pieces - 1
    next_column = sum_of(len(first_word), first_word, plan.slicing.most)
    next_left = mux(or_(start, ends_column), z, difference(len(left), left, lanes))
    next_count, next_ends = as_signal(sized(least(next_left, lanes), len(count))), at_most(next_left, lanes)

    @always(clk.posedge)
    def place() -> None:
        if start or take:
            left.next = next_left
            count.next = next_count
            ends_column.next = next_ends
        if start:
            columns_left.next = last_column
            first_word.next = 0
            address.next = 0
            in_word.next = 0
        elif take and ends_column:
            columns_left.next = columns_left - 1
            first_word.next = next_column
            address.next = next_column
            in_word.next = 0
        elif take and in_word == last_piece:
            address.next = address + 1
            in_word.next = 0
        elif take:
            in_word.next = in_word + 1

    closes = and_(ends_column, same(columns_left, 0))
    return (
        place,
        unpacker(clk, rst, beats, count, closes, pieces, plan.lane_bits, plan.hold),
        delayed_flag(clk, rst, take, write.enable),
        register_bank(
            clk, tied(True), join([pieces.tdata, address, in_word]), join([write.data, write.address, piece]), plan.hold
        ),
        drive(stored, and_(take, closes)),
    )


@module(inline=True)
def data_end(clk: Sig, header: Header, last_info_column: Sig, last_column: Sig, left_out: Sig) -> Logic:
    """Takes whole columns off the fillers, one a cycle, which is quicker than any frame can load."""
    z = as_signal(sized(header.z, len(left_out)))

    @always(clk.posedge)
    def search() -> None:
        if header.is_new:
            last_column.next = last_info_column
            left_out.next = header.fillers
        elif left_out >= z:
            last_column.next = last_column - 1
            left_out.next = left_out - z

    return search


def _extent(header: Header, plan: Loading) -> tuple[Admission, Net, Net, Net]:
    """The lengths; the place of the first filler and that after the last; and the last column that is stored."""
    if plan.is_soft:
        before_parity = plan.served.by_graph(header.is_graph_2, lambda graph: sent_info_columns(graph) - 1)
        after, last_column = header.systematic, sum_of(len(header.rows) + 1, before_parity, header.rows)
    else:
        after = sum_of(PLACE_BITS, header.systematic, join([constant(1), header.z]))  # type: ignore[assignment]
        last_column = plan.served.by_graph(header.is_graph_2, lambda graph: NR_SHAPES[graph][1] - 1)
    first = difference(PLACE_BITS, after, header.fillers)
    lengths = (header.sent, header.sent) if plan.is_soft else (first, after)
    return Admission(header.is_new, tied(False), *lengths), first, after, last_column


@module
def block_loader(
    clk: Sig, rst: Sig, source: Stream, freed: Sig, frame: Frame, write: Access, piece: Sig, plan: Loading
) -> Logic:
    """Takes a code block from the input port into a RAM. Each column has the words of the largest z.

    freed: The RAM may take the next block.
    write: A piece of a word of the RAM.
    piece: Its number in that word.
    """
    served, user, header = plan.served, source.marks()[1], Header.of(plan.served)
    is_occupied, busy, wrong_length, stored = flag(), flag(), flag(), flag()
    take = and_(source.tvalid, not_(is_occupied), not_(busy))
    admission, first_filler, fillers_end, last_stored = _extent(header, plan)
    guarded, held, filled = Stream.of(len(source.tdata)), Stream.of(len(source.tdata)), bits(len(source.tdata))
    last_info_column = served.by_graph(header.is_graph_2, lambda graph: NR_SHAPES[graph][1] - 1, COLUMN_BITS)
    last_column, left_out = bits(COLUMN_BITS), bits(FILLER_BITS)
    request_bits = len(frame.request) * plan.is_soft
    rest: Net = constant(0)
    if len(user) > BLOCK_BITS:
        rest = registered(clk, take, part(user, BLOCK_BITS, len(user) - BLOCK_BITS))
    mode = BlockMode(
        is_graph_2=header.is_graph_2,
        size_number=header.size_number,
        rows=header.rows,
        last_column=last_column,
        left_out=sized(left_out, plan.slicing.size_bits),
        crc=part(rest, request_bits, len(rest) - request_bits),
    )
    with_fillers = Stream(filled, guarded.tvalid, guarded.tready, guarded.tlast)
    return (
        header_reader(clk, rst, take, low(user, BLOCK_BITS), header, served),
        length_guard(clk, rst, without_user(source), admission, guarded, busy, wrong_length, plan.port_lanes),
        filler_setter(
            clk, header.is_new, guarded.taken, first_filler, fillers_end, guarded.tdata, filled, plan.port_lanes
        ),
        skid_buffer(clk, rst, with_fillers, held, plan.hold),
        column_writer(clk, rst, header.is_new, header.z, last_stored, held, write, piece, stored, plan),
        data_end(clk, header, last_info_column, last_column, left_out),
        ignored(header.sent),
        delayed_flag(clk, rst, and_(or_(is_occupied, take), not_(freed)), is_occupied),
        delayed_flag(clk, rst, and_(or_(frame.ready, stored), not_(freed)), frame.ready),
        connect(frame, mode=mode.packed, malformed=or_(header.is_illegal, wrong_length)),
        connect(frame, request=sized(low(rest, request_bits), len(frame.request))),
    )


def empty_frame(plan: Loading, request_bits: int = 1, has_crc: bool = False) -> tuple[Frame, Sig]:
    """New nets for the loader's `frame` and `piece`."""
    mode = bits(sum(BlockMode.widths(plan.served, has_crc)))
    return Frame(flag(), mode, flag(), bits(request_bits)), counter(plan.pieces - 1)
