"""Takes a frame from the port straight into a RAM, a slice a word, and notes what is wrong with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import gcd

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import and_, equal, fitted, indexed, masked, minus, mux, not_, plus, scaled
from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.blocks.gearbox import Gearing, repacker
from ldpcgen.hdl.blocks.memories import Access
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.streams import Stream, stream_register
from ldpcgen.hdl.blocks.tables import looked_up
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import (
    Net,
    Sig,
    bits,
    constant,
    counter,
    flag,
    join,
    low,
    named,
    part,
    split,
    tied,
    widened,
)
from ldpcgen.hdl.qc.narrow.slicing import Slicing, in_units


@dataclass(frozen=True)
class Entry:
    slicing: Slicing
    modes: int
    is_dense: bool
    """Else a beat is one column."""
    hold: Hold
    word_lanes: tuple[int, ...]
    """Every count of lanes that a word can have in use."""

    @classmethod
    def of(cls, slicing: Slicing, modes: int, is_dense: bool, hold: Hold) -> "Entry":
        """For frames of whole columns."""
        return cls(slicing, modes, is_dense, hold, tuple(sorted(slicing.lanes_in_use)))


@dataclass(frozen=True, eq=False)
class Frame:
    """The frame that is being loaded, or has been."""

    ready: Sig
    """The whole frame is in the RAM."""
    mode: Sig
    """Its mode."""
    malformed: Sig
    """It was too short or too long, or its mode is unknown."""
    request: Sig
    """What the first beat's tuser had above the mode."""

    @classmethod
    def of(cls, entry: Entry, request_bits: int = 1) -> "Frame":
        return cls(flag(), counter(entry.modes - 1), flag(), bits(request_bits))


@dataclass(frozen=True, eq=False)
class Extent:
    """Of the frame's mode."""

    last_slice: Net
    """Of the column that is being loaded."""
    spare: Net
    """The lanes that this slice leaves unused."""
    last_column: Net
    """Of the frame."""
    last_beat: Net
    """Of the frame, at the port."""


@module(inline=True)
def frame_guard(
    clk: Sig,
    rst: Sig,
    valid: Sig,
    ready: Sig,
    last: Sig,
    mode: Sig,
    request: Sig,
    last_beat: Sig,
    offers: Sig,
    takes: Sig,
    ends: Sig,
    padding: Sig,
    stored: Sig,
    freed: Sig,
    frame: Frame,
    modes: int,
) -> Logic:
    """A cycle to read tuser, and then the right count of beats: zeros after an early tlast, and none past the end."""
    idle, filling, dropping, complete, beat = flag(), flag(), flag(), flag(), bits(len(last_beat))
    known = looked_up(mode, [each < modes for each in range(1 << len(mode))], None)

    @always_comb
    def offer() -> None:
        offers.next = filling and (valid or padding)
        ends.next = beat == last_beat
        frame.ready.next = complete and not dropping

    @always_comb
    def accept() -> None:
        ready.next = dropping or (filling and takes and not padding)

    @always(clk.posedge)
    def follow() -> None:
        if idle and valid:
            idle.next = False
            filling.next = True
            beat.next = 0
            frame.mode.next = mode if known else 0
            frame.malformed.next = not known
            frame.request.next = request
        elif offers and takes:
            beat.next = beat + 1
            filling.next = not ends
            padding.next = (padding or last) and not ends
            dropping.next = ends and not padding and not last
            frame.malformed.next = frame.malformed or (not padding and last != ends)
        elif dropping and valid and last:
            dropping.next = False
        if stored:
            complete.next = True
        if rst or freed:
            idle.next = True
            filling.next = False
            padding.next = False
            dropping.next = False
            complete.next = False

    return offer, accept, follow


def guarded(
    clk: Net, rst: Net, source: Stream, stored: Net, freed: Net, frame: Frame, last_beat: Net, modes: int
) -> tuple[Stream, Logic]:
    """The beats behind a frame guard. The mode is in the lowest bits of tuser."""
    user, mode_bits, padding = constant(0) if source.tuser is None else source.tuser, (modes - 1).bit_length(), flag()
    beats = Stream(named("beat", masked(not_(padding), source.tdata)), flag(), flag(), flag())
    return beats, frame_guard(
        clk,
        rst,
        valid=source.tvalid,
        ready=source.tready,
        last=source.tlast,
        mode=widened(low(user, mode_bits), len(frame.mode)),
        request=widened(part(user, mode_bits, len(user) - mode_bits), len(frame.request)),
        last_beat=last_beat,
        offers=beats.tvalid,
        takes=beats.tready,
        ends=beats.tlast,
        padding=padding,
        stored=stored,
        freed=freed,
        frame=frame,
        modes=modes,
    )


