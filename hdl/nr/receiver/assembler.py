"""From code blocks back to the transport block, with the verdict of its CRCs."""

from dataclasses import dataclass, replace

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import and_, masked, mux, nonzero, not_, or_
from ldpcgen.hdl.blocks.gates import connect, drive, ignored
from ldpcgen.hdl.blocks.numbers import difference, least, less, one_of, same
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.streams import Stream, buffered
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, flag, join, low, part
from ldpcgen.hdl.nr.crc import CRC_BITS, KINDS, crc_register
from ldpcgen.hdl.nr.receiver.plan import ReceiverPlan
from ldpcgen.hdl.nr.receiver.processes import Outcome
from ldpcgen.hdl.nr.transport.parameters import BLOCK_BITS_BITS
from ldpcgen.hdl.nr.transport.request import BLOCK_NUMBER_BITS, COUNT_BITS, WORD_LANES
from ldpcgen.hdl.qc.narrow.packer import Exit, slice_packer


@dataclass(frozen=True, eq=False)
class Note:
    """What the assembler must know of a code block."""

    is_refused: Net
    """It stands for a whole frame that is dropped."""
    is_malformed: Net
    """With `is_last`: that, or the frame had the wrong length."""
    is_last: Net
    """It ends its transport block."""
    is_skipped: Net
    """Its bits come from the buffer."""
    is_buffered: Net
    """It has a place there."""
    has_short_crc: Net
    """The transport block's CRC has 16 bits."""
    is_one_of_many: Net
    """The transport block has a CRC beside those of its code blocks."""
    number: Net
    """Of the code block."""
    block_bits: Net
    """With its CRC."""
    process: Net
    """Its process."""
    address: Net
    """Of its place in the buffer."""

    @classmethod
    def of(cls, plan: ReceiverPlan) -> "Note":
        widths = BLOCK_NUMBER_BITS, BLOCK_BITS_BITS, plan.process_bits, plan.address_bits
        return cls(*(flag() for _ in range(7)), *map(bits, widths))

    @property
    def packed(self) -> Net:
        return join(vars(self).values())


@module(inline=True)
def countdown(clk: Sig, start: Sig, steps: Sig, length: Sig, count: Sig, has_more: Sig) -> Logic:
    """How many bits of the next word are among a block's first `length`."""
    left = bits(len(length))
    following = mux(start, length, masked(has_more, difference(len(left), left, WORD_LANES)))
    loaded = join([following, least(following, WORD_LANES), less(WORD_LANES, following)])
    return register_bank(clk, or_(start, steps), loaded, join([left, count, has_more]), Hold.ENABLE)


