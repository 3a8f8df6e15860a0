"""The row-parallel layered decoder's options."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.options import option
from ldpcgen.hdl.qc.frames.loader import Intake
from ldpcgen.hdl.qc.frames.unloader import gathering, info_words
from ldpcgen.hdl.qc.min_sum import MinSumDecoderCore
from ldpcgen.hdl.qc.row_parallel.datapath import RowParallel
from ldpcgen.hdl.qc.row_parallel.top import Frames, row_parallel_decoder
from ldpcgen.models.block.decoders import LayeredBlockDecoder
from ldpcgen.models.channel.noise import full_scale
from ldpcgen.models.errors import InputError


@dataclass(frozen=True, kw_only=True)
class QcDecRowParallel(MinSumDecoderCore):
    name: ClassVar[str] = "qc-dec-row-parallel"
    summary: ClassVar[str] = "Block decoder for a regular code: a whole layer a clock (Gunnam VIII)"
    default_code: ClassVar[str] = "qc-347-3-6"
    presets: ClassVar = {"small": {"code": "array-7-3-5", "iterations": 4, "llr_bits": 4}}

    total_bits: int | None = option(int, None, "Bits of a total. The least that never saturates if not given.", (4, 14))

    def check(self) -> None:
        super().check()
        base = self.codes[0].full_base
        if len(self.codes) > 1 or base is None or len(base) < 2 or self.codes[0].punctured:
            raise self.refusal(
                "it needs one unpunctured code of two or more block rows, with one circulant in every block"
            )
        if (self.total_bits or self._widest + 1) <= self._widest:
            raise InputError(f"Totals must outweigh a message; give --total-bits {self._widest + 1} or more.")

    @cached_property
    def plan(self) -> Frames:
        code, hold, total_bits = self.codes[0], Hold.gated_on(self.target), self.total_bits or self._exact_total_bits
        shifts = tuple(map(tuple, code.circulants[:, 2].reshape(code.block_rows, -1).tolist()))
        saturates, message_bits = total_bits < self._exact_total_bits, self.message_bits or self.llr_bits
        return Frames(
            RowParallel(shifts, code.z, self._rule, message_bits, total_bits, saturates, hold),
            Intake((code.block_columns,), 0, hold),
            gathering(self.codes),
            tuple(info_words(code)),
            self.iterations,
            self.early_stop,
        )

    def model(self, mode: int = 0) -> LayeredBlockDecoder:
        limit = full_scale(self.plan.units.total_bits)
        return LayeredBlockDecoder(self.codes[0], self._rule, self.iterations, self.early_stop, limit)

    def iteration_cycles(self, mode: int) -> int:
        return self.codes[0].block_rows

    @property
    def frame_gap_cycles(self) -> int:
        return self.iterations * self.codes[0].block_rows

    @property
    def cycles_per_frame(self) -> int:
        return max(self.frame_gap_cycles, *self.port_cycles(self.plan.gathering))

    @property
    def latency_cycles(self) -> int:
        return self.codes[0].block_columns + self.frame_gap_cycles + self.plan.gathering.first_beat(0) + 8

    @property
    def storage_bits(self) -> int:
        code, units = self.codes[0], self.plan.units
        states = (code.block_rows - 1) * code.z * units.final_state_bits
        return code.n * (self.llr_bits + units.total_bits + 1) + states + len(self.plan.info_columns) * code.z

    @property
    def block_diagram(self) -> list[str]:
        return [
            "Loader\nInput register",
            f"{self.codes[0].z} processing units\nFixed wiring",
            "Parity check",
            "Unloader",
        ]

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        return row_parallel_decoder(clk, rst, source, sink, self.plan)
