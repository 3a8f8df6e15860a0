"""The streams round a cascade of processors: frames, flushing and back-pressure.

The whole cascade steps on `advance`, which comes straight from a register because it reaches every clock gate.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from myhdl import always, always_comb, concat

from ldpcgen.hdl.blocks.gates import alias, chosen, ignored
from ldpcgen.hdl.blocks.registers import Hold, delayed_flag, register_bank
from ldpcgen.hdl.blocks.streams import Stream, credit_queue
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, counter, flag, join, part, tied
from ldpcgen.models.channel import full_scale
from ldpcgen.models.codes.pncc import PnccCode

Processors: TypeAlias = Callable[[Net, Net, Net, Net, Net, Net], Logic]
"""Takes clk, rst, advance, a mark on the group, channel and decisions."""


@dataclass(frozen=True, eq=False)
class Steps:
    """Orders to the cascade, from registers, and whether its output is to be kept."""

    advance: Sig
    start: Sig
    push: Sig


@module
def endless_control(clk: Sig, rst: Sig, valid: Sig, ready: Sig, room: Sig, steps: Steps, delay: int) -> Logic:
    """One stream from reset on. Decisions are real once `delay` groups have entered."""
    entered = counter(delay)

    @always_comb
    def accept() -> None:
        ready.next = room

    @always(clk.posedge)
    def step() -> None:
        steps.start.next = entered == 0
        if rst:
            entered.next = 0
            steps.advance.next = False
            steps.push.next = False
        else:
            steps.advance.next = valid and room
            steps.push.next = valid and room and entered == delay
            if valid and room and entered != delay:
                entered.next = entered + 1

    return accept, step


@module
def frame_tracker(
    clk: Sig, rst: Sig, valid: Sig, ready: Sig, last: Sig, tail: Sig, room: Sig,
    is_start: Sig, is_data: Sig, is_filler: Sig, issue: Sig, drained: Sig, prepared: Sig, spacing: Sig,
    phases: int, delay: int,
) -> Logic:  # fmt: skip
    """Decides what enters the cascade next: a beat, a filler of zeros, or nothing.

    A frame ends at tlast, or where data follows a tail. Fillers follow, up to phase 0 if another frame is waiting,
    and else until the frame's last decision is out. Tail beats outside a frame are dropped.
    """
    in_frame, after_data, may_start, is_tail = flag(), flag(), flag(), flag()
    phase, undecided = counter(phases - 1), counter(delay)
    last_phase = phases - 1

    @always_comb
    def boundary() -> None:
        # A group that is not data must part two frames, or the output could not tell where the first ends.
        may_start.next = not in_frame and phase == 0 and not after_data and prepared
        drained.next = not in_frame and phase == 0 and undecided == 0

    @always_comb
    def classify() -> None:
        is_start.next = may_start and valid and not tail
        is_data.next = valid and not tail and (may_start or (in_frame and after_data))
        is_tail.next = valid and tail and in_frame

    @always_comb
    def decide() -> None:
        is_filler.next = not in_frame and not is_start and (phase != 0 or undecided != 0 or spacing)
        ready.next = room and (may_start or (in_frame and (after_data or is_tail)) or (valid and tail))

    @always_comb
    def order() -> None:
        issue.next = room and (is_data or is_tail or is_filler)

    @always(clk.posedge)
    def track() -> None:
        if rst:
            in_frame.next = False
            after_data.next = False
            phase.next = 0
            undecided.next = 0
        else:
            if issue:
                in_frame.next = not is_filler and not last
                after_data.next = is_data
                phase.next = 0 if phase == last_phase else phase + 1
                if is_data:
                    undecided.next = delay
                elif undecided != 0:
                    undecided.next = undecided - 1
            elif room and valid:  # data after a tail that had no tlast
                in_frame.next = False

    return boundary, classify, decide, order, track


@module
def data_marks(
    clk: Sig, rst: Sig, issue: Sig, is_start: Sig, is_data: Sig, steps: Steps, last: Sig, delay: int
) -> Logic:
    """Follows each group through the cascade with one bit: is it data?"""
    entering, marks = flag(), bits(delay)

    @always(clk.posedge)
    def step() -> None:
        steps.start.next = is_start
        entering.next = is_data
        steps.advance.next = issue and not rst
        if rst:
            marks.next = 0
        elif steps.advance:
            marks.next = concat(marks[delay - 1 :], entering)

    @always_comb
    def leave() -> None:
        steps.push.next = steps.advance and marks[delay - 1]
        last.next = not marks[delay - 2]

    return step, leave


@module
def frame_reset(clk: Sig, rst: Sig, drained: Sig, issue: Sig, prepared: Sig, restart: Sig) -> Logic:
    """For storage that a reset prepares: one cycle of reset once a frame has left, before the next may start."""
    pulse = flag()

    @always_comb
    def combine() -> None:
        restart.next = rst or pulse

    @always(clk.posedge)
    def prepare() -> None:
        pulse.next = not rst and drained and not prepared
        prepared.next = rst or (drained and not issue)

    return combine, prepare


@module
def frame_spacer(
    clk: Sig, rst: Sig, issue: Sig, is_filler: Sig, prepared: Sig, spacing: Sig, in_use: Sig, fillers: int
) -> Logic:
    """Keeps so many fillers between two frames, and marks each step that is no filler."""
    owed = counter(fillers)

    @always_comb
    def status() -> None:
        prepared.next = owed == 0
        spacing.next = owed != 0

    @always(clk.posedge)
    def count() -> None:
        in_use.next = not is_filler
        if rst:
            owed.next = 0
        elif issue and not is_filler:
            owed.next = fillers
        elif issue and owed != 0:
            owed.next = owed - 1

    return status, count


@dataclass(frozen=True)
class Framing:
    code: PnccCode
    delay: int
    """Steps from a group's entering the cascade to its decision."""
    hold: Hold
    resets_storage: bool = False
    late: int = 0
    """1 if the cascade acts on each order a cycle later."""
    least_fillers: int = 0
    """Between frames. If there are any, the cascade is told of every real group, and not of a frame's start."""
    zero_tail: bool = True


