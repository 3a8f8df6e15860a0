"""Control by a binary phase, with tables and decoders."""

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.gates import alias
from ldpcgen.hdl.blocks.rotators import rotator
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, counter, rotated


@module
def phase_counter(clk: Sig, restart: Sig, advance: Sig, phase: Sig, phases: int) -> Logic:
    """Counts modulo `phases`."""
    last = phases - 1

    @always(clk.posedge)
    def count() -> None:
        if restart or (advance and phase == last):
            phase.next = 0
        elif advance:
            phase.next = phase + 1

    return count


@module
def phase_table(clk: Sig, restart: Sig, advance: Sig, phase: Sig, entry: Sig, table: tuple[int, ...]) -> Logic:
    """The table's entry for this phase. It is looked up a phase ahead, so that it comes from a register."""
    first, ahead = table[0], (*table[1:], table[0])

    @always(clk.posedge)
    def look_up() -> None:
        if restart:
            entry.next = first
        elif advance:
            entry.next = ahead[int(phase)]

    return look_up


@module
def address_decoder(address: Sig, select: Sig) -> Logic:
    """Binary to one-hot."""

    @always_comb
    def decode() -> None:
        select.next = 1 << address

    return decode


def rotation_switch(
    clk: Net, restart: Net, advance: Net, phase: Net, value: Net, result: Net, shifts: list[int], lanes: int
) -> Logic:
    """Rotates by `shifts[phase]`. If they are all the same, wiring is enough."""
    table = tuple(each % lanes for each in shifts)
    if len(set(table)) == 1:
        return alias(rotated(value, table[0], lanes), result)
    shift = counter(max(table))
    return phase_table(clk, restart, advance, phase, shift, table), rotator(value, shift, result, lanes)
