"""The data path of the TDMP decoder: totals, two networks each way, the SISO units and their messages."""

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.arithmetic import signs_of
from ldpcgen.hdl.blocks.expressions import and_, not_, or_, xor
from ldpcgen.hdl.blocks.gates import ignored
from ldpcgen.hdl.blocks.memories import Access, Ram, ram
from ldpcgen.hdl.blocks.pipeline import Pipeline, Stage
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, join, split
from ldpcgen.hdl.qc.tdmp.control import Slot
from ldpcgen.hdl.qc.tdmp.network import shuffle_exchange
from ldpcgen.hdl.qc.tdmp.program import Shape
from ldpcgen.hdl.qc.tdmp.siso import ENDS, STEPS, Arithmetic, siso


@module(inline=True)
def row_parity(clk: Sig, checking: Sig, first: Sig, ended: Sig, signs: Sig, fails: Sig) -> Logic:
    """The XOR of a row's decisions, two edges a step."""
    parity = bits(len(signs))

    @always(clk.posedge)
    def accumulate() -> None:
        if checking:
            parity.next = signs if first else parity ^ signs

    @always_comb
    def judge() -> None:
        fails.next = ended and parity != 0

    return accumulate, judge


def issue_step(stage: Stage, slot: Slot) -> Logic:
    """What this cycle of the slot is to do."""
    working, checks = or_(slot.updates, slot.answers), and_(slot.reads, not_(slot.updates))
    stage.put(
        step=[and_(working, bit(slot.step, each)) for each in range(STEPS)],
        recalls=and_(slot.updates, not_(slot.fresh)),
        checks=checks,
        starts_check=and_(checks, bit(slot.step, 0)),
        ends_check=and_(checks, bit(slot.step, STEPS - 1)),
        word=slot.word,
        answers=slot.answers,
        answer_word=slot.answer_word,
    )
    return ignored(join([slot.columns, slot.answer_columns]))


def update_row(
    stage: Stage, forward: Net, backward: Net, totals: list[Sig], updated: list[Sig], shape: Shape, plan: Arithmetic
) -> Logic:
    """Two blocks go through the networks to the SISO units, and two of the row before come back."""
    lanes, clk, issue = shape.lanes, stage.pipeline.clk, stage.pipeline["issue"]
    routed, answered = ([bits(len(each)) for each in totals] for _ in range(2))
    old, new = ([bits(lanes * plan.message_bits) for _ in totals] for _ in range(2))
    units = siso.across(lanes, clk, stage.each("step", STEPS), stage["recalls"], routed, old, new, answered, plan)
    logic = []
    for end, name in enumerate(ENDS):
        to_checks = shuffle_exchange(split(forward, 2)[end], totals[end], routed[end], lanes, backward=0)
        to_bits = shuffle_exchange(split(backward, 2)[end], answered[end], updated[end], lanes, backward=1)
        messages = ram(
            clk,
            write=Access(stage["answers"], stage["answer_word"], new[end]),
            reads=[Access(issue["recalls"], issue["word"], old[end])],
            depth=STEPS * shape.rows,
            style=Ram.beside(plan.hold, in_blocks=True),
        )
        logic += [
            to_checks.named(f"{name}_to_checks", "network_to_checks"),
            to_bits.named(f"{name}_to_bits", "network_to_bits"),
            messages.named(f"{name}_messages", "message_ram"),
        ]
    stage.put(signs=xor(*(signs_of(each, lanes) for each in routed)))
    return units, logic


def check_row(stage: Stage, fails: Net) -> Logic:
    """In a pass that only checks, a row fails if the XOR of its decisions is not zero."""
    ended = stage.later("ends_check", 1)
    return row_parity(stage.pipeline.clk, stage["checks"], stage["starts_check"], ended, stage["signs"], fails)


@module
def engine(
    clk: Sig,
    rst: Sig,
    slot: Slot,
    forward: Sig,
    backward: Sig,
    totals: list[Sig],
    updated: list[Sig],
    parity_fails: Sig,
    shape: Shape,
    arithmetic: Arithmetic,
) -> Logic:
    """Totals come a cycle after the slot's reads, and go back in the cycles after the next slot's.

    forward, backward: The switch settings for `totals`, and for `updated`.
    totals: One end's block of posteriors.
    updated: One end's block of new posteriors, of the row before.
    parity_fails: A row's check has failed.
    """
    pipe = Pipeline(clk, {"issue": 0, "update": 1, "check": 1, "verdict": 2}, rst=rst)
    return (
        pipe["issue"].run(issue_step, slot),
        pipe["update"].run(update_row, forward, backward, totals, updated, shape, arithmetic),
        pipe["check"].run(check_row, parity_fails),
    )
