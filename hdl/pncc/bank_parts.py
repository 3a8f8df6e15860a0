"""What the two ways of building a flooding processor's banks share.

A bank has a row for each phase. In phase φ row φ gives up the group that leaves and takes the one that enters.
"""

from dataclasses import dataclass

from myhdl import always_comb

from ldpcgen.hdl.blocks.gates import choose
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, flag, join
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
    """In the order of their phases. The check of a group runs one phase after the group has entered."""
    checks = [(phase - 1) % code.phases for phase in range(code.phases)]
    delays, shifts = code.delays[edge], code.shifts[edge]
    return tuple(
        Visit(phase, (check - delays[check]) % code.phases, shifts[check], delays[check] > check)
        for phase, check in enumerate(checks)
    )


@dataclass(frozen=True)
class Rows:
    count: int
    lanes: int
    hold: Hold
    preset: int | None
    """What a reset puts into each lane; None for storage without a reset."""

    def register(self, clk: Net, rst: Net | None, write: Net, value: Net, stored: Net) -> Logic:
        if self.preset is None:
            return register_bank(clk, write, value, stored, self.hold)
        word = join([constant(len(value) // self.lanes, self.preset)] * self.lanes)
        return preset_register_bank(clk, rst, write, value, word, stored, self.hold)


@module
def preset_register_bank(clk: Sig, rst: Sig, write: Sig, value: Sig, preset: Sig, stored: Sig, hold: Hold) -> Logic:
    """Loads the preset in reset, so a clock gate is open then."""
    load, chosen = flag(), bits(len(value))

    @always_comb
    def enable() -> None:
        load.next = rst or write

    return enable, choose(rst, preset, value, chosen), register_bank(clk, load, chosen, stored, hold)


@dataclass(frozen=True, eq=False)
class Timing:
    """What every bank of a processor shares. `rst` is None if the bank has nothing to reset."""

    clk: Sig
    rst: Sig | None
    advance: Sig
    phase: Sig
