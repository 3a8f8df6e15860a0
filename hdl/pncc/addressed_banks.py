"""Banks that are register files with binary addresses, and rotation switches (Brandon, 2010, section 5.1)."""

from ldpcgen.hdl.blocks.gates import any_of, chosen, one_hot_mux
from ldpcgen.hdl.blocks.sequencers import address_decoder, phase_table, rotation_switch
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, flag, join
from ldpcgen.hdl.pncc.bank_parts import Rows, Timing, Visit
from ldpcgen.hdl.pncc.wired_banks import channel_bank


@module
def single_port_file(at: Timing, entering: Sig, leaving: Sig, rows: Rows) -> Logic:
    """Reads the row that the phase addresses, and writes it at the clock's edge."""
    select = bits(rows.count)
    decoded = Timing(at.clk, at.rst, at.advance, select)
    return address_decoder(at.phase, select), channel_bank(decoded, entering, leaving, rows)


@module
def dual_port_file(
    at: Timing, entering: Sig, leaving: Sig, address: Sig, write_data: Sig, read_data: Sig, rows: Rows
) -> Logic:
    """A second port of the same kind. The two never address one row."""
    select_a, select_b = bits(rows.count), bits(rows.count)
    row, write = [bits(len(entering)) for _ in range(rows.count)], [flag() for _ in range(rows.count)]
    logic: list[Logic] = [address_decoder(at.phase, select_a), address_decoder(address, select_b)]
    value = [chosen(bit(select_a, index), entering, write_data, logic) for index in range(rows.count)]
    logic += [any_of(at.advance, join([bit(select_a, i), bit(select_b, i)]), write[i]) for i in range(rows.count)]
    store = [rows.register(at.clk, at.rst, *ports) for ports in zip(write, value, row, strict=True)]
    return logic, store, one_hot_mux(select_a, join(row), leaving), one_hot_mux(select_b, join(row), read_data)


def _switch(at: Timing, value: Net, result: Net, shifts: list[int], lanes: int) -> Logic:
    assert at.rst is not None
    return rotation_switch(at.clk, at.rst, at.advance, at.phase, value, result, shifts, lanes)


@module
def switched_bank(
    at: Timing, entering: Sig, leaving: Sig, to_check: Sig, from_check: Sig, schedule: tuple[Visit, ...], rows: Rows
) -> Logic:
    """One edge's messages. A row is read, rotated to the check nodes, rotated back and written, in a single cycle."""
    address, read_data, write_data = bits(len(at.phase)), bits(len(entering)), bits(len(entering))
    return (
        phase_table(at.clk, at.rst, at.advance, at.phase, address, tuple(visit.row for visit in schedule)),
        dual_port_file(at, entering, leaving, address, write_data, read_data, rows),
        _switch(at, read_data, to_check, [visit.shift for visit in schedule], rows.lanes),
        _switch(at, from_check, write_data, [-visit.shift for visit in schedule], rows.lanes),
    )


@module
def last_switched_bank(
    at: Timing, entering: Sig, leaving: Sig, to_check: Sig, from_check: Sig, schedule: tuple[Visit, ...], rows: Rows
) -> Logic:
    """The edge of delay T - 1. Its check comes as the group leaves, so the answer is never stored."""
    oldest = bits(len(entering))
    return (
        single_port_file(at, entering, oldest, rows),
        _switch(at, oldest, to_check, [visit.shift for visit in schedule], rows.lanes),
        _switch(at, from_check, leaving, [-visit.shift for visit in schedule], rows.lanes),
    )
