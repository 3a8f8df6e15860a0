"""A step of the program, completed with what depends on the rows in use: who last had its column."""

from ldpcgen.hdl.blocks.expressions import and_, masked, minus, mux, not_, or_
from ldpcgen.hdl.blocks.memories import unclocked_ram
from ldpcgen.hdl.blocks.numbers import least, sum_of
from ldpcgen.hdl.blocks.pipeline import Stage
from ldpcgen.hdl.blocks.programs import Walk
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import bits, constant, join, named, tied
from ldpcgen.hdl.nr.decoder.plan import DecoderPlan
from ldpcgen.hdl.nr.served import ROW_BITS
from ldpcgen.hdl.qc.narrow.decoder.dispatch import put_step
from ldpcgen.hdl.qc.narrow.tables import read_row

FARTHEST = 7  # layers; fewer are ever under way


def fetch_edge(stage: Stage, walk: Walk, update: None, plan: DecoderPlan) -> Logic:
    """The program's step, and what it means in this pass."""
    pipe = stage.pipeline
    assert pipe.advance is not None
    read = and_(pipe.advance, walk.running)
    step, shift = (
        read_row(pipe.clk, read, address, plan.tables[name], update)[0]
        for name, address in (("program", walk.address), ("shifts", walk.shift_address))
    )
    step |= dict.fromkeys(("adds", "subtracts", "checks"), tied(True)) | {"from_last_iteration": step["is_first_read"]}
    put_step(stage, step, shift)
    return pipe[plan.shifts.stages[0]].run(recall_last_visit, plan), pipe["rotate"].run(find_distance)


def recall_last_visit(stage: Stage, plan: DecoderPlan) -> Logic:
    """Each step notes its layer, whose message the column's next step adds."""
    pipe, layers_ended = stage.pipeline, named("layers_ended", bits(ROW_BITS))
    assert pipe.advance is not None
    assert pipe.rst is not None
    moves = and_(pipe.advance, stage["running"])
    visit = stage["layer"], stage["position"], layers_ended
    layer, position, ended_then = (
        named(name, bits(len(net)))
        for name, net in zip(("last_layer", "last_position", "ended_then"), visit, strict=True)
    )
    visits = unclocked_ram(
        pipe.clk,
        moves,
        stage["column"],
        join(visit),
        stage["column"],
        join([layer, position, ended_then]),
        plan.room.columns,
    )
    stage.put(new_layer=layer, new_position=position, ended_now=layers_ended, ended_then=ended_then)
    counted = masked(not_(pipe.rst), sum_of(ROW_BITS, layers_ended, 1))
    counting = register_bank(
        pipe.clk, or_(pipe.rst, and_(moves, stage["ends_layer"])), counted, layers_ended, Hold.ENABLE
    )
    return visits.named("visit_ram"), counting


def find_distance(stage: Stage) -> Logic:
    """A step must wait until the layer whose message it adds has left the data path."""
    layers = least(minus(stage["ended_now"], stage["ended_then"]), FARTHEST)
    stage.put(distance=mux(stage["adds"], layers, constant(len(layers), FARTHEST)))
    return None