@module
def assembler(
    clk: Sig,
    rst: Sig,
    note: Note,
    has_note: Sig,
    note_done: Sig,
    decoded: Stream,
    is_heard: Sig,
    known_bits: Stream,
    passed_bits: Stream,
    outcome: Outcome,
    bus_error: Sig | None,
    sink: Stream,
    plan: ReceiverPlan,
) -> Logic:
    """Strips the CRCs. The last bits wait until the transport block's CRC is known.

    has_note: `note` is that of the next code block.
    note_done: That has left.
    decoded: From the decoder. Its tuser has the iterations, and on top whether the CRC holds.
    is_heard: Enough of that block has arrived.
    known_bits: A code block that has passed before.
    passed_bits: One that passes now, for the buffer.
    bus_error: The memory has answered with an error.
    """
    is_busy, reading, all_passed, start, steps, has_read = (flag() for _ in range(6))
    status, word = decoded.marks()[1], Stream.of(WORD_LANES)
    passes = or_(note.is_skipped, and_(bit(status, plan.iteration_bits), is_heard))
    stores = and_(passes, note.is_buffered, not_(note.is_skipped))
    checked_bits = difference(BLOCK_BITS_BITS, note.block_bits, one_of(note.has_short_crc, 16, 24))
    data_bits = difference(BLOCK_BITS_BITS, checked_bits, one_of(and_(note.is_one_of_many, note.is_last), 24, 0))
    checked_count, data_count, checks_more, has_more_data = bits(COUNT_BITS), bits(COUNT_BITS), flag(), flag()

    pieces, is_final_piece, has_piece = Stream.of(WORD_LANES, len(sink.marks()[1])), flag(), flag()
    piece_count, iterations, passed = bits(COUNT_BITS), bits(plan.iteration_bits), flag()
    gives, refuses = nonzero(data_count), and_(start, note.is_refused)

    @always_comb
    def flow() -> None:
        has_place = bool(not gives or not has_piece or pieces.tready)
        may_store = bool(passed_bits.tready or not stores)
        start.next = has_note and not is_busy
        decoded.tready.next = reading and not note.is_skipped and has_place and may_store
        known_bits.tready.next = reading and note.is_skipped and has_place
        passed_bits.tvalid.next = reading and decoded.tvalid and stores and has_place
        pieces.tvalid.next = has_piece and (has_read or not is_final_piece)

    @always_comb
    def finish() -> None:
        steps.next = (decoded.tvalid and decoded.tready) or (known_bits.tvalid and known_bits.tready)
        note_done.next = pieces.tvalid and pieces.tready and is_final_piece

    @always(clk.posedge)
    def follow() -> None:
        if pieces.tvalid and pieces.tready:
            has_piece.next = False
        if refuses or (steps and gives):
            has_piece.next = True
            is_final_piece.next = refuses or not has_more_data
        if start:
            is_busy.next = True
            reading.next = not note.is_refused
            has_read.next = note.is_refused
        elif steps and word.tlast:
            reading.next = False
            has_read.next = True
        elif note_done:
            is_busy.next = False
        if rst or note_done:
            all_passed.next = rst or note.is_last or (all_passed and passed)
        if rst:
            is_busy.next = False
            reading.next = False
            has_piece.next = False

    remainder, is_sound = bits(CRC_BITS), not_(note.is_refused)
    found = join([word.tdata, data_count, masked(not_(note.is_skipped), low(status, len(iterations))), passes])
    nothing = join([constant(WORD_LANES), constant(COUNT_BITS, 1), constant(len(iterations) + 1)])
    whole_fails = and_(note.is_one_of_many, nonzero(remainder))
    of_block = join([iterations, passed, and_(is_sound, not_(note.is_buffered)), note.number])
    crc_holds, errors = and_(all_passed, passed, not_(whole_fails)), [] if bus_error is None else [bus_error]
    of_frame = join([crc_holds, note.is_malformed, note.is_refused, *errors])
    user = bits(len(sink.marks()[1]))
    beats = Stream(sink.tdata, sink.tvalid, sink.tready, sink.tlast, user)
    counted = Stream(join([pieces.tdata, piece_count]), pieces.tvalid, pieces.tready, pieces.tlast, pieces.tuser)  # type: ignore[arg-type]
    leaving, buffer = buffered(clk, rst, counted, plan.decoder.hold, "leaving")
    leaving_bits = replace(leaving, tdata=low(leaving.tdata, WORD_LANES))  # type: ignore[arg-type]
    exit = Exit(tuple(range(1, WORD_LANES + 1)), (plan.lanes_out,))
    return (
        flow,
        finish,
        follow,
        drive(
            join([word.tdata, word.last]), mux(note.is_skipped, known_bits.payload, join([decoded.tdata, decoded.last]))
        ),
        countdown(clk, start, steps, checked_bits, checked_count, checks_more),
        ignored(checks_more),
        countdown(clk, start, steps, data_bits, data_count, has_more_data),
        crc_register(
            clk, and_(start, same(note.number, 0)), steps, None, word.tdata, checked_count, remainder, KINDS[:1]
        ),
        register_bank(
            clk,
            or_(refuses, and_(steps, gives)),
            mux(refuses, nothing, found),
            join([pieces.tdata, piece_count, iterations, passed]),
            Hold.ENABLE,
        ),
        connect(passed_bits, tdata=decoded.tdata, tlast=decoded.last, tuser=note.address),
        connect(pieces, tlast=and_(is_final_piece, note.is_last), tuser=join([of_block, of_frame])),
        buffer,
        slice_packer(clk, rst, leaving_bits, part(leaving.tdata, WORD_LANES, COUNT_BITS), constant(1), beats, exit),
        drive(
            sink.marks()[1],
            join([low(user, len(of_block)), masked(sink.last, part(user, len(of_block), len(of_frame)))]),
        ),
        connect(
            outcome, valid=and_(note_done, is_sound), process=note.process, number=low(note.number, len(outcome.number))
        ),
        connect(outcome, is_buffered=note.is_buffered, passed=passed, is_last=note.is_last),
        drive(outcome.is_spoilt, and_(all_passed, passed, whole_fails)),
    )
