"""One flooding iteration in hardware, and the cascade of them (Brandon, 2010, chapter 5)."""

from dataclasses import dataclass, replace

from myhdl import always

from ldpcgen.hdl.blocks.arithmetic import to_message
from ldpcgen.hdl.blocks.expressions import each_lane, mux
from ldpcgen.hdl.blocks.gates import drive, ignored, in_phases
from ldpcgen.hdl.convert import Logic, Role, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, flag, for_every, named, split, widened
from ldpcgen.hdl.pncc.flooding.bank_parts import visits
from ldpcgen.hdl.pncc.flooding.parts import Flooding
from ldpcgen.hdl.pncc.timing import Timing
from ldpcgen.models.channel.noise import full_scale
from ldpcgen.models.codes.pncc import BIT_DEGREE


@dataclass(frozen=True, eq=False)
class Group:
    """What passes between processors. `start` is None where a reset starts frames."""

    start: Net | None
    """Read in phase 0: this is the first group of a frame."""
    channel: Net
    """The group's channel values."""
    messages: list[Net]
    """One edge's variable-to-check messages."""

    @classmethod
    def of(cls, plan: Flooding) -> "Group":
        messages: list[Net] = [bits(plan.code.rho * plan.message_bits) for _ in range(plan.code.edges)]
        return cls(None if plan.resets_storage else flag(), bits(plan.code.group_bits * plan.channel_bits), messages)


@module(inline=True)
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
    timing: Timing, start: Sig, first_period: Sig, stored: list[Sig], answer: list[Sig], plan: Flooding
) -> Logic:
    """The check nodes of a processor whose storage has no reset.

    In a frame's first period, rows that hold none of its groups look certain to the checks, and what is left there
    of the frame before hears nothing from them.

    start: Read in phase 0: a frame starts.
    first_period: Set for the period after that.
    stored: One edge's variable-to-check messages.
    answer: One edge's check-to-variable messages, in the same cycle.
    """
    phase_0 = bit(timing.phase, 0)
    logic: list[Logic] = [first_period_flag(timing.clk, timing.rst, timing.advance, phase_0, start, first_period)]
    certain = for_every(plan.code.rho, constant(plan.message_bits, full_scale(plan.message_bits)))
    to_check, from_check = list[Net](stored), list[Net](answer)
    for edge in range(plan.code.edges):
        early = [visit.phase for visit in visits(plan.code, edge) if visit.before_start]
        before_start = named(f"before_start_{edge}", in_phases(timing.phase, early, enable=first_period))
        if early:
            to_check[edge] = mux(before_start, certain, stored[edge])
        if early and plan.framed:
            from_check[edge] = bits(len(certain))
            logic.append(drive(answer[edge], mux(before_start, constant(len(certain)), from_check[edge])))
    check_nodes = plan.start_up.check_node.across(plan.code.rho, to_check, from_check)
    return logic, check_nodes


@module(tile=True, role=Role.PROCESSOR)
def processor(
    clk: Sig, rst: Sig, advance: Sig, entering: Group, leaving: Group, decisions: Sig, plan: Flooding
) -> Logic:
    """One iteration: a group enters, one group of checks runs, and the group of one period ago leaves.

    decisions: The information bits of the group that leaves.
    """
    code, lanes, routing = plan.code, plan.code.rho, plan.routing
    phase, sequencer = routing.sequencer(clk, rst, advance, code.phases)
    timing = Timing(clk, rst if plan.resets_storage else None, advance, phase)
    to_check, from_check, to_variable = ([bits(len(message)) for message in entering.messages] for _ in range(3))

    channel_bank = routing.channel_bank(
        timing, entering.channel, leaving.channel, plan.rows(code.group_bits, plan.channel_bits)
    )
    kinds = [routing.message_bank] * (code.edges - 1) + [routing.last_message_bank]
    edge_bank = [
        kind(timing, *ports, visits(code, edge), plan.rows(lanes, plan.message_bits)).named(f"edge_{edge}_bank")
        for edge, (kind, *ports) in enumerate(
            zip(kinds, entering.messages, to_variable, to_check, from_check, strict=True)
        )
    ]
    if plan.resets_storage:
        checks = plan.start_up.check_node.across(lanes, to_check, from_check)
    else:
        checks = forced_checks(
            replace(timing, rst=rst), entering.start, leaving.start, stored=to_check, answer=from_check, plan=plan
        )
    variable_nodes = []
    decided: list[Net | None] = [*split(decisions, code.info_streams), None]
    for stream, values in enumerate(split(leaving.channel, code.streams)):
        edges = slice(stream * BIT_DEGREE, (stream + 1) * BIT_DEGREE)
        ports = values, to_variable[edges], leaving.messages[edges], decided[stream]
        nodes, kind = plan.start_up.variable_node.across(lanes, *ports), "parity" if decided[stream] is None else "info"
        variable_nodes.append(nodes.named(f"stream_{stream}_nodes", f"{kind}_variable_node"))
    return sequencer, channel_bank, edge_bank, checks, variable_nodes


@module
def cascade(
    clk: Sig, rst: Sig, advance: Sig, start: Sig, channel: Sig, decisions: Sig, plan: Flooding, processors: int
) -> Logic:
    """The processors in a row. Before the first, every message is the channel value.

    start: With `advance`: the group is a frame's first.
    channel: The group that enters.
    decisions: The information bits of the group that leaves.
    """
    code = plan.code

    def unmarked(values: Net, width: int) -> Net:
        return each_lane(values, code.group_bits, lambda lane: widened(lane, width), "unmarked")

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
    return converters, iteration, ignored(start)
