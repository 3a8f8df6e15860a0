"""The encoder for block codes: its options, and which of its forms they ask for."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Literal, TypeAlias, get_args

import numpy as np

from ldpcgen.hdl.blocks.programs import Store
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.shifter_parts import Kind, Shape
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig, part, widened
from ldpcgen.hdl.options import option
from ldpcgen.hdl.qc.encoder.datapath import EncoderPlan, block_encoder
from ldpcgen.hdl.qc.encoder.program import DEEP_STAGES, STAGES, encoder_program
from ldpcgen.hdl.qc.family import BlockEncoderCore
from ldpcgen.hdl.qc.frames.loader import Intake
from ldpcgen.hdl.qc.narrow.encoder.generator_encoder import generator_encoder
from ldpcgen.hdl.qc.narrow.encoder.generator_plan import GeneratorPlan
from ldpcgen.hdl.qc.narrow.encoder.plan import NarrowEncoder, ProgramPlan
from ldpcgen.hdl.qc.narrow.encoder.program_encoder import program_encoder
from ldpcgen.hdl.qc.narrow.encoder.substitution_encoder import substitution_encoder
from ldpcgen.hdl.qc.narrow.encoder.substitution_plan import SubstitutionPlan
from ldpcgen.hdl.qc.narrow.transposer import Transposition, transposer
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.codes.hidden_form import HiddenForm, is_accumulated
from ldpcgen.models.errors import InputError

Form: TypeAlias = Literal["auto", "program", "shift-registers", "substitution"]

LOADING_CYCLES = 2  # of a frame, beyond its beats
NARROW_PORT_CYCLES = 4
LANES_OF_A_GENERATOR, DVB_ENCODER_LANES = 8, 24  # unless others are given
MOST_SLOWDOWN = 16  # that the smaller form may cost; a program takes hundreds of times as long for dense circulants


@dataclass(frozen=True, kw_only=True)
class QcEnc(BlockEncoderCore):
    name: ClassVar[str] = "qc-enc"
    summary: ClassVar[str] = "Block encoder for any sparse matrix, a circulant, a slice or a bit a clock"
    presets: ClassVar = {
        "small": {"code": "nr-bg2-z5-rows6"},
        "ecp5": {"target": "fpga", "deep": True},
        "flight": {"code": "ccsds-c2-8160", "target": "fpga", "lanes": 1, "lanes_in": 8, "lanes_out": 8},
    }

    shifter: Kind = option(str, "logarithmic", "The shifter, if modes differ in size.", choices=get_args(Kind))
    lanes: int | None = option(
        int,
        None,
        "Bits at work at once. If not given z, 8 for shift registers, or 24 for DVB.",
        (1, 1 << 14),
        always_listed=False,
    )
    deep: bool = option(bool, False, "Two more registers round the full-width shifter.", always_listed=False)
    form: Form = option(str, "auto", "How the parity is computed.", choices=get_args(Form), always_listed=False)

    @cached_property
    def hidden_forms(self) -> tuple[HiddenForm, ...]:
        """A lacking edge is served where it ends a chain of parity bits, as in DVB."""
        forms = self.forms_for(self.lanes)
        for form, code in zip(forms, self.codes, strict=False):
            if form.lacking and not (len(form.lacking) == 1 and form.is_dealt and is_accumulated(code)):
                return ()
        return forms

    def check(self) -> None:
        super().check()
        if self.form == "substitution" and (self.lanes or 1) > 1:
            raise InputError("--form substitution takes one bit a clock; leave out --lanes.")
        if self.deep and (self.lanes or self.form != "auto") and self.is_narrow:
            raise InputError(
                "--deep, which --preset ecp5 has, is only for the program at full width; give --no-deep, or leave out"
                " --lanes and --form."
            )

    @property
    def warnings(self) -> list[str]:
        found = self._slowness[:1]
        if self.deep and self.is_narrow:
            found.append(
                f"--deep, which --preset ecp5 has, does nothing here: {self.code.name} has no program at full width."
            )
        return [*found, *super().warnings]

    @property
    def _slowness(self) -> list[str]:
        """A narrow program for dense circulants is very slow, and shift registers cannot always take its place."""
        plan = self.narrow_plan
        if not isinstance(plan, ProgramPlan):
            return []
        return self._slow_modes(plan) if len(self.codes) > 1 else self._slow_beside_registers(plan)

    def _slow_modes(self, plan: ProgramPlan) -> list[str]:
        return [
            f"{code.name} takes {plan.encoding_cycles(mode):,} cycles a frame, since shift registers serve only a"
            " single code; give one --code, or more --lanes."
            for mode, code in enumerate(self.codes)
            if self.lanes and plan.encoding_cycles(mode) > MOST_SLOWDOWN * code.n
        ]

    def _slow_beside_registers(self, plan: ProgramPlan) -> list[str]:
        if self.hidden_forms:
            return []
        registers = GeneratorPlan(plan.modes, plan.lanes, plan.lanes_in, plan.lanes_out, plan.hold).within_limit()
        if not registers or plan.encoding_cycles(0) <= MOST_SLOWDOWN * registers.encoding_cycles(0):
            return []
        cures = ["leave out --form"] if self.form == "program" else []
        if registers.lanes < plan.lanes:
            cures.append(f"give --lanes {registers.lanes}, as wider shift registers would be too large")
        return [
            f"{self.code.name} takes {plan.encoding_cycles(0):,} cycles a frame, as a program. Shift registers take"
            f" {registers.encoding_cycles(0):,}; {' and '.join(cures)}."
        ]

    @property
    def _transposition(self) -> Transposition | None:
        return Transposition.of(self.hidden_forms, Hold.gated_on(self.target))

    @property
    def _transposed_bits(self) -> int:
        return max(self._transposition.stored) if self._transposition else 0

    def _narrow(self, lanes_in: int | None, lanes_out: int | None) -> NarrowEncoder | None:
        """None if all lanes are wanted and the wide program serves."""
        codes = tuple(map(_to_encode, self.hidden_forms)) or self.codes
        z = max(code.z for code in codes)
        if self.hidden_forms:
            lanes_in = lanes_out = 1
        lanes = min(self.lanes or (DVB_ENCODER_LANES if self.hidden_forms else z), z)
        ports = lanes_in, lanes_out, Hold.gated_on(self.target)
        program, substitution = ProgramPlan(codes, lanes, *ports), SubstitutionPlan(codes, 1, *ports)
        generator = GeneratorPlan(codes, lanes if self.lanes else min(z, LANES_OF_A_GENERATOR), *ports)
        if self.form == "shift-registers":
            return _required(generator)
        if self.form == "substitution":
            return _required(substitution)
        if program.refusal is None and lanes == z and not self.hidden_forms:
            return None
        usable = None if program.refusal or program.spreads else program
        chosen = self._automatic(usable, generator, substitution) if self.form == "auto" else usable
        if chosen is None:
            raise InputError(self._why_unserved(program))
        return chosen

    def _automatic(
        self, program: ProgramPlan | None, generator: GeneratorPlan, substitution: SubstitutionPlan
    ) -> NarrowEncoder | None:
        """The smaller of program and shift registers, unless it is far slower. Substitution is the last resort."""
        choices: list[ProgramPlan | GeneratorPlan] = [program] if program else []
        if not (program and self.hidden_forms) and not generator.refusal:
            choices.append(generator)
        if not choices:
            return None if substitution.refusal else substitution
        quickest = min(each.encoding_cycles(0) for each in choices)
        quick = [each for each in choices if each.encoding_cycles(0) <= MOST_SLOWDOWN * quickest]
        return min(quick, key=lambda each: each.estimated_luts)

    def _why_unserved(self, program: ProgramPlan) -> str:
        if len(self.codes) > 1:
            if program.refusal:
                return f"{program.refusal} Given as the only --code, it may be served."
            return (
                "One of these codes has dependent rows, which fewer lanes than z serve only in a core of one code;"
                " give one --code, or leave out --lanes."
            )
        reason = program.refusal or (
            f"{self.code.name} has dependent rows, so its program needs the full width; leave out --lanes."
        )
        return f"{reason} Another --form may serve it." if self.form == "program" else reason

    @cached_property
    def narrow_plan(self) -> NarrowEncoder | None:
        """With the ports that the core has, unless gearboxes and stages that shorten stand between."""
        is_dense = self.whole is self or (self.has_gearbox_in and self.has_gearbox_out)
        return self._narrow(*((self.lanes_in, self.lanes_out) if is_dense else (None, None)))

    @property
    def is_narrow(self) -> bool:
        return self.narrow_plan is not None

    @property
    def gears_itself(self) -> bool:
        return super().gears_itself and not isinstance(self.narrow_plan, SubstitutionPlan)

    @cached_property
    def plan(self) -> EncoderPlan:
        """Only hardware needs it, so the model also serves matrices that have no program."""
        store, sizes = Store(), tuple(code.z for code in self.codes)
        stages = DEEP_STAGES if self.deep else STAGES
        routines = tuple(store.add(*encoder_program(code, stages)) for code in self.codes)
        beats, beat = tuple(size.beats for size in self.whole.beat_in.sizes), self.beat_in
        intake = Intake(beats, beat.mode_bits, Hold.gated_on(self.target))
        shape = Shape(self.shifter, tuple(sorted(set(sizes))), intake.hold if self.deep else None)
        return EncoderPlan(tuple(store.steps), tuple(store.shifts), routines, sizes, intake, shape, stages)

    @property
    def cycles_per_frame(self) -> int:
        if self.narrow_plan:
            return self.narrow_plan.frame_cycles + self.codes[0].m * bool(self._transposition)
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
        if narrow := self.narrow_plan:
            return narrow.loading_cycles + narrow.pipeline_cycles + narrow.first_beat_cycles + NARROW_PORT_CYCLES
        first_beat = [operation.emits for operation in self.plan.operations].index(True)
        return self.plan.intake.words[0] + LOADING_CYCLES + first_beat + self.plan.stages["emit"] + 1

    @property
    def frame_gap_cycles(self) -> int:
        if self.narrow_plan:
            encoding = max(map(self.narrow_plan.encoding_cycles, range(len(self.codes))))
            return encoding + self.narrow_plan.pipeline_cycles + self._transposed_bits
        return max(routine.length for routine in self.plan.routines)

    @property
    def storage_bits(self) -> int:
        if self.narrow_plan:
            return self.narrow_plan.storage_bits + self._transposed_bits
        return self.beat_in.lanes * (2 * max(self.plan.intake.words) + self.plan.scratch_words)

    @property
    def block_diagram(self) -> list[str]:
        if isinstance(self.narrow_plan, GeneratorPlan):
            return [
                "Loader\nInput RAM",
                "Generator's rows",
                f"{len(self.narrow_plan.register_columns)} shift registers",
            ]
        if isinstance(self.narrow_plan, SubstitutionPlan):
            return ["Loader\nRAM of bits", "Check's sum", f"Gap\n{self.narrow_plan.gap_bits} bits"]
        return ["Loader\nInput RAM", "Shifter", "Accumulator\nScratch RAM"]

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        if transposition := self._transposition:
            encoded = Stream.of(1, len(sink.marks()[1]))
            mode = widened(part(encoded.marks()[1], 1, self.beat_in.mode_bits), max(1, self.beat_in.mode_bits))
            encoder = _narrow_encoder(clk, rst, source, encoded, self._narrow(None, None))
            return encoder, transposer(clk, rst, encoded, mode, sink, transposition)
        if self.is_narrow:
            return _narrow_encoder(clk, rst, source, sink, self._narrow(None, None))
        return block_encoder(clk, rst, source, sink, self.plan)

    def dense_datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        return _narrow_encoder(clk, rst, source, sink, self.narrow_plan)


def _required(plan: GeneratorPlan | SubstitutionPlan) -> NarrowEncoder:
    if plan.refusal:
        raise InputError(plan.refusal)
    return plan


def _to_encode(form: HiddenForm) -> BlockCode:
    """Where parity is accumulated, the program gives only each check's sum of information."""
    if not form.lacking:
        return form
    rows, first_parity = np.arange(form.block_rows), form.block_columns - form.block_rows
    sums = np.column_stack([rows, first_parity + rows, np.zeros_like(rows)])
    circulants = np.vstack([form.circulants[form.circulants[:, 1] < first_parity], sums])
    return HiddenForm(form.z, form.block_rows, form.block_columns, circulants, name=form.name)


def _narrow_encoder(clk: Sig, rst: Sig, source: Stream, sink: Stream, plan: NarrowEncoder | None) -> Logic:
    if isinstance(plan, SubstitutionPlan):
        return substitution_encoder(clk, rst, source, sink, plan)
    return (generator_encoder if isinstance(plan, GeneratorPlan) else program_encoder)(clk, rst, source, sink, plan)
