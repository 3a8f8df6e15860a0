"""What each HARQ process holds, and where a code block lies in its buffer."""

from dataclasses import dataclass

from ldpcgen.hdl.blocks.bursts import LENGTH_BITS as BURST_BITS
from ldpcgen.hdl.blocks.expressions import (
    and_,
    bitwise_and,
    bitwise_or,
    decoded,
    equal,
    masked,
    mux,
    nonzero,
    not_,
    or_,
    scaled,
    times,
    xor,
)
from ldpcgen.hdl.blocks.gates import connect, drive, ignored
from ldpcgen.hdl.blocks.memories import unclocked_ram
from ldpcgen.hdl.blocks.numbers import at_most, least, less, one_of, sized, sum_of
from ldpcgen.hdl.blocks.pipeline import Pipeline
from ldpcgen.hdl.blocks.registers import Hold, register_bank, registered
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, flag, join, low, part, tied
from ldpcgen.hdl.nr.header import sent_info_columns
from ldpcgen.hdl.nr.receiver.plan import ReceiverPlan
from ldpcgen.hdl.nr.served import PLACE_BITS, ROW_BITS
from ldpcgen.hdl.nr.transport.parameters import Sizes
from ldpcgen.hdl.nr.transport.request import BLOCK_NUMBER_BITS, LANE_BITS
from ldpcgen.hdl.nr.transport.scheduler import Clearance, Turn

WORD_BITS = PLACE_BITS - LANE_BITS


def in_units(values: Net, unit_bits: int) -> Net:
    """Rounded up to units of 2 ** `unit_bits`."""
    filled = sum_of(PLACE_BITS, values, (1 << unit_bits) - 1)
    result = bits(PLACE_BITS - unit_bits)
    result.driver = drive(result, part(filled, unit_bits, len(result))), ignored(filled)
    return result


@dataclass(frozen=True, eq=False)
class Outcome:
    """Of a code block whose bits have left."""

    valid: Sig
    """There is one."""
    process: Sig
    """Its process."""
    number: Sig
    """Its number."""
    is_buffered: Sig
    """It has a place in the buffer."""
    passed: Sig
    """Its CRC holds."""
    is_last: Sig
    """It ends its transport block."""
    is_spoilt: Sig
    """With `is_last`: all blocks passed, and the transport block's CRC fails."""

    @classmethod
    def of(cls, plan: ReceiverPlan) -> "Outcome":
        return cls(flag(), bits(plan.process_bits), bits(plan.buffered_block_bits), flag(), flag(), flag(), flag())


@dataclass(frozen=True, eq=False)
class History:
    """Of the transport block at work, from when it is admitted."""

    continues: Sig
    """Its process holds earlier transmissions."""
    rows: Sig
    """Of the base graph, as far as any of them has reached."""
    words: Sig
    """Of a code block with those rows."""
    earlier_words: Sig
    """The same before this transmission."""

    @classmethod
    def new(cls) -> "History":
        return cls(flag(), bits(ROW_BITS), bits(WORD_BITS), bits(WORD_BITS))


def _flags(clk: Net, rst: Net, flags: Net, sets: Net, clears: Net) -> Logic:
    kept = bitwise_and(flags, xor(clears, constant(len(flags), -1)))
    return register_bank(clk, tied(True), masked(not_(rst), bitwise_or(kept, sets)), flags, Hold.ENABLE)


@module
def process_table(
    clk: Sig,
    rst: Sig,
    harq_process: Sig,
    is_retransmission: Sig,
    info_bits: Sig,
    sizes: Sizes,
    is_settled: Sig,
    outcome: Outcome,
    clearance: Clearance,
    history: History,
    plan: ReceiverPlan,
) -> Logic:
    """Holds a transport block back until its process is free, and refuses one that does not match what that holds.

    harq_process, is_retransmission, info_bits: From tuser.
    is_settled: The work RAM has been cleared, and all that was written to the buffers has arrived.
    """
    count, admits = plan.processes, clearance.admits
    in_use, holding, own = bits(count), bits(count), decoded(harq_process, count)
    identity = join([info_bits, sizes.is_lone, sizes.is_graph_2, sizes.z, sizes.buffer_bits])
    earlier_identity, earlier_rows, earlier_words = bits(len(identity)), bits(ROW_BITS), bits(WORD_BITS)

    # While a block waits, all of this is worked out again and again. It counts once the process is free.
    pipe = Pipeline(clk, ["look_up", "compare", "merge", "measure", "decide"], rst=rst)
    look_up, compare, merge, measure, decide = (
        pipe[name] for name in ("look_up", "compare", "merge", "measure", "decide")
    )
    look_up.put(
        is_free=and_(clearance.is_waiting, is_settled, not_(nonzero(bitwise_and(in_use, own)))),
        continues=and_(is_retransmission, nonzero(bitwise_and(holding, own))),
        earlier_identity=earlier_identity,
        earlier_rows=earlier_rows,
    )
    reached_more = and_(compare["continues"], less(sizes.rows, compare["earlier_rows"]))
    compare.put(
        differs=and_(compare["continues"], not_(equal(identity, compare["earlier_identity"]))),
        rows=mux(reached_more, compare["earlier_rows"], sizes.rows),
    )
    info_columns = plan.decoder.served.by_graph(sizes.is_graph_2, sent_info_columns)
    merge.put(columns=sum_of(ROW_BITS + 1, merge["rows"], info_columns))
    measure.put(values=sized(times(measure["columns"], sizes.z), PLACE_BITS))
    words, ends = in_units(decide["values"], LANE_BITS), and_(outcome.valid, outcome.is_last)
    record, earlier = join([identity, decide["rows"], words]), join([earlier_identity, earlier_rows, earlier_words])
    found = join([decide["continues"], decide["rows"], words, earlier_words])
    return (
        connect(clearance, may_start=decide["is_free"], is_unwanted=or_(decide["differs"], not_(nonzero(own)))),
        unclocked_ram(clk, admits, harq_process, record, harq_process, earlier, count).named("records", "record_ram"),
        register_bank(clk, admits, found, join(vars(history).values()), Hold.ENABLE),
        _flags(clk, rst, in_use, masked(admits, own), decoded(outcome.process, count, ends)),
        _flags(clk, rst, holding, masked(admits, own), decoded(outcome.process, count, and_(ends, outcome.is_spoilt))),
        ignored(join([*vars(sizes).values(), *vars(outcome).values()])),
    )