def whole_frames(
    clk: Net, rst: Net, source: Stream, stored: Net, freed: Net, lengths: Sequence[int]
) -> tuple[Stream, Frame, Logic]:
    """The same for frames of so many beats in each mode."""
    request_bits = (0 if source.tuser is None else len(source.tuser)) - (len(lengths) - 1).bit_length()
    frame = Frame(flag(), counter(len(lengths) - 1), flag(), bits(max(1, request_bits)))
    last_beat = looked_up(frame.mode, [length - 1 for length in lengths], len(counter(max(lengths) - 1)))
    beats, guard = guarded(clk, rst, source, stored, freed, frame, last_beat, len(lengths))
    return beats, frame, guard


@module(inline=True)
def word_position(clk: Sig, rst: Sig, steps: Sig, ends_column: Sig, ends_frame: Sig, column: Sig, slice: Sig) -> Logic:
    """Goes through a frame's columns, and through each one's slices."""

    @always(clk.posedge)
    def count() -> None:
        if rst or (steps and ends_column):
            slice.next = 0
            column.next = 0 if rst or ends_frame else column + 1
        elif steps:
            slice.next = slice + 1

    return count


def _repacked(clk: Net, rst: Net, beats: Stream, write: Access, spare: Net, ends_frame: Net, entry: Entry) -> Logic:
    """Dense beats, cut anew so that each column starts a word."""
    slicing = entry.slicing
    lane_bits = len(write.data) // slicing.lanes
    port_lanes = len(beats.tdata) // lane_bits
    unit = gcd(port_lanes, *entry.word_lanes)
    counts = [each // unit for each in entry.word_lanes]
    gearing = Gearing(unit * lane_bits, port_lanes // unit, max(counts), len(counts) > 1, varies_within_frame=True)
    level, put, take, last = gearing.count(), flag(), flag(), flag()
    words = Stream(write.data, write.enable, tied(True), last)  # type: ignore[arg-type]
    units_in = constant(len(level), gearing.most_in)
    units_out = named("units_wanted", in_units(minus(constant(len(spare), slicing.lanes), spare), unit, len(level)))
    cutter = repacker(clk, rst, beats, words, units_in, units_out, ends_frame, level, put, take, gearing)
    return cutter, ignored(join([level, put, take, last]))


@module
def slice_loader(
    clk: Sig,
    rst: Sig,
    source: Stream,
    freed: Sig,
    frame: Frame,
    column: Sig,
    extent: Extent,
    write: Access,
    entry: Entry,
) -> Logic:
    """Takes a frame from the input port into a RAM. Each column has the words of the largest z.

    freed: The RAM may take the next frame.
    column: The one that is being loaded.
    write: The RAM's write port.
    """
    slicing, slice = entry.slicing, bits(entry.slicing.slice_bits)
    held = Stream.of(len(source.tdata), 0 if source.tuser is None else len(source.tuser))
    ends_column = named("ends_column", equal(slice, extent.last_slice))
    ends_frame = named("ends_frame", and_(ends_column, equal(column, extent.last_column)))
    beats, guard = guarded(clk, rst, held, and_(write.enable, ends_frame), freed, frame, extent.last_beat, entry.modes)
    if entry.is_dense:
        spare = named("spare", mux(ends_column, extent.spare, constant(len(extent.spare))))
        cutter = _repacked(clk, rst, beats, write, spare, ends_frame, entry)
    else:
        slices = split(widened(beats.tdata, slicing.most * len(write.data)), slicing.most)
        cutter = (
            drive(write.data, indexed(slice, slices) if slicing.most > 1 else slices[0]),
            drive(write.enable, beats.tvalid),
            drive(beats.tready, ends_column),
            ignored(extent.spare),
        )
    address_bits = len(write.address)
    first_word = scaled(column, slicing.most, address_bits)
    return (
        stream_register(clk, rst, source, held, entry.hold).named("input_register"),
        guard,
        word_position(clk, rst, write.enable, ends_column, ends_frame, column, slice),
        cutter,
        drive(write.address, plus(first_word, fitted(slice, address_bits))),
    )
