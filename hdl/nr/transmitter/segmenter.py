"""From a transport block to its code blocks, with their CRCs: TS 38.212, 7.2.1 and 5.2.2."""

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import and_, masked, mux, not_, or_
from ldpcgen.hdl.blocks.gates import connect, drive, ignored
from ldpcgen.hdl.blocks.numbers import at_most, difference, least, one_of, sum_of
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.blocks.unpacker import unpacker
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, constant, counter, flag, join, low
from ldpcgen.hdl.nr.crc import CRC_BITS, KINDS, crc_register, first_bit_lowest
from ldpcgen.hdl.nr.transport.parameters import Sizes
from ldpcgen.hdl.nr.transport.request import COUNT_BITS, WORD_LANES
from ldpcgen.hdl.nr.transport.scheduler import Turn
from ldpcgen.hdl.qc.narrow.packer import Exit, slice_packer

BYTE = 8


@module
def segmenter(
    clk: Sig, rst: Sig, source: Stream, turn: Turn, sizes: Sizes, request: Sig, sink: Stream, ends: Sig, hold: Hold
) -> Logic:
    """A code block is its share of the data; then, in the last, the transport block's CRC; then its own.

    request: The encoder's tuser.
    sink: A frame for each code block.
    ends: The code block is complete.
    """
    data = Stream.of(WORD_LANES, framed=False)
    in_data, left, count, ends_data = flag(), bits(len(sizes.block_bits)), bits(COUNT_BITS), flag()
    whole_bytes, own_bytes = counter(3), counter(3)  # of the two CRCs, still to send
    begins, pieces = and_(turn.begins, not_(turn.is_refused)), Stream.of(WORD_LANES, len(request))

    whole_due = masked(and_(turn.is_last, not_(sizes.is_lone)), one_of(sizes.has_short_crc, 2, 3))
    own_due = one_of(sizes.has_block_crcs, 3, 0)
    crc_bits = join([constant(3), sum_of(3, whole_due, own_due)])
    next_left = difference(len(left), mux(begins, sizes.block_bits, left), one_of(begins, crc_bits, WORD_LANES))
    next_count, next_ends = least(next_left, WORD_LANES), at_most(next_left, WORD_LANES)
    in_whole_crc, steps, take, ends_block = flag(), pieces.taken, data.taken, pieces.last

    @always_comb
    def offer() -> None:
        in_whole_crc.next = not in_data and whole_bytes != 0
        data.tready.next = in_data and pieces.tready
        if in_data:
            pieces.tvalid.next = data.tvalid
            ends_block.next = ends_data and whole_bytes == 0 and own_bytes == 0
        else:
            pieces.tvalid.next = whole_bytes != 0 or own_bytes != 0
            ends_block.next = (whole_bytes == 1 and own_bytes == 0) or (whole_bytes == 0 and own_bytes == 1)

    @always(clk.posedge)
    def count_down() -> None:
        if begins or take:
            left.next = next_left
            count.next = next_count
            ends_data.next = next_ends
            in_data.next = begins or not ends_data
        if begins:
            whole_bytes.next = whole_due
            own_bytes.next = own_due
        elif steps and in_whole_crc:
            whole_bytes.next = whole_bytes - 1
        elif steps and not in_data:
            own_bytes.next = own_bytes - 1
        if rst:
            in_data.next = False
            count.next = WORD_LANES
            whole_bytes.next = 0
            own_bytes.next = 0

    whole_crc, own_crc = bits(CRC_BITS), bits(CRC_BITS)
    crc_byte = mux(in_whole_crc, *(low(first_bit_lowest(crc), BYTE) for crc in (whole_crc, own_crc)))
    used = one_of(in_data, count, BYTE)
    starts_whole = and_(begins, at_most(turn.number, 0))
    return (
        offer,
        count_down,
        unpacker(clk, rst, source, count, and_(ends_data, turn.is_last), data, 1, hold),
        connect(pieces, tdata=one_of(in_data, data.tdata, crc_byte), tuser=request),
        crc_register(
            clk,
            starts_whole,
            and_(steps, or_(in_data, in_whole_crc)),
            sizes.has_short_crc,
            pieces.tdata,
            used,
            whole_crc,
            KINDS[:2],
        ).named("transport_crc", "transport_crc"),
        crc_register(clk, begins, steps, None, pieces.tdata, used, own_crc, KINDS[2:]).named("block_crc", "block_crc"),
        slice_packer(clk, rst, pieces, used, constant(1), sink, Exit(tuple(range(1, WORD_LANES + 1)), (WORD_LANES,))),
        drive(ends, and_(steps, pieces.last)),
        ignored(join([whole_crc, own_crc, *vars(sizes).values(), *vars(turn).values()])),
    )
