"""The TDMP decoder's options, modes and cycle counts."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from ldpcgen.hdl.blocks.axi_lite import AxiLite
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.options import option
from ldpcgen.hdl.qc.decoder_family import BlockDecoderCore
from ldpcgen.hdl.qc.frames.loader import Intake
from ldpcgen.hdl.qc.frames.unloader import Output, gather_outputs
from ldpcgen.hdl.qc.tdmp.program import WORD_BYTES, Shape
from ldpcgen.hdl.qc.tdmp.siso import STEPS, Arithmetic
from ldpcgen.hdl.qc.tdmp.top import Tdmp, tdmp_decoder
from ldpcgen.models.arrays import Indices
from ldpcgen.models.block.decoders import LayeredBlockDecoder
from ldpcgen.models.channel.noise import full_scale
from ldpcgen.models.check_rules import MaxQuartet
from ldpcgen.models.codes import architecture_aware as aa
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.codes.shuffle_exchange import routable_permutations, route
from ldpcgen.models.errors import InputError

LLR_STEPS = {3: 1.5, 4: 0.75, 5: 0.4}  # in log-likelihood ratio
TOTAL_HEADROOM_BITS = 2


@dataclass(frozen=True, kw_only=True)
class TdmpDec(BlockDecoderCore):
    name: ClassVar[str] = "tdmp-dec"
    summary: ClassVar[str] = "Block decoder with a programmable code and rate (Mansour and Shanbhag)"
    default_code: ClassVar[str] = "aa-2048"
    presets: ClassVar = {"small": {"code": "aa-64", "iterations": 3}, "paper": {"total_bits": 4}}

    llr_bits: int = option(int, 4, "Bits of a channel value, and of a message.", (min(LLR_STEPS), max(LLR_STEPS)))
    total_bits: int | None = option(int, None, "Bits of a total. Two more than a message if not given.", (3, 8))
    early_stop: bool = option(bool, False, "Check after each iteration, which takes cycles, and stop if all hold.")
    soft_output: bool = option(bool, False, "Give each bit's total, in a byte.")

    @cached_property
    def blocks(self) -> aa.Blocks:
        code = self.code
        blocks = aa.blocks_of(code) if isinstance(code, BlockCode) and not code.punctured else None
        if blocks is None or not aa.LEAST_ROWS <= len(blocks.columns) <= aa.MAX_ROWS:
            raise self.refusal(
                f"it needs one unpunctured code of {aa.LEAST_ROWS} to {aa.MAX_ROWS} block rows, each with six"
                " permutation matrices whose size is a power of two"
            )
        for row, edge in np.ndindex(blocks.columns.shape):
            try:
                route(blocks.permutations[row, edge])
            except InputError:
                place = f"row {row}, column {blocks.columns[row, edge]}"
                raise self.refusal(f"its network cannot route the permutation at block {place}") from None
        return blocks

    def check(self) -> None:
        super().check()
        if self._total_bits < self.llr_bits:
            raise InputError(f"A total must hold a channel value; give --total-bits {self.llr_bits} or more.")

    @cached_property
    def codes(self) -> tuple[BlockCode, ...]:
        """Each mode skips two more block rows."""
        code, steps = self.code.modes[0], (len(self.blocks.columns) - aa.LEAST_ROWS) // aa.ROWS_A_RATE
        return (code, *(aa.at_higher_rate(code, self.blocks.size, step + 1) for step in range(steps)))

    def beat_lanes(self, code: BlockCode) -> int:
        return self.blocks.size

    def output_columns(self, code: BlockCode) -> Indices:
        return np.arange(code.n)

    @property
    def _total_bits(self) -> int:
        return self.total_bits or self.llr_bits + TOTAL_HEADROOM_BITS

    @property
    def output_bits(self) -> int:
        return self._total_bits if self.soft_output else 1

    @property
    def wanted_llr_step(self) -> float:
        return LLR_STEPS[self.llr_bits]

    def model(self, mode: int = 0) -> LayeredBlockDecoder:
        rule = MaxQuartet(full_scale(self.llr_bits), LLR_STEPS[self.llr_bits])
        return LayeredBlockDecoder(
            self.codes[mode], rule, self.iterations, self.early_stop, full_scale(self._total_bits)
        )

    @property
    def shape(self) -> Shape:
        return Shape(self.blocks.size, len(self.blocks.columns), self.codes[0].n // self.blocks.size)

    @property
    def control_address_bits(self) -> int:
        return self.shape.address_bits

    @cached_property
    def program(self) -> dict[int, int]:
        return self.shape.program(self.blocks)

    def reprogrammed(self, rng: np.random.Generator) -> Self:
        shape, columns = self.shape, self.blocks.columns
        permutations = routable_permutations(columns.shape, shape.lanes, rng)
        other = aa.Blocks(np.sort(rng.permutation(shape.columns)[rng.permutation(columns)]), permutations)
        return replace(self, code=other.code(shape.columns))

    @property
    def startup_cycles(self) -> int:
        return self.shape.words + 1

    @cached_property
    def plan(self) -> Tdmp:
        shape, hold, modes = self.shape, Hold.gated_on(self.target), len(self.codes)
        # A program may give a column any number of checks, so totals always saturate.
        arithmetic = Arithmetic(self.llr_bits, self._total_bits, LLR_STEPS[self.llr_bits], hold)
        every_bit = Output(shape.lanes, np.arange(self.codes[0].n), 1, {word: word for word in range(shape.columns)})
        return Tdmp(
            shape,
            arithmetic,
            tuple(code.m // shape.lanes for code in self.codes),
            tuple(self.program.get(WORD_BYTES * word, 0) for word in range(shape.words)),
            Intake((shape.columns,) * modes, self.beat_in.mode_bits, hold),
            gather_outputs([every_bit] * modes),
            self.iterations,
            self.early_stop,
        )

    @property
    def cycles_per_iteration(self) -> int:
        return self.iteration_cycles(0)

    def iteration_cycles(self, mode: int) -> int:
        """A row waits for a slot if it shares a column with the row before."""
        rows = self.blocks.columns[: self.codes[mode].m // self.blocks.size].tolist()
        return STEPS * sum(1 + bool(set(row) & set(rows[index - 1])) for index, row in enumerate(rows))

    @property
    def _decoding_cycles(self) -> int:
        """With early stop, the most: a check that fails early is cut short."""
        checks = self.iterations if self.early_stop else 1
        return self.iterations * self.cycles_per_iteration + STEPS * (checks * (self.shape.rows + 1) + 1)

    @property
    def cycles_per_frame(self) -> int:
        return sum(self.port_cycles(self.plan.gathering)) + self._decoding_cycles + 1

    @property
    def latency_cycles(self) -> int:
        return self.shape.columns + self._decoding_cycles + 7

    @property
    def frame_gap_cycles(self) -> int:
        """For any program."""
        return STEPS * (3 * self.shape.rows + 2) * self.iterations + self.port_cycles(self.plan.gathering)[1]

    @property
    def storage_bits(self) -> int:
        code = self.codes[0]
        return code.n * self._total_bits + code.ones * self.llr_bits + self.shape.memory_bits

    @property
    def block_diagram(self) -> list[str]:
        lanes = self.shape.lanes
        return ["Loader\nRAM of totals", f"Shuffle-exchange\n{lanes} × {lanes}", f"{lanes} SISO units", "Unloader"]

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream, bus: AxiLite | None = None) -> Logic:
        return tdmp_decoder(clk, rst, source, sink, bus, self.plan)
