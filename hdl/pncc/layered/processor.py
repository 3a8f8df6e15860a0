"""One layered iteration in hardware, and the cascade of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from myhdl import always, concat

from ldpcgen.hdl.blocks.arithmetic import resized
from ldpcgen.hdl.blocks.gates import drive, ignored, of_phase
from ldpcgen.hdl.blocks.registers import delayed_flag, phase_ring, registered
from ldpcgen.hdl.blocks.sequencers import phase_counter
from ldpcgen.hdl.convert import Logic, Role, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, counter, flag, join, split, tied
from ldpcgen.hdl.pncc.layered.datapath import check_pipeline, message_memory
from ldpcgen.hdl.pncc.layered.plan import Layered, Place
from ldpcgen.hdl.pncc.layered.totals import total_bank, total_queues
from ldpcgen.hdl.pncc.timing import Timing
from ldpcgen.models.codes.pncc import BIT_DEGREE


@dataclass(frozen=True, eq=False)
class Group:
    """What passes between processors."""

    in_use: Net | None
    """The group belongs to a frame, and is no filler."""
    totals: list[Net]
    """One stream's posteriors. After the last processor, only the signs of the information."""
    messages: list[Net]
    """One edge's check-to-variable messages, from this group's checks an iteration ago."""

    @classmethod
    def of(cls, plan: Layered) -> "Group":
        totals: list[Net] = [bits(plan.code.rho * plan.total_bits) for _ in range(plan.code.streams)]
        return cls(flag(), totals, [bits(plan.code.rho * plan.message_bits) for _ in range(plan.code.edges)])


@module(inline=True)
def use_line(clk: Sig, rst: Sig, advance: Sig, in_use: Sig, earlier: Sig) -> Logic:
    """Bit i tells whether the group of i + 1 steps ago belongs to a frame."""
    length = len(earlier)

    @always(clk.posedge)
    def shift() -> None:
        if rst:
            earlier.next = 0
        elif advance:
            earlier.next = concat(earlier[length - 1 :], in_use)

    return shift


def _present(history: Net, phase: Net, delays: Sequence[int], plan: Layered) -> Net:
    """Do an edge's bits belong to a frame, when they reach the check nodes?"""
    lag = plan.check_lag + plan.stages["minima"]
    taps = {(check + lag) % len(delays): bit(history, lag + delay) for check, delay in enumerate(delays)}
    return taps[0] if len(set(delays)) == 1 else bit(of_phase(phase, taps), 0)


@module(tile=True, role=Role.PROCESSOR)
def processor(
    clk: Sig,
    rst: Sig,
    advance: Sig,
    first_phase: Sig | None,
    entering: Group,
    leaving: Group,
    plan: Layered,
    place: Place,
) -> Logic:
    """One iteration. Each stream's totals wait here, and visit the check pipeline once for each of their checks.

    Only the control is reset.

    first_phase: A constant: its phase after a reset.
    """
    code, logic = plan.code, list[Logic]()
    step = flag() if plan.late else advance
    if plan.late:
        logic.append(delayed_flag(clk, rst, advance, step))
    if first_phase is None:
        phase = bits(code.phases)
        logic.append(phase_ring(clk, rst, step, phase))
    else:
        phase = counter(code.phases - 1)
        logic.append(phase_counter(clk, rst, step, phase, code.phases, first=first_phase))

    assert entering.in_use is not None
    was_in_use = bits(plan.latency)
    logic += [use_line(clk, rst, step, entering.in_use, was_in_use), ignored(was_in_use)]
    if leaving.in_use is not None:
        logic.append(drive(leaving.in_use, bit(was_in_use, plan.latency - 1)))
    present = [_present(join([entering.in_use, was_in_use]), phase, delays, plan) for delays in code.delays]

    to_check, from_check = ([bits(code.rho * plan.total_bits) for _ in range(code.edges)] for _ in range(2))
    new_messages = [bits(len(each)) for each in leaving.messages]
    keeper = total_bank if first_phase is None else total_queues
    timing = Timing(clk, None if first_phase is None else rst, step, phase)
    for stream, (value, result) in enumerate(zip_longest(entering.totals, leaving.totals)):
        edges = slice(stream * BIT_DEGREE, (stream + 1) * BIT_DEGREE)
        totals = keeper(timing, value, result, to_check[edges], from_check[edges], plan, stream, place)
        logic.append(totals.named(f"stream_{stream}_totals"))
    checks = check_pipeline(
        clk, step, present, totals=to_check, old=entering.messages, results=from_check, new=new_messages, plan=plan
    )
    if not place.last:
        logic.append(message_memory(clk, rst, step, new=new_messages, old=leaving.messages, plan=plan))
    return logic, checks


def _first_phase(index: int, plan: Layered) -> Net | None:
    """Banks take a whole period, so every processor of them starts in phase 0."""
    phases = plan.code.phases
    return None if plan.totals == "banks" else constant((phases - 1).bit_length() or 1, -index * plan.latency % phases)


@module
def cascade(
    clk: Sig, rst: Sig, advance: Sig, in_use: Sig, channel: Sig, decisions: Sig, plan: Layered, processors: int
) -> Logic:
    """The processors in a row. Before the first, a total is the channel value.

    in_use: With `advance`: the group belongs to a frame.
    channel: The group that enters.
    decisions: The information bits of the group that leaves.
    """
    code = plan.code
    values, marked = (registered(clk, tied(True), each) if plan.late else each for each in (channel, in_use))
    first = Group(marked, [*split(resized(values, code.group_bits, plan.total_bits), code.streams)], [])
    last = Group(None, [*split(decisions, code.info_streams)], [])
    group = [first, *(Group.of(plan) for _ in range(processors - 1)), last]
    logic = []
    for index, (entering, leaving) in enumerate(pairwise(group)):
        place = Place(first=index == 0, last=index == processors - 1)
        iteration = processor(clk, rst, advance, _first_phase(index, plan), entering, leaving, plan, place)
        logic.append(iteration.named(f"iteration_{index}", place.name))
    return logic
