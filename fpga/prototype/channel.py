"""BPSK, Gaussian noise and the quantiser, as one table look-up for each lane. models/alias_noise.py makes the table."""

from dataclasses import dataclass

from myhdl import always, always_comb, concat

from ldpcgen.hdl.blocks.gates import alias
from ldpcgen.hdl.blocks.memories import Ram, simple_dual_port_ram
from ldpcgen.hdl.blocks.registers import Hold, delayed_flag
from ldpcgen.hdl.blocks.stages import Stages
from ldpcgen.hdl.blocks.streams import Stream, credit_queue
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, flag, for_every, join, part
from ldpcgen.models.alias_noise import RANDOM_BITS


@dataclass(frozen=True, eq=False)
class TableWrite:
    write: Net
    index: Net
    entry: Net


@module
def noise_lane(
    clk: Sig, advance: Sig, noiseless: Sig, table: TableWrite, random: Sig, sent: Sig, value: Sig, wrong: Sig
) -> Logic:
    """Two steps from the random bits to the value. The quantiser is symmetric, so a one gets the negative."""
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
    clk: Sig, rst: Sig, noiseless: Sig, table: TableWrite, random: Sig, source: Stream, sink: Stream,
    leaving: Sig, wrong: Sig,
) -> Logic:  # fmt: skip
    """It uses `random` once for each beat that it takes. With `leaving`, `wrong` marks the lanes whose sign flipped."""
    lanes, room, advance, values = len(source.tdata), flag(), flag(), bits(len(sink.tdata))
    stages = Stages(clk, rst, advance)
    shared = TableWrite(table.write, for_every(lanes, table.index), for_every(lanes, table.entry))
    assert source.tlast is not None
    logic = [
        delayed_flag(clk, rst, room, advance),
        alias(advance, source.tready),
        noise_lane.across(lanes, clk, advance, noiseless, shared, random, source.tdata, values, wrong),
        alias(stages.both(advance, stages.after(2, source.tvalid)), leaving),
        credit_queue(clk, rst, room, leaving, join([values, stages.after(2, source.tlast)]), sink, Hold.ENABLE, 0),
    ]
    return logic, stages.logic
