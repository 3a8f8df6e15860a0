"""What all kinds of run-time shifter share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from myhdl import always_comb, modbv

from ldpcgen.hdl.blocks.gates import ignored
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, join, named

Kind: TypeAlias = Literal["logarithmic", "self-routing", "benes"]


@dataclass(frozen=True)
class Shape:
    kind: Kind
    sizes: tuple[int, ...]
    """All that occur, rising. With only one, every kind is a plain rotator."""
    cut: Hold | None = None
    """A register half way, which makes the result a cycle late."""

    @property
    def lanes(self) -> int:
        return self.sizes[-1]

    @property
    def amount_bits(self) -> int:
        """Of a size or a shift."""
        return self.lanes.bit_length()


@dataclass(frozen=True, eq=False)
class Clocking:
    clk: Net
    """For a register half way, if there is one."""
    enable: Net
    """That register loads."""

    def midway(self, nets: list[Net], cut: Hold | None, logic: list[Logic], names: Sequence[str] = ()) -> list[Net]:
        if cut is None:
            logic.append(ignored(join([self.clk, self.enable])))
            return nets
        stored: list[Net] = [bits(len(net)) for net in nets]
        for name, net in zip(names, stored, strict=False):
            named(f"midway_{name}", net)
        logic.append(register_bank(self.clk, self.enable, join(nets), join(stored), cut))
        return stored


@module(inline=True)
def lanes_below(limit: Sig, mask: Sig) -> Logic:
    """A one in each lane below the limit."""
    lanes = len(mask)

    @always_comb
    def decode() -> None:
        ones = modbv(0)[lanes:]
        ones[:] = ~ones
        mask.next = ~(ones << limit)

    return decode
