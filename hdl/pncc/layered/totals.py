"""Where a layered processor keeps its running totals between their checks.

Both kinds give each edge's totals in the order of its checks, and take the results `depth` - 1 steps later.
"""

from ldpcgen.hdl.blocks.arithmetic import signs_of
from ldpcgen.hdl.blocks.delay_lines import DelayLines
from ldpcgen.hdl.blocks.gates import by_phase, drive, ignored, in_phases
from ldpcgen.hdl.blocks.registers import register_bank
from ldpcgen.hdl.blocks.sequencers import cheapest_rotation
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, join, named, rotated
from ldpcgen.hdl.pncc.layered.plan import Layered, Place
from ldpcgen.hdl.pncc.timing import Timing
from ldpcgen.models.codes.pncc import BIT_DEGREE


@module
def total_queues(
    timing: Timing,
    entering: Sig,
    leaving: Sig | None,
    to_check: list[Sig],
    from_check: list[Sig],
    plan: Layered,
    stream: int,
    place: Place,
) -> Logic:
    """One stream, for delays that never change: from each check a queue and a rotation lead to the next.

    Between processors the lanes stay in the order of the stream's first check, which saves a rotation.

    entering: The stream's totals of the group that enters.
    leaving: Those of the group that leaves; from the last processor only their signs.
    to_check: One edge's totals, in the order of its checks.
    from_check: The same, once the checks have updated them.
    """
    code, logic = plan.code, list[Logic]()
    lines = DelayLines(timing.clk, timing.rst, timing.advance, plan.hold, plan.storage)
    edges = sorted(range(BIT_DEGREE), key=lambda edge: code.delays[stream * BIT_DEGREE + edge][0])
    delays = [code.delays[stream * BIT_DEGREE + edge][0] for edge in edges]

    def shift(visit: int, group: int) -> int:
        return code.shifts[stream * BIT_DEGREE + edges[visit]][(group + delays[visit]) % code.phases]

    def queue(name: str, value: Net, result: Net, age: int, shifts: list[int], length: int) -> None:
        """`value` is the group that entered `age` steps ago; `shifts` has each group's rotation."""
        aligned = named(f"{name}_aligned", bits(len(value)))
        table = [shifts[(phase - age) % code.phases] for phase in range(code.phases)]
        clocking = timing.clk, timing.rst, timing.advance, timing.phase
        logic.append(cheapest_rotation(*clocking, value, aligned, shifts=table, lanes=code.rho, name=name))
        logic.append(lines.line(f"{name}_queue", aligned, result, length))

    groups = range(code.phases)
    logic.append(ignored(join(net for net in (timing.rst, timing.phase) if net is not None)))  # if nothing rotates
    queue(
        f"to_edge_{edges[0]}",
        entering,
        to_check[edges[0]],
        0,
        [shift(0, group) * place.first for group in groups],
        delays[0],
    )
    ages = [delay + plan.depth - 1 for delay in delays]
    for visit in range(BIT_DEGREE - 1):
        shifts = [shift(visit + 1, group) - shift(visit, group) for group in groups]
        edge, length = edges[visit + 1], delays[visit + 1] - ages[visit]
        queue(f"to_edge_{edge}", from_check[edges[visit]], to_check[edge], ages[visit], shifts, length)
    final: Net = from_check[edges[-1]]
    if leaving is not None:
        shifts = [shift(0, group) * (not place.last) - shift(-1, group) for group in groups]
        result = signs_of(final, code.rho) if place.last else final
        queue("to_exit", result, leaving, ages[-1], shifts, plan.latency - ages[-1])
    return logic, ignored(final)


@module
def total_bank(
    timing: Timing,
    entering: Sig,
    leaving: Sig | None,
    to_check: list[Sig],
    from_check: list[Sig],
    plan: Layered,
    stream: int,
    place: Place,
) -> Logic:
    """One stream, for any delays: a circular buffer with a row for each phase, whose rotations are wiring.

    entering: The stream's totals of the group that enters.
    leaving: Those of the group that leaves; from the last processor only their signs.
    to_check: One edge's totals, in the order of its checks.
    from_check: The same, once the checks have updated them.
    """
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
        logic.append(by_phase(timing.phase, reads, asked))
    value = [bits(len(entering)) for _ in phases]
    for index, sources in enumerate(writes):
        write = in_phases(timing.phase, sources, enable=timing.advance)
        logic += [
            by_phase(timing.phase, sources, value[index]),
            register_bank(timing.clk, write, value[index], row[index], plan.hold),
        ]
    totals = bits(len(entering))
    logic.append(by_phase(timing.phase, oldest, totals))
    if leaving is not None:
        logic.append(drive(leaving, signs_of(totals, code.rho) if place.last else totals))
    return logic, ignored(totals)
