"""Gearboxes for frames of known lengths, whose beats on the core's side are as wide as the frame's mode says."""

from math import gcd

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import and_, mux
from ldpcgen.hdl.blocks.gates import ignored
from ldpcgen.hdl.blocks.gearbox import Gearing, latest_user, level_below, repacker, without_user
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.blocks.tables import looked_up
from ldpcgen.hdl.convert import Logic, glue, module
from ldpcgen.hdl.convert.wires import Net, Sig, constant, counter, flag, part
from ldpcgen.models.frames import FrameSize


def _unit(sizes: tuple[FrameSize, ...], port_lanes: int) -> int:
    return gcd(port_lanes, *(size.lanes for size in sizes), *(size.length for size in sizes))


def _mode(user: Net | None, offset: int, sizes: tuple[FrameSize, ...]) -> Net:
    width = (len(sizes) - 1).bit_length()
    return part(user, offset, width) if width and user is not None else constant(1)


@module(inline=True)
def frame_position(
    clk: Sig, rst: Sig, put: Sig, in_last: Sig, take: Sig, out_last: Sig, starts: Sig, beat: Sig
) -> Logic:
    """Whether the next input starts a frame, and how many beats of this frame have left, up to one too many."""
    most = (1 << len(beat)) - 1

    @always(clk.posedge)
    def follow() -> None:
        if rst or put:
            starts.next = rst or in_last
        if rst or (take and out_last):
            beat.next = 0
        elif take and beat != most:
            beat.next = beat + 1

    return follow


@module(inline=True)
def frame_end(beat: Sig, last_beat: Sig, level: Sig, units_out: Sig, least: Sig, beyond: Sig, closes: Sig) -> Logic:
    """Only a frame of the right length closes on its last beat, so the core sees every other as malformed."""

    @always_comb
    def decide() -> None:
        if beat == last_beat:
            closes.next = level >= least and level < beyond
        else:
            closes.next = beat > last_beat or level <= units_out

    return decide


@glue
def first_user(clk: Net, put: Net, starts: Net, user_in: Net, user_out: Net) -> Logic:
    """The tuser of a frame's first beat."""
    return register_bank(clk, and_(put, starts), user_in, user_out, Hold.ENABLE)


@module
def frame_gearbox_in(clk: Sig, rst: Sig, source: Stream, sink: Stream, sizes: tuple[FrameSize, ...]) -> Logic:
    """From a densely packed port. The mode is in the lowest bits of tuser."""
    lane_bits = len(sink.tdata) // max(size.lanes for size in sizes)
    port_lanes = len(source.tdata) // lane_bits
    unit, mode = _unit(sizes, port_lanes), _mode(sink.tuser, 0, sizes)
    gearing = Gearing.of(unit * lane_bits, [port_lanes // unit], [size.lanes // unit for size in sizes])
    by_mode = [*sizes, *[sizes[0]] * ((1 << len(mode)) - len(sizes))]  # an unknown mode is taken as the first
    level, beat = gearing.count(), counter(max(size.beats for size in sizes))
    units_out = looked_up(mode, [size.lanes // unit for size in by_mode], len(level))
    last_beat = looked_up(mode, [size.beats - 1 for size in by_mode], len(beat))
    least = looked_up(mode, [size.last_lanes // unit for size in by_mode], len(level))
    beyond = looked_up(mode, [(size.last_lanes + port_lanes) // unit for size in by_mode], len(level))
    put, take, starts, closes = flag(), flag(), flag(), flag()
    units_in = constant(len(level), port_lanes // unit)
    return (
        frame_position(clk, rst, put, source.tlast, take, sink.tlast, starts, beat),
        frame_end(beat, last_beat, level, units_out, least, beyond, closes),
        ignored(starts) if source.tuser is None else first_user(clk, put, starts, source.tuser, sink.tuser),
        repacker(
            clk, rst, without_user(source), without_user(sink), units_in, units_out, closes, level, put, take, gearing
        ),
    )


@module
def frame_gearbox_out(
    clk: Sig, rst: Sig, source: Stream, sink: Stream, sizes: tuple[FrameSize, ...], tag_bits: int = 0
) -> Logic:
    """To a densely packed port. In tuser only a tag is above the mode. The core's spare lanes are zero."""
    lane_bits, (last, user) = len(source.tdata) // max(size.lanes for size in sizes), source.marks()
    port_lanes = len(sink.tdata) // lane_bits
    unit, mode = _unit(sizes, port_lanes), _mode(user, len(user) - tag_bits - (len(sizes) - 1).bit_length(), sizes)
    gearing = Gearing.of(unit * lane_bits, [size.lanes // unit for size in sizes], [port_lanes // unit])
    level, put, take, closes = gearing.count(), flag(), flag(), flag()
    whole_units = looked_up(mode, [size.lanes // unit for size in sizes], len(level))
    last_units = looked_up(mode, [size.last_lanes // unit for size in sizes], len(level))
    units = mux(last, last_units, whole_units), constant(len(level), port_lanes // unit)
    return (
        level_below(level, closes, port_lanes // unit + 1),
        latest_user(clk, put, user, sink.tuser),
        ignored(take),
        repacker(clk, rst, without_user(source), without_user(sink), *units, closes, level, put, take, gearing),
    )
