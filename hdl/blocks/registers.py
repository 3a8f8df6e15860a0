"""Registers. None has an initial value."""

from enum import Enum
from typing import Literal, TypeAlias

from myhdl import always, concat

from ldpcgen.hdl.blocks.clock_gate import clock_gate
from ldpcgen.hdl.convert import Logic, glue, module
from ldpcgen.hdl.convert.statements import Register
from ldpcgen.hdl.convert.wires import Net, Sig, flag, like, named, same_width, tied, wires

_PLUMBING = True

Target: TypeAlias = Literal["asic", "fpga"]


class Hold(Enum):
    """How a register keeps its value."""

    ENABLE = "enable"
    CLOCK_GATE = "clock gate"

    @classmethod
    def gated_on(cls, target: Target) -> "Hold":
        """An FPGA has no clock gates, and its flip-flops have enables for free."""
        return cls.CLOCK_GATE if target == "asic" else cls.ENABLE


def gated(clk: Net, enable: Net, name: str | None = None) -> Sig:
    """The clock, through a new gate."""
    gated_clk = flag()
    gated_clk.driver = clock_gate(clk, enable, gated_clk)
    return named(f"{name}_clk", gated_clk) if name else gated_clk


@glue
def register_bank(clk: Net, enable: Net, value: Net, stored: Net, hold: Hold) -> Logic:
    """Flip-flops that load together, when enabled."""
    same_width(value, stored)
    same_width(enable, tied(True))
    if wires(enable).key == tied(True).key:
        return Register(clk, value, wires(stored))
    if hold is Hold.ENABLE:
        return Register(clk, value, wires(stored), enable)
    return Register(gated(clk, enable), value, wires(stored))


def registered(clk: Net, enable: Net, value: Net, hold: Hold = Hold.ENABLE) -> Sig:
    """The output of a new register."""
    stored = like(value)
    stored.driver = register_bank(clk, enable, value, stored, hold)
    return stored


@glue
def delayed_flag(clk: Net, rst: Net, value: Net, delayed: Net) -> Logic:
    """One cycle later, and clear after a reset."""
    same_width(value, delayed)
    return Register(clk, value, wires(delayed), clear=rst)


@module(inline=True)
def flag_history(clk: Sig, rst: Sig, advance: Sig, value: Sig, earlier: Sig) -> Logic:
    """Bit i is the flag of i + 1 steps ago."""
    length = len(earlier)

    @always(clk.posedge)
    def shift() -> None:
        if rst:
            earlier.next = 0
        elif advance:
            earlier.next = concat(earlier[length - 1 :], value)

    return shift


@module(inline=True)
def phase_ring(clk: Sig, restart: Sig, advance: Sig, phase: Sig) -> Logic:
    """One-hot phase: a single one that goes round."""
    count = len(phase)

    @always(clk.posedge)
    def rotate() -> None:
        if restart:
            phase.next = 1
        elif advance:
            phase.next = concat(phase[count - 1 :], phase[count - 1])

    return rotate
