"""Banks with a one-hot phase, and fixed wiring in place of rotators (Brandon, 2010, section 5.3)."""

from ldpcgen.hdl.blocks.expressions import mux
from ldpcgen.hdl.blocks.gates import by_phase, in_phases
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bit, bits, rotated
from ldpcgen.hdl.pncc.flooding.bank_parts import Rows, Visit
from ldpcgen.hdl.pncc.timing import Timing


@module
def channel_bank(timing: Timing, entering: Sig, leaving: Sig, rows: Rows) -> Logic:
    """Delays its input by one period.

    entering: A group's values, at each step.
    leaving: Those that entered a period ago.
    """
    row = [bits(len(entering)) for _ in range(rows.count)]
    write = [in_phases(timing.phase, [index], enable=timing.advance) for index in range(rows.count)]
    logic = [rows.register(timing.clk, timing.rst, write[index], entering, row[index]) for index in range(rows.count)]
    return logic, by_phase(timing.phase, dict(enumerate(row)), leaving)


@module
def message_bank(
    timing: Timing, entering: Sig, leaving: Sig, to_check: Sig, from_check: Sig, schedule: tuple[Visit, ...], rows: Rows
) -> Logic:
    """One edge's messages. Once in its stay, each row goes through the check nodes and back in a single cycle.

    entering: A group's variable-to-check messages.
    leaving: The check-to-variable messages of the group that entered a period ago.
    to_check: What this phase's checks read, in the order of their lanes.
    from_check: Their answers, in the same cycle.
    """
    row = [bits(len(entering)) for _ in schedule]
    by_row = sorted(schedule, key=lambda visit: visit.row)
    value = [
        mux(bit(timing.phase, each.row), entering, rotated(from_check, -each.shift, rows.lanes)) for each in by_row
    ]
    write = [in_phases(timing.phase, [each.row, each.phase], enable=timing.advance) for each in by_row]
    logic = [rows.register(timing.clk, timing.rst, *ports) for ports in zip(write, value, row, strict=True)]
    checked = {visit.phase: rotated(row[visit.row], visit.shift, rows.lanes) for visit in schedule}
    return logic, by_phase(timing.phase, checked, to_check), by_phase(timing.phase, dict(enumerate(row)), leaving)


@module
def last_message_bank(
    timing: Timing, entering: Sig, leaving: Sig, to_check: Sig, from_check: Sig, schedule: tuple[Visit, ...], rows: Rows
) -> Logic:
    """The edge of delay T - 1. Its check comes as the group leaves, so the answer is never stored.

    entering: A group's variable-to-check messages.
    leaving: The check-to-variable messages of the group that entered a period ago.
    to_check: What this phase's checks read, in the order of their lanes.
    from_check: Their answers, in the same cycle.
    """
    oldest = bits(len(entering))
    return (
        channel_bank(timing, entering, oldest, rows).named("rows", "message_rows"),
        by_phase(timing.phase, {each.phase: rotated(oldest, each.shift, rows.lanes) for each in schedule}, to_check),
        by_phase(
            timing.phase, {each.phase: rotated(from_check, -each.shift, rows.lanes) for each in schedule}, leaving
        ),
    )
