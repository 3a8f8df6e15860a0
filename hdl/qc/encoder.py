"""The encoder for quasi-cyclic codes: one shifter and one accumulator, run by a program."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, get_args

from myhdl import always_comb

from ldpcgen.hdl.blocks.arithmetic import add
from ldpcgen.hdl.blocks.gates import alias, chosen, ignored, one_hot_mux
from ldpcgen.hdl.blocks.memories import Ram, simple_dual_port_ram
from ldpcgen.hdl.blocks.programs import Routine, Store, Walk, table, tables, walker
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.shifter_parts import Clocking, Kind, Shape, lanes_below
from ldpcgen.hdl.blocks.shifters import shifter
from ldpcgen.hdl.blocks.stages import Stages
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, counter, flag, join, part, widened
from ldpcgen.hdl.options import option
from ldpcgen.hdl.qc.encoder_program import Operation, encoder_program
from ldpcgen.hdl.qc.family import BlockEncoderCore
from ldpcgen.hdl.qc.loader import Intake, Loaded, frame_start, input_present, loader

LOADING_CYCLES = 2  # of a frame, beyond its beats


@dataclass(frozen=True, eq=False)
class EncoderPlan:
    operations: tuple[Operation, ...]
    shifts: tuple[int, ...]
    routines: tuple[Routine, ...]
    sizes: tuple[int, ...]
    intake: Intake
    shape: Shape

    @property
    def scratch_words(self) -> int:
        return int(max(operation.target + operation.writes for operation in self.operations))


@module
def accumulate(keeps: Sig, term: Sig, total: Sig, updated: Sig) -> Logic:
    @always_comb
    def exclusive_or() -> None:
        updated.next = total ^ term if keeps else term

    return exclusive_or


@module
def output_stall(emitting: Sig, tready: Sig, advance: Sig) -> Logic:
    """The whole pipeline waits with a beat that is not taken."""

    @always_comb
    def decide() -> None:
        advance.next = tready or not emitting

    return decide


@module
def block_encoder(clk: Sig, rst: Sig, source: Stream, sink: Stream, plan: EncoderPlan) -> Logic:
    """The stages are the program's address, its table, the RAMs, the shifter, and the accumulator."""
    lanes, hold, words = plan.shape.lanes, plan.intake.hold, max(plan.intake.words)
    advance, start, loading, reads_input = flag(), flag(), flag(), flag()
    loaded, walk, stages = (
        Loaded.of(plan.intake),
        Walk.over(len(plan.operations), len(plan.shifts)),
        Stages(clk, rst, advance),
    )
    loading_bank, working_bank, load_address, input_address = (counter(2 * words - 1) for _ in range(4))
    incoming, from_input, from_scratch, word, turned, term, updated = (bits(lanes) for _ in range(7))
    mode_size, size, shift = (bits(plan.shape.amount_bits) for _ in range(3))
    scratch_bits = len(counter(max(1, plan.scratch_words) - 1))
    source_bits = max(len(input_address), scratch_bits)
    operation = Operation(flag(), flag(), bits(source_bits), flag(), flag(), flag(), bits(scratch_bits), flag(), flag())
    status, beats = bits(len(sink.marks()[1])), bits(len(loaded.words))
    described = join([loaded.malformed, part(loaded.mode, 0, plan.intake.mode_bits), loaded.words, mode_size])
    logic: list[Logic] = [
        loader(clk, rst, source, start, loading, incoming, loaded, plan.intake),
        frame_start(
            clk, rst, advance, walk.running, walk.ending, loaded.ready, start, loading_bank, working_bank, words
        ),
        table(loaded.mode, mode_size, plan.sizes),
        register_bank(clk, start, described, join([status, beats, size]), Hold.ENABLE),
        walker(clk, rst, advance, start, loaded.mode, walk, plan.routines),
        tables(walk.address, operation, plan.operations, clk, advance),
        table(walk.shift_address, shift, plan.shifts, clk, advance),
        ignored(loaded.request),
    ]

    def at(stage: int, wanted: Net) -> Net:
        return stages.after(stage - 1, stages.both(stages.after(1, walk.running), wanted))

    logic += [
        add(loading_bank, widened(loaded.words, len(load_address)), load_address),
        add(stages.after(1, working_bank), part(operation.source, 0, len(input_address)), input_address),
        input_present(
            at(1, operation.from_input), operation.source, widened(stages.after(1, beats), source_bits), reads_input
        ),
    ]
    input_ram = simple_dual_port_ram(
        clk,
        loading,
        load_address,
        incoming,
        stages.both(advance, reads_input),
        input_address,
        from_input,
        2 * words,
        Ram.beside(hold),
    )
    reads_scratch = at(1, operation.from_scratch)
    scratch_ram = simple_dual_port_ram(
        clk, stages.both(advance, at(4, operation.writes)), stages.after(3, operation.target), sink.tdata,
        stages.both(advance, reads_scratch), part(operation.source, 0, scratch_bits), from_scratch,
        max(1, plan.scratch_words), Ram.beside(hold),
    )  # fmt: skip
    sources = join([stages.after(1, reads_input), stages.after(1, reads_scratch)])
    logic.append(one_hot_mux(sources, join([from_input, from_scratch]), word))
    logic.append(
        shifter(Clocking(clk, advance), word, stages.after(2, size), stages.after(1, shift), turned, plan.shape)
    )
    logic.append(register_bank(clk, stages.both(advance, stages.after(2, walk.running)), turned, term, hold))

    added: Net = term
    if any(each.spreads for each in plan.operations):
        every_lane = bits(lanes)
        logic.append(lanes_below(stages.after(3, size), every_lane))
        added = chosen(at(3, operation.spreads), chosen(bit(term, 0), every_lane, constant(lanes), logic), term, logic)
    logic += [
        ignored(operation.spreads),
        accumulate(stages.after(2, operation.keeps), added, sink.tdata, updated),
        register_bank(clk, stages.both(advance, stages.after(3, walk.running)), updated, sink.tdata, hold),
        alias(at(4, operation.emits), sink.tvalid),
        alias(stages.after(3, operation.ends), sink.tlast),
        alias(stages.after(4, status), sink.tuser),
        output_stall(sink.tvalid, sink.tready, advance),
    ]
    return logic, stages.logic, input_ram, scratch_ram


