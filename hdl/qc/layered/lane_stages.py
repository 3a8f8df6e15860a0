"""The stages that the wide and the narrow layered decoder share. Each works on every lane alike."""

from ldpcgen.hdl.blocks.expressions import masked, not_
from ldpcgen.hdl.blocks.pipeline import Stage
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Net, bits, join, named, split
from ldpcgen.hdl.qc.arithmetic.lanes import change_total
from ldpcgen.hdl.qc.layered.lane_plan import LanePlan


def _message_field(stage: Stage, name: str, lacking: str | None, plan: LanePlan) -> Net:
    """What the check nodes drive. With the flag `lacking` the first lane has no edge, and so its message is zero."""
    width = plan.lanes * plan.check.message_bits
    if lacking is None:
        return stage.make(name, width, plan.valid)
    answers = named(f"{name}_of_whole_circulant", bits(width))
    first, *others = split(answers, plan.lanes)
    stage.put_data(plan.valid, **{name: join([masked(not_(stage[lacking]), first), *others])})
    return answers


def select_new_message(stage: Stage, plan: LanePlan, lacking: str | None = None) -> Logic:
    """The check-to-variable message of the last layer that used this column."""
    new_messages = plan.check.answer_edge(
        plan.lanes,
        enable=stage["adds"],
        position=stage["new_position"],
        sign=stage["new_signs"],
        state=stage["new_state"],
        message=_message_field(stage, "new_message", lacking, plan),
    )
    return new_messages


def add_new_message(stage: Stage, plan: LanePlan) -> Logic:
    """A column was stored without its last layer's message. Adding it gives the posterior."""
    posterior = stage.make("posterior", len(stage["values"]), plan.valid)
    adders = change_total.across(
        plan.lanes, stage["values"], stage["new_message"], posterior, subtract=0, saturates=int(plan.saturates)
    )
    return adders.named("adders", "add_message")


def select_old_message(
    stage: Stage, plan: LanePlan, lacking: str | None = None, state_stage: str = "recalled"
) -> Logic:
    """The check-to-variable message that this layer gave the column an iteration ago."""
    lanes, valid = plan.lanes, plan.valid
    stage.pipeline["recalled"].put_data(valid, old_signs=bits(lanes))
    stage.pipeline[state_stage].put_data(valid, old_state=bits(lanes * plan.state_bits))
    old_messages = plan.check.answer_edge(
        lanes,
        enable=stage["subtracts"],
        position=stage["position"],
        sign=stage["old_signs"],
        state=stage["old_state"],
        message=_message_field(stage, "old_message", lacking, plan),
    )
    return old_messages


def subtract_old_message(stage: Stage, plan: LanePlan) -> Logic:
    """The posterior less this layer's old message is the extrinsic value."""
    extrinsic = stage.make("extrinsic", len(stage["aligned"]), plan.valid)
    subtracters = change_total.across(
        plan.lanes, stage["aligned"], stage["old_message"], extrinsic, subtract=1, saturates=int(plan.saturates)
    )
    return subtracters.named("subtracters", "subtract_message")
