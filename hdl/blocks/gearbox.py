"""The gearbox: a stream, densely repacked to another width. models/frames.py states what it does."""

from dataclasses import dataclass, replace
from math import gcd

from myhdl import always, always_comb

from ldpcgen.hdl.blocks import expressions
from ldpcgen.hdl.blocks.expressions import masked, mux
from ldpcgen.hdl.blocks.gates import alias, drive, ignored
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, glue, module
from ldpcgen.hdl.convert.wires import (
    Net,
    Sig,
    bit,
    bits,
    constant,
    counter,
    flag,
    join,
    low,
    named,
    part,
    tied,
    widened,
)


@dataclass(frozen=True)
class Gearing:
    """Beats are counted in units, the most bits that divide them all."""

    unit_bits: int
    most_in: int
    most_out: int
    varies_out: bool
    varies_within_frame: bool = False
    """A short output beat can then leave more than an input beat behind."""

    @classmethod
    def of(cls, unit_bits: int, units_in: list[int], units_out: list[int]) -> "Gearing":
        return cls(unit_bits, max(units_in), max(units_out), len(set(units_out)) > 1)

    def count(self) -> Sig:
        return counter(self.most_in + self.most_out)


@glue
def level_below(level: Net, below: Net, limit: int) -> Logic:
    fits = limit.bit_length() <= len(level)
    return drive(below, expressions.below(level, constant(len(level), limit)) if fits else tied(True))


@module(inline=True)
def gearbox_count(
    clk: Sig,
    rst: Sig,
    in_valid: Sig,
    in_ready: Sig,
    in_last: Sig,
    out_valid: Sig,
    out_ready: Sig,
    out_last: Sig,
    put: Sig,
    take: Sig,
    kept: Sig,
    level: Sig,
    units_in: Sig,
    units_out: Sig,
    closes: Sig,
) -> Logic:
    """Counts the units in the buffer. New ones go in on top of those that are kept."""
    ending = flag()

    @always_comb
    def offer() -> None:
        out_valid.next = ending or (level != 0 and level >= units_out)
        out_last.next = ending and closes

    @always_comb
    def handshake() -> None:
        take.next = out_valid and out_ready
        put.next = in_valid and in_ready

    @always_comb
    def remain() -> None:
        if not (out_valid and out_ready):
            kept.next = level
        elif out_last or level < units_out:
            kept.next = 0
        else:
            kept.next = level - units_out

    @always_comb
    def accept() -> None:
        in_ready.next = (out_last and out_ready) or (not ending and (kept == 0 or kept < units_out))

    @always(clk.posedge)
    def count() -> None:
        if rst:
            level.next = 0
            ending.next = False
        elif put:
            level.next = kept + units_in
            ending.next = in_last
        else:
            level.next = kept
            ending.next = ending and not (take and out_last)

    return offer, handshake, remain, accept, count


@module(inline=True)
def gearbox_buffer(clk: Sig, rst: Sig, take: Sig, last: Sig, moved_down: Sig, arriving: Sig, held: Sig) -> Logic:
    """Zero above its level, so that new data is ORed in and a frame's spare lanes are zero."""

    @always(clk.posedge)
    def update() -> None:
        if rst:
            held.next = 0
        elif not take:
            held.next = held | arriving
        elif last:
            held.next = arriving
        else:
            held.next = moved_down | arriving

    return update


@glue
def latest_user(clk: Net, put: Net, user_in: Net, user_out: Net) -> Logic:
    """The tuser of a beat's last lane, which always came with the latest input."""
    return register_bank(clk, put, user_in, user_out, Hold.ENABLE)


@module(inline=True)
def earliest_user(
    clk: Sig, put: Sig, take: Sig, last: Sig, level: Sig, user_in: Sig, user_out: Sig, units_out: int
) -> Logic:
    """The tuser of a beat's first lane."""
    latest = bits(len(user_in))

    @always(clk.posedge)
    def keep() -> None:
        if put and (level == 0 or (take and (last or level == units_out))):
            user_out.next = user_in
        elif take:
            user_out.next = latest

    return latest_user(clk, put, user_in, latest), keep


