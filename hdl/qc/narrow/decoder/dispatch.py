"""From the program's address to a slice's orders: the shift for this z, and where the column lies."""

from collections.abc import Callable

from myhdl import always, always_comb, modbv

from ldpcgen.hdl.blocks.expressions import and_, fitted, masked, mux, not_, or_, plus
from ldpcgen.hdl.blocks.gates import connect, drive, ignored
from ldpcgen.hdl.blocks.memories import Access, unclocked_ram
from ldpcgen.hdl.blocks.numbers import counting, sum_of
from ldpcgen.hdl.blocks.pipeline import Pipeline, Stage
from ldpcgen.hdl.blocks.programs import Walk
from ldpcgen.hdl.blocks.registers import Hold, register_bank, registered
from ldpcgen.hdl.blocks.shifters import shift_between
from ldpcgen.hdl.blocks.streams import Stream, buffered
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, counter, flag, join, like, named, tied
from ldpcgen.hdl.qc.narrow.decoder.control import Pass
from ldpcgen.hdl.qc.narrow.decoder.plan import NarrowPlan
from ldpcgen.hdl.qc.narrow.decoder.sliced_plan import SlicedPlan
from ldpcgen.hdl.qc.narrow.decoder.step import StepAtWork, columns_by_field
from ldpcgen.hdl.qc.narrow.interlock import issue
from ldpcgen.hdl.qc.narrow.shifts import cut_shift, work_out_shift
from ldpcgen.hdl.qc.narrow.slicer import Rotation, Slices, slicer
from ldpcgen.hdl.qc.narrow.tables import Update, read_row


def fetch_instruction(stage: Stage, walk: Walk, update: Update | None, plan: NarrowPlan) -> Logic:
    """The program's step, and what it means in this pass."""
    pipe = stage.pipeline
    assert pipe.advance is not None
    read = and_(pipe.advance, walk.running)
    step, program = read_row(pipe.clk, read, walk.address, plan.tables["program"], update)
    shift, shifts = read_row(pipe.clk, read, walk.shift_address, plan.tables["shifts"], update)
    if "read" in plan.dispatch_stages:
        pipe["read"].put(**{f"listed_{name}": net for name, net in (step | shift).items()})
        step, shift = ({name: stage[f"listed_{name}"] for name in fields} for fields in (step, shift))
    counters = [
        _count_layers(stage, step, plan) if plan.counts_layers else [],
        _find_spares(stage, step, plan) if plan.has_sums else [],
    ]
    put_step(stage, step, shift)
    return program, shifts, counters


def _counted(stage: Stage, name: str, most: int, counts: Net) -> tuple[Sig, Logic]:
    """The earlier steps of this pass that had the flag."""
    pipe, count = stage.pipeline, named(name, counter(most))
    assert pipe.advance is not None and pipe.rst is not None
    moves = and_(pipe.advance, stage["running"])
    return count, counting(pipe.clk, or_(pipe.rst, and_(moves, stage["is_last"])), and_(moves, counts), count)


def _count_layers(stage: Stage, step: dict[str, Net], plan: NarrowPlan) -> Logic:
    """Adds the fields that a long program leaves out. A layer's edges follow those of the layers before it."""
    pipe, room = stage.pipeline, plan.room
    assert pipe.advance is not None and pipe.rst is not None
    layer, layers = _counted(stage, "layers_done", room.layers - 1, step["ends_layer"])
    checked, edges = _counted(stage, "edges_done", room.edges - 1, step["checks"])
    ends_layer = or_(pipe.rst, and_(pipe.advance, stage["running"], step["ends_layer"]))
    following = masked(not_(or_(pipe.rst, stage["is_last"])), sum_of(len(checked), checked, 1))
    first_edge = named("first_edge", registered(pipe.clk, ends_layer, following))
    step |= {"layer": layer, "edge": sum_of(len(checked), first_edge, step["position"]), "info_word": step["column"]}
    return layers, edges


