"""Where a layered processor keeps its running totals between their checks.

Both kinds give each edge's totals in the order of its checks, and take the results `depth` - 1 steps later.
"""

import numpy as np

from ldpcgen.hdl.blocks.arithmetic import signs_of
from ldpcgen.hdl.blocks.delay_lines import DelayLines
from ldpcgen.hdl.blocks.expressions import each_lane
from ldpcgen.hdl.blocks.gates import by_phase, drive, ignored, in_phases
from ldpcgen.hdl.blocks.registers import register_bank
from ldpcgen.hdl.blocks.sequencers import cheapest_rotation
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, join, low, named, permuted, split, tied
from ldpcgen.hdl.pncc.layered.plan import Iteration, Layered
from ldpcgen.hdl.pncc.timing import Timing
from ldpcgen.models.arrays import Indices
from ldpcgen.models.codes.pncc import BIT_DEGREE, PnccCode
from ldpcgen.models.codes.pncc_fixed import FixedCode


def _realign(
    timing: Timing,
    code: PnccCode,
    name: str,
    value: Net,
    aligned: Net,
    source: int | None,
    target: int | None,
    age: int,
) -> Logic:
    """From the order of one edge's checks to that of another's; None is the bits' own order.

    `value` is the group that entered `age` steps ago.
    """

    def lanes(edge: int | None, phase: int) -> Indices:
        if edge is None:
            return np.arange(code.rho)
        return code.lanes(edge, (phase - age + code.delays[edge][0]) % code.phases)

    if isinstance(code, FixedCode):
        return drive(aligned, permuted(value, np.argsort(lanes(source, 0))[lanes(target, 0)]))
    shifts = [int(lanes(target, phase)[0] - lanes(source, phase)[0]) for phase in range(code.phases)]
    clocking = timing.clk, timing.rst, timing.advance, timing.phase
    return cheapest_rotation(*clocking, value, aligned, shifts=shifts, lanes=code.rho, name=name)


def _resting_queue(
    lines: DelayLines,
    name: str,
    value: Net,
    result: Net,
    steps: int,
    wanted: tuple[Net, Net],
    lanes: int,
    is_parity: bool,
) -> Logic:
    """Totals that no check needs come out as zero, but for the signs of the information: they are the decisions."""
    if is_parity:
        return lines.resting(f"{name}_queue", value, result, steps, *wanted)
    width, signs = len(value) // lanes, named(f"{name}_signs", bits(lanes))
    sign_queue = lines.resting(f"{name}_sign_queue", signs_of(value, lanes), signs, steps, tied(True), tied(True))
    if width == 1:
        return sign_queue, drive(result, signs)
    lower_bits = each_lane(value, lanes, lambda total: low(total, width - 1), "lower_bits")
    lower = named(f"{name}_lower_bits", bits(len(lower_bits)))
    totals = join(join(pair) for pair in zip(split(lower, lanes), split(signs, lanes), strict=True))
    return sign_queue, lines.resting(f"{name}_queue", lower_bits, lower, steps, *wanted), drive(result, totals)


@module
def total_queues(
    timing: Timing,
    entering: Sig,
    leaving: Sig | None,
    to_check: list[Sig],
    from_check: list[Sig],
    needed: Sig | None,
    plan: Layered,
    stream: int,
    place: Iteration,
) -> Logic:
    """One stream, for delays that never change: from each check a queue and a permutation lead to the next.

    Between processors the lanes stay in the order of the stream's first check, which saves a permutation.

    entering: The stream's totals of the group that enters.
    leaving: Those of the group that leaves; from the last processor only their signs.
    to_check: One edge's totals, in the order of its checks.
    from_check: The same, once the checks have updated them.
    needed: Bit i: a check will still read the totals that entered i steps ago.
    """
    code, logic = plan.code, list[Logic]()
    lines = DelayLines(timing.clk, timing.rst, timing.advance, plan.hold, plan.storage)
    edges = sorted(range(stream * BIT_DEGREE, (stream + 1) * BIT_DEGREE), key=lambda edge: code.delays[edge][0])

    def queue(name: str, value: Net, result: Net, source: int | None, target: int | None, until: int) -> None:
        """From one edge's order of the lanes to another's. The totals come out `until` steps after they entered."""
        age = 0 if value is entering or source is None else code.delays[source][0] + plan.depth - 1
        aligned = named(f"{name}_aligned", bits(len(value)))
        logic.append(_realign(timing, code, name, value, aligned, source, target, age))
        if needed is None:
            logic.append(lines.line(f"{name}_queue", aligned, result, until - age))
        else:
            wanted = bit(needed, age), bit(needed, until)
            is_parity = stream == code.info_streams
            logic.append(_resting_queue(lines, name, aligned, result, until - age, wanted, code.rho, is_parity))

    # A stream may have nothing that rotates or rests.
    logic.append(ignored(join(net for net in (timing.rst, timing.phase, needed) if net is not None)))
    value: Net = entering
    source = None if place.first else edges[0]
    for edge in edges:
        own = edge % BIT_DEGREE
        queue(f"to_edge_{own}", value, to_check[own], source, edge, until=code.delays[edge][0])
        value, source = from_check[own], edge
    if leaving is not None:
        result = signs_of(value, code.rho) if place.last else value
        queue("to_exit", result, leaving, source, None if place.last else edges[0], until=plan.latency)
    return logic, ignored(value)


@module
def total_bank(
    timing: Timing,
    entering: Sig,
    leaving: Sig | None,
    to_check: list[Sig],
    from_check: list[Sig],
    plan: Layered,
    stream: int,
    place: Iteration,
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
        for check, delay in enumerate(code.delays[edge]):
            lanes = code.lanes(edge, check)
            index, due = (check - delay) % code.phases, (check + plan.depth) % code.phases
            reads[(check + 1) % code.phases] = permuted(row[index], lanes)
            # An answer that is due as its group leaves goes straight out.
            (oldest if due == index else writes[index])[due] = permuted(answer, np.argsort(lanes))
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
