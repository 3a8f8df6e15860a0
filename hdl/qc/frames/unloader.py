"""Gathers a frame's information bits from the words of a RAM, and sends them."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np
from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import and_, indexed, or_, plus
from ldpcgen.hdl.blocks.gates import connect, drive, ignored
from ldpcgen.hdl.blocks.pipeline import Pipeline, Stage
from ldpcgen.hdl.blocks.programs import Routine, Store, Walk, walker
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.streams import Stream, stream_register
from ldpcgen.hdl.blocks.tables import program_fields
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, counter, join, split
from ldpcgen.models.arrays import Indices
from ldpcgen.models.codes.block import BlockCode

Pattern = tuple[int | None, ...]
"""For each lane of a beat, the lane of a word that it takes."""


@dataclass(frozen=True)
class Pick:
    """One word's part of a beat."""

    word: int
    """Its address within the frame's bank."""
    pattern: int
    """Which wiring takes its lanes to those of the beat."""
    ends_beat: bool
    """The beat is complete with it."""


@dataclass(frozen=True, eq=False)
class Gathering:
    picks: tuple[Pick, ...]
    routines: tuple[Routine, ...]
    patterns: tuple[Pattern, ...]
    lanes: int
    """Of a word."""

    def first_beat(self, mode: int) -> int:
        """The picks before the one that completes it."""
        return [pick.ends_beat for pick in self.picks[self.routines[mode].address :]].index(True)


@dataclass(frozen=True, eq=False)
class Output:
    """What one mode sends."""

    beat_lanes: int
    columns: Indices
    fold: int
    """A beat's worth of columns is dealt, lane by lane, to this many words."""
    addresses: dict[int, int]
    """Of each word that is sent from."""


def info_words(code: BlockCode) -> dict[int, int]:
    """The block columns that hold information, each with its address."""
    return {column: address for address, column in enumerate(np.unique(code.info_columns // code.z).tolist())}


def gathering(modes: tuple[BlockCode, ...]) -> Gathering:
    """Of the information bits, a circulant a beat."""
    return gather_outputs([Output(code.z, code.info_columns, 1, info_words(code)) for code in modes])


def gather_outputs(outputs: list[Output]) -> Gathering:
    store, patterns, routines = Store(), dict[Pattern, int](), []
    beat_lanes, lanes = max(each.beat_lanes for each in outputs), max(each.beat_lanes // each.fold for each in outputs)
    for output in outputs:
        addresses, picks, z, fold = output.addresses, [], output.beat_lanes, output.fold
        for first in range(0, len(output.columns), z):
            places = enumerate(output.columns[first : first + z].tolist())
            sources = sorted((addresses[bit // z * fold + bit % fold], bit % z // fold, lane) for lane, bit in places)
            for word, moves in groupby(sources, key=lambda source: source[0]):
                taken = {lane: word_lane for _, word_lane, lane in moves}
                if len(taken) == z // fold:  # a word is zero beyond its size, so all sizes can share this wiring
                    taken = {min(taken) + word_lane * fold: word_lane for word_lane in range(lanes)}
                pattern = tuple(map(taken.get, range(beat_lanes)))
                picks.append(Pick(word, patterns.setdefault(pattern, len(patterns)), word == sources[-1][0]))
        routines.append(store.add(picks))
    return Gathering(tuple(store.steps), tuple(routines), tuple(patterns), lanes)


@module(inline=True)
def gather(clk: Sig, rst: Sig, take: Sig, ends_beat: Sig, piece: Sig, beat: Sig) -> Logic:
    """Collects the pieces of a beat."""
    earlier = bits(len(beat))

    @always_comb
    def merge() -> None:
        beat.next = earlier | piece

    @always(clk.posedge)
    def keep() -> None:
        if rst or (take and ends_beat):
            earlier.next = 0
        elif take:
            earlier.next = beat

    return merge, keep


@module
def unloader(
    clk: Sig,
    rst: Sig,
    start: Sig,
    mode: Sig,
    bank: Sig,
    status: Sig,
    busy: Sig,
    held_bank: Sig,
    read: Sig,
    address: Sig,
    word: Sig,
    sink: Stream,
    plan: Gathering,
    hold: Hold,
) -> Logic:
    """Reads a frame's result from a RAM, and sends it.

    start: Send a frame. Not while it is busy.
    mode: With `start`: of the frame.
    bank: With `start`: the address of its first word.
    status: With `start`: its tuser.
    busy: The frame is still being read.
    held_bank: Where that frame is.
    read, address: The RAM's read port.
    word: From the RAM, a cycle after `read`.
    """
    beat = Stream.of(len(sink.tdata), len(status))
    advance, walk = beat.tready, Walk.over(len(plan.picks), 1)
    pipe = Pipeline(clk, ["address", "fetch", "send"], rst=rst, advance=advance)
    fetch, send = pipe["fetch"], pipe["send"]
    pipe["address"].put(valid=walk.running, last=walk.ending)
    widths = {"word": len(address), "pattern": len(counter(len(plan.patterns) - 1)), "ends_beat": None}
    fetch.put(**program_fields("output_program", clk, walk.address, plan.picks, widths, advance))
    return (
        walker(clk, rst, advance, start, mode, walk, plan.routines),
        ignored(walk.shift_address),
        register_bank(clk, start, join([bank, status]), join([held_bank, beat.marks()[1]]), Hold.ENABLE),
        drive(busy, or_(walk.running, fetch["valid"], send["valid"])),
        drive(read, and_(advance, fetch["valid"])),
        drive(address, plus(held_bank, fetch["word"])),
        send.run(_make_beat, rst, word, beat, plan),
        stream_register(clk, rst, beat, sink, hold).named("output_register"),
    )


def _make_beat(stage: Stage, rst: Net, word: Net, beat: Stream, plan: Gathering) -> Logic:
    """The word's lanes go to their places in a beat."""
    lanes, nothing = split(word, plan.lanes), constant(len(word) // plan.lanes)
    wirings = [join(nothing if lane is None else lanes[lane] for lane in each) for each in plan.patterns]
    piece = wirings[0] if len(wirings) == 1 else indexed(stage["pattern"], wirings)
    marks = connect(beat, tvalid=and_(stage["valid"], stage["ends_beat"]), tlast=stage["last"]), ignored(word)
    if all(each.ends_beat for each in plan.picks):
        return marks, drive(beat.tdata, piece)
    take = and_(beat.tready, stage["valid"])
    return marks, gather(stage.pipeline.clk, rst, take, stage["ends_beat"], piece, beat.tdata).named("gather")
