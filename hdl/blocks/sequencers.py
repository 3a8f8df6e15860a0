"""Control by a binary phase, with tables and decoders."""

from myhdl import always

from ldpcgen.hdl.blocks.expressions import decoded
from ldpcgen.hdl.blocks.gates import alias, choose, drive, one_hot_mux
from ldpcgen.hdl.blocks.rotators import rotator
from ldpcgen.hdl.convert import Logic, glue, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, counter, flag, join, named, rotated


@module(inline=True)
def phase_counter(clk: Sig, restart: Sig, advance: Sig, phase: Sig, phases: int, first: Sig | int = 0) -> Logic:
    """Counts round the phases."""
    last = phases - 1

    @always(clk.posedge)
    def count() -> None:
        if restart:
            phase.next = first
        elif advance:
            phase.next = 0 if phase == last else phase + 1

    return count


@module(inline=True)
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


@glue
def address_decoder(address: Net, select: Net) -> Logic:
    """Binary to one-hot."""
    return drive(select, decoded(address, len(select)))


def rotation_switch(
    clk: Net,
    restart: Net,
    advance: Net,
    phase: Net,
    value: Net,
    result: Net,
    shifts: list[int],
    lanes: int,
    name: str = "switch",
) -> Logic:
    """Rotates by `shifts[phase]`. If they are all the same, wiring is enough."""
    table = tuple(each % lanes for each in shifts)
    if len(set(table)) == 1:
        return alias(rotated(value, table[0], lanes), result)
    shift = named(f"{name}_shift", counter(max(table)))
    return phase_table(clk, restart, advance, phase, shift, table), rotator(value, shift, result, lanes).named(
        name, f"rotator_of_{len(shift)}_rows_{len(value)}_bits"
    )


def cheapest_rotation(
    clk: Net,
    restart: Net | None,
    advance: Net,
    phase: Net,
    value: Net,
    result: Net,
    shifts: list[int],
    lanes: int,
    name: str = "switch",
) -> Logic:
    """The same, but a multiplexer picks among fixed wirings where there are few."""
    assert restart is not None
    used = sorted({each % lanes for each in shifts})
    if not 1 < len(used) <= max(2, 2 * (lanes - 1).bit_length() - 2):
        return rotation_switch(clk, restart, advance, phase, value, result, shifts, lanes, name)
    wirings, choices = [rotated(value, each, lanes) for each in used], [used.index(each % lanes) for each in shifts]
    if len(used) == 2:
        second = named(f"{name}_takes_second", flag())
        return phase_table(clk, restart, advance, phase, second, tuple(choices)), choose(second, *wirings[::-1], result)
    select = named(f"{name}_wiring", bits(len(used)))
    one_hot = tuple(1 << each for each in choices)
    return phase_table(clk, restart, advance, phase, select, one_hot), one_hot_mux(select, join(wirings), result)