@module
def decoder(clk: Sig, rst: Sig, source: Stream, sink: Stream, cascade: Processors, plan: Framing) -> Logic:
    """Takes a group of soft values, and gives the decisions for a group that entered a fixed number of steps ago."""
    code, room, steps = plan.code, flag(), Steps(flag(), flag(), flag())
    channel, decisions = bits(len(source.tdata)), bits(len(sink.tdata))
    logic: list[Logic] = [ignored(steps.start)] if plan.least_fillers else []
    values: Net = source.tdata
    beat: Net = decisions
    in_use: Net = tied(True)
    restart = rst
    if source.tlast is None:
        logic.append(endless_control(clk, rst, source.tvalid, source.tready, room, steps, plan.delay))
    else:
        is_start, is_data, is_filler, issue, last, drained, prepared = (flag() for _ in range(7))
        spacing: Net = tied(False)
        if plan.resets_storage:
            restart = flag()
            logic.append(frame_reset(clk, rst, drained, issue, prepared, restart))
        elif plan.least_fillers:
            in_use, spacing = flag(), flag()
            logic += [
                frame_spacer(clk, rst, issue, is_filler, prepared, spacing, in_use, plan.least_fillers),
                ignored(drained),
            ]
        else:
            logic += [alias(tied(True), prepared), ignored(drained)]
        tail = bit(source.marks()[1], 0)
        tracker = frame_tracker(
            clk, rst, source.tvalid, source.tready, source.tlast, tail, room,
            is_start, is_data, is_filler, issue, drained, prepared, spacing, code.phases, plan.delay,
        )  # fmt: skip
        logic += [tracker, data_marks(clk, rst, issue, is_start, is_data, steps, last, plan.delay)]
        if plan.zero_tail:
            llr_bits = len(channel) // code.group_bits
            known_zeros = join([constant(llr_bits, full_scale(llr_bits))] * code.info_bits)
            info = chosen(tail, known_zeros, part(values, 0, len(known_zeros)), logic)
            values = join([info, part(values, len(info), len(channel) - len(info))])
        values = chosen(is_filler, constant(len(channel)), values, logic)
        queued_last = flag() if plan.late else last
        logic += [delayed_flag(clk, rst, last, queued_last)] if plan.late else []
        beat = join([decisions, queued_last])
    entry = register_bank(clk, room, values, channel, plan.hold)
    processors = cascade(clk, restart, steps.advance, in_use if plan.least_fillers else steps.start, channel, decisions)
    queue = credit_queue(clk, rst, room, steps.push, beat, sink, plan.hold, plan.late)
    return logic, entry, processors, queue
