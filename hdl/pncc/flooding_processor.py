"""One flooding iteration in hardware (Brandon, 2010, chapter 5)."""

from dataclasses import dataclass

from myhdl import always

from ldpcgen.hdl.blocks.arithmetic import to_message
from ldpcgen.hdl.blocks.check_nodes import check_node
from ldpcgen.hdl.blocks.gates import chosen, in_phases
from ldpcgen.hdl.blocks.registers import Hold, phase_ring
from ldpcgen.hdl.blocks.variable_nodes import variable_node
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, flag, join, split
from ldpcgen.hdl.pncc.banks import channel_bank, last_message_bank, message_bank, visits
from ldpcgen.models.channel import full_scale
from ldpcgen.models.codes.pncc import BIT_DEGREE, PnccCode


@dataclass(frozen=True)
class Flooding:
    """What a flooding cascade is built from."""

    code: PnccCode
    llr_bits: int
    dropped_bits: int
    hold: Hold
    framed: bool

    @property
    def message_bits(self) -> int:
        return self.llr_bits - self.dropped_bits


@dataclass(frozen=True, eq=False)
class Group:
    """What passes between processors."""

    start: Sig
    """Read in phase 0: this is the first group of a frame."""
    channel: Sig
    messages: list[Sig]

    @classmethod
    def of(cls, plan: Flooding) -> "Group":
        messages = [bits(plan.code.rho * plan.message_bits) for _ in range(plan.code.edges)]
        return cls(flag(), bits(plan.code.group_bits * plan.llr_bits), messages)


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


@module(tile=True)
def processor(
    clk: Sig, rst: Sig, advance: Sig, entering: Group, leaving: Group, decisions: Sig, plan: Flooding
) -> Logic:
    """One iteration: a group enters, one group of checks runs, and the group of one period ago leaves.

    Storage has no reset. In a frame's first period, rows that hold none of its groups look certain to the checks,
    and what is left there of the frame before hears nothing from them.
    """
    code, lanes = plan.code, plan.code.rho
    phase = bits(code.phases)
    stored, answer, to_variable = ([bits(len(message)) for message in entering.messages] for _ in range(3))
    logic: list[Logic] = [
        phase_ring(clk, rst, advance, phase),
        first_period_flag(clk, rst, advance, bit(phase, 0), entering.start, leaving.start),
    ]
    certain = join([constant(plan.message_bits, full_scale(plan.message_bits))] * lanes)
    to_check: list[Net] = list(stored)
    from_check: list[Net] = list(answer)
    stale, bank = [], []
    for edge in range(code.edges):
        schedule = visits(code, edge)
        early = [visit.phase for visit in schedule if visit.before_start]
        stale.append(in_phases(phase, early, logic, leaving.start))
        if early:
            to_check[edge] = chosen(stale[edge], certain, stored[edge], logic)
        if early and plan.framed:
            from_check[edge] = chosen(stale[edge], constant(len(certain)), answer[edge], logic)
        kind = last_message_bank if edge == code.edges - 1 else message_bank
        ports = entering.messages[edge], to_variable[edge], stored[edge], from_check[edge]
        bank.append(kind(clk, advance, phase, *ports, schedule, lanes, plan.hold))

    channel = channel_bank(clk, advance, phase, entering.channel, leaving.channel, plan.hold)
    checks = check_node.across(lanes, to_check, answer)
    variables = []
    decided: list[Net | None] = [*split(decisions, code.info_streams), None]
    for stream, values in enumerate(split(leaving.channel, code.streams)):
        edges = slice(stream * BIT_DEGREE, (stream + 1) * BIT_DEGREE)
        variables.append(
            variable_node.across(lanes, values, to_variable[edges], leaving.messages[edges], decided[stream])
        )
    return logic, bank, channel, checks, variables


@module
def cascade(
    clk: Sig, rst: Sig, advance: Sig, start: Sig, channel: Sig, decisions: Sig, plan: Flooding, processors: int
) -> Logic:
    """The processors in a row. Before the first, every message is the channel value."""
    code = plan.code
    first_messages = bits(code.group_bits * plan.message_bits)
    converters = to_message.across(code.group_bits, channel, first_messages, plan.dropped_bits)
    copies = [word for word in split(first_messages, code.streams) for _ in range(BIT_DEGREE)]
    group = [Group(start, channel, copies), *(Group.of(plan) for _ in range(processors - 1))]  # type: ignore[arg-type]
    unused, unused_decisions = Group.of(plan), [bits(len(decisions)) for _ in range(processors - 1)]
    iteration = [
        processor(clk, rst, advance, *ports, plan)
        for ports in zip(group, [*group[1:], unused], [*unused_decisions, decisions], strict=True)
    ]
    return converters, iteration
