"""One layered iteration in hardware, and the cascade of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from ldpcgen.hdl.blocks.arithmetic import resized
from ldpcgen.hdl.blocks.gates import drive, ignored, of_phase
from ldpcgen.hdl.blocks.registers import delayed_flag, flag_history, phase_ring, registered
from ldpcgen.hdl.blocks.sequencers import phase_counter
from ldpcgen.hdl.convert import Logic, Role, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, counter, flag, join, named, part, split, tied
from ldpcgen.hdl.pncc.layered.datapath import check_pipeline, message_memory, recall_messages
from ldpcgen.hdl.pncc.layered.plan import Iteration, Layered
from ldpcgen.hdl.pncc.layered.resting import Activity, Demand, next_demand
from ldpcgen.hdl.pncc.layered.totals import total_bank, total_queues
from ldpcgen.hdl.pncc.timing import Timing
from ldpcgen.models.codes.pncc import BIT_DEGREE
from ldpcgen.models.codes.pncc_fixed import FixedCode


@dataclass(frozen=True, eq=False)
class Group:
    """What passes between processors."""

    in_use: Net | None
    """The group belongs to a frame, and is no filler. It may come a step early."""
    totals: list[Net]
    """One stream's posteriors. After the last processor, only the signs of the information."""
    messages: Net | None = None
    """The check-to-variable messages of an iteration ago."""
    demand: Demand | None = None

    @classmethod
    def after(cls, iteration: Iteration, plan: Layered) -> "Group":
        code = plan.code
        totals: list[Net] = [bits(code.rho * iteration.total_bits) for _ in range(code.streams)]
        demand = Demand(flag(), [flag() for _ in totals]) if plan.rests else None
        return cls(flag(), totals, bits(code.rho * plan.stored_bits(iteration.new)), demand)


def _present(history: Net, phase: Net, delays: Sequence[int], plan: Layered) -> Net:
    """Do an edge's bits belong to a frame, when they reach the check nodes?"""
    lag = plan.check_lag + plan.stages["minima"]
    taps = {(check + lag) % len(delays): bit(history, lag + delay) for check, delay in enumerate(delays)}
    return taps[0] if len(set(delays)) == 1 else bit(of_phase(phase, taps), 0)


def _totals(
    timing: Timing,
    entering: Group,
    leaving: Group,
    to_check: Sequence[Net],
    from_check: Sequence[Net],
    plan: Layered,
    iteration: Iteration,
) -> Logic:
    """A bank or queues for each stream."""
    logic = list[Logic]()
    for stream, (narrow, result) in enumerate(zip_longest(entering.totals, leaving.totals)):
        edges = slice(stream * BIT_DEGREE, (stream + 1) * BIT_DEGREE)
        ports = timing, resized(narrow, plan.code.rho, iteration.total_bits), result, to_check[edges], from_check[edges]
        needed: Net | None = constant(plan.latency + 1, -1) if plan.rests else None
        if entering.demand:
            was_needed = named(f"stream_{stream}_was_needed", bits(plan.latency))
            now = entering.demand.needed[stream]
            logic.append(flag_history(timing.clk, timing.rst, timing.advance, now, was_needed))
            needed = join([now, was_needed])
        if plan.totals == "banks":
            totals = total_bank(*ports, plan, stream, iteration)
        else:
            totals = total_queues(*ports, needed, plan, stream, iteration)
        logic.append(totals.named(f"stream_{stream}_totals"))
    return logic


