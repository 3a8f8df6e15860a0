"""Reads a frame's information bits from the output RAM, rotates them back, and sends them."""

from dataclasses import dataclass, replace

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import and_, fitted, minus, not_, or_, plus
from ldpcgen.hdl.blocks.gates import connect, drive, ignored
from ldpcgen.hdl.blocks.memories import Access
from ldpcgen.hdl.blocks.pipeline import Pipeline, Stage
from ldpcgen.hdl.blocks.programs import Walk, step_counter
from ldpcgen.hdl.blocks.registers import Hold, delayed_flag, register_bank, registered
from ldpcgen.hdl.blocks.shifter_parts import Clocking, Shape
from ldpcgen.hdl.blocks.shifters import shift_between, shifter
from ldpcgen.hdl.blocks.streams import Stream, buffered
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, flag, join, low, named, part
from ldpcgen.hdl.qc.narrow.decoder.sliced_plan import SlicedPlan
from ldpcgen.hdl.qc.narrow.packer import slice_packer
from ldpcgen.hdl.qc.narrow.shifts import cut_shift
from ldpcgen.hdl.qc.narrow.slicer import Rotation, Slices, merge_slices, slicer
from ldpcgen.hdl.qc.narrow.tables import Update


@dataclass(frozen=True, eq=False)
class Result:
    start: Sig
    """Send a frame. Not while it is busy."""
    mode: Sig
    """With `start`: of the frame."""
    bank: Sig
    """With `start`: its first column in the output RAM."""
    status: Net
    """With `start`: its tuser."""


@module(inline=True)
def run_counter(
    clk: Sig, advance: Sig, slices: Slices, length: Sig, count: Sig, gives: Sig, ends: Sig, lanes: int
) -> Logic:
    """Of a rotated column only the first `length` values are sent."""
    left, used = bits(len(length)), bits(len(length))

    @always_comb
    def cut() -> None:
        used.next = left if left < lanes else lanes
        gives.next = slices.emits and left != 0
        ends.next = left <= lanes

    @always(clk.posedge)
    def count_down() -> None:
        if advance and slices.starts:
            left.next = length
        elif advance and slices.emits:
            left.next = left - used

    return cut, count_down, drive(count, low(used, len(count)))


def fetch_run(
    stage: Stage, walk: Walk, mode: Net, bank: Net, rotations: Access, update: Update | None, plan: SlicedPlan
) -> Logic:
    """A run of information bits, and the rotation in which their column lies."""
    pipe = stage.pipeline
    assert pipe.advance is not None
    run, table = plan.read_run(pipe.clk, and_(pipe.advance, walk.running), walk, mode, update)
    stage.put(column=plus(bank, fitted(run["info_word"], len(bank))), start=run["start"], left_out=run["left_out"])
    return table, connect(rotations, enable=and_(pipe.advance, stage["running"]), address=stage["column"])


def read_slices(
    stage: Stage, slices: Slices, issue: Stage, take: Net, size: Net, words: Access, plan: SlicedPlan
) -> Logic:
    """The run's column is read whole, and the slices that hold some of the run are marked."""
    pipe, slicing = stage.pipeline, plan.slicing
    assert pipe.advance is not None
    first_word = named("first_word", registered(pipe.clk, take, slicing.first_word(issue["column"], plan.output_words)))
    length = named("length", registered(pipe.clk, take, minus(size, issue["left_out"])))
    count, gives, ends_run = bits(slicing.lane_bits), flag(), flag()
    stage.put(**vars(slices), count=count, gives=gives, is_last_run=registered(pipe.clk, take, issue["is_last"]))
    stage.put(ends_frame=and_(ends_run, stage.later("is_last_run", 1)))
    address = plus(first_word, fitted(slices.read_slice, len(first_word)))
    return (
        run_counter(pipe.clk, pipe.advance, slices, length, count, gives, ends_run, slicing.lanes),
        connect(words, enable=and_(pipe.advance, slices.reads), address=address),
        ignored(join(vars(slices).values())),
    )


