"""Gunnam, chapter III: two-phase sum-product, computed on the fly, with one FIFO as its only message memory."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from ldpcgen.hdl.blocks.programs import Store
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.shifter_parts import Shape
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.options import option
from ldpcgen.hdl.qc.arithmetic.log_domain import (
    LLR_STEP,
    MESSAGE_BITS,
    RULE,
    total_bits,
)
from ldpcgen.hdl.qc.decoder_family import MAX_ITERATIONS
from ldpcgen.hdl.qc.frames.unloader import info_words
from ldpcgen.hdl.qc.passes.core import PassDecoderCore
from ldpcgen.hdl.qc.passes.sum_product_engine import PIPELINE_CYCLES, TURN_CYCLES, Block, SumProduct, sum_product_engine
from ldpcgen.hdl.qc.passes.top import Pass
from ldpcgen.models.block.decoders import FloodingBlockDecoder

MOST_BLOCKS = 1 << 20


@dataclass(frozen=True, kw_only=True)
class QcDecSumProduct(PassDecoderCore):
    name: ClassVar[str] = "qc-dec-sum-product"
    summary: ClassVar[str] = "Block decoder for several rates: two-phase sum-product on the fly (Gunnam III)"
    default_code: ClassVar[str] = "cyclotomic-211-3-5"
    presets: ClassVar = {"small": {"code": ("array-rc-5-3-5", "array-5-2-4"), "iterations": 3}}

    llr_bits: int = option(int, MESSAGE_BITS, "Bits of a channel value.", (3, 8))
    iterations: int = option(int, 20, "The most iterations, unless a frame asks for others.", (1, MAX_ITERATIONS))

    def check(self) -> None:
        super().check()
        if len({code.z for code in self.codes}) > 1 or any(code.most_circulants > 1 for code in self.codes):
            raise self.refusal("its modes must have one z, and no sum of circulants")

    @cached_property
    def plan(self) -> SumProduct:
        """Every column has a cycle for each block row of the largest mode, even where its block is empty."""
        z, rows = self.codes[0].z, max(code.block_rows for code in self.codes)
        if (count := rows * sum(code.block_columns for code in self.codes)) > MOST_BLOCKS:
            raise self.refusal(f"its program would have {count:,} steps, one for each block, empty or not")
        store, shape, routines = Store(), Shape("logarithmic", (z,)), []
        for code in self.codes:
            shifts = {(row, column): shift for row, column, shift in code.circulants.tolist()}
            info, blocks, both_shifts = info_words(code), [], []
            for place in range(rows * code.block_columns):
                column, row = divmod(place, rows)
                marks = row == 0, row == rows - 1, column == code.block_columns - 1, row == 0 and column in info
                blocks.append(Block((row, column) in shifts, row, column, place, *marks, info.get(column, 0)))
                both_shifts.append((shift := shifts.get((row, column), 0)) | -shift % z << shape.amount_bits)
            routines.append(store.add(blocks, both_shifts))
        columns = max(code.block_columns for code in self.codes)
        return SumProduct(
            blocks=tuple(store.steps),
            shifts=tuple(store.shifts),
            routines=tuple(routines),
            shape=shape,
            rows=rows,
            columns=columns,
            total_bits=total_bits(self.llr_bits, rows),
            hold=Hold.gated_on(self.target),
        )

    def model(self, mode: int = 0) -> FloodingBlockDecoder:
        return FloodingBlockDecoder(self.codes[mode], RULE, self.iterations, self.early_stop)

    @property
    def wanted_llr_step(self) -> float:
        return LLR_STEP

    def engine(self, clk: Sig, rst: Sig, at: Pass) -> Logic:
        return sum_product_engine(clk, rst, at, self.plan)

    def pass_cycles(self, mode: int = 0) -> int:
        return self.plan.routines[mode].length + TURN_CYCLES

    @property
    def verdict_cycles(self) -> int:
        return self.plan.rows + PIPELINE_CYCLES - TURN_CYCLES

    @property
    def engine_bits(self) -> int:
        plan = self.plan
        return plan.shape.lanes * plan.rows * ((plan.columns + 1) * MESSAGE_BITS + 2 * plan.sum_bits - 1)

    @property
    def block_diagram(self) -> list[str]:
        nodes = [f"Shifter\n{self.plan.shape.lanes} {side} nodes" for side in ("variable", "check")]
        return ["Loader\nChannel RAM", *nodes, "Message FIFO", "Output RAM\nUnloader"]
