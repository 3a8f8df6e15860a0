"""The error locator from the syndromes.

The steps are those of H. Burton, "Inversionless Decoding of Binary BCH Codes", 1971. A frame lasts thousands of cycles,
so every product takes one bit of a factor a cycle.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import and_, bitwise_and, masked, mux, nonzero, or_, xor
from ldpcgen.hdl.blocks.gates import connect, ignored
from ldpcgen.hdl.blocks.numbers import at_most, difference
from ldpcgen.hdl.blocks.registers import register_bank, registered
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.blocks.tables import looked_up
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, counter, flag, join, named, split
from ldpcgen.hdl.dvb.bch_decoder.plan import BchPlan


@dataclass(frozen=True, eq=False)
class Phase:
    compares: Sig
    """The discrepancy is being summed."""
    updates: Sig
    """The next locator is being summed."""
    commits: Sig
    """It replaces the old one."""
    factor_bit: Sig
    """One-hot: the bit of the factors that counts in this cycle, from the highest down."""
    step: Sig
    """Of the t that there are."""


@module(inline=True)
def locator_control(
    clk: Sig, rst: Sig, start: Sig, last_step: Sig, taken: Sig, is_idle: Sig, is_done: Sig, phase: Phase
) -> Logic:
    """Each step compares, updates and commits."""
    highest = 1 << len(phase.factor_bit) - 1

    @always_comb
    def rest() -> None:
        is_idle.next = not (phase.compares or phase.updates or phase.commits or is_done)

    @always(clk.posedge)
    def follow() -> None:
        if (phase.compares or phase.updates) and not phase.factor_bit[0]:
            phase.factor_bit.next = phase.factor_bit >> 1
        else:
            phase.factor_bit.next = highest
            phase.compares.next = start or (phase.commits and phase.step != last_step)
            phase.updates.next = phase.compares
            phase.commits.next = phase.updates
        if start:
            phase.step.next = 0
        elif phase.commits:
            phase.step.next = phase.step + 1
        is_done.next = (phase.commits and phase.step == last_step) or (is_done and not taken)
        if rst:
            phase.compares.next = False
            phase.updates.next = False
            phase.commits.next = False
            is_done.next = False

    return rest, follow


@module
def error_locator(clk: Sig, rst: Sig, source: Stream, sink: Stream, plan: BchPlan) -> Logic:
    """Finds the polynomial whose roots mark the errors.

    source: A beat has the syndromes 1 to 2t - 1.
    sink: A beat has the locator's coefficients from the lowest up, and then the count of errors that it stands for.
    """
    t, width, start, zero = plan.t, plan.width, source.taken, constant(plan.width)
    user = named("user", registered(clk, start, source.user))
    mode = plan.mode_in(user)
    field = named("field", registered(clk, start, plan.field_of(plan.mode_in(source.user))))
    phase = Phase(flag(), flag(), flag(), bits(width), counter(t))
    last_step = looked_up(mode, [code.t - 1 for code in plan.codes], len(phase.step))

    def words(name: str, count: int) -> list[Sig]:
        return [named(f"{name}_{index}", bits(width)) for index in range(count)]

    def term(factor: Net, value: Net) -> Net:
        return masked(nonzero(bitwise_and(factor, phase.factor_bit)), value)

    def summing(steps: Net, total: Net, *terms: Net) -> Logic:
        """Horner's rule, from zero in each step."""
        updated = masked(steps, xor(plan.times_power(total, 1, field), *terms))
        return register_bank(clk, or_(changes, steps), updated, total, plan.hold)

    def state(value: Sequence[Net], first: Sequence[Net], following: Sequence[Net]) -> Logic:
        return register_bank(clk, changes, mux(start, join(first), join(following)), join(value), plan.hold)

    locator, updated, earlier = words("locator", t + 1), words("updated", t + 1), words("earlier", t + 1)
    window = words("syndrome", 3 * t - 1)  # word t - i meets coefficient i
    discrepancy, earlier_discrepancy, degree = bits(width), bits(width), bits(plan.degree_bits)
    changes, one = named("changes", or_(start, phase.commits)), constant(width, 1)
    grows = named("grows", and_(nonzero(discrepancy), at_most(degree, phase.step)))
    grown_degree = difference(len(degree), join([constant(1, 1), phase.step]), degree)
    return (
        locator_control(clk, rst, start, last_step, sink.taken, source.tready, sink.tvalid, phase),
        summing(phase.compares, discrepancy, *(term(locator[index], window[t - index]) for index in range(t + 1))),
        [
            summing(phase.updates, total, term(earlier_discrepancy, own), term(discrepancy, other))
            for total, own, other in zip(updated, locator, earlier, strict=True)
        ],
        state(window, [*[zero] * t, *split(source.tdata, 2 * t - 1)], [*window[2:], zero, zero]),
        state(locator, [one, *[zero] * t], updated),
        state(
            earlier, [zero, one, *[zero] * (t - 1)], [zero, zero, mux(grows, join(locator[:-2]), join(earlier[:-2]))]
        ),
        state([earlier_discrepancy], [one], [mux(grows, discrepancy, earlier_discrepancy)]),
        state([degree], [constant(len(degree))], [mux(grows, grown_degree, degree)]),
        connect(sink, tdata=join([*locator, degree]), tuser=user),
        ignored(field),
    )
