"""One flooding iteration in hardware, and the cascade of them (Brandon, 2010, chapter 5)."""

from dataclasses import dataclass

from myhdl import always

from ldpcgen.hdl.blocks.arithmetic import to_message
from ldpcgen.hdl.blocks.gates import choose, chosen, ignored, in_phases
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, flag, join, split, widened
from ldpcgen.hdl.pncc.bank_parts import Timing, visits
from ldpcgen.hdl.pncc.flooding_parts import Flooding
from ldpcgen.models.channel import full_scale
from ldpcgen.models.codes.pncc import BIT_DEGREE


@dataclass(frozen=True, eq=False)
class Group:
    """What passes between processors."""

    start: Net | None
    """Read in phase 0: this is the first group of a frame. None where a reset starts frames."""
    channel: Net
    messages: list[Net]

    @classmethod
    def of(cls, plan: Flooding) -> "Group":
        messages: list[Net] = [bits(plan.code.rho * plan.message_bits) for _ in range(plan.code.edges)]
        return cls(None if plan.resets_storage else flag(), bits(plan.code.group_bits * plan.channel_bits), messages)


@module
def first_period_flag(clk: Sig, rst: Sig, advance: Sig, phase_0: Sig, start: Sig, first_period: Sig) -> Logic:
    """Set for the period after a frame's start. It is then the next processor's start."""

    @always(clk.posedge)
    def sample() -> None:
        if rst:
            first_period.next = False
        elif advance and phase_0:
            first_period.next = start

    return sample


@module
def forced_checks(
    clk: Sig, rst: Sig, advance: Sig, phase: Sig, start: Sig, first_period: Sig, stored: list[Sig], answer: list[Sig],
    plan: Flooding,
) -> Logic:  # fmt: skip
    """The check nodes of a processor whose storage has no reset.

    In a frame's first period, rows that hold none of its groups look certain to the checks, and what is left there
    of the frame before hears nothing from them.
    """
    logic: list[Logic] = [first_period_flag(clk, rst, advance, bit(phase, 0), start, first_period)]
    certain = join([constant(plan.message_bits, full_scale(plan.message_bits))] * plan.code.rho)
    to_check: list[Net] = list(stored)
    from_check: list[Net] = list(answer)
    stale = []
    for edge in range(plan.code.edges):
        early = [visit.phase for visit in visits(plan.code, edge) if visit.before_start]
        stale.append(in_phases(phase, early, logic, first_period))
        if early:
            to_check[edge] = chosen(stale[edge], certain, stored[edge], logic)
        if early and plan.framed:
            from_check[edge] = bits(len(certain))
            logic.append(choose(stale[edge], constant(len(certain)), from_check[edge], answer[edge]))
    return logic, plan.start_up.check_node.across(plan.code.rho, to_check, from_check)


@module(tile=True)
def processor(
    clk: Sig, rst: Sig, advance: Sig, entering: Group, leaving: Group, decisions: Sig, plan: Flooding
) -> Logic:
    """One iteration: a group enters, one group of checks runs, and the group of one period ago leaves."""
    code, lanes, routing = plan.code, plan.code.rho, plan.routing
    phase, sequencer = routing.sequencer(clk, rst, advance, code.phases)
    at = Timing(clk, rst if plan.resets_storage else None, advance, phase)
    to_check, from_check, to_variable = ([bits(len(message)) for message in entering.messages] for _ in range(3))

    channel = routing.channel_bank(at, entering.channel, leaving.channel, plan.rows(code.group_bits, plan.channel_bits))
    kinds = [routing.message_bank] * (code.edges - 1) + [routing.last_message_bank]
    bank = [
        kind(at, *ports, visits(code, edge), plan.rows(lanes, plan.message_bits))
        for edge, (kind, *ports) in enumerate(
            zip(kinds, entering.messages, to_variable, to_check, from_check, strict=True)
        )
    ]
    if plan.resets_storage:
        checks = plan.start_up.check_node.across(lanes, to_check, from_check)
    else:
        checks = forced_checks(clk, rst, advance, phase, entering.start, leaving.start, to_check, from_check, plan)
    variables = []
    decided: list[Net | None] = [*split(decisions, code.info_streams), None]
    for stream, values in enumerate(split(leaving.channel, code.streams)):
        edges = slice(stream * BIT_DEGREE, (stream + 1) * BIT_DEGREE)
        node = plan.start_up.variable_node
        variables.append(node.across(lanes, values, to_variable[edges], leaving.messages[edges], decided[stream]))
    return sequencer, channel, bank, checks, variables


@module
def cascade(
    clk: Sig, rst: Sig, advance: Sig, start: Sig, channel: Sig, decisions: Sig, plan: Flooding, processors: int
) -> Logic:
    """The processors in a row. Before the first, every message is the channel value."""
    code = plan.code

    def unmarked(values: Net, width: int) -> Net:
        return join(widened(lane, width) for lane in split(values, code.group_bits))

    first_messages = bits(code.group_bits * (plan.llr_bits - plan.dropped_bits))
    converters = to_message.across(code.group_bits, channel, first_messages, plan.dropped_bits)
    words = split(unmarked(first_messages, plan.message_bits), code.streams)
    copies: list[Net] = [word for word in words for _ in range(BIT_DEGREE)]
    first = Group(None if plan.resets_storage else start, unmarked(channel, plan.channel_bits), copies)
    group = [first, *(Group.of(plan) for _ in range(processors - 1))]
    unused, unused_decisions = Group.of(plan), [bits(len(decisions)) for _ in range(processors - 1)]
    iteration = [
        processor(clk, rst, advance, *ports, plan)
        for ports in zip(group, [*group[1:], unused], [*unused_decisions, decisions], strict=True)
    ]
    return converters, iteration, [ignored(start)] if plan.resets_storage else []