@dataclass(frozen=True, eq=False)
class Placement:
    """Of the code block at work."""

    is_new: Sig
    """The other fields have just become valid. Not for a frame that is refused."""
    is_buffered: Sig
    """It has a place in its process's buffer."""
    is_skipped: Sig
    """It has passed before, so that place holds its bits."""
    address: Sig
    """Of its first word there."""
    words: Sig
    """To give: for the decoder, or else those bits."""
    words_to_read: Sig
    """Of those, from the buffer."""
    words_to_write: Sig
    """Back into it."""

    @classmethod
    def of(cls, plan: ReceiverPlan) -> "Placement":
        return cls(flag(), flag(), flag(), bits(plan.address_bits), bits(WORD_BITS), bits(WORD_BITS), bits(WORD_BITS))


@module
def block_placer(
    clk: Sig,
    rst: Sig,
    harq_process: Sig,
    sizes: Sizes,
    history: History,
    turn: Turn,
    outcome: Outcome,
    placement: Placement,
    plan: ReceiverPlan,
) -> Logic:
    """Code blocks lie one after another in their process's buffer, each from a whole burst on, while there is room.

    harq_process: From tuser.
    """
    longer = one_of(less(sizes.buffer_bits, sizes.block_bits), sizes.block_bits, sizes.buffer_bits)
    longest = registered(clk, tied(True), longer)
    room = registered(clk, tied(True), join([constant(BURST_BITS), in_units(longest, LANE_BITS + BURST_BITS)]))
    pipe = Pipeline(clk, ["find", "fit", "count", "give"], rst=rst)
    find, fit, count, give = (pipe[name] for name in ("find", "fit", "count", "give"))
    begins, beyond, has_passed = and_(turn.begins, not_(turn.is_refused)), bits(BLOCK_NUMBER_BITS + WORD_BITS), flag()
    start = masked(nonzero(turn.number), beyond)
    find.put(go=begins)
    find.put_data("go", start=sized(start, plan.address_bits))
    fit.put(is_buffered=at_most(beyond, plan.process_words))
    fit.put(is_known=and_(fit["is_buffered"], history.continues))
    fit.put(
        is_skipped=and_(fit["is_known"], has_passed),
        address=sum_of(plan.address_bits, scaled(harq_process, plan.process_words, plan.address_bits), fit["start"]),
    )
    skipped, bit_words = count["is_skipped"], in_units(sizes.block_bits, LANE_BITS)
    count.put(
        words=mux(skipped, bit_words, history.words),
        words_to_read=mux(skipped, bit_words, masked(count["is_known"], least(history.earlier_words, room))),
        words_to_write=masked(and_(count["is_buffered"], not_(skipped)), least(history.words, room)),
    )
    notes = and_(outcome.valid, outcome.is_buffered)
    noted_at, wanted_at = (
        join([outcome.number, outcome.process]),
        join([low(turn.number, len(outcome.number)), harq_process]),
    )
    depth = plan.processes << len(outcome.number)
    return (
        register_bank(clk, begins, sum_of(len(beyond), start, room), beyond, Hold.ENABLE),
        unclocked_ram(
            clk, notes, noted_at, outcome.passed, wanted_at, has_passed, max(depth, 1 << len(noted_at))
        ).named("passed", "passed_ram"),
        connect(placement, is_new=give["go"], **{name: give[name] for name in vars(placement) if name != "is_new"}),
        ignored(join(net for bundle in (sizes, turn, outcome, history) for net in vars(bundle).values())),
    )
