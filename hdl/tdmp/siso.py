"""The SISO unit: a check of six edges as a trellis, worked from both ends with four max-quartet functions."""

from dataclasses import dataclass

from ldpcgen.hdl.blocks.gates import any_of, chosen, one_hot_mux, xor_words
from ldpcgen.hdl.blocks.programs import table
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, flag, join, part, tied
from ldpcgen.hdl.qc.lanes import change_total, message_for_check

STEPS = 3


@dataclass(frozen=True)
class Arithmetic:
    message_bits: int
    total_bits: int
    llr_step: float
    hold: Hold


@module
def max_quartet(first: Sig, second: Sig, result: Sig, llr_step: float) -> Logic:
    """On signs and magnitudes. The magnitudes are so short that the whole function is one small table."""
    width = len(first) - 1

    def delta(value: int) -> int:
        return round(max(5 / 8 - abs(value) * llr_step / 4, 0) / llr_step)

    magnitudes = range(1 << width)
    entries = [max(0, x + y - max(x, y) + delta(x + y) - delta(x - y)) for x in magnitudes for y in magnitudes]
    return (
        table(join([part(first, 0, width), part(second, 0, width)]), part(result, 0, width), entries),
        xor_words(join([part(first, width, 1), part(second, width, 1)]), part(result, width, 1)),
    )


@module(tile=True)
def siso(
    clk: Sig, step: list[Sig], recalls: Sig, totals: list[Sig], old: list[Sig], new: list[Sig], updated: list[Sig],
    plan: Arithmetic,
) -> Logic:  # fmt: skip
    """Each end takes an edge a step, from the outside in. Meanwhile it answers the row before, from the inside out.

    An end's recursion reaches the middle in steps 1 and 2. In step 0 it carries the other end's one edge further.
    """
    logic, select, moves = list[Logic](), join(step), flag()
    running = [bits(plan.message_bits) for _ in totals]
    loads: list[list[tuple[Net, Net]]] = [[] for _ in range(STEPS + 1)]

    def clipped(value: Net) -> Net:
        message = bits(plan.message_bits)
        logic.append(message_for_check(value, message, 0))
        return message

    def by_step(*choices: Net) -> Net:
        result = bits(len(choices[0]))
        logic.append(one_hot_mux(select, join(choices), result))
        return result

    for end, other in enumerate(running[::-1]):
        extrinsic, outer, earlier_outer, middle, inner = (bits(plan.total_bits) for _ in range(5))
        recursion, saved, crossed = (bits(plan.message_bits) for _ in range(3))
        remembered = chosen(recalls, old[end], constant(plan.message_bits), logic)
        logic += [
            change_total(totals[end], remembered, extrinsic, 1, 1),
            max_quartet(
                by_step(other, clipped(outer), running[end]), clipped(chosen(step[0], inner, extrinsic, logic)),
                recursion, plan.llr_step,
            ),
            max_quartet(
                chosen(step[1], clipped(earlier_outer), saved, logic), chosen(step[0], other, crossed, logic),
                new[end], plan.llr_step,
            ),
            change_total(by_step(inner, middle, earlier_outer), new[end], updated[end], 0, 1),
        ]  # fmt: skip
        loads[0] += [(extrinsic, outer), (outer, earlier_outer), (recursion, crossed)]
        loads[1] += [(extrinsic, middle)]
        loads[2] += [(extrinsic, inner)]
        loads[3] += [(recursion, running[end]), (chosen(step[1], clipped(middle), running[end], logic), saved)]
    logic.append(any_of(tied(True), join(step[1:]), moves))
    for enable, pairs in zip([*step, moves], loads, strict=True):
        logic.append(register_bank(clk, enable, *map(join, zip(*pairs, strict=True)), plan.hold))
    return logic
