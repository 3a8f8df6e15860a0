"""Which frame the layered decoder works on, for how long, and what becomes of its decisions."""

from dataclasses import dataclass

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.gates import alias, drive, ignored
from ldpcgen.hdl.blocks.programs import Walk, walker
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.tables import looked_up
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, constant, flag, join, part, tied
from ldpcgen.hdl.qc.frames.loader import Loaded
from ldpcgen.hdl.qc.layered.datapath import Iteration
from ldpcgen.hdl.qc.layered.plan import Plan


@dataclass(frozen=True, eq=False)
class Attempt:
    """What is known of the decisions that are being checked."""

    iterations: Sig
    """How many iterations made them."""
    malformed: Sig
    """Their frame was malformed."""
    mode: Sig
    """Their frame's mode."""
    bank: Sig
    """Their first address in the output RAM."""
    final: Sig
    """They go out even if a check fails."""

    def like(self) -> "Attempt":
        return Attempt(bits(len(self.iterations)), flag(), bits(len(self.mode)), bits(len(self.bank)), flag())


@module(inline=True)
def free_bank(bank: Sig, held_bank: Sig, held: Sig, following: Sig, words: int, banks: int) -> Logic:
    """The bank that is neither the last one written nor the one that is being sent."""
    if banks == 1:
        return alias(constant(len(bank)), following), ignored(join([bank, held_bank, held]))
    third = 2 * words

    @always_comb
    def choose() -> None:
        if bank != 0 and not (held and held_bank == 0):
            following.next = 0
        elif bank != words and not (held and held_bank == words):
            following.next = words
        else:
            following.next = third

    return choose


@module
def sequencer(
    clk: Sig,
    rst: Sig,
    loaded: Loaded,
    may_decide: Sig,
    next_bank: Sig,
    converged: Sig,
    walk: Walk,
    iteration: Iteration,
    freed: Sig,
    start_check: Sig,
    offer: Attempt,
    finishes: Sig,
    plan: Plan,
) -> Logic:
    """Runs a frame's iterations, and then a drain, which adds the last messages.

    may_decide: The output RAM has a bank for new decisions.
    next_bank: That bank's first address.
    converged: Every check holds, so the frame ends at once.
    freed: The channel RAM has been read, and may take the next frame.
    start_check: Decisions start to come, and the parity checker should follow.
    offer: With `start_check`: those decisions.
    finishes: The frame's drain ends.
    """
    active, draining, at_limit, between, stop, start = (flag() for _ in range(6))
    starts_frame, starts_iteration, starts_drain = flag(), flag(), flag()
    limit, next_mode = bits(len(offer.iterations)), bits(len(offer.mode))
    mode_size = looked_up(loaded.mode, plan.sizes, len(iteration.size))
    own_limit, stops_early = plan.iterations, flag()
    routines = tuple(each for pair in zip(plan.program.iterations, plan.program.drains, strict=True) for each in pair)
    choice = join([starts_drain, part(next_mode, 0, plan.intake.mode_bits)])
    logic = [
        walker(clk, stop, tied(True), start, choice, walk, routines).named("walker", "decoding_walker"),
        drive(stops_early, tied(plan.early_stop)),
        ignored(next_mode),
    ]

    @always_comb
    def status() -> None:
        between.next = walk.ending or not walk.running
        at_limit.next = offer.iterations == limit
        finishes.next = active and draining and walk.ending
        stop.next = rst or converged

    @always_comb
    def decide() -> None:
        starts_frame.next = loaded.ready and (finishes or not active)
        starts_iteration.next = active and between and not at_limit and (may_decide or not stops_early)
        starts_drain.next = active and between and at_limit and may_decide and not draining

    @always_comb
    def order() -> None:
        start.next = starts_frame or starts_iteration or starts_drain
        next_mode.next = offer.mode if active and not draining else loaded.mode
        start_check.next = finishes or (starts_iteration and stops_early)
        offer.final.next = draining
        offer.bank.next = iteration.bank if draining else next_bank

    @always(clk.posedge)
    def step() -> None:
        freed.next = iteration.is_first and walk.ending and not rst
        if starts_frame:
            limit.next = loaded.request if loaded.request != 0 else own_limit
            offer.iterations.next = 1
            offer.mode.next = loaded.mode
            offer.malformed.next = loaded.malformed
            iteration.size.next = mode_size
            iteration.channel_words.next = loaded.words
        elif starts_iteration:
            offer.iterations.next = offer.iterations + 1
        if start:
            draining.next = starts_drain
            iteration.is_first.next = starts_frame
            iteration.wants_decisions.next = starts_drain or (starts_iteration and stops_early)
        if rst:
            iteration.bank.next = 0
        elif starts_drain or starts_iteration:
            iteration.bank.next = next_bank
        if stop:
            active.next = False
        elif starts_frame or finishes:
            active.next = starts_frame

    return logic, status, decide, order, step


@module
def verdicts(
    clk: Sig,
    rst: Sig,
    start_check: Sig,
    offer: Attempt,
    check_ending: Sig,
    judged: Sig,
    holds: Sig,
    finishes: Sig,
    unloading: Sig,
    converged: Sig,
    may_decide: Sig,
    unload: Sig,
    result: Attempt,
    result_holds: Sig,
    banks: int,
) -> Logic:
    """Acts on the parity checker's verdicts. No decisions are written from a frame's end until it is being sent.

    start_check: A parity check starts.
    offer: With `start_check`: the decisions to check.
    check_ending: The checker is at its last step.
    judged: Its verdict is here.
    holds: With `judged`: every check holds.
    finishes: A frame has had all its iterations.
    unloading: A result is being sent.
    converged: The frame at work can end.
    may_decide: New decisions may be written.
    unload: Send the result.
    result: The decisions last judged.
    result_holds: They meet every check.
    """
    checked, owed, waiting, one_bank = offer.like(), flag(), flag(), flag()
    whole = [join(vars(each).values()) for each in (offer, checked, result)]
    logic = [
        register_bank(clk, start_check, whole[0], whole[1], Hold.ENABLE),
        register_bank(clk, check_ending, whole[1], whole[2], Hold.ENABLE),
        drive(one_bank, tied(banks == 1)),
    ]

    @always_comb
    def decide() -> None:
        converged.next = judged and holds and not result.final
        unload.next = waiting and not unloading
        may_decide.next = not owed and not (one_bank and unloading)

    @always(clk.posedge)
    def step() -> None:
        if judged:
            result_holds.next = holds
        if rst or unload:
            waiting.next = False
            owed.next = False
        else:
            waiting.next = waiting or (judged and (holds or result.final))
            owed.next = owed or finishes or converged

    return logic, decide, step
