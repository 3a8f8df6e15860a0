"""Banks that are register files with binary addresses, and rotation switches (Brandon, 2010, section 5.1)."""

from dataclasses import replace

from ldpcgen.hdl.blocks.expressions import and_, decoded, mux, or_, selected
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.blocks.sequencers import phase_table, rotation_switch
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits
from ldpcgen.hdl.pncc.flooding.bank_parts import Rows, Visit
from ldpcgen.hdl.pncc.flooding.wired_banks import channel_bank
from ldpcgen.hdl.pncc.timing import Timing


@module
def single_port_file(timing: Timing, entering: Sig, leaving: Sig, rows: Rows) -> Logic:
    """Reads the row that the phase addresses, and writes it at the clock's edge.

    entering: A group's values, at each step.
    leaving: Those that entered a period ago.
    """
    select = decoded(timing.phase, rows.count)
    return channel_bank(replace(timing, phase=select), entering, leaving, rows).named("rows")


@module
def dual_port_file(
    timing: Timing, entering: Sig, leaving: Sig, address: Sig, write_data: Sig, read_data: Sig, rows: Rows
) -> Logic:
    """A second port of the same kind. The two never address one row.

    entering: A group's values, at each step.
    leaving: Those that entered a period ago.
    address: The row of the second port.
    write_data: Goes into that row at the step.
    read_data: What is there now.
    """
    by_phase, by_address = decoded(timing.phase, rows.count), decoded(address, rows.count)
    row, numbers = [bits(len(entering)) for _ in range(rows.count)], range(rows.count)
    value = [mux(bit(by_phase, index), entering, write_data) for index in numbers]
    write = [and_(timing.advance, or_(bit(by_phase, index), bit(by_address, index))) for index in numbers]
    logic = [rows.register(timing.clk, timing.rst, *ports) for ports in zip(write, value, row, strict=True)]
    return logic, drive(leaving, selected(by_phase, row)), drive(read_data, selected(by_address, row))


def _switch(timing: Timing, value: Net, result: Net, shifts: list[int], lanes: int, name: str) -> Logic:
    assert timing.rst is not None
    return rotation_switch(timing.clk, timing.rst, timing.advance, timing.phase, value, result, shifts, lanes, name)


@module
def switched_bank(
    timing: Timing, entering: Sig, leaving: Sig, to_check: Sig, from_check: Sig, schedule: tuple[Visit, ...], rows: Rows
) -> Logic:
    """One edge's messages. A row is read, rotated to the check nodes, rotated back and written, in a single cycle.

    entering: A group's variable-to-check messages.
    leaving: The check-to-variable messages of the group that entered a period ago.
    to_check: What this phase's checks read, in the order of their lanes.
    from_check: Their answers, in the same cycle.
    """
    address, read_data, write_data = bits(len(timing.phase)), bits(len(entering)), bits(len(entering))
    return (
        phase_table(
            timing.clk, timing.rst, timing.advance, timing.phase, address, tuple(visit.row for visit in schedule)
        ),
        dual_port_file(timing, entering, leaving, address, write_data, read_data, rows),
        _switch(timing, read_data, to_check, [visit.shift for visit in schedule], rows.lanes, "to_check"),
        _switch(timing, from_check, write_data, [-visit.shift for visit in schedule], rows.lanes, "from_check"),
    )


@module
def last_switched_bank(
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
        single_port_file(timing, entering, oldest, rows),
        _switch(timing, oldest, to_check, [visit.shift for visit in schedule], rows.lanes, "to_check"),
        _switch(timing, from_check, leaving, [-visit.shift for visit in schedule], rows.lanes, "from_check"),
    )