def _find_spares(stage: Stage, step: dict[str, Net], plan: NarrowPlan) -> Logic:
    """Adds the addresses that a block of several circulants needs."""
    width = len(counter(plan.total_words - 1))
    spare, own = (
        named("spare_word", sum_of(width, step.pop("spare_column"), plan.room.columns)),
        fitted(step["column"], width),
    )
    from_spare, to_spare = step.pop("from_spare"), step.pop("to_spare")
    step |= {"source": mux(from_spare, spare, own), "target": mux(to_spare, spare, own)}
    step["checks_stacked"] = and_(step["checks"], from_spare)
    step["own_stacked_edge"], logic = _counted(
        stage, "stacked_edges_done", plan.stacked_edges - 1, step["checks_stacked"]
    )
    return logic


def put_step(stage: Stage, step: dict[str, Net], shift: dict[str, Net]) -> None:
    """The fields of an `Instruction` and of its `Shift` go into the pipeline, as this pass means them."""
    is_first = stage["is_first"]
    step = {"source": step["column"], "target": step["column"], "writes": tied(True)} | step
    meanings = {
        "takes_stored": not_(and_(is_first, step.pop("is_first_read"))),
        "takes_channel": and_(is_first, step["takes_channel"]),
        "adds": and_(step["adds"], not_(and_(is_first, step["from_last_iteration"]))),
        "subtracts": and_(step["subtracts"], not_(is_first)),
        "frees": and_(is_first, stage["is_last"]),
        "ends_pass": and_(stage["decides"], stage["is_last"]),
        "gives_info": and_(stage["decides"], step["gives_info"]),
        "info_column": plus(stage["bank"], fitted(step.pop("info_word"), len(stage["bank"]))),
    }
    stage.put(**step | meanings, **shift)


def find_rotation(stage: Stage, shift: str, decided: Access, plan: SlicedPlan) -> Logic:
    """A column lies in the rotation of its last step. The output RAM's columns do too, so the unloader is told."""
    pipe, rotation = stage.pipeline, named("stored_rotation", bits(plan.slicing.size_bits))
    assert pipe.advance is not None
    moves = and_(pipe.advance, stage["running"])
    rotations = unclocked_ram(
        pipe.clk,
        and_(moves, stage["writes"]),
        stage["target"],
        stage[shift],
        stage["source"],
        rotation,
        plan.total_words,
    )
    stage.put(change=shift_between(masked(stage["takes_stored"], rotation), stage[shift], stage["size"]))
    return (
        rotations.named("rotation_ram"),
        connect(decided, enable=and_(moves, stage["gives_info"]), address=stage["info_column"], data=stage[shift]),
    )


@module(inline=True)
def ring_places(
    clk: Sig,
    take: Sig,
    column: Rotation,
    before_first: Sig,
    first_read: Sig,
    slices: Slices,
    read_place: Sig,
    write_place: Sig,
) -> Logic:
    """A column's words are a ring. A slice of the result replaces the word read after the one that it starts in."""
    width, last_slice, after_read = len(first_read), bits(len(first_read)), bits(len(first_read))
    last_of_result = bits(width)

    @always_comb
    def locate() -> None:
        place = modbv(0)[width + 1 :]
        offset = modbv(0)[width + 1 :]
        last = modbv(0)[width + 1 :]
        place[width:] = before_first
        offset[width:] = column.first_slice
        last[width:] = column.last_slice
        place[:] = place + offset
        if place >= last:
            place[:] = place - last
        else:
            place[:] = place + 1
        first_read.next = place[width:]
        after_read.next = 0 if read_place == last_slice else read_place + 1

    @always(clk.posedge)
    def step() -> None:
        if take:
            read_place.next = first_read
            last_slice.next = column.last_slice
        elif slices.reads:
            read_place.next = after_read
        if slices.starts:
            write_place.next = after_read
            last_of_result.next = last_slice
        elif slices.emits:
            write_place.next = 0 if write_place == last_of_result else write_place + 1

    return locate, step


