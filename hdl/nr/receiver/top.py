"""How the receiver's stages fit together."""

from ldpcgen.hdl.blocks.axi import Axi, axi_ram
from ldpcgen.hdl.blocks.expressions import and_, nonzero, not_, or_
from ldpcgen.hdl.blocks.fifo import fifo
from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.blocks.gearbox import without_user
from ldpcgen.hdl.blocks.numbers import one_of
from ldpcgen.hdl.blocks.registers import delayed_flag
from ldpcgen.hdl.blocks.streams import Stream, buffered, stream_register
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, flag, join, low, part
from ldpcgen.hdl.nr.crc import KINDS
from ldpcgen.hdl.nr.decoder.top import nr_decoder
from ldpcgen.hdl.nr.header import BLOCK_BITS
from ldpcgen.hdl.nr.mode import CRC_KIND_BITS
from ldpcgen.hdl.nr.receiver.assembler import Note, assembler
from ldpcgen.hdl.nr.receiver.combiner import harq_combiner, harq_memory
from ldpcgen.hdl.nr.receiver.evidence import evidence_counter
from ldpcgen.hdl.nr.receiver.plan import ReceiverPlan
from ldpcgen.hdl.nr.receiver.processes import History, Outcome, Placement, block_placer, process_table
from ldpcgen.hdl.nr.receiver.recovery import accumulator, deinterleaver
from ldpcgen.hdl.nr.transport.parameters import Sizes
from ldpcgen.hdl.nr.transport.request import WORD_LANES, Request
from ldpcgen.hdl.nr.transport.ring import Ring, Span, ring_walker
from ldpcgen.hdl.nr.transport.scheduler import Clearance, Intake, Turn, block_scheduler
from ldpcgen.models.nr.crc import CRC_16, CRC_24A, CRC_24B

WAITING_NOTES = 2  # and one is with the assembler


@module
def nr_receiver(clk: Sig, rst: Sig, source: Stream, sink: Stream, bus: Axi | None, plan: ReceiverPlan) -> Logic:
    """From soft values to a transport block.

    In its turn a code block is sorted into the work RAM, and then flows through the combiner into the decoder. The next
    one's turn comes while it is decoded. A note of each waits for the assembler.
    """
    lane_bits, hold = plan.decoder.llr_bits, plan.decoder.hold
    word_bits, intake = WORD_LANES * lane_bits, Intake(plan.decoder.served, plan.lanes_in, True, hold)
    asked, sizes, ring, clearance, turn = Request.new(), Sizes.new(), Ring.new(), Clearance.new(), Turn.new()
    harq = bits(plan.process_bits + 1 + plan.iteration_bits)
    harq_process, is_retransmission = low(harq, plan.process_bits), bit(harq, plan.process_bits)
    iterations = part(harq, plan.process_bits + 1, plan.iteration_bits)
    history, placement, outcome, spans = History.new(), Placement.of(plan), Outcome.of(plan), Span.new()
    is_clear, is_sorted, is_heard, combined, memory_is_idle, bus_error = (flag() for _ in range(6))

    values, pieces, recovered = Stream.of(len(source.tdata)), Stream.of(word_bits), Stream.of(word_bits)
    earlier, sums = Stream.of(word_bits, framed=False), Stream.of(word_bits, plan.address_bits)
    blocks = Stream.of(word_bits, BLOCK_BITS + plan.iteration_bits + CRC_KIND_BITS)
    decoded, known_bits = Stream.of(WORD_LANES, plan.iteration_bits + 1), Stream.of(WORD_LANES)
    passed_bits = Stream.of(WORD_LANES, plan.address_bits)
    whole_crc = one_of(sizes.has_short_crc, KINDS.index(CRC_16), KINDS.index(CRC_24A))
    crc = one_of(sizes.has_block_crcs, KINDS.index(CRC_24B), whole_crc)

    note, oldest = _note_of(turn, sizes, placement, harq_process), Note.of(plan)
    noting, noted = Stream(note.packed, flag(), flag()), Stream(oldest.packed, flag(), flag())  # type: ignore[arg-type]
    wants_note = or_(is_sorted, and_(turn.begins, turn.is_refused), and_(noting.tvalid, not_(noting.tready)))
    drain, done = and_(noting.taken, not_(turn.is_refused)), or_(combined, and_(noting.taken, turn.is_refused))
    next_note = Stream.of(len(note.packed), framed=False)
    to_decode, block_buffer = buffered(clk, rst, blocks, hold, "to_decode")
    results, result_buffer = buffered(clk, rst, decoded, hold, "results")
    has_left = and_(results.taken, results.last)
    kept_bits, kept_buffer = buffered(clk, rst, known_bits, hold, "kept_bits")
    memory = Axi.of(plan.memory_words, word_bits) if bus is None else bus
    return (
        block_scheduler(clk, rst, source, values, asked, harq, sizes, ring, clearance, turn, done, intake),
        process_table(
            clk,
            rst,
            harq_process,
            is_retransmission,
            asked.info_bits,
            sizes,
            and_(memory_is_idle, is_clear),
            outcome,
            clearance,
            history,
            plan,
        ),
        block_placer(clk, rst, harq_process, sizes, history, turn, outcome, placement, plan),
        deinterleaver(
            clk,
            rst,
            values,
            placement.is_new,
            turn.symbols,
            ring.bits_per_symbol,
            turn.is_last,
            pieces,
            lane_bits,
            hold,
        ),
        ring_walker(clk, rst, placement.is_new, ring, turn.symbols, spans),
        accumulator(
            clk,
            rst,
            pieces,
            spans,
            is_clear,
            placement.is_skipped,
            is_sorted,
            drain,
            placement.words,
            recovered,
            plan.work_words,
            hold,
        ),
        harq_combiner(clk, rst, placement, recovered, earlier, without_user(blocks), sums, known_bits, combined, hold),
        harq_memory(clk, rst, placement, earlier, sums, passed_bits, memory, memory_is_idle, bus_error),
        [axi_ram(clk, rst, memory, constant(5), plan.memory_words).named("buffers", "buffers")] if bus is None else [],
        drive(blocks.marks()[1], join([sizes.is_graph_2, sizes.z, history.rows, ring.fillers, iterations, crc])),
        block_buffer,
        evidence_counter(clk, rst, blocks.tdata, blocks.taken, blocks.last, sizes.block_bits, is_heard, has_left),
        nr_decoder(clk, rst, to_decode, decoded, plan.decoder),
        delayed_flag(clk, rst, wants_note, noting.tvalid),
        fifo(clk, rst, noting, next_note, WAITING_NOTES).named("notes", "note_queue"),
        stream_register(clk, rst, next_note, noted, hold),
        result_buffer,
        kept_buffer,
        assembler(
            clk,
            rst,
            oldest,
            noted.tvalid,
            noted.tready,
            results,
            is_heard,
            kept_bits,
            passed_bits,
            outcome,
            bus and bus_error,
            sink,
            plan,
        ),
        ignored(join([bus_error, *vars(asked).values()])),
    )


def _note_of(turn: Turn, sizes: Sizes, placement: Placement, harq_process: Net) -> Note:
    return Note(
        is_refused=turn.is_refused,
        is_malformed=turn.is_malformed,
        is_last=turn.is_last,
        is_skipped=placement.is_skipped,
        is_buffered=placement.is_buffered,
        has_short_crc=and_(sizes.has_short_crc, not_(sizes.has_block_crcs)),
        is_one_of_many=nonzero(sizes.last_block),
        number=turn.number,
        block_bits=sizes.block_bits,
        process=harq_process,
        address=placement.address,
    )
