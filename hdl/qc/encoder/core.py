"""The encoder for quasi-cyclic codes: one shifter and one accumulator, run by a program."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, get_args

from ldpcgen.hdl.blocks.programs import Store
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.shifter_parts import Kind, Shape
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.options import option
from ldpcgen.hdl.qc.encoder.datapath import EncoderPlan, block_encoder
from ldpcgen.hdl.qc.encoder.program import STAGES, encoder_program
from ldpcgen.hdl.qc.family import BlockEncoderCore
from ldpcgen.hdl.qc.frames.loader import Intake

LOADING_CYCLES = 2  # of a frame, beyond its beats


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
        beats, beat = tuple(size.beats for size in self.whole.beat_in.sizes), self.beat_in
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
        if not self.has_gearbox_out:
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
        return self.plan.intake.words[0] + LOADING_CYCLES + first_beat + len(STAGES)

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
