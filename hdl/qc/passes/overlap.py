"""Liu et al.: phase-overlapped normalised min-sum, with two self-routing networks."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from ldpcgen.hdl.blocks.programs import Store
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.shifter_parts import Shape
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.options import option
from ldpcgen.hdl.qc.decoder_family import MAX_ITERATIONS
from ldpcgen.hdl.qc.passes.core import PassDecoderCore
from ldpcgen.hdl.qc.passes.overlap_engine import COUNTED, Overlap, overlap_engine
from ldpcgen.hdl.qc.passes.overlap_program import CHECK_TO_BIT, overlap_program
from ldpcgen.hdl.qc.passes.top import Pass
from ldpcgen.models.block.decoders import FloodingBlockDecoder
from ldpcgen.models.channel.noise import full_scale
from ldpcgen.models.check_rules import TableRule

LLR_RANGE = 12.0


@dataclass(frozen=True, kw_only=True)
class QcDecOverlap(PassDecoderCore):
    name: ClassVar[str] = "qc-dec-overlap"
    summary: ClassVar[str] = "Block decoder for 802.16e: overlapped phases and self-routing networks (Liu)"
    default_code: ClassVar[str] = "wimax"
    presets: ClassVar = {
        "small": {"code": ("array-rc-7-3-5", "array-5-2-4"), "iterations": 3, "llr_bits": 4},
        "compact": {"llr_bits": 5},
    }

    llr_bits: int = option(int, 6, "Bits of a channel value and of a message.", (3, 7))
    iterations: int = option(int, 20, "The most iterations, unless a frame asks for others.", (1, MAX_ITERATIONS))

    def check(self) -> None:
        super().check()
        for code in self.codes:
            rows, columns = (len(set(each)) for each in code.circulants.T[:2].tolist())
            if code.most_circulants > 1 or (rows, columns) != (max(2, code.block_rows), code.block_columns):
                raise self.refusal("it needs two or more block rows, no empty row or column, and no sum of circulants")

    @property
    def _rule(self) -> TableRule:
        return TableRule.normalised(full_scale(self.llr_bits))

    @cached_property
    def plan(self) -> Overlap:
        sizes, store = tuple(code.z for code in self.codes), Store()
        shape, routines = Shape("self-routing", tuple(sorted(set(sizes)))), []
        for cycles, shifts in map(overlap_program, self.codes):
            routines.append(store.add(cycles, [forward | back << shape.amount_bits for forward, back in shifts]))
        extent = {name: max(getattr(check, name) for check, _, _ in store.steps) + 1 for name in COUNTED}
        reach = full_scale(self.llr_bits) + self._rule.limit * max(code.largest_bit_degree for code in self.codes)
        return Overlap(
            cycles=tuple(store.steps),
            shifts=tuple(store.shifts),
            routines=tuple(routines),
            sizes=sizes,
            extent=extent,
            shape=shape,
            rule=self._rule,
            message_bits=self.llr_bits,
            total_bits=reach.bit_length() + 1,
            hold=Hold.gated_on(self.target),
        )

    def model(self, mode: int = 0) -> FloodingBlockDecoder:
        return FloodingBlockDecoder(self.codes[mode], self._rule, self.iterations, self.early_stop)

    @property
    def wanted_llr_step(self) -> float:
        return min(1.0, LLR_RANGE / full_scale(self.llr_bits))

    def engine(self, clk: Sig, rst: Sig, at: Pass) -> Logic:
        return overlap_engine(clk, rst, at, self.plan)

    def pass_cycles(self, mode: int = 0) -> int:
        return self.plan.routines[mode].length + CHECK_TO_BIT

    @property
    def engine_bits(self) -> int:
        plan, extent = self.plan, self.plan.extent
        return plan.shape.lanes * (
            2 * extent["column"] * plan.total_bits + extent["row"] * plan.state_bits + extent["edge"]
        )

    @property
    def block_diagram(self) -> list[str]:
        cells = [f"Network\n{self.plan.shape.lanes} {side} cells" for side in ("check", "bit")]
        return ["Loader\nChannel RAM", *cells, "Output RAM\nUnloader"]
