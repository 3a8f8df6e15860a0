"""Where a layered processor keeps its running totals between their checks.

Both kinds give each edge's totals in the order of its checks, and take the results `depth` - 1 steps later.
"""

from ldpcgen.hdl.blocks.delay_lines import Stepper
from ldpcgen.hdl.blocks.gates import alias, by_phase, ignored, in_phases
from ldpcgen.hdl.blocks.registers import register_bank
from ldpcgen.hdl.blocks.sequencers import cheapest_rotation
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, join, part, rotated, split
from ldpcgen.hdl.pncc.bank_parts import Timing
from ldpcgen.hdl.pncc.layered_plan import Layered, Place
from ldpcgen.models.codes.pncc import BIT_DEGREE


def _signs(totals: Net, lanes: int, logic: list[Logic]) -> Net:
    """The last processor gives only decisions."""
    each = split(totals, lanes)
    logic.append(ignored(join(part(total, 0, len(total) - 1) for total in each)))
    return join(part(total, len(total) - 1, 1) for total in each)


@module
def total_queues(
    at: Timing, entering: Sig, leaving: Sig | None, to_check: list[Sig], from_check: list[Sig],
    plan: Layered, stream: int, place: Place,
) -> Logic:  # fmt: skip
    """One stream, for delays that never change: from each check a queue and a rotation lead to the next.

    Between processors the lanes stay in the order of the stream's first check, which saves a rotation.
    """
    code, logic = plan.code, list[Logic]()
    steps = Stepper(at.clk, at.rst, at.advance, plan.hold, plan.storage, logic)
    edges = sorted(range(BIT_DEGREE), key=lambda edge: code.delays[stream * BIT_DEGREE + edge][0])
    delays = [code.delays[stream * BIT_DEGREE + edge][0] for edge in edges]

    def shift(visit: int, group: int) -> int:
        return code.shifts[stream * BIT_DEGREE + edges[visit]][(group + delays[visit]) % code.phases]

    def hop(value: Net, result: Net, age: int, turns: list[int], length: int) -> None:
        """`value` is the group that entered `age` steps ago; `turns` has each group's rotation."""
        turned, table = bits(len(value)), [turns[(phase - age) % code.phases] for phase in range(code.phases)]
        logic.append(cheapest_rotation(at.clk, at.rst, at.advance, at.phase, value, turned, table, code.rho))
        steps.delay(turned, result, length)

    groups = range(code.phases)
    logic.append(ignored(join(net for net in (at.rst, at.phase) if net is not None)))  # if nothing rotates
    hop(entering, to_check[edges[0]], 0, [shift(0, group) * place.first for group in groups], delays[0])
    ages = [delay + plan.depth - 1 for delay in delays]
    for visit in range(BIT_DEGREE - 1):
        turns = [shift(visit + 1, group) - shift(visit, group) for group in groups]
        hop(from_check[edges[visit]], to_check[edges[visit + 1]], ages[visit], turns, delays[visit + 1] - ages[visit])
    final: Net = from_check[edges[-1]]
    if leaving is None:
        return logic, ignored(final)
    turns = [shift(0, group) * (not place.last) - shift(-1, group) for group in groups]
    hop(_signs(final, code.rho, logic) if place.last else final, leaving, ages[-1], turns, plan.latency - ages[-1])
    return logic


@module
def total_bank(
    at: Timing, entering: Sig, leaving: Sig | None, to_check: list[Sig], from_check: list[Sig],
    plan: Layered, stream: int, place: Place,
) -> Logic:  # fmt: skip
    """One stream, for any delays: a circular buffer with a row for each phase, whose rotations are wiring."""
    code, phases, logic = plan.code, range(plan.code.phases), list[Logic]()
    row = [bits(len(entering)) for _ in phases]
    writes: list[dict[int, Net]] = [{index: entering} for index in phases]
    oldest: dict[int, Net] = dict(enumerate(row))
    for edge, (asked, answer) in enumerate(zip(to_check, from_check, strict=True), stream * BIT_DEGREE):
        reads: dict[int, Net] = {}
        for check, (delay, shift) in enumerate(zip(code.delays[edge], code.shifts[edge], strict=True)):
            index, due = (check - delay) % code.phases, (check + plan.depth) % code.phases
            reads[(check + 1) % code.phases] = rotated(row[index], shift, code.rho)
            # An answer that is due as its group leaves goes straight out.
            (oldest if due == index else writes[index])[due] = rotated(answer, -shift, code.rho)
        logic.append(by_phase(at.phase, reads, asked))
    value = [bits(len(entering)) for _ in phases]
    for index, sources in enumerate(writes):
        write = in_phases(at.phase, sources, logic, at.advance)
        logic += [
            by_phase(at.phase, sources, value[index]),
            register_bank(at.clk, write, value[index], row[index], plan.hold),
        ]
    totals = bits(len(entering))
    logic.append(by_phase(at.phase, oldest, totals))
    if leaving is None:
        return logic, ignored(totals)
    return logic, alias(_signs(totals, code.rho, logic) if place.last else totals, leaving)
