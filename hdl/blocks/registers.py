"""Registers. None has an initial value."""

from enum import Enum
from typing import Literal, TypeAlias

from myhdl import always, always_comb, concat

from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, flag

Target: TypeAlias = Literal["asic", "fpga"]


class Hold(Enum):
    """How a register keeps its value."""

    ENABLE = "enable"
    CLOCK_GATE = "clock gate"

    @classmethod
    def gated_on(cls, target: Target) -> "Hold":
        """An FPGA has no clock gates, and its flip-flops have enables for free."""
        return cls.CLOCK_GATE if target == "asic" else cls.ENABLE


@module(waive={"LATCH": "The latch is the clock gate: it holds the enable while the clock is high."})
def clock_gate(clk: Sig, enable: Sig, gated_clk: Sig) -> Logic:
    """Glitch-free clock gate. Replace this module with your library's integrated cell."""
    held = flag()

    @always_comb
    def latch() -> None:
        if not clk:
            held.next = enable

    @always_comb
    def gate() -> None:
        gated_clk.next = clk and held

    return latch, gate


@module
def register_bank(clk: Sig, enable: Sig, value: Sig, stored: Sig, hold: Hold) -> Logic:
    """Flip-flops that load together, when enabled."""
    if hold is Hold.ENABLE:

        @always(clk.posedge)
        def load_if_enabled() -> None:
            if enable:
                stored.next = value

        return load_if_enabled

    gated_clk = flag()
    gate = clock_gate(clk, enable, gated_clk)

    @always(gated_clk.posedge)
    def load() -> None:
        stored.next = value

    return gate, load


@module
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


@module
def delayed_flag(clk: Sig, rst: Sig, value: Sig, delayed: Sig) -> Logic:
    """One cycle later, and clear after a reset."""

    @always(clk.posedge)
    def follow() -> None:
        delayed.next = value and not rst

    return follow
