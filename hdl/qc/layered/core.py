"""The layered decoder for quasi-cyclic codes."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, get_args

from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.shifter_parts import Kind
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.options import option
from ldpcgen.hdl.qc.layered.plan import CUTS, Plan
from ldpcgen.hdl.qc.layered.schedule import layer_order
from ldpcgen.hdl.qc.layered.top import layered_decoder
from ldpcgen.hdl.qc.min_sum import MinSumDecoderCore
from ldpcgen.models.block.decoders import LayeredBlockDecoder
from ldpcgen.models.channel.noise import full_scale
from ldpcgen.models.errors import InputError

TOTAL_HEADROOM_BITS = 2
MAX_SLOTS = 100_000


@dataclass(frozen=True, kw_only=True)
class QcDecLayered(MinSumDecoderCore):
    name: ClassVar[str] = "qc-dec-layered"
    summary: ClassVar[str] = "Block decoder: layered offset min-sum, a circulant a clock; the one to choose"
    presets: ClassVar = {
        "small": {"code": "array-rc-7-3-5", "iterations": 3, "llr_bits": 4},
        "ecp5": {"target": "fpga", "depth": 9},
    }

    llr_bits: int = option(int, 6, "Bits of a channel value.", (3, 8))
    total_bits: int | None = option(int, None, "Bits of a total. Two more than a message if not given.", (4, 14))
    lanes: int | None = option(int, None, "Checks at work at once: z, or a divisor of it.", (1, 1 << 14))
    depth: int = option(int, 6, "Cycles from a layer's last block to one that needs it.", (min(CUTS), max(CUTS)))
    soft_output: bool = option(bool, False, "Give each information bit's total, in a byte.")
    shifter: Kind = option(str, "logarithmic", "The shifter, if modes differ in size.", choices=get_args(Kind))

    def check(self) -> None:
        super().check()
        plan, z = self.plan, self.codes[0].z
        if self.lanes and len({code.z for code in self.codes}) == 1 and z % self.lanes:
            divisors = ", ".join(str(each) for each in range(1, z + 1) if z % each == 0)
            raise InputError(f"--lanes {self.lanes} does not divide z = {z}; give one of {divisors}.")
        least = self._exact_total_bits if plan.has_sums else min(self._exact_total_bits, self._widest + 1)
        if plan.total_bits < least:
            why = (
                "Sums of circulants need totals that never saturate"
                if plan.has_sums
                else "Totals must outweigh a message"
            )
            raise InputError(f"{why}; give --total-bits {least} or more.")

    def _fold(self, z: int) -> int:
        """Each mode uses the most lanes that divide its z."""
        return next(fold for fold in range(1, z + 1) if z % fold == 0 and z // fold <= (self.lanes or z))

    @cached_property
    def plan(self) -> Plan:
        exact, has_sums = self._exact_total_bits, any(code.most_circulants > 1 for code in self.codes)
        total_bits = self.total_bits or (exact if has_sums else min(exact, self._widest + TOTAL_HEADROOM_BITS))
        return Plan(
            modes=self.codes,
            folds=tuple(self._fold(code.z) for code in self.codes),
            check=self.check_rule,
            llr_bits=self.llr_bits,
            total_bits=total_bits,
            saturates=total_bits < exact,
            iterations=self.iterations,
            early_stop=self.early_stop,
            soft_output=self.soft_output,
            depth=self.depth,
            shifter=self.shifter,
            hold=Hold.gated_on(self.target),
        )

    def model(self, mode: int = 0) -> LayeredBlockDecoder:
        plan = self.plan
        limit, order = full_scale(plan.total_bits), layer_order(plan.structure(mode), self.depth)
        return LayeredBlockDecoder(
            self.codes[mode], plan.check.model, self.iterations, self.early_stop, limit, plan.folds[mode], order
        )

    @property
    def output_bits(self) -> int:
        return self.plan.output_bits

    @property
    def storage_bits(self) -> int:
        return self.plan.memory_bits

    @property
    def cycles_per_iteration(self) -> list[int]:
        """For each mode."""
        return [routine.length for routine in self.plan.program.iterations]

    def iteration_cycles(self, mode: int) -> int:
        return self.cycles_per_iteration[mode]

    def _decoding_cycles(self, mode: int) -> int:
        return self.iterations * self.cycles_per_iteration[mode] + self.plan.program.drains[mode].length

    def _latency(self, mode: int) -> int:
        plan = self.plan
        checking = self.cycles_per_iteration[mode] + plan.verdict_stage
        return plan.intake.words[mode] + self._decoding_cycles(mode) + checking + plan.gathering.first_beat(mode) + 7

    @property
    def latency_cycles(self) -> int:
        """Of the first mode, at the full count of iterations."""
        return self._latency(0)

    @property
    def frame_gap_cycles(self) -> int:
        return max(map(self._latency, range(len(self.codes))))

    @property
    def cycles_per_frame(self) -> int:
        """The slowest of three loops: decoding, loading a RAM that the first iteration frees, and sending."""
        plan, iteration = self.plan, self.cycles_per_iteration[0]
        loading, sending = self.port_cycles(plan.gathering, plan.folds[0])
        loading += iteration + 1
        if self.early_stop:  # the second iteration waits for the verdict on the frame before
            return max(self._decoding_cycles(0) + plan.verdict_stage + 2, loading, sending)
        one_bank = plan.program.drains[0].length + iteration + plan.verdict_stage + sending + 1
        return max(self._decoding_cycles(0), loading, one_bank)

    @property
    def block_diagram(self) -> list[str]:
        lanes = f"{self.plan.lanes} lanes: add, shift,\nsubtract, check"
        return ["Loader\nChannel RAM", lanes, "Parity checker", "Output RAM\nUnloader"]

    def _require_short_program(self, slots: int) -> None:
        if slots <= MAX_SLOTS:
            return
        if max(self.plan.folds) > 1:
            cure = "give more --lanes"
        elif len(self.codes) > 1:
            cure = "give fewer modes"
        else:
            cure = f"it takes one for each circulant, so give a matrix with larger ones than z = {self.codes[0].z}"
        raise InputError(f"The program would have at least {slots:,} steps, and the limit is {MAX_SLOTS:,}; {cure}.")

    def check_size(self) -> None:
        """Scheduling takes long, and each circulant and each column needs a step whatever it finds."""
        blocks = (len(code.circulants) + code.block_columns for code in self.codes)
        self._require_short_program(sum(count * fold for count, fold in zip(blocks, self.plan.folds, strict=True)))
        super().check_size()

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        self._require_short_program(len(self.plan.program.shifts))
        return layered_decoder(clk, rst, source, sink, self.plan)
