"""Packs slices, of which any count of lanes may be in use, into the beats of the output port."""

from dataclasses import dataclass, replace
from math import gcd

from ldpcgen.hdl.blocks.expressions import below, bitwise_and, each_lane, not_
from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.blocks.gearbox import Gearing, latest_user, repacker, without_user
from ldpcgen.hdl.blocks.registers import registered
from ldpcgen.hdl.blocks.shifter_parts import lanes_below
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, flag, join, named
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
def slice_packer(clk: Sig, rst: Sig, pieces: Stream, count: Sig, size: Sig, sink: Stream, exit: Exit) -> Logic:
    """Packs pieces into the port's beats. Spare lanes are zero.

    count: The lanes of the piece that are in use.
    size: The frame's z.
    """
    lanes, unit = exit.piece_lanes[-1], gcd(*exit.piece_lanes, *exit.beat_lanes)
    unit_bits = unit * len(pieces.tdata) // lanes
    gearing = Gearing.of(unit_bits, *([each // unit for each in some] for some in (exit.piece_lanes, exit.beat_lanes)))
    level, put, take, beat = gearing.count(), flag(), flag(), bits(len(sink.tdata))
    used, clearing = _cleared_from("used", count, pieces.tdata, lanes)
    units_out: Net = constant(len(level), gearing.most_out)
    sending: Logic = drive(sink.tdata, beat), ignored(size)
    if gearing.varies_out:
        beat_lanes = named("beat_lanes", registered(clk, put, size))
        units_out = named("units_out", in_units(beat_lanes, unit, len(level)))
        sent, clearing_beat = _cleared_from("sent", beat_lanes, beat, exit.beat_lanes[-1])
        sending = drive(sink.tdata, sent), clearing_beat
    source, beats = replace(without_user(pieces), tdata=used), replace(without_user(sink), tdata=beat)  # type: ignore[arg-type]
    units_in, closes = in_units(count, unit, len(level)), not_(below(units_out, level))
    return (
        clearing,
        repacker(clk, rst, source, beats, units_in, units_out, closes, level, put, take, gearing),
        latest_user(clk, put, pieces.marks()[1], sink.marks()[1]),
        sending,
        ignored(take),
    )
