"""What enters a cascade next, and which of its outputs are data: for an endless stream, and for frames."""

from dataclasses import dataclass

from myhdl import always, always_comb, concat

from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, counter, flag


@dataclass(frozen=True, eq=False)
class Steps:
    """Orders to the cascade, from registers, and whether its output is to be kept."""

    advance: Sig
    """The whole cascade takes a step."""
    start: Sig
    """The group that enters is the first of a frame."""
    push: Sig
    """The decisions that leave are data."""


@dataclass(frozen=True, eq=False)
class NextGroup:
    enters: Sig
    """A group enters the cascade in the next cycle."""
    is_start: Sig
    """It is a frame's first."""
    is_data: Sig
    """It is neither tail nor filler."""
    is_filler: Sig
    """It is zeros that belong to no frame."""


@module(inline=True)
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
    clk: Sig,
    rst: Sig,
    valid: Sig,
    ready: Sig,
    last: Sig,
    tail: Sig,
    room: Sig,
    group: NextGroup,
    drained: Sig,
    prepared: Sig,
    spacing: Sig,
    phases: int,
    delay: int,
) -> Logic:
    """Decides what enters the cascade next: a beat, a filler of zeros, or nothing.

    A frame ends at tlast, or where data follows a tail. Fillers follow, up to phase 0 if another frame is waiting,
    and else until the frame's last decision is out. Tail beats outside a frame are dropped.

    valid, ready, last, tail: The input stream's handshake and marks.
    room: The output queue can take another beat.
    drained: The last frame's decisions are all out.
    prepared: A new frame may start.
    spacing: More fillers are owed.
    """
    enters, is_start, is_data, is_filler = group.enters, group.is_start, group.is_data, group.is_filler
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
        enters.next = room and (is_data or is_tail or is_filler)

    @always(clk.posedge)
    def track() -> None:
        if rst:
            in_frame.next = False
            after_data.next = False
            phase.next = 0
            undecided.next = 0
        else:
            if enters:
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


@module(inline=True)
def data_marks(clk: Sig, rst: Sig, group: NextGroup, steps: Steps, last: Sig, delay: int) -> Logic:
    """Follows each group through the cascade with one bit: is it data?"""
    entering, inside = flag(), bits(delay)

    @always(clk.posedge)
    def step() -> None:
        steps.start.next = group.is_start
        entering.next = group.is_data
        steps.advance.next = group.enters and not rst
        if rst:
            inside.next = 0
        elif steps.advance:
            inside.next = concat(inside[delay - 1 :], entering)

    @always_comb
    def leave() -> None:
        steps.push.next = steps.advance and inside[delay - 1]
        last.next = not inside[delay - 2]

    return step, leave


@module(inline=True)
def frame_reset(clk: Sig, rst: Sig, drained: Sig, enters: Sig, prepared: Sig, restart: Sig) -> Logic:
    """For storage that a reset prepares: one cycle of reset once a frame has left, before the next may start."""
    pulse = flag()

    @always_comb
    def combine() -> None:
        restart.next = rst or pulse

    @always(clk.posedge)
    def prepare() -> None:
        pulse.next = not rst and drained and not prepared
        prepared.next = rst or (drained and not enters)

    return combine, prepare


@module(inline=True)
def frame_spacer(
    clk: Sig, rst: Sig, enters: Sig, is_filler: Sig, prepared: Sig, spacing: Sig, in_use: Sig, fillers: int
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
        elif enters and not is_filler:
            owed.next = fillers
        elif enters and owed != 0:
            owed.next = owed - 1

    return status, count
