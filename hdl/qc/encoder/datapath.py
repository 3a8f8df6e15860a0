"""The block encoder's hardware. Each operation of the program reads a word, rotates it, and adds it to a sum."""

from collections.abc import Mapping
from dataclasses import dataclass

from ldpcgen.hdl.blocks.expressions import and_, below, masked, mux, not_, or_, plus, selected, xor
from ldpcgen.hdl.blocks.gates import connect, drive, ignored
from ldpcgen.hdl.blocks.memories import Access, Ram, ram
from ldpcgen.hdl.blocks.pipeline import Pipeline, Stage
from ldpcgen.hdl.blocks.programs import Routine, Walk, walker
from ldpcgen.hdl.blocks.registers import registered
from ldpcgen.hdl.blocks.shifter_parts import Clocking, Shape, lanes_below
from ldpcgen.hdl.blocks.shifters import shifter
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.blocks.tables import looked_up, program_fields, rom_entry
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, counter, flag, join, low, widened
from ldpcgen.hdl.qc.encoder.program import Operation
from ldpcgen.hdl.qc.frames.loader import Intake, Loaded, frame_start, loader


@dataclass(frozen=True, eq=False)
class EncoderPlan:
    operations: tuple[Operation, ...]
    shifts: tuple[int, ...]
    routines: tuple[Routine, ...]
    sizes: tuple[int, ...]
    intake: Intake
    shape: Shape
    stages: Mapping[str, int]

    @property
    def scratch_words(self) -> int:
        return int(max(operation.target + operation.writes for operation in self.operations))


def fetch_operation(stage: Stage, walk: Walk, plan: EncoderPlan) -> Logic:
    """The program's operation. A word that never came is not read, and counts as zero."""
    pipe, running, bank = stage.pipeline, stage["running"], stage["bank"]
    scratch_bits = len(counter(max(1, plan.scratch_words) - 1))
    source_bits = max(len(bank), scratch_bits)
    widths = dict.fromkeys(vars(Operation())) | {"source": source_bits, "target": scratch_bits}
    step = program_fields("program", pipe.clk, walk.address, plan.operations, widths, pipe.advance)
    came = below(step["source"], widened(stage["words"], source_bits))
    stage.put(
        amount=rom_entry("shifts", pipe.clk, walk.shift_address, plan.shifts, plan.shape.amount_bits, pipe.advance),
        reads_input=and_(running, step["from_input"], came),
        reads_scratch=and_(running, step["from_scratch"]),
        input_address=plus(bank, low(step["source"], len(bank))),
        scratch_address=low(step["source"], scratch_bits),
        **{name: and_(running, step[name]) for name in ("spreads", "writes", "emits")},
        **{name: step[name] for name in ("keeps", "target", "ends")},
    )
    return None


def read_word(stage: Stage, plan: EncoderPlan) -> Logic:
    """From one of the two RAMs, or zero."""
    sources = [stage.make("from_input", plan.shape.lanes), stage.make("from_scratch", plan.shape.lanes)]
    stage.put_data("running", word=selected(join([stage["reads_input"], stage["reads_scratch"]]), sources))
    return None


def shift_word(stage: Stage, advance: Net, plan: EncoderPlan) -> Logic:
    """The word is rotated."""
    term = stage.pipeline["shifted"].make("term", plan.shape.lanes, valid="running")
    return shifter(
        Clocking(stage.pipeline.clk, advance), stage["word"], stage["size"], stage["amount"], term, plan.shape
    )


def add_term(stage: Stage, plan: EncoderPlan) -> Logic:
    """It is added to the sum so far, or starts a new one."""
    term, logic = stage["term"], list[Logic]()
    if any(each.spreads for each in plan.operations):
        every_lane = bits(len(term))
        logic.append(lanes_below(stage["size"], every_lane))
        term = mux(stage["spreads"], masked(bit(term, 0), every_lane), term)
    updated = stage.make("sum", len(term), valid="running")
    return logic, drive(updated, mux(stage["keeps"], xor(stage.later("sum", 1), term), term))


def emit_sum(stage: Stage, advance: Net, sink: Stream, plan: EncoderPlan) -> Logic:
    """A finished sum is sent, or stored, or both. The whole pipeline waits with a beat that is not taken."""
    pipe = stage.pipeline
    fetch = pipe["fetch"]
    scratch_ram = ram(
        pipe.clk,
        write=Access(and_(advance, stage["writes"]), stage["target"], stage["sum"]),
        reads=[Access(and_(advance, fetch["reads_scratch"]), fetch["scratch_address"], pipe["read"]["from_scratch"])],
        depth=max(1, plan.scratch_words),
        style=Ram.beside(pipe.hold),
    )
    return (
        scratch_ram.named("scratch_ram"),
        connect(sink, tdata=stage["sum"], tvalid=stage["emits"], tlast=stage["ends"], tuser=stage["status"]),
        drive(advance, or_(sink.tready, not_(stage["emits"]))),
    )


@module
def block_encoder(clk: Sig, rst: Sig, source: Stream, sink: Stream, plan: EncoderPlan) -> Logic:
    """Encodes by a program, a circulant a clock. One half of the input RAM loads while the other is encoded."""
    intake, words = plan.intake, max(plan.intake.words)
    advance, start, loading, incoming = flag(), flag(), flag(), bits(plan.shape.lanes)
    loaded, walk = Loaded.of(intake), Walk.over(len(plan.operations), len(plan.shifts))
    loading_bank, working_bank = counter(2 * words - 1), counter(2 * words - 1)
    pipe = Pipeline(clk, plan.stages, rst=rst, advance=advance, hold=intake.hold)
    pipe["address"].put(
        running=walk.running,
        bank=working_bank,
        words=registered(clk, start, loaded.words),
        size=registered(clk, start, looked_up(loaded.mode, plan.sizes, plan.shape.amount_bits)),
        status=registered(clk, start, join([loaded.malformed, low(loaded.mode, intake.mode_bits)])),
    )
    control = (
        loader(clk, rst, source, freed=start, write=loading, word=incoming, loaded=loaded, intake=intake),
        frame_start(
            clk,
            rst,
            advance,
            running=walk.running,
            ending=walk.ending,
            ready=loaded.ready,
            start=start,
            loading_bank=loading_bank,
            working_bank=working_bank,
            words=words,
        ).named("frame"),
        walker(clk, rst, advance, start, loaded.mode, walk, plan.routines),
        ignored(loaded.request),
    )
    stages = (
        pipe["fetch"].run(fetch_operation, walk, plan),
        pipe["read"].run(read_word, plan),
        pipe["shift"].run(shift_word, advance, plan),
        pipe["add"].run(add_term, plan),
        pipe["emit"].run(emit_sum, advance, sink, plan),
    )
    fetch = pipe["fetch"]
    input_ram = ram(
        clk,
        write=Access(loading, plus(loading_bank, widened(loaded.words, len(loading_bank))), incoming),
        reads=[Access(and_(advance, fetch["reads_input"]), fetch["input_address"], pipe["read"]["from_input"])],
        depth=2 * words,
        style=Ram.beside(intake.hold),
    )
    return control, stages, input_ram
