"""A step of the program, completed with what depends on the rows in use: who last had its column."""

from ldpcgen.hdl.blocks.expressions import and_, masked, minus, mux, not_, or_
from ldpcgen.hdl.blocks.memories import unclocked_ram
from ldpcgen.hdl.blocks.numbers import sum_of
from ldpcgen.hdl.blocks.pipeline import Stage
from ldpcgen.hdl.blocks.programs import Walk
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import bits, constant, join, named, tied
from ldpcgen.hdl.nr.decoder.plan import DecoderPlan
from ldpcgen.hdl.nr.served import ROW_BITS
from ldpcgen.hdl.qc.narrow.decoder.dispatch import put_step
from ldpcgen.hdl.qc.narrow.tables import read_row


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
    return pipe["rotate"].run(recall_last_visit)


def recall_last_visit(stage: Stage) -> Logic:
    """Each step notes its layer, whose message the column's next step adds. That must wait for the layer's end."""
    pipe, layers_ended = stage.pipeline, named("layers_ended", bits(ROW_BITS))
    assert pipe.advance is not None
    assert pipe.rst is not None
    moves = and_(pipe.advance, stage["running"])
    visit = stage["layer"], stage["position"], layers_ended
    layer, position, ended_then = (
        named(name, bits(len(net)))
        for name, net in zip(("last_layer", "last_position", "ended_then"), visit, strict=True)
    )
    columns = 1 << len(stage["column"])
    visits = unclocked_ram(
        pipe.clk, moves, stage["column"], join(visit), stage["column"], join([layer, position, ended_then]), columns
    )
    distance = mux(stage["adds"], minus(layers_ended, ended_then), constant(ROW_BITS, -1))
    stage.put(new_layer=layer, new_position=position, distance=distance)
    counted = masked(not_(pipe.rst), sum_of(ROW_BITS, layers_ended, 1))
    counting = register_bank(
        pipe.clk, or_(pipe.rst, and_(moves, stage["ends_layer"])), counted, layers_ended, Hold.ENABLE
    )
    return visits.named("visit_ram"), counting