@dataclass(frozen=True, kw_only=True)
class QcEnc(BlockEncoderCore):
    name: ClassVar[str] = "qc-enc"
    summary: ClassVar[str] = "Block encoder for quasi-cyclic codes, a circulant a clock"
    presets: ClassVar = {"small": {"code": "nr-bg2-z5-rows6"}}

    shifter: Kind = option(str, "logarithmic", "The shifter, if modes differ in size.", choices=get_args(Kind))

    @cached_property
    def plan(self) -> EncoderPlan:
        """Only hardware needs it, so the model also serves matrices that have no program."""
        store, sizes = Store(), tuple(code.z for code in self.codes)
        routines = tuple(store.add(*encoder_program(code)) for code in self.codes)
        beats, beat = tuple(size.beats for size in self.beat_in.sizes), self.beat_in
        intake = Intake(beats, (1,) * len(sizes), beat.lanes, beat.mode_bits, Hold.gated_on(self.target))
        shape = Shape(self.shifter, tuple(sorted(set(sizes))))
        return EncoderPlan(tuple(store.steps), tuple(store.shifts), routines, sizes, intake, shape)

    @property
    def cycles_per_frame(self) -> int:
        loading = max(self.plan.intake.words[0], self.port_beats(self.beat_in, self.lanes_in)) + LOADING_CYCLES
        return max(loading, self._program_cycles)

    @property
    def _program_cycles(self) -> int:
        """The program waits with a beat until a gearbox has less than one of its own left."""
        operations = self.plan.operations[: self.plan.routines[0].length]
        if self.port_out == self.beat_out:
            return len(operations)
        now = drained = start = 0
        for _ in range(2):
            start, held, z, lanes = now, 0, self.codes[0].z, self.port_out.lanes
            for operation in operations:
                now = max(now + 1, drained) if operation.emits else now + 1
                if operation.emits:
                    beats, held = divmod(held + z + (lanes - 1) * operation.ends, lanes)
                    drained = now + beats
        return now - start

    @property
    def latency_cycles(self) -> int:
        first_beat = [operation.emits for operation in self.plan.operations].index(True)
        return self.plan.intake.words[0] + first_beat + 7

    @property
    def frame_gap_cycles(self) -> int:
        return max(routine.length for routine in self.plan.routines)

    @property
    def storage_bits(self) -> int:
        return self.beat_in.lanes * (2 * max(self.plan.intake.words) + self.plan.scratch_words)

    @property
    def block_diagram(self) -> list[str]:
        return ["Loader\nInput RAM", "Shifter", "Accumulator\nScratch RAM"]

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        return block_encoder(clk, rst, source, sink, self.plan)
