"""BPSK, Gaussian noise and the quantiser, as one table look-up for each lane. alias_noise.py makes the table."""

from dataclasses import dataclass

from myhdl import always, always_comb, concat

from ldpcgen.fpga.prototype.alias_noise import RANDOM_BITS
from ldpcgen.hdl.blocks.expressions import and_
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.blocks.memories import Ram, simple_dual_port_ram
from ldpcgen.hdl.blocks.pipeline import Pipeline
from ldpcgen.hdl.blocks.registers import Hold, delayed_flag
from ldpcgen.hdl.blocks.streams import Stream, credit_queue
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, flag, for_every, join, part


@dataclass(frozen=True, eq=False)
class TableWrite:
    write: Net
    """Store an entry of the noise table."""
    index: Net
    """Which."""
    entry: Net
    """Its threshold, and below it the alias."""


@module
def noise_lane(
    clk: Sig, advance: Sig, noiseless: Sig, table: TableWrite, random: Sig, sent: Sig, value: Sig, wrong: Sig
) -> Logic:
    """Two steps from the random bits to the value. The quantiser is symmetric, so a one gets the negative.

    noiseless: Give full scale.
    random: Uniform bits.
    sent: The coded bit.
    value: What is received.
    wrong: Its sign is wrong.
    """
    width = len(value)
    entry, held_random, drawn, history = bits(RANDOM_BITS), bits(RANDOM_BITS), bits(width), bits(2)
    largest = (1 << width - 1) - 1
    ram = simple_dual_port_ram(
        clk, table.write, table.index, table.entry, advance, part(random, 0, width), entry, 1 << width, Ram.BLOCK
    )

    @always(clk.posedge)
    def draw() -> None:
        if advance:
            held_random.next = random
            history.next = concat(history[0], sent)
            if noiseless:
                drawn.next = largest
            elif held_random[RANDOM_BITS:width] < entry[RANDOM_BITS:width]:
                drawn.next = held_random[width:]
            else:
                drawn.next = entry[width:]

    @always_comb
    def modulate() -> None:
        value.next = ~drawn + 1 if history[1] else drawn
        wrong.next = drawn[width : width - 1]

    return ram, draw, modulate


@module
def noise_channel(
    clk: Sig,
    rst: Sig,
    noiseless: Sig,
    table: TableWrite,
    random: Sig,
    source: Stream,
    sink: Stream,
    leaving: Sig,
    wrong: Sig,
) -> Logic:
    """Coded bits in, and quantised noisy values out.

    noiseless: Give full scale.
    random: Used once for each beat that is taken.
    leaving: A beat is done.
    wrong: With `leaving`: the lanes whose sign flipped.
    """
    lanes, room, advance, values = len(source.tdata), flag(), flag(), bits(len(sink.tdata))
    pipe = Pipeline(clk, ["look_up", "draw", "modulate"], rst=rst, advance=advance)
    pipe["look_up"].put(valid=source.tvalid, last=source.last)
    shared = TableWrite(table.write, for_every(lanes, table.index), for_every(lanes, table.entry))
    return (
        delayed_flag(clk, rst, room, advance),
        drive(source.tready, advance),
        noise_lane.across(lanes, clk, advance, noiseless, shared, random, source.tdata, values, wrong),
        drive(leaving, and_(advance, pipe["modulate"]["valid"])),
        credit_queue(clk, rst, room, leaving, join([values, pipe["modulate"]["last"]]), sink, Hold.ENABLE, late=0),
    )
