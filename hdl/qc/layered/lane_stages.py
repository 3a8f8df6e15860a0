"""The stages that the wide and the narrow layered decoder share. Each works on every lane alike."""

from ldpcgen.hdl.blocks.pipeline import Stage
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import bits
from ldpcgen.hdl.qc.arithmetic.lanes import change_total
from ldpcgen.hdl.qc.layered.lane_plan import LanePlan


def select_new_message(stage: Stage, plan: LanePlan) -> Logic:
    """The check-to-variable message of the last layer that used this column."""
    new_messages = plan.check.answer_edge(
        plan.lanes,
        enable=stage["adds"],
        position=stage["new_position"],
        sign=stage["new_signs"],
        state=stage["new_state"],
        message=stage.make("new_message", plan.lanes * plan.check.message_bits, plan.valid),
    )
    return new_messages


def add_new_message(stage: Stage, plan: LanePlan) -> Logic:
    """A column was stored without its last layer's message. Adding it gives the posterior."""
    posterior = stage.make("posterior", len(stage["values"]), plan.valid)
    adders = change_total.across(
        plan.lanes, stage["values"], stage["new_message"], posterior, subtract=0, saturates=int(plan.saturates)
    )
    return adders.named("adders", "add_message")


def select_old_message(stage: Stage, plan: LanePlan) -> Logic:
    """The check-to-variable message that this layer gave the column an iteration ago."""
    lanes, valid = plan.lanes, plan.valid
    stage.pipeline["recalled"].put_data(valid, old_signs=bits(lanes), old_state=bits(lanes * plan.state_bits))
    old_messages = plan.check.answer_edge(
        lanes,
        enable=stage["subtracts"],
        position=stage["position"],
        sign=stage["old_signs"],
        state=stage["old_state"],
        message=stage.make("old_message", lanes * plan.check.message_bits, valid),
    )
    return old_messages


def subtract_old_message(stage: Stage, plan: LanePlan) -> Logic:
    """The posterior less this layer's old message is the extrinsic value."""
    extrinsic = stage.make("extrinsic", len(stage["aligned"]), plan.valid)
    subtracters = change_total.across(
        plan.lanes, stage["aligned"], stage["old_message"], extrinsic, subtract=1, saturates=int(plan.saturates)
    )
    return subtracters.named("subtracters", "subtract_message")
