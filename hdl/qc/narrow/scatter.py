"""Loads a frame whose values do not come in the order of its circulants, a value a cycle.

Each value goes straight to its own lane of the channel RAM: the word is read, changed and written back. So neither
dealt parity nor an interleaver needs a buffer.
"""

from dataclasses import dataclass
from itertools import accumulate
from typing import TypeAlias

from myhdl import always_comb

from ldpcgen.hdl.blocks.expressions import and_, decoded, equal, fitted, mux, not_, or_, plus, scaled
from ldpcgen.hdl.blocks.gates import connect, drive
from ldpcgen.hdl.blocks.memories import Access
from ldpcgen.hdl.blocks.numbers import at_most, counting, same
from ldpcgen.hdl.blocks.pipeline import Pipeline, Stage
from ldpcgen.hdl.blocks.registers import Hold, delayed_flag, register_bank, registered
from ldpcgen.hdl.blocks.streams import Stream, stream_register
from ldpcgen.hdl.blocks.tables import looked_up, rom_columns
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import (
    Net,
    Sig,
    bits,
    counter,
    flag,
    for_every,
    join,
    low,
    named,
    part,
    tied,
    widened,
)
from ldpcgen.hdl.qc.narrow.loader import Frame, whole_frames
from ldpcgen.hdl.qc.narrow.slicing import Slicing
from ldpcgen.models.codes.hidden_form import HiddenForm

Starts: TypeAlias = tuple[int, ...]
"""The values of a frame come from several runs of its codeword in turn. These are the runs' first bits."""

STAGES = ["count", "look_up", "locate", "address", "read", "merge"]
PLACE_NOTES = {"column": "Of a run's first bit.", "slice": "In that column.", "lane": "In that slice."}


@dataclass(frozen=True)
class Orders:
    """The orders in which a frame may come. A field on top of tuser chooses one."""

    by_field: tuple[int | None, ...]
    """The number of the order. None is illegal, and is taken as the first."""
    starts: tuple[tuple[Starts, ...], ...]
    """By order, and then by mode. The modes of an order have equally many runs."""

    @classmethod
    def plain(cls, modes: int) -> "Orders":
        return cls((0,), (((0,),) * modes,))

    @property
    def field_bits(self) -> int:
        return (len(self.by_field) - 1).bit_length()

    @property
    def run_counts(self) -> list[int]:
        return [len(by_mode[0]) for by_mode in self.starts]


@dataclass(frozen=True, eq=False)
class Scatter:
    forms: tuple[HiddenForm, ...]
    orders: Orders
    slicing: Slicing
    hold: Hold

    @property
    def widths(self) -> dict[str, int]:
        columns = max(form.block_columns for form in self.forms)
        return {
            "column": columns.bit_length(),
            "slice": self.slicing.slice_bits,
            "lane": len(counter(self.slicing.lanes - 1)),
        }

    def place_of(self, form: HiddenForm, bit: int) -> tuple[int, int, int]:
        column, position = divmod(bit, form.z)
        if form.is_dealt and bit >= form.k:
            position, row = divmod(bit - form.k, form.block_rows)
            column = form.k // form.z + row
        return column, *divmod(position, self.slicing.lanes)


@dataclass(frozen=True, eq=False)
class Place:
    column: Sig
    """Of the channel RAM."""
    slice: Sig
    """In that column."""
    lane: Sig
    """In that slice."""


@module(inline=True)
def next_place(
    own: Place, is_dealt: Sig, ends_column: Sig, first_dealt: Sig, last_column: Sig, following: Place, last_lane: int
) -> Logic:
    """Dealt parity goes round its columns, and moves on by a lane after each round."""

    @always_comb
    def step() -> None:
        following.column.next = own.column
        following.slice.next = own.slice
        following.lane.next = own.lane
        if is_dealt and own.column != last_column:
            following.column.next = own.column + 1
        elif not is_dealt and ends_column:
            following.column.next = own.column + 1
            following.slice.next = 0
            following.lane.next = 0
        else:
            if is_dealt:
                following.column.next = first_dealt
            if own.lane == last_lane:
                following.slice.next = own.slice + 1
                following.lane.next = 0
            else:
                following.lane.next = own.lane + 1

    return step


def count_runs(stage: Stage, restart: Net, mode: Net, order: Net, plan: Scatter) -> Logic:
    """Whose turn it is. In the first round a table says where each run starts."""
    clk, counts = stage.pipeline.clk, plan.orders.run_counts
    firsts = [0, *accumulate(counts)]
    run, is_later = named("run", counter(firsts[-1] - 1)), flag()
    ends_round = and_(stage["valid"], equal(run, looked_up(order, [count - 1 for count in counts], len(run))))
    stage.put(is_first_round=not_(is_later), row=plus(looked_up(order, firsts[:-1], len(run)), run))
    rows = [
        plan.place_of(form, bit)
        for index, form in enumerate(plan.forms)
        for bit in [
            *(bit for by_mode in plan.orders.starts for bit in by_mode[index]),
            *[0] * ((1 << len(run)) - firsts[-1]),
        ]
    ]
    table = dict(zip(PLACE_NOTES, zip(*rows, strict=True), strict=True))
    address = join([stage.pipeline["look_up"]["row"], mode])
    first = rom_columns(
        "first_places", clk, fitted(address, len(counter(len(rows) - 1))), table, plan.widths, PLACE_NOTES
    )
    stage.pipeline["locate"].put(first=join(first.values()))
    return (
        counting(clk, or_(restart, ends_round), stage["valid"], run),
        delayed_flag(clk, restart, or_(is_later, ends_round), is_later),
    )


