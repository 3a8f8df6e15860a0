"""The SISO unit: a check of six edges as a trellis, worked from both ends with four max-quartet functions."""

from dataclasses import dataclass

from ldpcgen.hdl.blocks.expressions import masked, mux, or_, selected, xor
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.tables import looked_up
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, join, low, named
from ldpcgen.hdl.qc.arithmetic.lanes import change_total, message_for_check

STEPS = 3
ENDS = ("left", "right")


@dataclass(frozen=True)
class Arithmetic:
    message_bits: int
    total_bits: int
    llr_step: float
    hold: Hold


@module
def max_quartet(first: Sig, second: Sig, result: Sig, llr_step: float) -> Logic:
    """On signs and magnitudes. The magnitudes are so short that the whole function is one small table.

    first, second: A message.
    result: What a check of those two says of a third.
    """
    width = len(first) - 1

    def delta(value: int) -> int:
        return round(max(5 / 8 - abs(value) * llr_step / 4, 0) / llr_step)

    magnitudes = range(1 << width)
    entries = [max(0, x + y - max(x, y) + delta(x + y) - delta(x - y)) for x in magnitudes for y in magnitudes]
    magnitude = looked_up(join([low(first, width), low(second, width)]), entries, width)
    return drive(result, join([magnitude, xor(bit(first, width), bit(second, width))]))


@module(tile=True)
def siso(
    clk: Sig,
    step: list[Sig],
    recalls: Sig,
    totals: list[Sig],
    old: list[Sig],
    new: list[Sig],
    updated: list[Sig],
    plan: Arithmetic,
) -> Logic:
    """Each end takes an edge a step, from the outside in. Meanwhile it answers the row before, from the inside out.

    An end's recursion reaches the middle in steps 1 and 2. In step 0 it carries the other end's one edge further.

    step: Set in that cycle of a slot in which there is work.
    recalls: There are old messages.
    totals, old: At one end: this row's posterior, and its check-to-variable message of an iteration ago.
    new, updated: At one end: the row before's new message, and its new posterior.
    """
    logic, select = list[Logic](), join(step)
    running = [bits(plan.message_bits) for _ in totals]
    loads: list[list[tuple[Net, Net]]] = [[] for _ in range(STEPS + 1)]

    def one_end(end: int, other: Net) -> None:
        def net(name: str, width: int) -> Net:
            return named(f"{ENDS[end]}_{name}", bits(width))

        def clipped(name: str, value: Net) -> Net:
            logic.append(message_for_check(value, message := net(f"{name}_message", plan.message_bits), offset=0))
            return message

        extrinsic, outer, earlier_outer, middle, inner = (
            net(name, plan.total_bits) for name in ("extrinsic", "outer", "earlier_outer", "middle", "inner")
        )
        recursion, saved, crossed = (net(name, plan.message_bits) for name in ("recursion", "saved", "crossed"))
        so_far = selected(select, [other, clipped("outer", outer), running[end]])
        next_edge = clipped("next", mux(step[0], inner, extrinsic))
        outer_part, inner_part = (
            mux(step[1], clipped("earlier_outer", earlier_outer), saved),
            mux(step[0], other, crossed),
        )
        answered = selected(select, [inner, middle, earlier_outer])
        parts = {"so_far": so_far, "outer_part": outer_part, "inner_part": inner_part, "answered": answered}
        for name, each in parts.items():
            named(f"{ENDS[end]}_{name}", each)
        logic.append(
            [
                change_total(totals[end], masked(recalls, old[end]), extrinsic, subtract=1, saturates=1),
                max_quartet(so_far, next_edge, recursion, plan.llr_step),
                max_quartet(outer_part, inner_part, new[end], plan.llr_step),
                change_total(answered, new[end], updated[end], subtract=0, saturates=1),
            ]
        )
        loads[0] += [(extrinsic, outer), (outer, earlier_outer), (recursion, crossed)]
        loads[1] += [(extrinsic, middle)]
        loads[2] += [(extrinsic, inner)]
        loads[3] += [(recursion, running[end]), (mux(step[1], clipped("middle", middle), running[end]), saved)]

    one_end(0, running[1])
    one_end(1, running[0])
    for enable, pairs in zip([*step, or_(*step[1:])], loads, strict=True):
        logic.append(register_bank(clk, enable, *map(join, zip(*pairs, strict=True)), plan.hold))
    return logic
