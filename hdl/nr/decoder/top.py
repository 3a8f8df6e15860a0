"""How the 5G decoder's parts fit together."""

from ldpcgen.hdl.blocks.expressions import and_, or_
from ldpcgen.hdl.blocks.gates import ignored
from ldpcgen.hdl.blocks.memories import Access, Ram, ram
from ldpcgen.hdl.blocks.numbers import at_most
from ldpcgen.hdl.blocks.programs import Walk
from ldpcgen.hdl.blocks.registers import registered
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, counter, flag, join, split
from ldpcgen.hdl.nr.decoder.crc_review import PassNews, crc_review
from ldpcgen.hdl.nr.decoder.fetch import fetch_edge
from ldpcgen.hdl.nr.decoder.plan import DecoderPlan
from ldpcgen.hdl.nr.loader import block_loader, empty_frame
from ldpcgen.hdl.qc.layered.control import Attempt, free_bank
from ldpcgen.hdl.qc.narrow.decoder.control import Pass, Verdicts, pass_judge, pass_sequencer
from ldpcgen.hdl.qc.narrow.decoder.datapath import Reports, narrow_datapath
from ldpcgen.hdl.qc.narrow.decoder.dispatch import dispatcher
from ldpcgen.hdl.qc.narrow.decoder.step import StepAtWork
from ldpcgen.hdl.qc.narrow.decoder.top import new_ram
from ldpcgen.hdl.qc.narrow.decoder.unloader import Result, narrow_unloader
from ldpcgen.hdl.qc.narrow.slicer import Slices


@module
def channel_memory(clk: Sig, write: Access, piece: Sig, read: Access, depth: int, style: Ram) -> Logic:
    """A RAM for each piece of a word. A piece also fills those above it, so that a short word is defined throughout.

    write: One piece.
    piece: Its number.
    read: A whole word.
    """
    shares = split(read.data, len(read.data) // len(write.data))
    return ignored(piece), [
        ram(
            clk,
            write=Access(
                write.enable if number == len(shares) - 1 else and_(write.enable, at_most(piece, number)),
                write.address,
                write.data,
            ),
            reads=[Access(read.enable, read.address, share)],
            depth=depth,
            style=style,
        ).named(f"channel_ram_{number}", "channel_ram")
        for number, share in enumerate(shares)
    ]


@module
def nr_decoder(clk: Sig, rst: Sig, source: Stream, sink: Stream, plan: DecoderPlan) -> Logic:
    """Layered decoding of any 5G code block, a slice of a circulant a clock. The next block loads meanwhile.

    The loader fills the channel RAM. The sequencer runs the program once for each pass, as far as the block has rows.
    The dispatcher cuts its steps into slices, and the data path carries them out. Decisions go to a free bank of the
    output RAM. Once they are good, or the iterations are used up, the unloader sends that bank.
    """
    slicing, lanes, loading, readers = plan.slicing, plan.lanes, plan.loading, 1 + plan.checks_crc
    channel_words, output_words = plan.room.sent_columns * slicing.most, plan.output_words * slicing.most
    arriving = Access(flag(), counter(channel_words - 1), bits(loading.piece_lanes * plan.llr_bits))
    channel = Access(flag(), counter(channel_words - 1), bits(lanes * plan.llr_bits))
    deciding, sending, output_ram = new_ram(clk, "output", output_words, lanes * plan.output_bits, plan.ram, readers)
    decided, rotations, rotation_ram = new_ram(
        clk, "output_rotation", plan.output_words, slicing.size_bits, Ram.beside(plan.hold), readers
    )

    frame, piece = empty_frame(loading, plan.iterations.bit_length(), plan.checks_crc)
    reports, verdicts = Reports(flag(), flag(), flag(), flag()), Verdicts(flag(), flag(), flag())
    walk, current = Walk.over(plan.tables["program"].depth, plan.tables["shifts"].depth), Pass.of(plan)
    offer = Attempt(bits(len(frame.request)), flag(), bits(len(frame.mode)), bits(len(current.bank)), flag())
    result, next_bank, held_bank = offer.like(), bits(len(current.bank)), bits(len(current.bank))
    advance, starts_deciding, unloading, unload, result_holds = (flag() for _ in range(5))
    stop, slices, step = or_(rst, verdicts.converged), Slices.of(slicing), StepAtWork.of(plan)

    judged, stops, review, status = reports.judged, reports.holds, list[Logic](), [result_holds, result.malformed]
    if plan.checks_crc:
        judged, stops, passes = flag(), flag(), flag()
        news = PassNews(starts_deciding, offer.mode, offer.bank, reports.judged, reports.holds)
        review.append(crc_review(clk, stop, news, rotations[1], sending[1], judged, stops, passes, plan))
        result_passes = registered(clk, judged, passes)
        status = [result_passes]
    sent = Result(unload, result.mode, result.bank, join([result.iterations, *status]))
    return (
        block_loader(clk, rst, source, reports.freed, frame, arriving, piece, loading),
        channel_memory(clk, arriving, piece, channel, channel_words, plan.ram),
        pass_sequencer(
            clk,
            rst,
            advance,
            frame,
            reports.freed,
            verdicts,
            next_bank,
            None,
            walk,
            current,
            starts_deciding,
            offer,
            plan,
        ),
        dispatcher(clk, stop, walk, current, None, reports.retires, advance, decided, slices, step, fetch_edge, plan),
        narrow_datapath(clk, stop, slices, step, channel, deciding, reports, plan),
        review,
        pass_judge(
            clk,
            rst,
            starts_deciding,
            offer,
            judged,
            stops,
            unloading,
            verdicts,
            unload,
            result,
            result_holds,
            plan.banks,
        ),
        free_bank(current.bank, held_bank, unloading, next_bank, words=plan.room.info_words, banks=plan.banks),
        output_ram,
        rotation_ram,
        narrow_unloader(clk, rst, sent, None, unloading, held_bank, rotations[0], sending[0], sink, plan).named(
            "unloader"
        ),
        ignored(join([result.final, result.malformed, result_holds])),
    )
