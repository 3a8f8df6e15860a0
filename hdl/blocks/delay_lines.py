"""Delay lines: a word comes out a fixed number of steps after it went in."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from myhdl import always

from ldpcgen.hdl.blocks.expressions import and_, masked, selected
from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.blocks.memories import Access, ram
from ldpcgen.hdl.blocks.registers import Hold, gated, phase_ring, register_bank, registered
from ldpcgen.hdl.blocks.sequencers import phase_counter
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, counter, join, named

Storage: TypeAlias = Literal["shift", "ring", "latch", "ram"]

SHORTEST = {"ring": 3, "latch": 4, "ram": 5}  # below this a shift register is the better choice


@module(inline=True)
def shift_line(clk: Sig, advance: Sig, value: Sig, delayed: Sig, steps: int, hold: Hold) -> Logic:
    """A shift register: the smallest delay line, but every bit is clocked in every step."""
    step = [*(bits(len(value)) for _ in range(steps - 1)), delayed]
    return register_bank(clk, advance, join([value, *step[:-1]]), join(step), hold)


@module
def ring_line(clk: Sig, rst: Sig, advance: Sig, value: Sig, delayed: Sig, steps: int, hold: Hold) -> Logic:
    """A circular buffer, of which one row is clocked in a step. The output comes through a multiplexer.

    value: Enters at each step.
    delayed: What entered `steps` steps ago.
    """
    slot = bits(steps)
    row = [registered(clk, and_(advance, bit(slot, index)), value, hold) for index in range(steps)]
    return phase_ring(clk, rst, advance, slot), drive(delayed, selected(slot, row))


@module
def resting_line(
    clk: Sig, rst: Sig, advance: Sig, write: Sig, read: Sig, value: Sig, delayed: Sig, steps: int, hold: Hold
) -> Logic:
    """A circular buffer that neither stores nor shows a word that is not needed.

    write: The value is needed.
    read: The word that entered `steps` steps ago is needed. It must have been written.
    value: Enters at each step.
    delayed: That word, or zero.
    """
    if steps == 1:
        return drive(delayed, masked(read, registered(clk, and_(advance, write), value, hold))), ignored(rst)
    slot = bits(steps)
    row = [registered(clk, and_(advance, write, bit(slot, index)), value, hold) for index in range(steps)]
    return phase_ring(clk, rst, advance, slot), drive(delayed, selected(masked(read, slot), row))


@module(waive={"LATCH": "These latches are storage: a row of slaves, or the master that all rows share."})
def latch_bank(gate: Sig, value: Sig, stored: Sig, open_level: int) -> Logic:
    """Transparent while the gate is at its open level.

    gate: A clock.
    value: Passes while the latch is open.
    stored: What passed last.
    """

    @always(gate, value)
    def follow() -> None:
        if gate == open_level:
            stored.next = value

    return follow


@module
def latch_line(clk: Sig, rst: Sig, advance: Sig, value: Sig, delayed: Sig, steps: int) -> Logic:
    """A circular buffer of flip-flops cut in two: each row is a slave latch, and all share one master.

    value: Enters at each step.
    delayed: What entered `steps` steps ago.
    """
    slot, master = bits(steps), bits(len(value))
    row = [bits(len(value)) for _ in range(steps)]
    masters = latch_bank(clk, value, master, open_level=0)
    row_clocks = [gated(clk, and_(advance, bit(slot, index)), f"row_{index}") for index in range(steps)]
    slaves = [
        latch_bank(gate, master, stored, open_level=1).named(f"row_{index}", "slaves")
        for index, (gate, stored) in enumerate(zip(row_clocks, row, strict=True))
    ]
    return phase_ring(clk, rst, advance, slot), masters, slaves, drive(delayed, selected(slot, row))


@module
def ram_line(clk: Sig, rst: Sig, advance: Sig, value: Sig, delayed: Sig, steps: int) -> Logic:
    """A RAM that is read one word ahead of where it is written.

    value: Enters at each step.
    delayed: What entered `steps` steps ago.
    """
    write_address, read_address = counter(steps - 1), counter(steps - 1)
    last = steps - 1

    @always(clk.posedge)
    def follow() -> None:
        if rst:
            write_address.next = last
        elif advance:
            write_address.next = read_address

    words = ram(
        clk, write=Access(advance, write_address, value), reads=[Access(advance, read_address, delayed)], depth=steps
    )
    return phase_counter(clk, rst, advance, read_address, steps), follow, words.named("ram")


@dataclass(frozen=True, eq=False)
class DelayLines:
    """Makes delay lines that all move on one `advance`."""

    clk: Net
    rst: Net | None
    advance: Net
    hold: Hold
    storage: Storage

    def line(self, name: str, value: Net, delayed: Net, steps: int, from_register: bool = True) -> Logic:
        """With `from_register` the last step is a plain register, because reading a buffer or a RAM is slow."""
        buffered = steps - from_register
        ports = self.clk, self.rst, self.advance, value
        if not steps:
            return drive(delayed, value)
        if buffered < SHORTEST.get(self.storage, steps + 1):
            return shift_line(self.clk, self.advance, value, delayed, steps, self.hold).named(name)
        if buffered < steps:
            read = named(f"{name}_read", bits(len(value)))
            last_step = register_bank(self.clk, self.advance, read, delayed, self.hold)
            return self.line(name, value, read, buffered, from_register=False), last_step
        kind = f"{self.storage}_line_{steps}x{len(value)}"
        if self.storage == "ring":
            return ring_line(*ports, delayed, steps, self.hold).named(name, kind)
        return (latch_line if self.storage == "latch" else ram_line)(*ports, delayed, steps).named(name, kind)

    def resting(self, name: str, value: Net, delayed: Net, steps: int, write: Net, read: Net) -> Logic:
        """A ring, whatever the storage, that passes only the words that are needed."""
        if not steps:
            return drive(delayed, value)
        ring = resting_line(self.clk, self.rst, self.advance, write, read, value, delayed, steps, self.hold)
        return ring.named(name, f"resting_line_{steps}x{len(value)}")


class Stepper:
    """For programs written against the first release. `Pipeline` and `DelayLines` are the way now."""

    def __init__(
        self, clk: Net, rst: Net | None, advance: Net, hold: Hold, storage: Storage, logic: list[Logic]
    ) -> None:
        self.clk, self.rst, self.advance, self.hold, self.storage, self.logic = clk, rst, advance, hold, storage, logic

    def registered(self, nets: list[Net]) -> list[Net]:
        stored: list[Net] = [bits(len(net)) for net in nets]
        self.delay(join(nets), join(stored), 1)
        return stored

    def delay(self, value: Net, delayed: Net, steps: int, from_register: bool = True) -> None:
        lines = DelayLines(self.clk, self.rst, self.advance, self.hold, self.storage)
        self.logic.append(lines.line("line", value, delayed, steps, from_register))