@module
def narrow_unloader(
    clk: Sig,
    rst: Sig,
    result: Result,
    update: Update | None,
    busy: Sig,
    held_bank: Sig,
    rotations: Access,
    words: Access,
    sink: Stream,
    plan: SlicedPlan,
) -> Logic:
    """Sends a frame's information bits, a run after the other.

    busy: The frame is still being read.
    held_bank: Where that frame is.
    rotations: Reads the rotation of a column of the output RAM.
    words: Reads the output RAM.
    """
    slicing, start = plan.slicing, result.start
    mode, lookup = plan.look_up(clk, result.mode, update)
    size, last_slice, last_spare = (registered(clk, start, mode[name]) for name in ("size", "last_slice", "spare"))
    held_mode = registered(clk, start, result.mode)
    walk, advance, take, slices = Walk.over(plan.run_count, 1), flag(), flag(), Slices.of(slicing)
    pieces = Stream.of(len(words.data), len(result.status))
    moves, unsent = pieces.tready, flag()

    runs = Pipeline(clk, plan.unloader_stages, rst=rst, advance=advance)
    runs["address"].put(running=walk.running, is_last=walk.ending)
    fetching = runs["fetch"].run(fetch_run, walk, held_mode, held_bank, rotations, update, plan)
    runs["recall"].put(rotation=rotations.data)
    runs["rotate"].put(change=shift_between(runs["rotate"]["rotation"], runs["rotate"]["start"], size))
    issue = runs["issue"]
    first_slice, first_lane, division = cut_shift(issue, "change", slicing)

    pipe = Pipeline(clk, plan.sending_stages, rst=rst, advance=moves)
    reading = pipe["order"].run(read_slices, slices, issue, take, size, words, plan)
    pipe["read"].put_data(None, word=words.data)
    shape, rotate = Shape("logarithmic", (plan.lanes,)), pipe["rotate"]
    rotated = rotate.make("rotated", len(words.data))
    rotator = shifter(
        Clocking(clk, moves), rotate["word"], constant(shape.amount_bits), rotate["amount"], rotated, shape
    )
    merge, send = pipe["merge"], pipe["send"]
    merging = merge_slices(merge, "decisions", merge["rotated"], merge.make("piece", len(rotated)), slicing)
    counted = replace(pieces, tdata=join([pieces.tdata, send["count"], size]))  # type: ignore[arg-type]
    # In the deepest pipelines the packer's handshake does not reach the stages before it.
    leaving, buffer = buffered(clk, rst, counted, plan.hold, "leaving") if plan.cuts_after("read") else (counted, None)
    piece, count = low(leaving.tdata, len(pieces.tdata)), part(leaving.tdata, len(pieces.tdata), len(send["count"]))
    piece_size = part(leaving.tdata, len(piece) + len(count), len(size))
    return (
        lookup,
        step_counter(clk, rst, advance, start, mode["first_run"], constant(1), mode["last_run"], walk),
        register_bank(
            clk, start, join([result.bank, result.status]), join([held_bank, pieces.marks()[1]]), Hold.ENABLE
        ),
        delayed_flag(clk, rst, or_(start, and_(unsent, not_(and_(pieces.taken, pieces.last)))), unsent),
        drive(busy, or_(unsent, slices.reads)),
        fetching,
        division,
        drive(take, and_(moves, issue["running"], or_(slices.ends, not_(slices.reads)))),
        drive(advance, or_(take, not_(issue["running"]))),
        slicer(clk, rst, moves, take, Rotation(first_slice, first_lane, last_slice, last_spare), slices, slicing.lanes),
        reading,
        rotator.named("rotator", "output_rotator"),
        merging,
        connect(pieces, tdata=send["piece"], tvalid=send["gives"], tlast=send["ends_frame"]),
        buffer,
        slice_packer(clk, rst, replace(leaving, tdata=piece), count, piece_size, sink, plan.exit),  # type: ignore[arg-type]
        ignored(walk.shift_address),
    )
