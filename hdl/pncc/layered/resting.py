"""Processors that rest: which groups of checks are still awake, and which totals they need."""

from dataclasses import dataclass

from ldpcgen.hdl.blocks.expressions import and_, equal, nonzero, not_, or_, xor
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.blocks.registers import flag_history
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, low, named
from ldpcgen.hdl.pncc.layered.plan import Layered
from ldpcgen.models.codes.pncc import BIT_DEGREE


@dataclass(frozen=True, eq=False)
class Activity:
    awake: Net
    """No earlier processor has found that this group's checks all hold."""
    holding: Net | None
    """For each check: its parity is even, and none of its messages is zero."""


@dataclass(frozen=True, eq=False)
class Demand:
    awake: Net
    """The checks of this group have not all held yet."""
    needed: list[Net]
    """A check that is awake reads this stream's totals of this group."""


@module
def checks_hold(heard: list[Sig], holds: Sig) -> Logic:
    """One check holds if its signs have even parity and no magnitude is zero.

    heard: From an edge, in sign and magnitude.
    holds: In the same cycle.
    """
    top = len(heard[0]) - 1
    odd = bit(xor(*(bit(each, top) for each in heard)), 0)
    return drive(holds, and_(not_(odd), *(nonzero(low(each, top)) for each in heard)))


@module
def next_demand(clk: Sig, rst: Sig, advance: Sig, activity: Activity, demand: Demand, plan: Layered) -> Logic:
    """What the next processor has to do. It is a whole latency behind, so all checks of its group have passed here."""
    code, stayed_awake = plan.code, bits(plan.latency)
    assert activity.holding is not None
    all_hold = named("all_hold", equal(activity.holding, constant(code.rho, -1)))
    history = flag_history(clk, rst, advance, and_(activity.awake, not_(all_hold)), stayed_awake)
    edge_awake = [bit(stayed_awake, plan.latency - 1 - delays[0]) for delays in code.delays]
    return (
        history,
        drive(demand.awake, bit(stayed_awake, plan.latency - 1)),
        [
            drive(needed, or_(*edge_awake[stream * BIT_DEGREE : (stream + 1) * BIT_DEGREE]))
            for stream, needed in enumerate(demand.needed)
        ],
    )
