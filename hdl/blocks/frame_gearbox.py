"""Gearboxes for frames of known lengths, whose beats on the core's side are as wide as the frame's mode says."""

from math import gcd

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.gates import chosen, ignored
from ldpcgen.hdl.blocks.gearbox import Gearing, latest_user, level_below, repacker, without_user
from ldpcgen.hdl.blocks.programs import table
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, constant, counter, flag, part
from ldpcgen.models.frames import FrameSize


def _unit(sizes: tuple[FrameSize, ...], port_lanes: int) -> int:
    return gcd(port_lanes, *(size.lanes for size in sizes), *(size.length for size in sizes))


def _mode(user: Net | None, offset: int, sizes: tuple[FrameSize, ...]) -> Net:
    width = (len(sizes) - 1).bit_length()
    return part(user, offset, width) if width and user is not None else constant(1)


@module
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


@module
def frame_end(beat: Sig, last_beat: Sig, level: Sig, units_out: Sig, least: Sig, beyond: Sig, closes: Sig) -> Logic:
    """Only a frame of the right length closes on its last beat, so the core sees every other as malformed."""

    @always_comb
    def decide() -> None:
        if beat == last_beat:
            closes.next = level >= least and level < beyond
        else:
            closes.next = beat > last_beat or level <= units_out

    return decide


@module
def first_user(clk: Sig, put: Sig, starts: Sig, user_in: Sig, user_out: Sig) -> Logic:
    """The tuser of a frame's first beat."""

    @always(clk.posedge)
    def keep() -> None:
        if put and starts:
            user_out.next = user_in

    return keep


@module
def frame_gearbox_in(clk: Sig, rst: Sig, source: Stream, sink: Stream, sizes: tuple[FrameSize, ...]) -> Logic:
    """From a densely packed port. The mode is in the lowest bits of tuser."""
    lane_bits = len(sink.tdata) // max(size.lanes for size in sizes)
    port_lanes = len(source.tdata) // lane_bits
    unit, mode = _unit(sizes, port_lanes), _mode(sink.tuser, 0, sizes)
    gearing = Gearing.of(unit * lane_bits, [port_lanes // unit], [size.lanes // unit for size in sizes])
    by_mode = [*sizes, *[sizes[0]] * ((1 << len(mode)) - len(sizes))]  # an unknown mode is taken as the first
    level, units_out, least, beyond = (gearing.count() for _ in range(4))
    beat, last_beat = (counter(max(size.beats for size in sizes)) for _ in range(2))
    put, take, starts, closes = flag(), flag(), flag(), flag()
    units_in = constant(len(level), port_lanes // unit)
    return (
        table(mode, units_out, [size.lanes // unit for size in by_mode]),
        table(mode, last_beat, [size.beats - 1 for size in by_mode]),
        table(mode, least, [size.last_lanes // unit for size in by_mode]),
        table(mode, beyond, [(size.last_lanes + port_lanes) // unit for size in by_mode]),
        frame_position(clk, rst, put, source.tlast, take, sink.tlast, starts, beat),
        frame_end(beat, last_beat, level, units_out, least, beyond, closes),
        ignored(starts) if source.tuser is None else first_user(clk, put, starts, source.tuser, sink.tuser),
        repacker(
            clk, rst, without_user(source), without_user(sink), units_in, units_out, closes, level, put, take, gearing
        ),
    )


@module
def frame_gearbox_out(clk: Sig, rst: Sig, source: Stream, sink: Stream, sizes: tuple[FrameSize, ...]) -> Logic:
    """To a densely packed port. The mode is in the highest bits of tuser, and the core's spare lanes are zero."""
    lane_bits, (last, user) = len(source.tdata) // max(size.lanes for size in sizes), source.marks()
    port_lanes = len(sink.tdata) // lane_bits
    unit, mode = _unit(sizes, port_lanes), _mode(user, len(user) - (len(sizes) - 1).bit_length(), sizes)
    gearing = Gearing.of(unit * lane_bits, [size.lanes // unit for size in sizes], [port_lanes // unit])
    level, whole_units, last_units = (gearing.count() for _ in range(3))
    put, take, closes, logic = flag(), flag(), flag(), list[Logic]()
    units = chosen(last, last_units, whole_units, logic), constant(len(level), port_lanes // unit)
    return (
        logic,
        table(mode, whole_units, [size.lanes // unit for size in sizes]),
        table(mode, last_units, [size.last_lanes // unit for size in sizes]),
        level_below(level, closes, port_lanes // unit + 1),
        latest_user(clk, put, user, sink.tuser),
        ignored(take),
        repacker(clk, rst, without_user(source), without_user(sink), *units, closes, level, put, take, gearing),
    )
