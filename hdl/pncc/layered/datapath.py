"""The checks of one group, as a pipeline, and the memory of their messages.

`Layered.stages` says in which cycle each stage works.
"""

from ldpcgen.hdl.blocks.arithmetic import to_message
from ldpcgen.hdl.blocks.check_nodes import check_node
from ldpcgen.hdl.blocks.delay_lines import DelayLines
from ldpcgen.hdl.blocks.expressions import mux
from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.blocks.layered_nodes import apply_message, pack_messages, unpack_messages
from ldpcgen.hdl.blocks.pipeline import Pipeline, Stage
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, for_every, join
from ldpcgen.hdl.pncc.layered.plan import Layered
from ldpcgen.models.channel.noise import full_scale


def subtract_old_messages(stage: Stage, totals: list[Sig], old: list[Sig], plan: Layered) -> Logic:
    """A posterior less this check's message of an iteration ago is the extrinsic value."""
    extrinsic: list[Net] = [bits(len(total)) for total in totals] if old else [*totals]
    stage.put_data(None, extrinsic=extrinsic)
    edge = [
        apply_message.across(plan.code.rho, *ports, dropped_bits=plan.rule.dropped_bits, subtract=1)
        for ports in zip(totals, old, extrinsic, strict=False)
    ]
    return [each.named(f"subtracters_{index}", "subtract_message") for index, each in enumerate(edge)]


def find_minima(stage: Stage, present: list[Sig], plan: Layered) -> Logic:
    """Min-sum. A bit that is not present looks certain. If the check's own parity bit is not, the check is silent."""
    code, rule, width = plan.code, plan.rule, plan.message_bits
    message, answer = ([bits(code.rho * width) for _ in present] for _ in range(2))
    converters = [
        to_message.across(code.rho, *ports, dropped_bits=rule.dropped_bits, offset=rule.offset)
        for ports in zip(stage.each("extrinsic", code.edges), message, strict=True)
    ]
    absent = [constant(width, 0 if edge == code.first_parity_edge else full_scale(width)) for edge in range(code.edges)]
    heard = [mux(present[edge], message[edge], for_every(code.rho, absent[edge])) for edge in range(code.edges)]
    stage.put_data(None, answer=[*answer])
    check_nodes = check_node.across(code.rho, heard, answer)
    return converters, check_nodes


def add_new_messages(stage: Stage, new: list[Sig], plan: Layered) -> Logic:
    """The extrinsic value plus the new check-to-variable message is the new posterior."""
    extrinsic, answer = stage.each("extrinsic", plan.code.edges), stage.each("answer", plan.code.edges)
    posterior: list[Net] = [bits(len(each)) for each in extrinsic]
    stage.put_data(None, posterior=posterior)
    edge = [
        apply_message.across(plan.code.rho, *ports, dropped_bits=plan.rule.dropped_bits, subtract=0)
        for ports in zip(extrinsic, answer, posterior, strict=True)
    ]
    adders = [each.named(f"adders_{index}", "add_message") for index, each in enumerate(edge)]
    return adders, list(map(drive, new, answer))


def store_totals(stage: Stage, results: list[Sig]) -> Logic:
    """The posteriors go back to where their bits wait."""
    return list(map(drive, results, stage.each("posterior", len(results))))


@module
def check_pipeline(
    clk: Sig,
    advance: Sig,
    present: list[Sig],
    totals: list[Sig],
    old: list[Sig],
    results: list[Sig],
    new: list[Sig],
    plan: Layered,
) -> Logic:
    """One group of checks: take off the old messages, find the new ones, and add them.

    present: In the stage `minima`: this edge's bits belong to a frame.
    totals: One edge's posteriors.
    old: With `totals`: one edge's check-to-variable messages of an iteration ago.
    results: In the stage `store`: one edge's new posteriors.
    new: In the stage `add`: one edge's new check-to-variable messages.
    """
    pipe = Pipeline(clk, plan.stages, advance=advance, hold=plan.hold)
    return (
        pipe["subtract"].run(subtract_old_messages, totals, old, plan),
        pipe["minima"].run(find_minima, present, plan),
        pipe["add"].run(add_new_messages, new, plan),
        pipe["store"].run(store_totals, results),
        ignored(join([clk, advance])),  # at depth 1
    )


@module
def message_memory(clk: Sig, rst: Sig, advance: Sig, new: list[Sig], old: list[Sig], plan: Layered) -> Logic:
    """Holds a group's check messages until the next processor runs the same checks.

    new: One edge's messages, from this processor's checks.
    old: The same, when the next processor's checks want them.
    """
    lanes, length = plan.code.rho, plan.latency - plan.stages["add"]
    lines = DelayLines(clk, rst, advance, plan.hold, plan.storage)
    pipelined = plan.depth > 1  # then there is no time to read and unpack before the subtraction
    if not plan.packs_messages:
        return lines.line("messages", join(new), join(old), length, from_register=pipelined), ignored(rst)
    compact, recalled = (bits(lanes * plan.stored_message_bits) for _ in range(2))
    unpacked = [bits(len(each)) for each in new]
    return (
        pack_messages.across(lanes, new, compact),
        lines.line("messages", compact, recalled, length - pipelined, from_register=plan.storage == "ram"),
        unpack_messages.across(lanes, recalled, unpacked),
        lines.line("output", join(unpacked), join(old), int(pipelined)),
        ignored(rst),  # by a shift register
    )
