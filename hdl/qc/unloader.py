"""Gathers a frame's information bits from the words of a RAM, and sends them."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.arithmetic import add
from ldpcgen.hdl.blocks.gates import alias, ignored, one_hot_mux, word_select
from ldpcgen.hdl.blocks.programs import Routine, Store, Walk, tables, walker
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.stages import Stages
from ldpcgen.hdl.blocks.streams import Stream, stream_register
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, counter, flag, join, split, tied
from ldpcgen.models.arrays import Indices
from ldpcgen.models.codes.block import BlockCode

Pattern = tuple[int | None, ...]
"""For each lane of a beat, the lane of a word that it takes."""


@dataclass(frozen=True)
class Pick:
    """One word's part of a beat. In hardware the fields are nets."""

    word: Any
    pattern: Any
    ends_beat: Any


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


def info_words(code: BlockCode, fold: int) -> dict[int, int]:
    """The folded columns that hold information, each with its address."""
    columns = code.info_columns // code.z * fold + code.info_columns % fold
    return {column: address for address, column in enumerate(sorted(set(columns.tolist())))}


def gathering(modes: tuple[BlockCode, ...], folds: tuple[int, ...]) -> Gathering:
    """Of the information bits, a circulant a beat."""
    pairs = zip(modes, folds, strict=True)
    return gather_outputs([Output(code.z, code.info_columns, fold, info_words(code, fold)) for code, fold in pairs])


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


@module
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
    clk: Sig, rst: Sig, start: Sig, mode: Sig, bank: Sig, status: Sig, busy: Sig, held_bank: Sig,
    read: Sig, address: Sig, word: Sig, sink: Stream, plan: Gathering, hold: Hold,
) -> Logic:  # fmt: skip
    """On `start`, which may come unless it is `busy`, it sends the frame whose words begin at the address `bank`."""
    beat = Stream.of(len(sink.tdata), len(status))
    advance, walk = beat.tready, Walk.over(len(plan.picks), 1)
    pick = Pick(bits(len(address)), counter(len(plan.patterns) - 1), flag())
    stages = Stages(clk, rst, advance)
    reading, holding = stages.after(1, walk.running), stages.after(2, walk.running)
    ends_beat, pattern = stages.after(1, pick.ends_beat), stages.after(1, pick.pattern)
    logic: list[Logic] = [
        walker(clk, rst, advance, start, mode, walk, plan.routines),
        ignored(walk.shift_address),
        register_bank(clk, start, join([bank, status]), join([held_bank, beat.marks()[1]]), Hold.ENABLE),
        tables(walk.address, pick, plan.picks, clk, advance),
        add(held_bank, pick.word, address),
        alias(stages.both(advance, reading), read),
        alias(stages.both(holding, ends_beat), beat.tvalid),
        alias(stages.after(2, walk.ending), beat.tlast),
        stream_register(clk, rst, beat, sink, hold),
    ]

    lanes, nothing = split(word, plan.lanes), constant(len(word) // plan.lanes)
    wirings = [join(nothing if lane is None else lanes[lane] for lane in each) for each in plan.patterns]
    piece: Net = wirings[0]
    if len(wirings) > 1:
        select, piece = bits(len(wirings)), bits(len(piece))
        logic += [word_select(tied(True), pattern, select), one_hot_mux(select, join(wirings), piece)]
    if all(each.ends_beat for each in plan.picks):
        logic.append(alias(piece, beat.tdata))
    else:
        logic.append(gather(clk, rst, stages.both(advance, holding), ends_beat, piece, beat.tdata))

    @always_comb
    def occupied() -> None:
        busy.next = walk.running or reading or holding

    return logic, stages.logic, occupied, ignored(join([pattern, word]))
