"""Which frame the narrow decoder works on, for how long, and what becomes of its decisions.

A frame takes one pass over the program for each iteration, and one more. A pass gives the decisions of the iteration
before it, and checks them.
"""

from dataclasses import dataclass

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import and_, mux, not_, or_
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.blocks.programs import Walk, step_counter
from ldpcgen.hdl.blocks.registers import Hold, register_bank, registered
from ldpcgen.hdl.blocks.streams import level_counter
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bit, bits, counter, flag, join, named, tied
from ldpcgen.hdl.qc.layered.control import Attempt
from ldpcgen.hdl.qc.narrow.decoder.sliced_plan import SlicedPlan
from ldpcgen.hdl.qc.narrow.loader import Frame
from ldpcgen.hdl.qc.narrow.tables import Update


@dataclass(frozen=True, eq=False)
class Pass:
    """What goes with the program's address."""

    is_first: Sig
    """This is a frame's first iteration, so there are no messages yet."""
    decides: Sig
    """Give and check the decisions with which the iteration before ended."""
    bank: Sig
    """Their first column in the output RAM."""
    size: Sig
    """z."""
    last_slice: Sig
    """Of a column."""
    spare: Sig
    """The lanes that this slice leaves unused."""
    is_scaled: Sig
    """The stored shifts are shares of z."""

    @classmethod
    def of(cls, plan: SlicedPlan) -> "Pass":
        slicing = plan.slicing
        sizes = bits(slicing.size_bits), bits(slicing.slice_bits), bits(slicing.lane_bits)
        return cls(flag(), flag(), counter(plan.output_words - 1), *sizes, flag())


@dataclass(frozen=True, eq=False)
class Verdicts:
    may_decide: Sig
    """A pass that decides may start."""
    may_start_frame: Sig
    """No verdict that could end the frame before is still to come."""
    converged: Sig
    """Every check holds, so all that is under way is dropped."""


@module
def pass_sequencer(
    clk: Sig,
    rst: Sig,
    advance: Sig,
    frame: Frame,
    freed: Sig,
    verdicts: Verdicts,
    next_bank: Sig,
    update: Update | None,
    walk: Walk,
    current: Pass,
    starts_deciding: Sig,
    offer: Attempt,
    plan: SlicedPlan,
) -> Logic:
    """Runs a frame's passes.

    advance: The step at the program's address is taken.
    freed: The channel RAM has been read.
    next_bank: A bank of the output RAM for new decisions.
    starts_deciding: A pass that decides starts.
    offer: With `starts_deciding`: its decisions.
    """
    active, claimed, between, stop, start, starts_frame, starts_next, stops_early = (flag() for _ in range(8))
    limit, own_limit = bits(len(offer.iterations)), plan.iterations
    mode, lookup = plan.look_up(clk, named("next_mode", mux(active, offer.mode, frame.mode)), update)
    sizes = [name for name in vars(current) if name in mode]
    idle = not_(walk.running)
    logic = [
        lookup,
        step_counter(clk, stop, advance, start, mode["first_step"], mode["first_shift"], mode["last_step"], walk),
        [register_bank(clk, starts_frame, mode[name], getattr(current, name), Hold.ENABLE) for name in sizes],
        drive(stops_early, tied(plan.early_stop)),
        drive(offer.bank, next_bank),
        drive(between, idle if plan.pauses_between_passes else or_(idle, and_(walk.ending, advance))),
    ]

    @always_comb
    def status() -> None:
        offer.final.next = offer.iterations == limit
        stop.next = rst or verdicts.converged

    @always_comb
    def decide() -> None:
        decides = bool(stops_early or offer.final)
        starts_frame.next = between and not active and frame.ready and not claimed and verdicts.may_start_frame
        starts_next.next = between and active and (verdicts.may_decide or not decides)
        starts_deciding.next = between and active and verdicts.may_decide and decides

    @always_comb
    def order() -> None:
        start.next = starts_frame or starts_next

    @always(clk.posedge)
    def step() -> None:
        if starts_frame:
            limit.next = frame.request if frame.request != 0 else own_limit
            offer.iterations.next = 1
            offer.mode.next = frame.mode
            offer.malformed.next = frame.malformed
        elif starts_next:
            offer.iterations.next = offer.iterations + 1
        if start:
            current.is_first.next = starts_frame
            current.decides.next = starts_deciding
        if rst:
            current.bank.next = 0
        elif starts_deciding:
            current.bank.next = next_bank
        if stop:
            active.next = False
        elif start:
            active.next = starts_frame or not offer.final
        if rst or freed:
            claimed.next = False
        elif starts_frame:
            claimed.next = True

    return logic, status, decide, order, step


@module
def pass_judge(
    clk: Sig,
    rst: Sig,
    starts_deciding: Sig,
    offer: Attempt,
    judged: Sig,
    holds: Sig,
    unloading: Sig,
    verdicts: Verdicts,
    unload: Sig,
    result: Attempt,
    result_holds: Sig,
    banks: int,
) -> Logic:
    """Acts on the verdicts, of which two can be outstanding. No decisions are made from a frame's end until it is sent.

    starts_deciding: A pass that decides starts.
    offer: With `starts_deciding`: its decisions.
    judged: The verdict on the oldest is here.
    holds: With `judged`: every check holds.
    unloading: A result is being sent.
    unload: Send the result.
    result: The decisions last judged.
    result_holds: They meet every check.
    """
    outstanding, owed, waiting, one_bank, stop, is_final = counter(2), flag(), flag(), flag(), flag(), flag()
    newer = named("newer", registered(clk, starts_deciding, join(vars(offer).values())))
    older = named("older", registered(clk, starts_deciding, newer))
    oldest = named("oldest", mux(bit(outstanding, 1), older, newer))
    logic = [
        level_counter(clk, stop, starts_deciding, judged, outstanding),
        register_bank(clk, judged, oldest, join(vars(result).values()), Hold.ENABLE),
        drive(is_final, bit(oldest, len(oldest) - 1)),
        drive(one_bank, tied(banks == 1)),
    ]

    @always_comb
    def decide() -> None:
        stop.next = rst or verdicts.converged
        unload.next = waiting and not unloading
        verdicts.may_decide.next = not owed and outstanding != 2 and not (one_bank and unloading)
        verdicts.may_start_frame.next = outstanding != 2 and not verdicts.converged

    @always(clk.posedge)
    def step() -> None:
        verdicts.converged.next = not rst and judged and holds and not is_final
        if judged:
            result_holds.next = holds
        if rst or unload:
            waiting.next = False
            owed.next = False
        else:
            waiting.next = waiting or (judged and (holds or is_final))
            owed.next = owed or (starts_deciding and offer.final) or (judged and holds)

    return logic, decide, step