def _behind_buffer(stage: Stage, names: list[str], hold: Hold) -> tuple[Stage, Logic]:
    """The stage's fields a cycle later. The stages before it then wait for a register, and not for the interlock."""
    pipe, fields = stage.pipeline, {name: stage[name] for name in names}
    assert pipe.rst is not None
    offered = Stream(join(fields.values()), stage["running"], pipe.advance)  # type: ignore[arg-type]
    waiting, buffer = buffered(pipe.clk, pipe.rst, offered, hold, "waiting")
    later = Pipeline(pipe.clk, ["start"], rst=pipe.rst, advance=waiting.tready)["start"]
    later.put(running=waiting.tvalid, **{name: like(net) for name, net in fields.items()})
    return later, (buffer, drive(join(later[name] for name in fields), waiting.tdata))


def start_step(stage: Stage, retires: Net, slices: Slices, step: StepAtWork, plan: SlicedPlan) -> Logic:
    """The slicer takes the step. Where its result will lie in the column's ring of words is noted at once."""
    pipe, slicing, take = stage.pipeline, plan.slicing, named("take", flag())
    first_slice, first_lane, division = cut_shift(stage, "change", slicing)
    names = [name for name in step.nets if not name.endswith("_place")]
    if plan.buffers_steps:
        stage.put(first_slice=first_slice, first_lane=first_lane)
        stage, buffer = _behind_buffer(
            stage, [*names, "first_slice", "first_lane", "last_slice", "distance"], plan.hold
        )
        first_slice, first_lane, division = stage["first_slice"], stage["first_lane"], (division, buffer)
    column = Rotation(first_slice, first_lane, stage["last_slice"], stage["spare"])
    noted, first_read = named("noted_place", bits(slicing.slice_bits)), named("first_read", bits(slicing.slice_bits))
    places = unclocked_ram(
        pipe.clk, and_(take, stage["writes"]), stage["target"], first_read, stage["source"], noted, plan.total_words
    )
    before_first, counts = masked(stage["takes_stored"], noted), columns_by_field(plan)
    values = {name: stage[name] for name in names}
    values |= {name: slicing.first_word(stage[name], count) for name, count in counts.items()}
    return (
        division,
        issue(stage, slices, tied(True), retires, take, stage["ends_layer"] if plan.waits_by_layers else None),
        slicer(pipe.clk, pipe.rst, tied(True), take, column, slices, slicing.lanes),
        places.named("place_ram"),
        ring_places(pipe.clk, take, column, before_first, first_read, slices, step.read_place, step.write_place),
        [register_bank(pipe.clk, take, value, step.nets[name], Hold.ENABLE) for name, value in values.items()],
        ignored(stage["column"]),
    )


@module(tile=True)
def dispatcher(
    clk: Sig,
    rst: Sig,
    walk: Walk,
    current: Pass,
    update: Update | None,
    retires: Sig,
    advance: Sig,
    decided: Access,
    slices: Slices,
    step: StepAtWork,
    fetch: Callable[..., Logic],
    plan: SlicedPlan,
) -> Logic:
    """Turns each step of the program into orders for its slices, once the results that it needs are stored.

    rst: Also given when a frame stops early.
    retires: A step's results will be stored by the time that the next reads.
    advance: The step at the program's address is taken.
    decided: Notes the rotation of a column of the output RAM.
    """
    moves = flag()
    pipe = Pipeline(clk, plan.dispatch_stages, rst=rst, advance=moves)
    pipe["address"].put(running=walk.running, is_last=walk.ending, **vars(current))
    fetching = pipe["fetch"].run(fetch, walk, update, plan)
    shift, working_out = work_out_shift(pipe, plan.shifts)
    return (
        fetching,
        working_out,
        pipe["rotate"].run(find_rotation, shift, decided, plan),
        pipe["issue"].run(start_step, retires, slices, step, plan),
        drive(advance, moves),
        ignored(current.is_scaled),
    )