def locate_value(stage: Stage, mode: Net, order: Net, plan: Scatter) -> Logic:
    """The runs' next places wait in a queue, as long as this order has runs."""
    clk, forms, slicing = stage.pipeline.clk, plan.forms, plan.slicing
    own, following = (Place(*map(bits, plan.widths.values())) for _ in range(2))
    place, moved = join(vars(own).values()), join(vars(following).values())
    waiting = [named(f"waiting_{index}", bits(len(place))) for index in range(max(plan.orders.run_counts))]
    is_last = [
        looked_up(order, [count == index + 1 for count in plan.orders.run_counts], None)
        for index in range(len(waiting) - 1)
    ]
    entering: list[Net] = [*(mux(ends, moved, later) for ends, later in zip(is_last, waiting[1:], strict=True)), moved]

    def of_mode(name: str, like: Net, values: list[int]) -> Net:
        return named(name, registered(clk, tied(True), looked_up(mode, values, len(like))))

    first_dealt = of_mode(
        "first_dealt", own.column, [each.k // each.z if each.is_dealt else each.block_columns for each in forms]
    )
    last_column = of_mode("last_column", own.column, [each.block_columns - 1 for each in forms])
    last_slice = of_mode("last_slice", own.slice, [(each.z - 1) // slicing.lanes for each in forms])
    last_lane = of_mode("last_lane", own.lane, [(each.z - 1) % slicing.lanes for each in forms])
    ends_column = and_(same(own.slice, last_slice), same(own.lane, last_lane))
    stage.put(**vars(own))
    return (
        drive(place, mux(stage["is_first_round"], stage["first"], waiting[0])),
        next_place(
            own, at_most(first_dealt, own.column), ends_column, first_dealt, last_column, following, slicing.lanes - 1
        ),
        register_bank(clk, stage["valid"], join(entering), join(waiting), Hold.ENABLE),
    )


@module
def replace_lane(is_chosen: Sig, value: Sig, old: Sig, updated: Sig) -> Logic:
    """One lane of the word that is written back.

    is_chosen: The value belongs here.
    value: The one that came in.
    old, updated: The lane as it was, and as it will be.
    """
    return drive(updated, mux(is_chosen, value, old))


def address_word(stage: Stage, address_bits: int, plan: Scatter) -> Logic:
    """The value's word, and whether the value before it has the same."""
    first_word = scaled(stage["column"], plan.slicing.most, address_bits)
    stage.put(word=plus(first_word, fitted(stage["slice"], address_bits)))
    stage.put(repeats=and_(stage.later("valid", 1), equal(stage["word"], stage.later("word", 1))))
    return None


def merge_value(stage: Stage, read: Access, write: Access, plan: Scatter) -> Logic:
    """The word that is being written cannot be read, so the next value for it takes it from a register."""
    before, lanes = stage.pipeline["read"], plan.slicing.lanes
    before.put(chosen=decoded(before["lane"], lanes))
    written = named("written", registered(stage.pipeline.clk, stage["valid"], write.data, plan.hold))
    old = named("old_word", mux(stage["repeats"], written, read.data))
    return (
        connect(read, enable=and_(before["valid"], not_(before["repeats"])), address=before["word"]),
        replace_lane.across(lanes, stage["chosen"], for_every(lanes, stage["value"]), old, write.data).named("lanes"),
        connect(write, enable=stage["valid"], address=stage["word"]),
    )


@module
def scattering_loader(
    clk: Sig, rst: Sig, source: Stream, freed: Sig, frame: Frame, read: Access, write: Access, plan: Scatter
) -> Logic:
    """Takes a frame from the input port into a RAM, each value to its place among the circulants.

    freed: The RAM may take the next frame.
    read, write: The RAM's ports.
    """
    pipe, orders, stored = Pipeline(clk, STAGES, rst=rst), plan.orders, flag()
    held = Stream.of(len(source.tdata), len(source.user))
    values, taken, guard = whole_frames(clk, rst, held, stored, freed, [form.n for form in plan.forms])
    field = widened(part(taken.request, len(frame.request), orders.field_bits), max(1, orders.field_bits))
    order = named(
        "order", looked_up(field, [each or 0 for each in orders.by_field], len(counter(len(orders.starts) - 1)))
    )
    is_illegal = looked_up(field, [each is None for each in orders.by_field], None)
    pipe["count"].put(valid=values.tvalid, ends=and_(values.tvalid, values.last), value=values.tdata)
    return (
        stream_register(clk, rst, source, held, plan.hold).named("input_register"),
        guard,
        drive(values.tready, tied(True)),
        pipe["count"].run(count_runs, or_(rst, freed), taken.mode, order, plan),
        pipe["locate"].run(locate_value, taken.mode, order, plan),
        pipe["address"].run(address_word, len(write.address), plan),
        pipe["merge"].run(merge_value, read, write, plan),
        drive(stored, pipe["merge"]["ends"]),
        connect(frame, ready=taken.ready, mode=taken.mode, request=low(taken.request, len(frame.request))),
        connect(frame, malformed=or_(taken.malformed, is_illegal)),
    )