@module(tile=True, role=Role.PROCESSOR)
def processor(
    clk: Sig,
    rst: Sig,
    advance: Sig,
    first_phase: Sig | None,
    entering: Group,
    leaving: Group,
    plan: Layered,
    iteration: Iteration,
) -> Logic:
    """One iteration. Each stream's totals wait here, and visit the check pipeline once for each of their checks.

    Only the control is reset.

    first_phase: A constant: its phase after a reset.
    """
    code, logic = plan.code, list[Logic]()
    step = flag() if plan.late else advance
    if plan.late:
        logic.append(delayed_flag(clk, rst, advance, step))
    phase: Net = tied(False)  # queues for fixed permutations have no use for it
    if plan.totals == "banks":
        phase = bits(code.phases)
        logic.append(phase_ring(clk, rst, step, phase))
    elif first_phase is not None:
        phase = counter(code.phases - 1)
        logic.append(phase_counter(clk, rst, step, phase, code.phases, first=first_phase))

    assert entering.in_use is not None
    lead = 0 if iteration.first else plan.flag_lead
    was_in_use = bits(plan.latency + lead)
    # No step follows a reset at once, so one that must reach all those copies may take a cycle.
    clear = named("clear", registered(clk, tied(True), rst)) if plan.flag_lead else rst
    logic += [flag_history(clk, clear, step, entering.in_use, was_in_use), ignored(was_in_use)]
    if leaving.in_use is not None:
        logic.append(drive(leaving.in_use, bit(was_in_use, plan.latency - 1 + lead - plan.flag_lead)))
    history = part(join([entering.in_use, was_in_use]), lead, plan.latency + 1)
    present = [_present(history, phase, delays, plan) for delays in code.delays]

    to_check, from_check = ([bits(code.rho * iteration.total_bits) for _ in range(code.edges)] for _ in range(2))
    timing = Timing(clk, None if plan.totals == "banks" else rst, step, phase)
    logic.append(_totals(timing, entering, leaving, to_check, from_check, plan, iteration))

    old_messages, new_messages, activity, wanted = [], [], None, []
    if iteration.old is not None:
        old_messages = [bits(code.rho * iteration.old.bits) for _ in range(code.edges)]
        logic.append(recall_messages(clk, step, entering.messages, old_messages, plan, iteration.old))
    if plan.rests:
        awake = entering.demand.awake if entering.demand else tied(True)
        activity = Activity(awake, None if iteration.last else named("holding", bits(code.rho)))
    if activity and leaving.demand:
        logic.append(next_demand(clk, rst, step, activity, leaving.demand, plan))
        wanted = [activity.awake, leaving.demand.awake]
    if not iteration.last:
        new_messages = [bits(code.rho * iteration.new.bits) for _ in range(code.edges)]
        logic.append(message_memory(clk, rst, step, new_messages, leaving.messages, wanted, plan, iteration.new))
    checks = check_pipeline(
        clk,
        step,
        present,
        totals=to_check,
        old=old_messages,
        results=from_check,
        new=new_messages,
        activity=activity,
        plan=plan,
        iteration=iteration,
    )
    return logic, checks


def _first_phase(index: int, plan: Layered) -> Net | None:
    """Banks take a whole period, so every processor of them starts in phase 0. Fixed permutations have no phase."""
    phases = plan.code.phases
    if plan.totals == "banks" or isinstance(plan.code, FixedCode):
        return None
    return constant((phases - 1).bit_length() or 1, -index * plan.latency % phases)


@module
def cascade(
    clk: Sig,
    rst: Sig,
    advance: Sig,
    in_use: Sig,
    channel: Sig,
    decisions: Sig,
    plan: Layered,
    iterations: tuple[Iteration, ...],
) -> Logic:
    """The processors in a row. Before the first, a total is the channel value.

    in_use: With `advance`: the group belongs to a frame.
    channel: The group that enters.
    decisions: The information bits of the group that leaves.
    """
    code = plan.code
    values, marked = (registered(clk, tied(True), each) if plan.late else each for each in (channel, in_use))
    first = Group(marked, [*split(values, code.streams)])
    last = Group(None, [*split(decisions, code.info_streams)])
    group = [first, *(Group.after(each, plan) for each in iterations[:-1]), last]
    logic = []
    for index, (entering, leaving) in enumerate(pairwise(group)):
        ports = clk, rst, advance, _first_phase(index, plan), entering, leaving
        logic.append(processor(*ports, plan, iterations[index]).named(f"iteration_{index}", iterations[index].name))
    return logic
