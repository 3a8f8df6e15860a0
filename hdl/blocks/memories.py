"""RAMs: one module for each kind of port, so that a macro can take its place.

Unless it says otherwise, a read port is registered, and is never given the address that is being written.
In simulation it gives X if it is, and an assertion says so.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.assertions import assertion, simulation_only
from ldpcgen.hdl.blocks.expressions import decoded, indexed, mux, selected
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.blocks.registers import Hold, register_bank, registered
from ldpcgen.hdl.convert import Attribute, Logic, Role, Verbatim, module
from ldpcgen.hdl.convert.statements import Named
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, named, same_width, word_array

GATED_FROM_BITS, GATED_UP_TO_WORDS = 4, 512
SETTLING_CYCLES = 4  # a RAM has no reset, so its assertion waits this long after power-up
_COUNT_START = f"always @(posedge clk) started <= {{started[{SETTLING_CYCLES - 2}:0], 1'b1}};"


class Ram(Enum):
    ANY = "as the synthesis tool chooses"
    BLOCK = "an FPGA's block RAM"
    GATED = "flip-flops with a clock gate for each word"

    @classmethod
    def beside(cls, hold: Hold, in_blocks: bool = False) -> "Ram":
        return cls.GATED if hold is Hold.CLOCK_GATE else cls.BLOCK if in_blocks else cls.ANY

    @property
    def attributes(self) -> list[Attribute]:
        """Yosys, Quartus and Vivado each have a word for "add no logic for collisions", which never happen."""
        no_collision_logic = 'no_rw_check, ramstyle = "no_rw_check", rw_addr_collision = "no"'
        return [Attribute("words", no_collision_logic + ', ram_style = "block"' * (self is Ram.BLOCK))]


@dataclass(frozen=True, eq=False)
class Access:
    """One port of a RAM."""

    enable: Net
    address: Net
    data: Net


def _undefined_after_collision(clk: Net, write: Access, reads: Mapping[str, Access], outputs: list[Sig]) -> Logic:
    """Joins each read port's register to its output. A macro's data is undefined after a collision, and so is this."""
    logic: list[Logic] = [simulation_only(f"reg [{SETTLING_CYCLES - 1}:0] started = 0;\n{_COUNT_START}")]
    for (port, read), output in zip(reads.items(), outputs, strict=True):
        enable = "read" if port == "read" else f"{port}_read"
        collides = f"write && write_address == {port}_address"
        text = f"""`ifdef SYNTHESIS
assign {port}_data = {port}_word;
`else
reg {port}_collided;
always @(posedge clk) if ({enable}) {port}_collided <= {collides};
assign {port}_data = {port}_collided ? {len(output)}'bx : {port}_word;
{assertion(f"&started && {enable} && {collides}", "a word is read while it is written")}
`endif"""
        inputs = [clk, write.enable, write.address, read.enable, read.address, read.data]
        logic.append(Verbatim(text, drives=output, reads=inputs))
    return logic


def _is_gated(style: Ram, width: int, depth: int) -> bool:
    return style is Ram.GATED and width >= GATED_FROM_BITS and depth <= GATED_UP_TO_WORDS


def _register_file(clk: Net, write: Access, reads: Mapping[str, Access], depth: int) -> Logic:
    """In standard cells, a clock gate for each word saves a multiplexer and the clock's energy in every bit."""
    written = decoded(write.address, depth, write.enable)
    word = [bits(len(write.data)) for _ in range(depth)]
    logic = [register_bank(clk, bit(written, at), write.data, word[at], Hold.CLOCK_GATE) for at in range(depth)]
    for port, read in reads.items():
        found = named(f"{port}_found", selected(named(f"{port}_select", decoded(read.address, depth)), word))
        logic.append(register_bank(clk, read.enable, found, read.data, Hold.CLOCK_GATE))
    return logic


def ram(clk: Net, *, write: Access, reads: Sequence[Access], depth: int, style: Ram = Ram.ANY) -> Named:
    """With one read port, or two."""
    for read in reads:
        same_width(write.data, read.data)
    # A tuple, because a list would give the nets its own name in the Verilog.
    ports = tuple(net for access in (write, *reads) for net in (access.enable, access.address, access.data))
    return {1: simple_dual_port_ram, 2: two_read_ram}[len(reads)](clk, *ports, depth, style)


@module(role=Role.RAM)
def single_port_ram(
    clk: Sig, write: Sig, read: Sig, address: Sig, write_data: Sig, read_data: Sig, depth: int, style: Ram
) -> Logic:
    """In a cycle it writes, or reads into its register, or rests.

    write: Store `write_data` at this edge.
    read: Read at this edge, unless it writes.
    address, write_data: With `write` or `read`.
    read_data: From the next cycle until the next read.
    """
    if _is_gated(style, len(write_data), depth):
        return _register_file(
            clk, Access(write, address, write_data), {"read": Access(read, address, read_data)}, depth
        )
    words = word_array(len(write_data), depth)

    @always(clk.posedge)
    def access() -> None:
        if write:
            words[address].next = write_data
        elif read:
            read_data.next = words[address]

    return access, style.attributes


@module(role=Role.RAM)
def simple_dual_port_ram(
    clk: Sig,
    write: Sig,
    write_address: Sig,
    write_data: Sig,
    read: Sig,
    read_address: Sig,
    read_data: Sig,
    depth: int,
    style: Ram = Ram.ANY,
) -> Logic:
    """One write port and one registered read port. The two are never given the same address at once.

    write: Store `write_data` at this edge.
    write_address, write_data: With `write`.
    read: Read at this edge.
    read_address: With `read`.
    read_data: From the next cycle until the next read.
    """
    read_word = bits(len(read_data))
    writing, reads = Access(write, write_address, write_data), {"read": Access(read, read_address, read_word)}
    output = _undefined_after_collision(clk, writing, reads, [read_data])
    if _is_gated(style, len(write_data), depth):
        return _register_file(clk, writing, reads, depth), output
    words = word_array(len(write_data), depth)

    @always(clk.posedge)
    def access() -> None:
        if write:
            words[write_address].next = write_data
        if read:
            read_word.next = words[read_address]

    return access, output, style.attributes


@module(role=Role.RAM)
def two_read_ram(
    clk: Sig,
    write: Sig,
    write_address: Sig,
    write_data: Sig,
    read: Sig,
    read_address: Sig,
    read_data: Sig,
    second_read: Sig,
    second_address: Sig,
    second_data: Sig,
    depth: int,
    style: Ram,
) -> Logic:
    """One write port and two registered read ports: two simple dual-port macros that are written together.

    write: Store `write_data` at this edge.
    write_address, write_data: With `write`.
    read: Read at this edge.
    read_address: With `read`.
    read_data: From the next cycle until the next read.
    second_read, second_address, second_data: The second read port, like the first.
    """
    read_word, second_word = bits(len(read_data)), bits(len(second_data))
    writing = Access(write, write_address, write_data)
    reads = {"read": Access(read, read_address, read_word), "second": Access(second_read, second_address, second_word)}
    outputs = _undefined_after_collision(clk, writing, reads, [read_data, second_data])
    if _is_gated(style, len(write_data), depth):
        return _register_file(clk, writing, reads, depth), outputs
    words = word_array(len(write_data), depth)

    @always(clk.posedge)
    def access() -> None:
        if write:
            words[write_address].next = write_data
        if read:
            read_word.next = words[read_address]
        if second_read:
            second_word.next = words[second_address]

    return access, outputs, style.attributes


@module(role=Role.RAM)
def true_dual_port_ram(
    clk: Sig,
    write: Sig,
    second_read: Sig,
    write_address: Sig,
    write_data: Sig,
    second_data: Sig,
    read: Sig,
    read_address: Sig,
    read_data: Sig,
    depth: int,
) -> Logic:
    """A read port, and a port that writes or reads: one block RAM of an FPGA.

    write: Store `write_data` at this edge.
    second_read: Read at this edge, unless it writes.
    write_address: With `write` or `second_read`.
    write_data: With `write`.
    read: Read at this edge.
    read_address: With `read`.
    read_data, second_data: From the next cycle until the next read.
    """
    read_word, words = bits(len(read_data)), word_array(len(write_data), depth)
    writing, reads = Access(write, write_address, write_data), {"read": Access(read, read_address, read_word)}

    @always(clk.posedge)
    def access() -> None:
        if write:
            words[write_address].next = write_data
        elif second_read:
            second_data.next = words[write_address]
        if read:
            read_word.next = words[read_address]

    return access, _undefined_after_collision(clk, writing, reads, [read_data]), Ram.BLOCK.attributes


@module
def written_words(
    clk: Sig,
    write: Sig,
    write_address: Sig,
    write_data: Sig,
    address: Sig,
    data: Sig,
    second_address: Sig,
    second_data: Sig,
    depth: int,
) -> Logic:
    """Read without a clock, as an FPGA's LUT RAM is.

    write: Store `write_data` at this edge.
    write_address, write_data: With `write`.
    address, second_address: To read.
    data, second_data: The word there, in the same cycle.
    """
    words = word_array(len(write_data), depth)

    @always(clk.posedge)
    def store() -> None:
        if write:
            words[write_address].next = write_data

    @always_comb
    def fetch() -> None:
        data.next = words[address]
        second_data.next = words[second_address]

    return store, fetch


@module(role=Role.RAM)
def two_write_ram(
    clk: Sig,
    write: Sig,
    write_address: Sig,
    write_data: Sig,
    second_write: Sig,
    second_write_address: Sig,
    second_write_data: Sig,
    read: Sig,
    read_address: Sig,
    read_data: Sig,
    second_read: Sig,
    second_address: Sig,
    second_data: Sig,
    depth: int,
    style: Ram,
) -> Logic:
    """Two ports of each kind. Here the read addresses are registered, so a read sees a write of the same cycle.

    write: Store `write_data` at this edge.
    write_address, write_data: With `write`.
    second_write, second_write_address, second_write_data: The second write port, like the first.
    read: Read at this edge.
    read_address: With `read`.
    read_data: From the next cycle until the next read.
    second_read, second_address, second_data: The second read port, like the first.
    """
    held = [registered(clk, read, read_address), registered(clk, second_read, second_address)]
    by_first, by_second = decoded(write_address, depth, write), decoded(second_write_address, depth, second_write)
    changes = bits(depth)

    @always_comb
    def either() -> None:
        changes.next = by_first | by_second

    outputs = read_data, second_data
    if style is Ram.GATED:
        values = [mux(bit(by_second, at), second_write_data, write_data) for at in range(depth)]
        word = [registered(clk, bit(changes, at), values[at], Hold.CLOCK_GATE) for at in range(depth)]
        return either, [drive(output, indexed(at, word)) for at, output in zip(held, outputs, strict=True)]
    # A copy for each write port, and a bit for each word that tells which has its latest value.
    first, second = ([bits(len(write_data)) for _ in held] for _ in range(2))
    first_copy = written_words(clk, write, write_address, write_data, held[0], first[0], held[1], first[1], depth)
    second_copy = written_words(
        clk, second_write, second_write_address, second_write_data, held[0], second[0], held[1], second[1], depth
    )
    in_second = [registered(clk, bit(changes, at), bit(by_second, at)) for at in range(depth)]
    latest = [mux(indexed(at, in_second), second[port], first[port]) for port, at in enumerate(held)]
    return either, first_copy, second_copy, list(map(drive, outputs, latest))


@module(inline=True)
def two_banks(clk: Sig, rst: Sig, swap: Sig, first: Sig, second: Sig, words: int) -> Logic:
    """The first addresses of the two halves of a RAM, which change places."""

    @always(clk.posedge)
    def exchange() -> None:
        if rst:
            first.next = 0
            second.next = words
        elif swap:
            first.next = second
            second.next = first

    return exchange


@module(role=Role.RAM)
def unclocked_ram(
    clk: Sig, write: Sig, write_address: Sig, write_data: Sig, read_address: Sig, read_data: Sig, depth: int
) -> Logic:
    """A few short words that are read without a clock, as an FPGA's LUT RAM is.

    write: Store `write_data` at this edge.
    write_address, write_data: With `write`.
    read_address: To read.
    read_data: The word there, in the same cycle.
    """
    words = word_array(len(write_data), depth)

    @always(clk.posedge)
    def store() -> None:
        if write:
            words[write_address].next = write_data

    @always_comb
    def fetch() -> None:
        read_data.next = words[read_address]

    return store, fetch
