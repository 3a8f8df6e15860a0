"""Delay lines: a word comes out a fixed number of steps after it went in."""

from typing import Literal, TypeAlias

from myhdl import always

from ldpcgen.hdl.blocks.gates import alias, in_phases, one_hot_mux
from ldpcgen.hdl.blocks.memories import simple_dual_port_ram
from ldpcgen.hdl.blocks.registers import Hold, clock_gate, phase_ring, register_bank
from ldpcgen.hdl.blocks.sequencers import phase_counter
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, counter, flag, join

Storage: TypeAlias = Literal["shift", "ring", "latch", "ram"]

SHORTEST = {"ring": 3, "latch": 4, "ram": 5}  # below this a shift register is the better choice


@module
def shift_line(clk: Sig, advance: Sig, value: Sig, delayed: Sig, steps: int, hold: Hold) -> Logic:
    """The smallest, but every bit is clocked in every step."""
    stage = [*(bits(len(value)) for _ in range(steps - 1)), delayed]
    return register_bank(clk, advance, join([value, *stage[:-1]]), join(stage), hold)


@module
def ring_line(clk: Sig, rst: Sig, advance: Sig, value: Sig, delayed: Sig, steps: int, hold: Hold) -> Logic:
    """A circular buffer, of which one row is clocked in a step. The output comes through a multiplexer."""
    slot, row = bits(steps), [bits(len(value)) for _ in range(steps)]
    logic: list[Logic] = [phase_ring(clk, rst, advance, slot), one_hot_mux(slot, join(row), delayed)]
    write = [in_phases(slot, [index], logic, advance) for index in range(steps)]
    return logic, [register_bank(clk, write[index], value, row[index], hold) for index in range(steps)]


@module(waive={"LATCH": "These latches are storage: a row of slaves, or the master that all rows share."})
def latch_bank(gate: Sig, value: Sig, stored: Sig, open_level: int) -> Logic:
    """Transparent while the gate is at its open level."""

    @always(gate, value)
    def follow() -> None:
        if gate == open_level:
            stored.next = value

    return follow


@module
def latch_line(clk: Sig, rst: Sig, advance: Sig, value: Sig, delayed: Sig, steps: int) -> Logic:
    """A circular buffer of flip-flops cut in two: each row is a slave latch, and all share one master."""
    slot, master = bits(steps), bits(len(value))
    row, gated_clk = [bits(len(value)) for _ in range(steps)], [flag() for _ in range(steps)]
    logic: list[Logic] = [phase_ring(clk, rst, advance, slot), one_hot_mux(slot, join(row), delayed)]
    logic.append(latch_bank(clk, value, master, 0))
    for index in range(steps):
        logic.append(clock_gate(clk, in_phases(slot, [index], logic, advance), gated_clk[index]))
        logic.append(latch_bank(gated_clk[index], master, row[index], 1))
    return logic


@module
def ram_line(clk: Sig, rst: Sig, advance: Sig, value: Sig, delayed: Sig, steps: int) -> Logic:
    """A RAM that is read one word ahead of where it is written."""
    write_address, read_address = counter(steps - 1), counter(steps - 1)
    last = steps - 1

    @always(clk.posedge)
    def follow() -> None:
        if rst:
            write_address.next = last
        elif advance:
            write_address.next = read_address

    ram = simple_dual_port_ram(clk, advance, write_address, value, advance, read_address, delayed, steps)
    return phase_counter(clk, rst, advance, read_address, steps), follow, ram


class Stepper:
    """Makes registers and delay lines that all move on one `advance`, and collects them in `logic`."""

    def __init__(
        self, clk: Net, rst: Net | None, advance: Net, hold: Hold, storage: Storage, logic: list[Logic]
    ) -> None:
        self.clk, self.rst, self.advance, self.hold, self.storage, self.logic = clk, rst, advance, hold, storage, logic

    def registered(self, nets: list[Net]) -> list[Net]:
        stored: list[Net] = [bits(len(net)) for net in nets]
        self.logic.append(register_bank(self.clk, self.advance, join(nets), join(stored), self.hold))
        return stored

    def delay(self, value: Net, delayed: Net, steps: int, from_register: bool = True) -> None:
        """With `from_register` the last step is a plain register, because reading a buffer or a RAM is slow."""
        buffered = steps - from_register
        ports = self.clk, self.rst, self.advance, value
        if not steps:
            self.logic.append(alias(value, delayed))
        elif buffered < SHORTEST.get(self.storage, steps + 1):
            self.logic.append(shift_line(self.clk, self.advance, value, delayed, steps, self.hold))
        elif buffered < steps:
            read = bits(len(value))
            self.delay(value, read, buffered, from_register=False)
            self.delay(read, delayed, 1)
        elif self.storage == "ring":
            self.logic.append(ring_line(*ports, delayed, steps, self.hold))
        else:
            self.logic.append((latch_line if self.storage == "latch" else ram_line)(*ports, delayed, steps))
