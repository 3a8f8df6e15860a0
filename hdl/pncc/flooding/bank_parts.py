"""What the two ways of building a flooding processor's banks share.

A bank has a row for each phase. In phase φ row φ gives up the group that leaves and takes the one that enters.
"""

from dataclasses import dataclass

from ldpcgen.hdl.blocks.expressions import mux, or_
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Net, constant, for_every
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
        assert rst is not None
        preset = for_every(self.lanes, constant(len(value) // self.lanes, self.preset))
        return register_bank(clk, or_(rst, write), mux(rst, preset, value), stored, self.hold)
