"""Gunnam, chapter V: flooding offset min-sum for a fixed array code, with dynamic check nodes and no routers."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ldpcgen.hdl.blocks.gates import alias, all_zero, any_of, choose, ignored, xor_words
from ldpcgen.hdl.blocks.memories import Ram, simple_dual_port_ram
from ldpcgen.hdl.blocks.programs import Routine, Walk, table, walker
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.serial_check import answer_edge, state_bits, take_edge
from ldpcgen.hdl.blocks.stages import Stages
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, constant, flag, for_every, join, rotated, tied, widened
from ldpcgen.hdl.options import option
from ldpcgen.hdl.qc.decoder_family import MAX_ITERATIONS
from ldpcgen.hdl.qc.lanes import resized, signs_of, variable_node
from ldpcgen.hdl.qc.min_sum import MinSumDecoderCore
from ldpcgen.hdl.qc.passes import Pass, PassDecoderCore
from ldpcgen.hdl.qc.unloader import info_words
from ldpcgen.models.block_decoders import FloodingBlockDecoder
from ldpcgen.models.check_rules import MinSum
from ldpcgen.models.codes.block import BlockCode

PIPELINE_CYCLES = 3


@dataclass(frozen=True)
class Flooding:
    code: BlockCode
    increments: tuple[int, ...]
    """From one block of a row to the next."""
    rule: MinSum
    message_bits: int
    total_bits: int
    hold: Hold


@module
def dynamic_checks(
    clk: Sig, start: Sig, answering: Sig, has_answers: Sig, answer_column: Sig, old_signs: Sig, answers: Sig,
    taking: Sig, first: Sig, column: Sig, asked: Sig, decisions: Sig, parities: Sig,
    plan: Flooding, increment: int,
) -> Logic:  # fmt: skip
    """One block row. Its checks' states move along by wiring, so each meets its next bit in that bit's lane."""
    lanes, columns = plan.code.z, plan.code.block_columns
    partial, updated, settled, following = (bits(lanes * state_bits(plan.message_bits, len(column))) for _ in range(4))
    earlier, summed, moves = bits(lanes), bits(lanes), flag()
    logic = [
        take_edge.across(lanes, first, for_every(lanes, column), asked, partial, updated, plan.rule.limit),
        choose(first, constant(lanes), parities, earlier),
        xor_words(join([earlier, decisions]), summed),
        register_bank(
            clk,
            taking,
            join(rotated(each, -increment, lanes) for each in (updated, summed)),
            join([partial, parities]),
            plan.hold,
        ),
        choose(start, rotated(partial, columns * increment, lanes), rotated(settled, -increment, lanes), following),
        any_of(tied(True), join([start, answering]), moves),
        register_bank(clk, moves, following, settled, plan.hold),
        answer_edge.across(lanes, has_answers, for_every(lanes, answer_column), old_signs, settled, answers),
    ]
    return logic


@module(tile=True)
def flooding_engine(clk: Sig, rst: Sig, at: Pass, plan: Flooding) -> Logic:
    """A block column a cycle: its address, its variable nodes, and its edges' turn in the check nodes."""
    code, lanes, stages = plan.code, plan.code.z, Stages(clk, rst)
    walk, info, is_info = Walk.over(code.block_columns, 1), info_words(code, 1), flag()
    answering, taking = stages.after(1, walk.running), stages.after(2, walk.running)
    answer_column, column, has_answers = stages.after(1, walk.address), stages.after(2, walk.address), flag()
    answers, asking, asked = ([bits(lanes * plan.message_bits) for _ in plan.increments] for _ in range(3))
    old_signs, parities = ([bits(lanes) for _ in plan.increments] for _ in range(2))
    deciding, columns = bits(lanes), range(code.block_columns)
    logic = [
        walker(clk, rst, tied(True), at.start, constant(1), walk, (Routine(0, 0, code.block_columns),)),
        alias(walk.running, at.read),
        alias(widened(walk.address, len(at.read_word)), at.read_word),
        choose(at.fresh, tied(False), answering, has_answers),
        variable_node.across(
            lanes, resized(at.values, lanes, plan.total_bits), answers, asking, deciding, plan.rule.offset
        ),
        register_bank(clk, answering, join([*asking, deciding]), join([*asked, at.decisions]), plan.hold),
        table(column, is_info, [each in info for each in columns]),
        table(column, at.write_word, [info.get(each, 0) for each in columns]),
        alias(stages.both(taking, is_info), at.write),
        alias(stages.after(PIPELINE_CYCLES, walk.ending), at.done),
        all_zero(join(parities), at.holds),
        ignored(join([walk.shift_address, at.next_mode])),
    ]
    checks = [
        dynamic_checks(
            clk, at.start, answering, has_answers, answer_column, old_signs[row], answers[row],
            taking, stages.after(3, at.start), column, asked[row], at.decisions, parities[row], plan, increment,
        )
        for row, increment in enumerate(plan.increments)
    ]  # fmt: skip
    signs = join(signs_of(each, lanes) for each in asked)
    sign_ram = simple_dual_port_ram(
        clk,
        taking,
        column,
        signs,
        walk.running,
        walk.address,
        join(old_signs),
        len(columns),
        Ram.beside(plan.hold, True),
    )
    return logic, stages.logic, checks, sign_ram


@dataclass(frozen=True, kw_only=True)
class QcDecFlooding(PassDecoderCore, MinSumDecoderCore):
    name: ClassVar[str] = "qc-dec-flooding"
    summary: ClassVar[str] = "Block decoder for a fixed array code: flooding, with no routers (Gunnam V)"
    default_code: ClassVar[str] = "array-61-3-30"
    presets: ClassVar = {"small": {"code": "array-7-3-5", "iterations": 3, "llr_bits": 4}}

    llr_bits: int = option(int, 5, "Bits of a channel value.", (3, 8))
    iterations: int = option(int, 6, "The most iterations, unless a frame asks for others.", (1, MAX_ITERATIONS))

    def check(self) -> None:
        super().check()
        base = self.codes[0].full_base
        if len(self.codes) > 1 or base is None:
            raise self.refusal("it needs one code, with one circulant in every block")
        if (np.diff(base, 2) % self.codes[0].z).any() or base.shape[1] < PIPELINE_CYCLES:
            raise self.refusal("it needs three or more shifts in a block row, which rise in equal steps")

    @property
    def plan(self) -> Flooding:
        code = self.codes[0]
        increments = np.diff(code.circulants[:, 2].reshape(code.block_rows, -1))[:, 0] % code.z
        message_bits, hold = self.message_bits or self.llr_bits, Hold.gated_on(self.target)
        return Flooding(code, tuple(increments.tolist()), self._rule, message_bits, self._exact_total_bits, hold)

    def model(self, mode: int = 0) -> FloodingBlockDecoder:
        return FloodingBlockDecoder(self.codes[0], self._rule, self.iterations, self.early_stop)

    def engine(self, clk: Sig, rst: Sig, at: Pass) -> Logic:
        return flooding_engine(clk, rst, at, self.plan)

    def pass_cycles(self, mode: int = 0) -> int:
        return self.codes[0].block_columns + PIPELINE_CYCLES

    @property
    def engine_bits(self) -> int:
        code = self.codes[0]
        return code.ones + code.m * (2 * state_bits(self.plan.message_bits, (code.block_columns - 1).bit_length()) + 1)

    @property
    def block_diagram(self) -> list[str]:
        code = self.codes[0]
        return [
            "Loader\nChannel RAM",
            f"{code.z} variable nodes",
            f"{code.m} dynamic\ncheck nodes",
            "Output RAM\nUnloader",
        ]
