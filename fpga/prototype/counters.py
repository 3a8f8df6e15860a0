"""The reference FIFO, and the counters of errors."""

from myhdl import always, always_comb

from ldpcgen.fpga.prototype.plan import Pair
from ldpcgen.hdl.blocks.arithmetic import add
from ldpcgen.hdl.blocks.expressions import and_, mux
from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.blocks.memories import simple_dual_port_ram
from ldpcgen.hdl.blocks.pipeline import Pipeline
from ldpcgen.hdl.blocks.registers import Hold, register_bank, registered
from ldpcgen.hdl.blocks.sequencers import phase_counter
from ldpcgen.hdl.blocks.streams import level_counter
from ldpcgen.hdl.blocks.tables import looked_up
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, counter, flag, low, split, tied, widened


@module
def reference_fifo(clk: Sig, rst: Sig, push: Sig, data: Sig, room: Sig, pop: Sig, oldest: Sig, depth: int) -> Logic:
    """Keeps what was sent until it is compared.

    push: Store `data`.
    data: With `push`.
    room: Another may be pushed.
    pop: Take the oldest. It must not be empty.
    oldest: A cycle after `pop`.
    """
    write_address, read_address, level = counter(depth - 1), counter(depth - 1), counter(depth)
    nearly_full = depth - 2

    @always(clk.posedge)
    def status() -> None:
        room.next = level < nearly_full or (room and not push)

    return (
        phase_counter(clk, rst, push, write_address, depth),
        phase_counter(clk, rst, pop, read_address, depth),
        level_counter(clk, rst, push, pop, level),
        simple_dual_port_ram(clk, push, write_address, data, pop, read_address, oldest, depth),
        status,
    )


@module
def count_ones(clk: Sig, word: Sig, ones: Sig) -> Logic:
    """A tree of adders, and a register.

    word: Any bits.
    ones: A cycle later.
    """
    sums: list[Net] = [widened(each, len(ones)) for each in split(word, len(word))]
    logic = []
    while len(sums) > 1:
        sums = [*sums[2:], bits(len(ones)), *sums[:2]]
        logic.append(add(sums.pop(), sums.pop(), sums[-1]))
    return logic, register_bank(clk, tied(True), sums[0], ones, Hold.ENABLE)


@module(inline=True)
def accumulator(clk: Sig, rst: Sig, enable: Sig, amount: Sig, total: Sig) -> Logic:
    """A running total."""

    @always(clk.posedge)
    def accumulate() -> None:
        if rst:
            total.next = 0
        elif enable:
            total.next = total + amount

    return accumulate


@module(inline=True)
def frame_position(clk: Sig, rst: Sig, take: Sig, last_beat: Sig, last: Sig, frame: Sig) -> Logic:
    """Counts beats and frames. `last` tells of the next beat to be taken."""
    beat = bits(len(last_beat))

    @always_comb
    def compare() -> None:
        last.next = beat == last_beat

    @always(clk.posedge)
    def count() -> None:
        if rst:
            beat.next = 0
            frame.next = 0
        elif take and last:
            beat.next = 0
            frame.next = frame + 1
        elif take:
            beat.next = beat + 1

    return compare, count


@module(inline=True)
def compare_beat(
    clk: Sig,
    valid: Sig,
    frame: Sig,
    end_frame: Sig,
    mask: Sig,
    decided: Sig,
    sent: Sig,
    counts: Sig,
    wrong: Sig,
    first_frame: int,
) -> Logic:
    """Which bits differ, and whether their frame is counted."""

    @always(clk.posedge)
    def compare() -> None:
        counts.next = valid and frame + 1 > first_frame and frame < end_frame
        wrong.next = (decided ^ sent) & mask

    return compare


