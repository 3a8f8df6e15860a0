"""A flooding processor's register banks, with fixed wiring in place of rotators (Brandon, 2010, section 5.3).

A bank has a row for each phase. In phase φ row φ gives up the group that leaves and takes the one that enters.
"""

from dataclasses import dataclass

from ldpcgen.hdl.blocks.gates import by_phase, chosen, in_phases
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bit, bits, rotated
from ldpcgen.models.codes.pncc import PnccCode


@dataclass(frozen=True)
class Visit:
    """A check's use of a row."""

    phase: int
    row: int
    shift: int
    before_start: bool
    """In a frame's first period the row holds no group of that frame yet."""


def visits(code: PnccCode, edge: int) -> tuple[Visit, ...]:
    """The check of a group runs one phase after the group has entered."""
    return tuple(
        Visit((check + 1) % code.phases, (check - delay) % code.phases, shift, delay > check)
        for check, (delay, shift) in enumerate(zip(code.delays[edge], code.shifts[edge], strict=True))
    )


@module
def channel_bank(clk: Sig, advance: Sig, phase: Sig, entering: Sig, leaving: Sig, hold: Hold) -> Logic:
    """Delays channel values by one period."""
    logic: list[Logic] = []
    row = [bits(len(entering)) for _ in range(len(phase))]
    write = [in_phases(phase, [index], logic, advance) for index in range(len(phase))]
    store = [register_bank(clk, write[index], entering, row[index], hold) for index in range(len(phase))]
    return logic, store, by_phase(phase, dict(enumerate(row)), leaving)


@module
def message_bank(
    clk: Sig, advance: Sig, phase: Sig, entering: Sig, leaving: Sig, to_check: Sig, from_check: Sig,
    schedule: tuple[Visit, ...], lanes: int, hold: Hold,
) -> Logic:  # fmt: skip
    """One edge's messages. Once in its stay, each row goes through the check nodes and back in a single cycle."""
    logic: list[Logic] = []
    row = [bits(len(entering)) for _ in schedule]
    by_row = sorted(schedule, key=lambda visit: visit.row)
    value = [chosen(bit(phase, each.row), entering, rotated(from_check, -each.shift, lanes), logic) for each in by_row]
    write = [in_phases(phase, [each.row, each.phase], logic, advance) for each in by_row]
    store = [register_bank(clk, *ports, hold) for ports in zip(write, value, row, strict=True)]
    checked = {visit.phase: rotated(row[visit.row], visit.shift, lanes) for visit in schedule}
    return logic, store, by_phase(phase, checked, to_check), by_phase(phase, dict(enumerate(row)), leaving)


@module
def last_message_bank(
    clk: Sig, advance: Sig, phase: Sig, entering: Sig, leaving: Sig, to_check: Sig, from_check: Sig,
    schedule: tuple[Visit, ...], lanes: int, hold: Hold,
) -> Logic:  # fmt: skip
    """The edge of delay T - 1. Its check comes as the group leaves, so the answer is never stored."""
    oldest = bits(len(entering))
    return (
        channel_bank(clk, advance, phase, entering, oldest, hold),
        by_phase(phase, {visit.phase: rotated(oldest, visit.shift, lanes) for visit in schedule}, to_check),
        by_phase(phase, {visit.phase: rotated(from_check, -visit.shift, lanes) for visit in schedule}, leaving),
    )
