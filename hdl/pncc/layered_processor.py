"""One layered iteration in hardware, and the cascade of them."""

from dataclasses import dataclass
from itertools import zip_longest

from myhdl import always, concat

from ldpcgen.hdl.blocks.arithmetic import sign_extended, to_message
from ldpcgen.hdl.blocks.check_nodes import check_node
from ldpcgen.hdl.blocks.delay_lines import Stepper
from ldpcgen.hdl.blocks.gates import alias, by_phase, chosen, ignored
from ldpcgen.hdl.blocks.layered_nodes import apply_message, pack_messages, unpack_messages
from ldpcgen.hdl.blocks.registers import Hold, delayed_flag, phase_ring, register_bank
from ldpcgen.hdl.blocks.sequencers import phase_counter
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, counter, flag, join, split, tied
from ldpcgen.hdl.pncc.bank_parts import Timing
from ldpcgen.hdl.pncc.layered_plan import Layered, Place
from ldpcgen.hdl.pncc.layered_totals import total_bank, total_queues
from ldpcgen.models.channel import full_scale
from ldpcgen.models.codes.pncc import BIT_DEGREE


@dataclass(frozen=True, eq=False)
class Stage:
    """What passes between processors. After the last, the totals are only the signs of the information."""

    in_use: Net | None
    """The group belongs to a frame, and is no filler."""
    totals: list[Net]
    messages: list[Net]
    """Each edge's, from the check of this group one iteration ago."""


@module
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


@module
def check_pipeline(
    clk: Sig, advance: Sig, present: list[Sig], totals: list[Sig], old: list[Sig], results: list[Sig], new: list[Sig],
    plan: Layered,
) -> Logic:  # fmt: skip
    """One group of checks: take off the old messages, find the new ones, and add them.

    A bit that is not present looks certain. If the check's own parity bit is not, the check is silent.
    """
    code, rule, logic = plan.code, plan.rule, list[Logic]()
    steps = Stepper(clk, None, advance, plan.hold, "shift", logic)
    logic += [ignored(join([clk, advance]))] if plan.depth == 1 else []
    extrinsic: list[Net] = [bits(len(each)) for each in totals] if old else [*totals]
    for ports in zip(totals, old, extrinsic, strict=False):
        logic.append(apply_message.across(code.rho, *ports, rule.dropped_bits, subtract=1))
    if plan.cuts_after("subtract"):
        extrinsic = steps.registered(extrinsic)

    asked, answer = ([bits(code.rho * plan.message_bits) for _ in totals] for _ in range(2))
    heard = []
    for edge, (value, message) in enumerate(zip(extrinsic, asked, strict=True)):
        logic.append(to_message.across(code.rho, value, message, rule.dropped_bits, rule.offset))
        absent = constant(plan.message_bits, 0 if edge == code.first_parity_edge else full_scale(plan.message_bits))
        heard.append(chosen(present[edge], message, join([absent] * code.rho), logic))
    logic.append(check_node.across(code.rho, heard, answer))
    waiting, answered = extrinsic, list[Net](answer)
    if plan.cuts_after("minima"):
        waiting, answered = steps.registered(extrinsic), steps.registered(answered)

    updated: list[Net] = [bits(len(each)) for each in totals]
    for total, message_out, result in zip(waiting, answered, updated, strict=True):
        logic.append(apply_message.across(code.rho, total, message_out, result, rule.dropped_bits, subtract=0))
    finished = steps.registered(updated) if plan.cuts_after("add") else updated
    return logic, [alias(*ports) for ports in (*zip(finished, results, strict=True), *zip(answered, new, strict=False))]


@module
def message_memory(clk: Sig, rst: Sig, advance: Sig, new: list[Sig], old: list[Sig], plan: Layered) -> Logic:
    """Holds a group's check messages until the next processor runs the same checks."""
    lanes, length = plan.code.rho, plan.latency - plan.cuts_after("subtract") - plan.cuts_after("minima")
    steps = Stepper(clk, rst, advance, plan.hold, plan.storage, [ignored(rst)])  # a shift register has no reset
    pipelined = plan.depth > 1  # then there is no time to read and unpack before the subtraction
    if not plan.packs_messages:
        steps.delay(join(new), join(old), length, from_register=pipelined)
        return steps.logic
    compact, read = (bits(lanes * plan.stored_message_bits) for _ in range(2))
    unpacked = [bits(len(each)) for each in new]
    steps.delay(compact, read, length - pipelined, from_register=plan.storage == "ram")
    steps.delay(join(unpacked), join(old), int(pipelined))
    return pack_messages.across(lanes, new, compact), unpack_messages.across(lanes, read, unpacked), steps.logic