@module(inline=True)
def burst_length(
    clk: Sig, rst: Sig, counts: Sig, last: Sig, errors: Sig, square_step: Sig, spoilt: Sig, largest: Sig
) -> Logic:
    """Follows a frame's errors so far. From e to e + d, their square grows by d (2e + d), two cycles later."""
    width = len(square_step)
    so_far, with_these, factor, added = bits(width), bits(width), bits(width), bits(width)

    @always_comb
    def extend() -> None:
        with_these.next = so_far + errors

    @always(clk.posedge)
    def follow() -> None:
        factor.next = (so_far << 1) + errors
        added.next = errors
        square_step.next = added * factor
        spoilt.next = counts and last and with_these != 0
        if rst or (counts and last):
            so_far.next = 0
        elif counts:
            so_far.next = with_these
        if rst:
            largest.next = 0
        elif counts and with_these > largest:
            largest.next = with_these

    return extend, follow


def by_mode(clk: Net, mode: Net, values: list[int], width: int) -> Net:
    """From a register: the mode is set long before a run."""
    return (
        constant(width, values[0]) if len(values) == 1 else registered(clk, tied(True), looked_up(mode, values, width))
    )


@module
def error_counters(
    clk: Sig, rst: Sig, valid: Sig, decided: Sig, sent: Sig, end_frame: Sig, mode: Sig, totals: list[Sig], pair: Pair
) -> Logic:
    """Compares the decisions with what was sent, and counts.

    valid: A beat of decisions comes.
    decided: With `valid`.
    sent: A cycle after `valid`.
    end_frame: The first frame that is not counted.
    mode: It sets the length of a frame.
    totals: The result registers from `bits` to `largest_burst`.
    """
    compared, bit_errors, frames, frame_errors, squared_errors, largest_burst = totals
    lanes, pipe = pair.data_lanes, Pipeline(clk, ["fetch", "compare", "count", "add", "multiply", "square"], rst=rst)
    last_lanes = [each.frame_bits - (each.data_beats - 1) * lanes for each in pair.in_modes]
    last_beats, longest = (
        [each.data_beats - 1 for each in pair.in_modes],
        max(each.frame_bits for each in pair.in_modes),
    )
    last, counts, spoilt, frame, wrong = flag(), flag(), flag(), bits(len(end_frame)), bits(lanes)
    pipe["fetch"].put(valid=valid, decided=decided)
    pipe["compare"].put(last=last)
    pipe["count"].put(counts=counts)
    taken, counting, ending, errors = (
        pipe["compare"]["valid"],
        pipe["add"]["counts"],
        pipe["add"]["last"],
        counter(lanes),
    )
    square_step, largest = counter(2 * longest * lanes), counter(2 * longest * lanes)
    last_mask = by_mode(clk, mode, [(1 << each) - 1 for each in last_lanes], lanes)
    mask = mux(last, last_mask, constant(lanes, (1 << lanes) - 1))
    last_beat = by_mode(clk, mode, last_beats, len(counter(max(last_beats))))
    beat_bits = widened(
        mux(ending, by_mode(clk, mode, last_lanes, len(errors)), constant(len(errors), lanes)), len(compared)
    )
    return (
        ignored(mode),
        frame_position(clk, rst, taken, last_beat, last, frame),
        compare_beat(
            clk, taken, frame, end_frame, mask, pipe["compare"]["decided"], sent, counts, wrong, pair.margin_frames
        ),
        count_ones(clk, wrong, errors),
        burst_length(clk, rst, counting, ending, widened(errors, len(largest)), square_step, spoilt, largest),
        accumulator(clk, rst, counting, beat_bits, compared),
        accumulator(clk, rst, counting, widened(errors, len(bit_errors)), bit_errors),
        accumulator(clk, rst, and_(counting, ending), constant(len(frames), 1), frames),
        accumulator(clk, rst, spoilt, constant(len(frame_errors), 1), frame_errors),
        accumulator(clk, rst, pipe["square"]["counts"], widened(square_step, len(squared_errors)), squared_errors),
        drive(largest_burst, low(widened(largest, 64), len(largest_burst))),
    )
