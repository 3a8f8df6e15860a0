"""Packs slices, of which any count of lanes may be in use, into the beats of the output port."""

from dataclasses import dataclass, replace
from math import gcd

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import below, bitwise_and, each_lane, masked, mux, not_, plus
from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.blocks.gearbox import Gearing, gearbox_buffer, latest_user, moved_up, repacker, without_user
from ldpcgen.hdl.blocks.numbers import at_most, difference
from ldpcgen.hdl.blocks.registers import registered
from ldpcgen.hdl.blocks.shifter_parts import lanes_below
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, flag, join, low, named, part, widened
from ldpcgen.hdl.qc.narrow.slicing import in_units


@dataclass(frozen=True)
class Exit:
    piece_lanes: tuple[int, ...]
    """Every count of lanes that a piece can have in use, rising up to the core's lanes."""
    beat_lanes: tuple[int, ...]
    """The same for the port. There are several if a beat is a column and the modes differ in z."""


def _cleared_from(name: str, count: Net, value: Net, lanes: int) -> tuple[Net, Logic]:
    """With zeros in the lanes from `count` up."""
    in_use, lane_bits = named(f"{name}_lanes", bits(lanes)), len(value) // lanes
    mask = in_use if lane_bits == 1 else each_lane(in_use, lanes, lambda lane: join([lane] * lane_bits), "spread")
    return named(name, bitwise_and(value, mask)), lanes_below(count, in_use).named(name)


@module
def beat_filler(clk: Sig, rst: Sig, source: Stream, units: Sig, sink: Stream, unit_bits: int) -> Logic:
    """Pieces fill beats of one size. A piece is taken only if less than a beat stays, so its place needs no handshake.

    source: Zero above its units.
    units: In the piece.
    """
    beat = len(sink.tdata) // unit_bits
    level, ending, held = bits(len(units)), flag(), bits(len(source.tdata) + len(sink.tdata) - unit_bits)
    put, take = source.taken, sink.taken
    is_full, has_more, is_crowded = (at_most(least, level) for least in (beat, beat + 1, 2 * beat))
    left = mux(is_full, difference(len(level), level, beat), level)
    in_beat = widened(low(level, beat.bit_length() - 1), len(level)) if beat.bit_count() == 1 and beat > 1 else left
    place = named("place", masked(not_(ending), in_beat))
    filled, ends, staying = plus(place, units), sink.last, masked(not_(sink.last), left)

    @always_comb
    def offer() -> None:
        sink.tvalid.next = ending or is_full
        ends.next = ending and not has_more
        if ending:
            source.tready.next = sink.tready and not has_more
        else:
            source.tready.next = not is_full or (sink.tready and not is_crowded)

    @always(clk.posedge)
    def count() -> None:
        if rst:
            level.next = 0
            ending.next = False
        elif put:
            level.next = filled
            ending.next = source.tlast
        elif take:
            level.next = staying
            ending.next = ending and has_more

    arriving = moved_up(source.tdata, place, unit_bits, beat, len(held))
    moved_down = widened(part(held, len(sink.tdata), len(held) - len(sink.tdata)), len(held))
    buffer = gearbox_buffer(clk, rst, take, ends, moved_down, masked(put, arriving), held)
    return offer, count, buffer, drive(sink.tdata, low(held, len(sink.tdata)))


@module
def slice_packer(clk: Sig, rst: Sig, pieces: Stream, count: Sig, size: Sig, sink: Stream, exit: Exit) -> Logic:
    """Packs pieces into the port's beats. Spare lanes are zero.

    count: The lanes of the piece that are in use.
    size: The frame's z.
    """
    lanes, unit = exit.piece_lanes[-1], gcd(*exit.piece_lanes, *exit.beat_lanes)
    unit_bits = unit * len(pieces.tdata) // lanes
    gearing = Gearing.of(unit_bits, *([each // unit for each in some] for some in (exit.piece_lanes, exit.beat_lanes)))
    used, clearing = _cleared_from("used", count, pieces.tdata, lanes)
    source, units_in = replace(without_user(pieces), tdata=used), in_units(count, unit, len(gearing.count()))  # type: ignore[arg-type]
    user = latest_user(clk, pieces.taken, pieces.marks()[1], sink.marks()[1])
    if not gearing.varies_out:
        return clearing, beat_filler(clk, rst, source, units_in, without_user(sink), unit_bits), user, ignored(size)
    level, put, take, beat = gearing.count(), flag(), flag(), bits(len(sink.tdata))
    beat_lanes = named("beat_lanes", registered(clk, put, size))
    units_out = named("units_out", in_units(beat_lanes, unit, len(level)))
    sent, clearing_beat = _cleared_from("sent", beat_lanes, beat, exit.beat_lanes[-1])
    beats, closes = replace(without_user(sink), tdata=beat), not_(below(units_out, level))
    return (
        clearing,
        repacker(clk, rst, source, beats, units_in, units_out, closes, level, put, take, gearing),
        user,
        drive(sink.tdata, sent),
        clearing_beat,
        ignored(take),
    )
