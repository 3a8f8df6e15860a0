"""Rotates a column of any length with a rotator of fixed size, a slice a cycle.

The slices are read round the column, from the one that holds the first value wanted. Each is rotated so that it goes on
where the lanes that were carried over end. Whenever that fills all lanes, a slice of the result leaves. The last one
can leave a cycle late, while the next column's first slice is read, which never gives a result.
"""

from dataclasses import dataclass

from myhdl import always, always_comb, modbv

from ldpcgen.hdl.blocks.expressions import and_, masked, mux, not_, or_
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.blocks.numbers import at_most, difference, sized, sum_of
from ldpcgen.hdl.blocks.pipeline import Stage
from ldpcgen.hdl.blocks.registers import Hold, register_bank, registered
from ldpcgen.hdl.blocks.shifter_parts import lanes_below
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, counter, flag, join, named, tied
from ldpcgen.hdl.qc.narrow.slicing import Slicing


@dataclass(frozen=True, eq=False)
class Rotation:
    """A column to rotate."""

    first_slice: Net
    """The shift, divided by the lanes."""
    first_lane: Net
    """The remainder."""
    last_slice: Net
    """The number of the column's last slice."""
    spare: Net
    """The lanes that this leaves unused."""


@dataclass(frozen=True, eq=False)
class Slices:
    """A cycle's orders."""

    reads: Sig
    """Read a slice of the column."""
    starts: Sig
    """It is the first that is read."""
    ends: Sig
    """It is the last."""
    read_slice: Sig
    """Its number."""
    amount: Sig
    """Rotate it by so many lanes."""
    carried: Sig
    """So many of the result's lowest lanes come from earlier reads."""
    carries_all: Sig
    """The rotated slice replaces the carried lanes, and does not join them."""
    emits: Sig
    """A slice of the result leaves. It belongs to the column of the cycle before."""
    flushes: Sig
    """That column's reads have ended."""
    slice: Sig
    """The number of the slice that leaves."""
    is_last_slice: Sig
    """It is its column's last."""

    @classmethod
    def of(cls, slicing: Slicing) -> "Slices":
        read_slice, emitted = bits(slicing.slice_bits), bits(slicing.slice_bits)
        amount, carried = bits(slicing.lane_bits), bits(slicing.lane_bits)
        return cls(flag(), flag(), flag(), read_slice, amount, carried, flag(), flag(), flag(), emitted, flag())


def _past_last_slice(amount: Net, spare: Net, lanes: int) -> Net:
    """The amount after that slice, and above it whether the slice completes one of the result."""
    lacking = sum_of(len(amount) + 1, amount, spare)
    completes = at_most(lacking, lanes)
    return join([mux(completes, sized(lacking, len(amount)), difference(len(amount), lacking, lanes)), completes])


@module
def slicer(clk: Sig, rst: Sig, advance: Sig, take: Sig, column: Rotation, slices: Slices, lanes: int) -> Logic:
    """Gives the orders that rotate a column, a slice a cycle.

    advance: Else everything waits.
    take: Start on a column in the next cycle. Not before the last read of the one before.
    column: With `take`.
    """
    width, slice_bits = len(slices.amount), len(slices.slice)
    last_slice, last_spare, left = bits(slice_bits), bits(width), counter(1 << slice_bits)
    completes, ends_with_reads, at_last_slice, last_completes = flag(), flag(), flag(), flag()
    # The amount is also the count of lanes that the result still lacks. Only the column's last slice changes it.
    amount_after_last = bits(width)
    on_take, on_passing = (
        _past_last_slice(*nets, lanes) for nets in ((column.first_lane, column.spare), (amount_after_last, last_spare))
    )
    next_amount = mux(at_last_slice, amount_after_last, slices.amount)
    next_slice = masked(not_(at_last_slice), sum_of(slice_bits, slices.read_slice, 1))
    passes_last = and_(advance, slices.reads, at_last_slice)
    outlook = register_bank(
        clk,
        or_(take, passes_last),
        mux(take, on_take, on_passing),
        join([amount_after_last, last_completes]),
        Hold.ENABLE,
    )

    @always_comb
    def order() -> None:
        slices.carries_all.next = slices.starts or completes
        slices.emits.next = slices.flushes or (slices.reads and not slices.starts and completes)
        slices.is_last_slice.next = slices.flushes or slices.slice == last_slice
        ends_with_reads.next = not slices.starts and completes and slices.slice == last_slice

    @always(clk.posedge)
    def count() -> None:
        reads_after = modbv(0)[slice_bits + 1 :]
        reads_after[slice_bits:] = column.last_slice
        if advance and slices.reads:
            slices.carried.next = lanes - next_amount
        if take:
            last_slice.next = column.last_slice
            last_spare.next = column.spare
            slices.read_slice.next = column.first_slice
            at_last_slice.next = column.first_slice == column.last_slice
            slices.amount.next = column.first_lane
            left.next = reads_after if column.spare == 0 else reads_after + 1
        elif advance and slices.reads:
            slices.read_slice.next = next_slice
            at_last_slice.next = next_slice == last_slice
            slices.amount.next = next_amount
            left.next = left - 1

    @always(clk.posedge)
    def run() -> None:
        if rst:
            slices.reads.next = False
            slices.starts.next = False
            slices.ends.next = False
            slices.flushes.next = False
            slices.slice.next = 0
        elif advance:
            slices.reads.next = take or (slices.reads and not slices.ends)
            slices.starts.next = take
            slices.flushes.next = slices.ends and not ends_with_reads
            if take:
                slices.ends.next = column.last_slice == 0 and column.spare == 0
            else:
                slices.ends.next = slices.reads and left == 1
            if slices.emits:
                slices.slice.next = 0 if slices.is_last_slice else slices.slice + 1

    return outlook, drive(completes, or_(not_(at_last_slice), last_completes)), order, count, run


@module
def merge_lane(
    clk: Sig, steps: Sig, carries_all: Sig, is_carried: Sig, rotated: Sig, arriving: Sig, result: Sig
) -> Logic:
    """One lane of a slice of the result.

    steps: A slice was read.
    carries_all: It replaces the carried lanes.
    is_carried: This lane comes from an earlier read.
    rotated: The slice that was read.
    arriving: The lane's value unless it is carried.
    result: One of the two.
    """
    carried = bits(len(rotated))

    @always(clk.posedge)
    def carry() -> None:
        if steps and (carries_all or is_carried == 0):
            carried.next = rotated

    @always_comb
    def merge() -> None:
        result.next = arriving if is_carried == 0 else carried

    return carry, merge


def merge_slices(stage: Stage, name: str, rotated: Net, result: Net, slicing: Slicing) -> Logic:
    """A slice of the result, from the lanes that were carried over and the rotated slice. The stage has `Slices`."""
    pipe, is_carried, arriving = stage.pipeline, named(f"{name}_is_carried", bits(slicing.lanes)), rotated
    advance = tied(True) if pipe.advance is None else pipe.advance
    if slicing.lanes > 1 and any(slicing.spare(z) == 0 for z in slicing.sizes):  # such a column is read only once
        first = named(f"first_{name}", registered(pipe.clk, and_(advance, stage["starts"]), rotated, pipe.hold))
        arriving = named(f"arriving_{name}", mux(stage["flushes"], first, rotated))
    steps = and_(advance, stage["reads"])
    lanes = merge_lane.across(
        slicing.lanes, pipe.clk, steps, stage["carries_all"], is_carried, rotated, arriving, result
    )
    return lanes_below(stage["carried"], is_carried).named(f"{name}_carried"), lanes.named(f"{name}_lanes")
