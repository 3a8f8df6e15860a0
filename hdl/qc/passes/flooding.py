"""Gunnam, chapter V: flooding offset min-sum for a fixed array code, with dynamic check nodes and no routers."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ldpcgen.hdl.blocks.arithmetic import resized, signs_of
from ldpcgen.hdl.blocks.expressions import and_, mux, nonzero, not_, or_, xor
from ldpcgen.hdl.blocks.gates import connect, drive, ignored
from ldpcgen.hdl.blocks.memories import Access, Ram, ram
from ldpcgen.hdl.blocks.pipeline import Pipeline, Stage
from ldpcgen.hdl.blocks.programs import Routine, Walk, walker
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.serial_check import answer_edge, state_bits, take_edge
from ldpcgen.hdl.blocks.tables import looked_up
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, for_every, join, rotated, tied, widened
from ldpcgen.hdl.options import option
from ldpcgen.hdl.qc.arithmetic.lanes import variable_node
from ldpcgen.hdl.qc.decoder_family import MAX_ITERATIONS
from ldpcgen.hdl.qc.frames.unloader import info_words
from ldpcgen.hdl.qc.min_sum import MinSumDecoderCore
from ldpcgen.hdl.qc.passes.core import PassDecoderCore
from ldpcgen.hdl.qc.passes.top import Pass
from ldpcgen.models.block.decoders import FloodingBlockDecoder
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


@dataclass(frozen=True, eq=False)
class Answering:
    valid: Net
    """The variable nodes are at a column."""
    has_answers: Net
    """And this is not the first pass."""
    column: Net
    """The number of the block column."""


@dataclass(frozen=True, eq=False)
class Asking:
    valid: Net
    """A column's messages come."""
    first: Net
    """It is the first of a pass."""
    column: Net
    """The number of the block column."""
    decisions: Net
    """Its bits' decisions."""


@module
def dynamic_checks(
    clk: Sig,
    start: Sig,
    answering: Answering,
    old_signs: Sig,
    answers: Sig,
    asking: Asking,
    messages: Sig,
    parities: Sig,
    plan: Flooding,
    increment: int,
) -> Logic:
    """One block row. Its checks' states move along by wiring, so each meets its next bit in that bit's lane.

    start: A pass starts, and the states that the last one gathered become final.
    old_signs: Of the messages that the answered column sent in the last pass.
    answers: Its check-to-variable messages.
    messages: The asking column's variable-to-check messages.
    parities: Of the decisions so far in this pass.
    """
    lanes, columns, hold = plan.code.z, plan.code.block_columns, plan.hold
    partial, updated, settled = (bits(lanes * state_bits(plan.message_bits, len(asking.column))) for _ in range(3))
    positions = for_every(lanes, asking.column)
    gather = take_edge.across(lanes, asking.first, positions, messages, partial, updated, plan.rule.limit)
    summed = xor(mux(asking.first, constant(lanes), parities), asking.decisions)
    moved = join(rotated(each, -increment, lanes) for each in (updated, summed))
    next_settled = mux(start, rotated(partial, columns * increment, lanes), rotated(settled, -increment, lanes))
    positions = for_every(lanes, answering.column)
    answer = answer_edge.across(lanes, answering.has_answers, positions, old_signs, settled, answers)
    return (
        gather,
        register_bank(clk, asking.valid, moved, join([partial, parities]), hold),
        register_bank(clk, or_(start, answering.valid), next_settled, settled, hold),
        answer,
    )


def update_variables(stage: Stage, values: Net, plan: Flooding) -> Logic:
    """A column's channel values and all its checks' answers give its messages and its decisions."""
    lanes = plan.code.z
    answers, messages = (list[Net](bits(lanes * plan.message_bits) for _ in plan.increments) for _ in range(2))
    stage.put_data("running", answer=answers, message=messages, decisions=bits(lanes))
    channel = resized(values, lanes, plan.total_bits)
    nodes = variable_node.across(lanes, channel, answers, messages, stage["decisions"], plan.rule.offset)
    return nodes


def update_checks(stage: Stage, at: Pass, plan: Flooding) -> Logic:
    """Every block row takes the column's messages. Their signs are kept for the next pass's answers."""
    lanes, rows, pipe = plan.code.z, len(plan.increments), stage.pipeline
    address, variable = pipe["address"], pipe["variable"]
    answering = Answering(variable["running"], and_(variable["running"], not_(at.fresh)), variable["column"])
    asking = Asking(stage["running"], stage["first"], stage["column"], stage["decisions"])
    old_signs, parities = ([bits(lanes) for _ in range(rows)] for _ in range(2))
    answers, messages = variable.each("answer", rows), stage.each("message", rows)
    checks = [
        dynamic_checks(
            pipe.clk,
            at.start,
            answering,
            old_signs[row],
            answers[row],
            asking,
            messages[row],
            parities[row],
            plan,
            step,
        ).named(f"block_row_{row}")
        for row, step in enumerate(plan.increments)
    ]
    sign_ram = ram(
        pipe.clk,
        write=Access(stage["running"], stage["column"], join(signs_of(each, lanes) for each in messages)),
        reads=[Access(address["running"], address["column"], join(old_signs))],
        depth=plan.code.block_columns,
        style=Ram.beside(plan.hold, in_blocks=True),
    )
    return checks, sign_ram.named("sign_ram"), drive(at.holds, not_(nonzero(join(parities))))


def give_decisions(stage: Stage, at: Pass, code: BlockCode) -> Logic:
    """Those of the information's columns go to the output RAM."""
    info, columns = info_words(code), range(code.block_columns)
    is_info = looked_up(stage["column"], [each in info for each in columns], None)
    word = looked_up(stage["column"], [info.get(each, 0) for each in columns], len(at.write_word))
    return connect(at, write=and_(stage["running"], is_info), write_word=word, decisions=stage["decisions"])


@module(tile=True)
def flooding_engine(clk: Sig, rst: Sig, at: Pass, plan: Flooding) -> Logic:
    """A block column a cycle: its address, its variable nodes, and its edges' step in the check nodes."""
    stages = {"start": -1, "address": 0, "variable": 1, "check": 2, "decide": 2, "verdict": PIPELINE_CYCLES}
    pipe, columns = Pipeline(clk, stages, rst=rst, hold=plan.hold), plan.code.block_columns
    walk = Walk.over(columns, 1)
    pipe["start"].put(first=at.start)
    pipe["address"].put(running=walk.running, ending=walk.ending, column=walk.address)
    return (
        walker(clk, rst, tied(True), start=at.start, choice=constant(1), walk=walk, routines=(Routine(0, 0, columns),)),
        connect(at, read=walk.running, read_word=widened(walk.address, len(at.read_word))),
        pipe["variable"].run(update_variables, at.values, plan),
        pipe["check"].run(update_checks, at, plan),
        pipe["decide"].run(give_decisions, at, plan.code),
        connect(at, done=pipe["verdict"]["ending"]),
        ignored(join([walk.shift_address, at.next_mode])),
    )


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