@module(tile=True)
def processor(
    clk: Sig,
    rst: Sig,
    advance: Sig,
    first_phase: Sig | None,
    entering: Stage,
    leaving: Stage,
    plan: Layered,
    place: Place,
) -> Logic:
    """One iteration. Only its control is reset. `first_phase` is its phase after a reset, if that is not 0."""
    code, logic = plan.code, list[Logic]()
    if plan.late:
        ordered, advance = advance, flag()
        logic.append(delayed_flag(clk, rst, ordered, advance))
    if first_phase is None:
        phase = bits(code.phases)
        logic.append(phase_ring(clk, rst, advance, phase))
    else:
        phase = counter(code.phases - 1)
        logic.append(phase_counter(clk, rst, advance, phase, code.phases, first_phase))

    assert entering.in_use is not None
    earlier = bits(plan.latency)
    history, lag = join([entering.in_use, earlier]), plan.check_lag + plan.cuts_after("subtract")
    logic.append(use_line(clk, rst, advance, entering.in_use, earlier))
    logic.append(ignored(earlier))  # only some of it is tapped
    logic += [] if leaving.in_use is None else [alias(bit(earlier, plan.latency - 1), leaving.in_use)]
    present: list[Net] = []
    for delays in code.delays:
        taps = {(check + lag) % code.phases: bit(history, lag + delay) for check, delay in enumerate(delays)}
        present.append(taps[0] if len(set(delays)) == 1 else flag())
        logic += [] if len(set(delays)) == 1 else [by_phase(phase, taps, present[-1])]

    to_check, from_check = ([bits(code.rho * plan.total_bits) for _ in range(code.edges)] for _ in range(2))
    new = [bits(len(each)) for each in leaving.messages]
    checks = check_pipeline(clk, advance, present, to_check, entering.messages, from_check, new, plan)
    totals = []
    for stream, (value, result) in enumerate(zip_longest(entering.totals, leaving.totals)):
        edges = slice(stream * BIT_DEGREE, (stream + 1) * BIT_DEGREE)
        kind, at = (total_bank, None) if first_phase is None else (total_queues, rst)
        ports = value, result, to_check[edges], from_check[edges]
        totals.append(kind(Timing(clk, at, advance, phase), *ports, plan, stream, place))
    messages = [] if place.last else [message_memory(clk, rst, advance, new, leaving.messages, plan)]
    return logic, checks, totals, messages


@module
def cascade(
    clk: Sig, rst: Sig, advance: Sig, in_use: Sig, channel: Sig, decisions: Sig, plan: Layered, processors: int
) -> Logic:
    """The processors in a row. Before the first, a total is the channel value."""
    code, logic = plan.code, list[Logic]()
    values, marked = (bits(len(channel)), flag()) if plan.late else (channel, in_use)
    if plan.late:
        logic.append(register_bank(clk, tied(True), join([channel, in_use]), join([values, marked]), Hold.ENABLE))

    def between() -> Stage:
        totals: list[Net] = [bits(code.rho * plan.total_bits) for _ in range(code.streams)]
        return Stage(flag(), totals, [bits(code.rho * plan.message_bits) for _ in range(code.edges)])

    def first_phase(index: int) -> Net | None:
        return (
            None
            if plan.totals == "banks"
            else constant(len(counter(code.phases - 1)), -index * plan.latency % code.phases)
        )

    widened = join(sign_extended(value, plan.total_bits) for value in split(values, code.group_bits))
    stage = [Stage(marked, [*split(widened, code.streams)], []), *(between() for _ in range(processors - 1))]
    stage.append(Stage(None, [*split(decisions, code.info_streams)], []))
    iteration = [
        processor(
            clk,
            rst,
            advance,
            first_phase(index),
            *stage[index : index + 2],
            plan,
            Place(index == 0, index == processors - 1),
        )
        for index in range(processors)
    ]
    return logic, iteration
