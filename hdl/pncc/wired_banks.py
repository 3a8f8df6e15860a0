"""Banks with a one-hot phase, and fixed wiring in place of rotators (Brandon, 2010, section 5.3)."""

from ldpcgen.hdl.blocks.gates import by_phase, chosen, in_phases
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bit, bits, rotated
from ldpcgen.hdl.pncc.bank_parts import Rows, Timing, Visit


@module
def channel_bank(at: Timing, entering: Sig, leaving: Sig, rows: Rows) -> Logic:
    """Delays its input by one period."""
    logic: list[Logic] = []
    row = [bits(len(entering)) for _ in range(rows.count)]
    write = [in_phases(at.phase, [index], logic, at.advance) for index in range(rows.count)]
    store = [rows.register(at.clk, at.rst, write[index], entering, row[index]) for index in range(rows.count)]
    return logic, store, by_phase(at.phase, dict(enumerate(row)), leaving)


@module
def message_bank(
    at: Timing, entering: Sig, leaving: Sig, to_check: Sig, from_check: Sig, schedule: tuple[Visit, ...], rows: Rows
) -> Logic:
    """One edge's messages. Once in its stay, each row goes through the check nodes and back in a single cycle."""
    logic: list[Logic] = []
    row = [bits(len(entering)) for _ in schedule]
    by_row = sorted(schedule, key=lambda visit: visit.row)
    value = [
        chosen(bit(at.phase, each.row), entering, rotated(from_check, -each.shift, rows.lanes), logic)
        for each in by_row
    ]
    write = [in_phases(at.phase, [each.row, each.phase], logic, at.advance) for each in by_row]
    store = [rows.register(at.clk, at.rst, *ports) for ports in zip(write, value, row, strict=True)]
    checked = {visit.phase: rotated(row[visit.row], visit.shift, rows.lanes) for visit in schedule}
    return logic, store, by_phase(at.phase, checked, to_check), by_phase(at.phase, dict(enumerate(row)), leaving)


@module
def last_message_bank(
    at: Timing, entering: Sig, leaving: Sig, to_check: Sig, from_check: Sig, schedule: tuple[Visit, ...], rows: Rows
) -> Logic:
    """The edge of delay T - 1. Its check comes as the group leaves, so the answer is never stored."""
    oldest = bits(len(entering))
    return (
        channel_bank(at, entering, oldest, rows),
        by_phase(at.phase, {each.phase: rotated(oldest, each.shift, rows.lanes) for each in schedule}, to_check),
        by_phase(at.phase, {each.phase: rotated(from_check, -each.shift, rows.lanes) for each in schedule}, leaving),
    )
