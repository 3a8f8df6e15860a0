"""Reads each pass's decisions through their CRC, while the next pass runs."""

from dataclasses import dataclass, replace

from ldpcgen.hdl.blocks.expressions import and_, nonzero, not_, or_
from ldpcgen.hdl.blocks.fifo import fifo
from ldpcgen.hdl.blocks.gates import connect, drive, ignored
from ldpcgen.hdl.blocks.memories import Access
from ldpcgen.hdl.blocks.registers import delayed_flag
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, flag, join, part, tied
from ldpcgen.hdl.nr.crc import CRC_BITS, KINDS, crc_register
from ldpcgen.hdl.nr.decoder.plan import DecoderPlan
from ldpcgen.hdl.nr.mode import CRC_KIND_BITS, BlockMode
from ldpcgen.hdl.qc.narrow.decoder.unloader import Result, narrow_unloader

OUTSTANDING = 2  # passes without a verdict


@dataclass(frozen=True, eq=False)
class PassNews:
    starts: Net
    """A pass that decides starts."""
    mode: Net
    """With `starts`: of its block."""
    bank: Net
    """With `starts`: where its decisions go."""
    ends: Net
    """The oldest such pass has ended."""
    checks_hold: Net
    """With `ends`: its decisions meet every parity check."""


@module
def crc_review(
    clk: Sig,
    rst: Sig,
    news: PassNews,
    rotations: Access,
    words: Access,
    judged: Sig,
    stops: Sig,
    passes: Sig,
    plan: DecoderPlan,
) -> Logic:
    """Gives the verdict on each pass, once its decisions have been through the CRC.

    rst: Also given when a block stops early.
    rotations: Reads the rotation of a column of the output RAM.
    words: Reads the output RAM.
    judged: The verdict on the oldest pass is here.
    stops: With `judged`: no more iterations are needed.
    passes: With `judged`: the CRC holds. It does for all zeros, which must therefore meet the parity checks too.
    """
    mode, bank, checks_hold = bits(len(news.mode)), bits(len(news.bank)), flag()
    started, ended = Stream.of(len(mode) + len(bank), framed=False), Stream.of(1, framed=False)
    start, reviewing, busy, held_bank, has_ones = flag(), flag(), flag(), bits(len(bank)), flag()
    oldest = Stream(join([mode, bank]), flag(), start)  # type: ignore[arg-type]
    oldest_ended = Stream(checks_hold, flag(), start)
    result = Result(start, mode, bank, join([checks_hold, BlockMode.unpacked(mode, plan.served).crc]))
    decisions, remainder = Stream.of(plan.lanes, len(result.status)), bits(CRC_BITS)
    status = decisions.marks()[1]
    checks_held, kind = bit(status, 0), part(status, 1, CRC_KIND_BITS)
    whole_words = replace(plan, lanes_out=plan.lanes)
    return (
        connect(started, tdata=join([news.mode, news.bank]), tvalid=news.starts),
        connect(ended, tdata=news.checks_hold, tvalid=news.ends),
        fifo(clk, rst, started, oldest, OUTSTANDING).named("started_passes"),
        fifo(clk, rst, ended, oldest_ended, OUTSTANDING).named("ended_passes"),
        drive(start, and_(oldest_ended.tvalid, not_(reviewing), not_(busy))),
        delayed_flag(clk, rst, or_(start, and_(reviewing, not_(judged))), reviewing),
        narrow_unloader(clk, rst, result, None, busy, held_bank, rotations, words, decisions, whole_words).named(
            "reader"
        ),
        drive(decisions.tready, tied(True)),
        # The zeros that fill the last word leave a remainder of zero as it is.
        crc_register(clk, start, decisions.tvalid, kind, decisions.tdata, None, remainder, KINDS),
        delayed_flag(clk, start, or_(has_ones, and_(decisions.tvalid, nonzero(decisions.tdata))), has_ones),
        delayed_flag(clk, rst, and_(decisions.tvalid, decisions.last), judged),
        drive(passes, and_(not_(nonzero(remainder)), or_(has_ones, checks_held))),
        drive(stops, or_(checks_held, passes) if plan.stops_on_crc else checks_held),
        ignored(join([started.tready, ended.tready, oldest.tvalid, held_bank])),
    )
