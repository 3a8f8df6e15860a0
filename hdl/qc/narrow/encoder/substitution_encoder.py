"""The hardware that encodes a plain sparse matrix, a one of it a cycle."""

from ldpcgen.hdl.blocks.expressions import and_, masked, mux, not_, or_, xor
from ldpcgen.hdl.blocks.gates import connect, drive, ignored
from ldpcgen.hdl.blocks.memories import Access, Ram, ram
from ldpcgen.hdl.blocks.numbers import counting, same, sum_of
from ldpcgen.hdl.blocks.pipeline import Pipeline, Stage
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.blocks.tables import looked_up, program_fields, rom_entry
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, counter, flag, join, low, named, part, widened
from ldpcgen.hdl.qc.narrow.encoder.substitution_plan import STAGES, Action, SubstitutionPlan
from ldpcgen.hdl.qc.narrow.loader import whole_frames


def walk_program(stage: Stage, advance: Net, running: Net, idle: Net, plan: SubstitutionPlan) -> Logic:
    """The address goes through the first pass and its checks, the second pass, and the sending."""
    clk, legs = stage.pipeline.clk, plan.legs
    address, leg = counter(len(plan.steps) - 1), counter(len(legs))
    ends_leg = named("ends_leg", same(address, looked_up(leg, [each[-1] for each in legs], len(address))))
    next_leg = looked_up(leg, [*(each[0] for each in legs[1:]), 0], len(address))
    following = masked(not_(idle), mux(ends_leg, next_leg, sum_of(len(address), address, 1)))
    steps = named("steps", and_(advance, running))
    stage.put(running=running, ends=and_(running, ends_leg, same(leg, len(legs) - 1)), address=address)
    return (
        register_bank(clk, or_(idle, steps), following, address, Hold.ENABLE),
        counting(clk, idle, and_(steps, ends_leg), leg),
    )


def fetch_step(stage: Stage, advance: Net, plan: SubstitutionPlan) -> Logic:
    """The program's step."""
    pipe, widths = stage.pipeline, {"action": len(counter(max(Action))), "place": len(counter(plan.code.n - 1))}
    step = program_fields("program", pipe.clk, pipe["address"]["address"], plan.steps, widths, advance)
    names = {"adds": Action.ADD, "stores_sum": Action.STORE_SUM, "emits": Action.EMIT}
    names |= {"stores_gap": Action.STORE_GAP, "folds": Action.FOLD}
    stage.put(**{name: and_(stage["running"], same(step["action"], action)) for name, action in names.items()})
    stage.put(place=step["place"])
    return None


def add_bit(stage: Stage, advance: Net, idle: Net, result: Net, plan: SubstitutionPlan) -> Logic:
    """A check's bits are summed. The sum is a parity bit, or else says whether a row of corrections joins the gap."""
    pipe, width = stage.pipeline, max(1, plan.gap_bits)
    total, gap, row = bits(1), bits(width), counter(max(1, len(plan.corrections) - 1))
    reads_row = and_(advance, pipe["fetch"]["folds"])
    correction = rom_entry("corrections", pipe.clk, row, plan.corrections.values() or [0], width, reads_row)
    uses_sum = or_(stage["adds"], stage["stores_sum"], stage["folds"])
    uses_gap = or_(stage["stores_gap"], and_(stage["folds"], bit(total, 0)))
    next_sum = masked(and_(not_(idle), stage["adds"]), xor(total, stage["bit"]))
    next_gap = masked(not_(idle), mux(stage["folds"], xor(gap, correction), widened(part(gap, 1, width - 1), width)))
    return (
        counting(pipe.clk, idle, reads_row, row),
        register_bank(pipe.clk, or_(idle, and_(advance, uses_sum)), next_sum, total, Hold.ENABLE),
        register_bank(pipe.clk, or_(idle, and_(advance, uses_gap)), next_gap, gap, plan.hold),
        drive(result, mux(stage["stores_gap"], low(gap, 1), total)),
    )


@module
def substitution_encoder(clk: Sig, rst: Sig, source: Stream, sink: Stream, plan: SubstitutionPlan) -> Logic:
    """Loads a frame's information into a RAM of bits, finds the parity check by check, and sends the codeword."""
    stored, freed, advance, result, loading_place = flag(), flag(), flag(), bits(1), counter(plan.code.n - 1)
    message, frame, guard = whole_frames(clk, rst, source, stored, freed, [plan.code.k])
    idle = named("idle", not_(frame.ready))
    pipe = Pipeline(clk, dict(zip(STAGES, range(len(STAGES)), strict=True)), rst=rst, advance=advance, hold=plan.hold)
    fetch, add, emit = pipe["fetch"], pipe["add"], pipe["emit"]
    running, read_bit = flag(), add.make("bit", 1)
    pipe["address"].put(status=join([frame.malformed]))
    stages = (
        pipe["address"].run(walk_program, advance, running, idle, plan),
        fetch.run(fetch_step, advance, plan),
        add.run(add_bit, advance, idle, result, plan),
    )
    stores = named("stores", and_(advance, or_(add["stores_sum"], add["stores_gap"])))
    word_ram = ram(
        clk,
        write=Access(
            or_(message.tvalid, stores), mux(idle, loading_place, add["place"]), mux(idle, message.tdata, result)
        ),
        reads=[Access(and_(advance, or_(fetch["adds"], fetch["emits"])), fetch["place"], read_bit)],
        depth=plan.code.n,
        style=Ram.beside(plan.hold),
    )
    control = (
        guard,
        ignored(frame.request),
        drive(message.tready, idle),
        counting(clk, or_(rst, frame.ready), message.taken, loading_place),
        drive(stored, and_(message.taken, message.last)),
        drive(running, and_(frame.ready, not_(fetch["ends"]))),
        drive(freed, and_(advance, fetch["ends"])),
        drive(advance, or_(sink.tready, not_(emit["emits"]))),
    )
    output = connect(sink, tdata=emit["bit"], tvalid=emit["emits"], tlast=emit["ends"], tuser=emit["status"])
    return control, stages, word_ram.named("word_ram"), output