def without_user(stream: Stream) -> Stream:
    return replace(stream, tuser=None)


def moved_up(value: Net, position: Net, unit: int, positions: int, capacity: int) -> Net:
    """By fewer units than `positions`, into so many bits."""
    for stage in range((positions - 1).bit_length()):
        shifted = join([constant(unit << stage), value])
        width = min(len(shifted), capacity)
        value = named(f"up_by_{1 << stage}", mux(bit(position, stage), low(shifted, width), widened(value, width)))
    return widened(value, capacity)


@module
def repacker(
    clk: Sig,
    rst: Sig,
    source: Stream,
    sink: Stream,
    units_in: Sig,
    units_out: Sig,
    closes: Sig,
    level: Sig,
    put: Sig,
    take: Sig,
    gearing: Gearing,
) -> Logic:
    """The data and the handshakes of a gearbox. After tlast, the beat for which `closes` is set ends the frame.

    units_in, units_out: In the beat that enters, and in the one that leaves.
    closes: After the input's tlast: the beat on offer ends the frame.
    level: The units that it holds.
    put, take: A beat enters at this edge, and one leaves.
    """
    unit, width_in, width_out = gearing.unit_bits, len(source.tdata), len(sink.tdata)
    capacity, position = width_in + width_out - unit, gearing.count()
    in_last, out_last = (tied(False), flag()) if source.tlast is None else (source.tlast, sink.tlast)
    count = gearbox_count(
        clk,
        rst,
        in_valid=source.tvalid,
        in_ready=source.tready,
        in_last=in_last,
        out_valid=sink.tvalid,
        out_ready=sink.tready,
        out_last=out_last,
        put=put,
        take=take,
        kept=position,
        level=level,
        units_in=units_in,
        units_out=units_out,
        closes=closes,
    )
    logic: list[Logic] = [count, ignored(position)]
    arriving = moved_up(named("entering", masked(put, source.tdata)), position, unit, gearing.most_out, capacity)

    held = bits(capacity)
    left: Net = part(held, width_out, capacity - width_out)
    if gearing.varies_out:  # less than an input beat is ever left, so the shifter narrows with each row
        left = held
        most_left = (capacity if gearing.varies_within_frame else width_in) - unit
        for stage in reversed(range(gearing.most_out.bit_length()) if most_left else []):
            step, width = unit << stage, min(capacity, most_left - unit + (unit << stage))
            padded = widened(left, max(len(left), step + width))
            logic.append(ignored(left))
            left = named(
                f"down_by_{1 << stage}", mux(bit(units_out, stage), part(padded, step, width), low(padded, width))
            )
        left = part(left, 0, most_left)
    buffer = gearbox_buffer(clk, rst, take, out_last, widened(left, capacity), arriving, held)
    return logic, buffer, alias(part(held, 0, width_out), sink.tdata)


@module
def gearbox(clk: Sig, rst: Sig, source: Stream, sink: Stream, feeds_core: bool) -> Logic:
    """Repacks beats without gaps, at the full rate of the narrower side.

    On the way to a core, what is left of a frame's last beat after a full one is spare, and is dropped.
    """
    unit = gcd(len(source.tdata), len(sink.tdata))
    units_in, units_out = len(source.tdata) // unit, len(sink.tdata) // unit
    gearing = Gearing.of(unit, [units_in], [units_out])
    put, take, closes, level = flag(), flag(), flag(), gearing.count()
    units = constant(len(level), units_in), constant(len(level), units_out)
    logic: list[Logic] = [
        level_below(level, closes, units_out + (min(units_in, units_out) if feeds_core else 1)),
        repacker(clk, rst, without_user(source), without_user(sink), *units, closes, level, put, take, gearing),
        ignored(join([put, take])),
    ]
    if source.tuser is not None and feeds_core:
        logic.append(earliest_user(clk, put, take, sink.tlast, level, source.tuser, sink.tuser, units_out))
    elif source.tuser is not None:
        logic.append(latest_user(clk, put, source.tuser, sink.tuser))
    return logic
