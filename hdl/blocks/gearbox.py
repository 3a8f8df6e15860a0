"""The gearbox: a stream, densely repacked to another width. models/frames.py states what it does."""

from math import gcd

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.gates import alias, chosen
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, counter, flag, join, part, tied, widened


@module
def gearbox_count(
    clk: Sig, rst: Sig, in_valid: Sig, in_ready: Sig, in_last: Sig, out_valid: Sig, out_ready: Sig, out_last: Sig,
    put: Sig, take: Sig, position: Sig, units_in: int, units_out: int, spare_units: int,
) -> Logic:  # fmt: skip
    """Counts the units in the buffer. New ones go in at `position`, on top of those that are kept.

    At a frame's end, up to `spare_units` that are left after a full beat are dropped.
    """
    level, kept, ending = counter(units_in + units_out), counter(units_in + units_out), flag()
    position_bits, position_mask = len(position), (1 << (units_out - 1).bit_length()) - 1
    last_beat_limit = units_out + spare_units + 1

    @always_comb
    def offer() -> None:
        out_valid.next = level >= units_out or ending
        out_last.next = ending and level < last_beat_limit

    @always_comb
    def handshake() -> None:
        take.next = out_valid and out_ready
        put.next = in_valid and in_ready

    @always_comb
    def remain() -> None:
        if not (out_valid and out_ready):
            kept.next = level
        elif out_last:
            kept.next = 0
        else:
            kept.next = level - units_out

    @always_comb
    def accept() -> None:
        in_ready.next = (out_last and out_ready) or (not ending and kept < units_out)
        position.next = kept[position_bits:] & position_mask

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


@module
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


@module
def latest_user(clk: Sig, put: Sig, user_in: Sig, user_out: Sig) -> Logic:
    """The tuser of a beat's last lane, which always came with the latest input."""

    @always(clk.posedge)
    def keep() -> None:
        if put:
            user_out.next = user_in

    return keep


@module
def earliest_user(clk: Sig, put: Sig, take: Sig, position: Sig, user_in: Sig, user_out: Sig) -> Logic:
    """The tuser of a beat's first lane."""
    latest = bits(len(user_in))

    @always(clk.posedge)
    def keep() -> None:
        if put and position == 0:
            user_out.next = user_in
        elif take:
            user_out.next = latest

    return latest_user(clk, put, user_in, latest), keep


@module
def gearbox(clk: Sig, rst: Sig, source: Stream, sink: Stream, feeds_core: bool) -> Logic:
    """Repacks beats without gaps, at the full rate of the narrower side."""
    width_in, width_out = len(source.tdata), len(sink.tdata)
    unit = gcd(width_in, width_out)
    units_in, units_out = width_in // unit, width_out // unit
    capacity = width_in + width_out - unit
    put, take, position = flag(), flag(), counter(units_out - 1)
    in_last, out_last = (tied(False), flag()) if source.tlast is None else (source.tlast, sink.tlast)
    spare_units = min(units_in, units_out) - 1 if feeds_core else 0
    count = gearbox_count(
        clk, rst, source.tvalid, source.tready, in_last, sink.tvalid, sink.tready, out_last,
        put, take, position, units_in, units_out, spare_units,
    )  # fmt: skip

    logic: list[Logic] = [count]
    arriving: Net = chosen(put, source.tdata, constant(width_in), logic)
    for stage in range(len(position)):
        shifted = join([constant(unit << stage), arriving])
        width = min(len(shifted), capacity)
        arriving = chosen(bit(position, stage), part(shifted, 0, width), widened(arriving, width), logic)
    held = bits(capacity)
    moved_down = widened(part(held, width_out, capacity - width_out), capacity)
    logic += [
        gearbox_buffer(clk, rst, take, out_last, moved_down, arriving, held),
        alias(part(held, 0, width_out), sink.tdata),
    ]
    if source.tuser is not None and feeds_core:
        logic.append(earliest_user(clk, put, take, position, source.tuser, sink.tuser))
    elif source.tuser is not None:
        logic.append(latest_user(clk, put, source.tuser, sink.tuser))
    return logic
