"""The checks of one group, as a pipeline, and the memory of their messages.

`Layered.stages` says in which cycle each stage works.
"""

from ldpcgen.hdl.blocks.arithmetic import resized
from ldpcgen.hdl.blocks.check_nodes import check_node
from ldpcgen.hdl.blocks.delay_lines import DelayLines
from ldpcgen.hdl.blocks.expressions import masked, mux
from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.blocks.layered_nodes import pack_messages, unpack_messages
from ldpcgen.hdl.blocks.pipeline import Pipeline, Stage
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, for_every, join, split
from ldpcgen.hdl.pncc.layered.messages import Messages
from ldpcgen.hdl.pncc.layered.plan import Iteration, Layered
from ldpcgen.hdl.pncc.layered.resting import Activity, checks_hold


def subtract_old_messages(stage: Stage, totals: list[Sig], old: list[Sig], lanes: int, iteration: Iteration) -> Logic:
    """A posterior less this check's message of an iteration ago is the extrinsic value."""
    posterior = [resized(total, lanes, iteration.extrinsic_bits) for total in totals]
    unused = ignored(join(totals)) if iteration.extrinsic_bits < iteration.total_bits else []
    if iteration.old is None:
        stage.put_data(None, extrinsic=posterior)
        return unused
    extrinsic: list[Net] = [bits(len(each)) for each in posterior]
    stage.put_data(None, extrinsic=extrinsic)
    edge = [iteration.old.applied(lanes, *ports, subtract=1) for ports in zip(posterior, old, extrinsic, strict=True)]
    return unused, [each.named(f"subtracters_{index}", "subtract_message") for index, each in enumerate(edge)]


def find_minima(stage: Stage, present: list[Sig], activity: Activity | None, plan: Layered, kind: Messages) -> Logic:
    """Min-sum. A bit that is not present looks certain. If the check's own parity bit is not, the check is silent."""
    code = plan.code
    message, answer = ([bits(code.rho * kind.bits) for _ in present] for _ in range(2))
    logic: list[Logic] = [
        kind.made_from(code.rho, *ports) for ports in zip(stage.each("extrinsic", code.edges), message, strict=True)
    ]
    absent = [constant(kind.bits, 0 if edge == code.first_parity_edge else kind.certain) for edge in range(code.edges)]
    heard = [mux(present[edge], message[edge], for_every(code.rho, absent[edge])) for edge in range(code.edges)]
    if activity:
        heard = [masked(activity.awake, each) for each in heard]
        if activity.holding is not None:
            logic.append(checks_hold.across(code.rho, heard, activity.holding))
    stage.put_data(None, answer=[*answer])
    check_nodes = check_node.across(code.rho, heard, answer)
    return logic, check_nodes


def add_new_messages(stage: Stage, new: list[Sig], plan: Layered, iteration: Iteration) -> Logic:
    """The extrinsic value plus the new check-to-variable message is the new posterior."""
    lanes, answer = plan.code.rho, stage.each("answer", plan.code.edges)
    extrinsic = [resized(each, lanes, iteration.total_bits) for each in stage.each("extrinsic", plan.code.edges)]
    posterior: list[Net] = [bits(len(each)) for each in extrinsic]
    stage.put_data(None, posterior=posterior)
    edge = [
        iteration.new.applied(lanes, *ports, subtract=0) for ports in zip(extrinsic, answer, posterior, strict=True)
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
    activity: Activity | None,
    plan: Layered,
    iteration: Iteration,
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
        pipe["subtract"].run(subtract_old_messages, totals, old, plan.code.rho, iteration),
        pipe["minima"].run(find_minima, present, activity, plan, iteration.new),
        pipe["add"].run(add_new_messages, new, plan, iteration),
        pipe["store"].run(store_totals, results),
        ignored(join([clk, advance])),  # at depth 1
    )


def _recall_steps(plan: Layered, kind: Messages) -> int:
    """In a pipeline there is no time to unpack before the subtraction, so that takes a step of its own."""
    return int(plan.depth > 1 and plan.packs(kind))


@module
def message_memory(
    clk: Sig, rst: Sig, advance: Sig, new: list[Sig], stored: Sig, wanted: list[Sig], plan: Layered, kind: Messages
) -> Logic:
    """Holds a group's check messages until the next processor runs the same checks.

    new: One edge's messages, from this processor's checks.
    stored: Those of all edges, packed if that saves bits, as the next processor needs them.
    wanted: The checks are awake: those of `new`, and then those of `stored`.
    """
    length = plan.latency - plan.stages["add"] - _recall_steps(plan, kind)
    lines = DelayLines(clk, rst, advance, plan.hold, plan.storage)
    logic: list[Logic] = [ignored(rst)]  # by a shift register
    compact: Net = join(new)
    from_register = plan.depth > 1
    if plan.packs(kind):
        compact, from_register = bits(len(stored)), plan.storage == "ram"
        logic.append(pack_messages.across(plan.code.rho, new, compact))
    if wanted:
        return logic, lines.resting("messages", compact, stored, length, *wanted)
    return logic, lines.line("messages", compact, stored, length, from_register)


@module(inline=True)
def recall_messages(clk: Sig, advance: Sig, stored: Sig, old: list[Sig], plan: Layered, kind: Messages) -> Logic:
    """The messages of the processor before. They cross the border packed, which saves wires."""
    if not plan.packs(kind):
        return list(map(drive, old, split(stored, len(old))))
    unpacked = [bits(len(each)) for each in old]
    lines = DelayLines(clk, None, advance, plan.hold, plan.storage)
    return (
        unpack_messages.across(plan.code.rho, stored, unpacked),
        lines.line("recalled", join(unpacked), join(old), _recall_steps(plan, kind)),
    )
