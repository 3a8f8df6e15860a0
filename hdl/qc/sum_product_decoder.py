"""Gunnam, chapter III: two-phase sum-product, computed on the fly, with one FIFO as its only message memory."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from ldpcgen.hdl.blocks.gates import alias, all_zero, choose, chosen, one_hot_mux, word_select
from ldpcgen.hdl.blocks.memories import Ram, simple_dual_port_ram
from ldpcgen.hdl.blocks.programs import Routine, Store, Walk, table, tables, walker
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.shifter_parts import Clocking, Shape
from ldpcgen.hdl.blocks.shifters import shifter
from ldpcgen.hdl.blocks.stages import Stages
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, counter, flag, join, part, split, tied
from ldpcgen.hdl.options import option
from ldpcgen.hdl.qc.decoder_family import MAX_ITERATIONS
from ldpcgen.hdl.qc.lanes import change_total, resized, signs_of, through_table
from ldpcgen.hdl.qc.log_domain import LLR_STEP, MESSAGE_BITS, RULE, TO_LOG, add_edge, check_answer, sum_bits, total_bits
from ldpcgen.hdl.qc.passes import Pass, PassDecoderCore
from ldpcgen.hdl.qc.unloader import info_words
from ldpcgen.models.block_decoders import FloodingBlockDecoder

PIPELINE_CYCLES = 5  # beyond the wait for a column's total


@dataclass(frozen=True)
class Block:
    """In hardware the fields are nets."""

    present: Any
    row: Any
    column: Any
    place: Any
    """In the FIFO."""
    starts_column: Any
    ends_column: Any
    is_info: Any
    info_word: Any


@dataclass(frozen=True, eq=False)
class SumProduct:
    blocks: tuple[Block, ...]
    shifts: tuple[int, ...]
    """Towards the checks in the low bits, and back above them."""
    routines: tuple[Routine, ...]
    shape: Shape
    rows: int
    columns: int
    total_bits: int
    hold: Hold

    @property
    def sum_bits(self) -> int:
        return sum_bits(self.columns)


@module(tile=True)
def sum_product_engine(clk: Sig, rst: Sig, at: Pass, plan: SumProduct) -> Logic:
    """A block a cycle, column by column. Its answer is added to the column's total, and a column later taken off it."""
    lanes, rows, hold, stages, logic = plan.shape.lanes, plan.rows, plan.hold, Stages(clk, rst), list[Logic]()
    walk, size = Walk.over(len(plan.blocks), len(plan.shifts)), constant(plan.shape.amount_bits, lanes)
    places = rows * plan.columns
    block = Block(
        flag(), counter(rows - 1), bits(len(at.read_word)), counter(places - 1), flag(), flag(),
        flag(), bits(len(at.write_word))
    )  # fmt: skip
    forward, backward, no_clock = bits(len(size)), bits(len(size)), Clocking(clk, tied(True))
    subtracting, adding = 3 + rows, 4 + rows

    def later(stage: int, net: Net) -> Net:
        return stages.after(stage - 1, net)

    running = stages.after(1, walk.running)
    present, recalling = stages.both(running, block.present), flag()
    fifo_out, answer, natural, asking, asked, routed = (bits(lanes * MESSAGE_BITS) for _ in range(6))
    partial, summed, total, extrinsic = (bits(lanes * plan.total_bits) for _ in range(4))
    sums = [bits(lanes * plan.sum_bits) for _ in range(rows)]
    finals = [bits(lanes * (plan.sum_bits - 1)) for _ in range(rows)]
    answer_row, add_row, settled, earlier, updated = (
        bits(rows),
        bits(rows),
        bits(len(finals[0])),
        bits(len(sums[0])),
        bits(len(sums[0])),
    )
    decided, routed_decisions = bits(lanes), bits(lanes)
    answers = [bits(len(answer)) for _ in range(rows + 1)]
    logic += [
        walker(clk, rst, tied(True), at.start, at.next_mode, walk, plan.routines),
        tables(walk.address, block, plan.blocks, clk),
        table(walk.shift_address, join([forward, backward]), plan.shifts, clk),
        choose(at.fresh, tied(False), present, recalling),
        word_select(tied(True), later(2, block.row), answer_row),
        one_hot_mux(answer_row, join(finals), settled),
        check_answer.across(lanes, settled, fifo_out, answer),
        shifter(
            no_clock,
            chosen(later(2, recalling), answer, constant(len(answer)), logic),
            size,
            later(2, backward),
            natural,
            plan.shape,
        ),
        register_bank(clk, tied(True), join([natural, *answers[:-1]]), join(answers), Hold.ENABLE),
        alias(later(2, stages.both(running, block.starts_column)), at.read),
        alias(later(2, block.column), at.read_word),
    ]
    so_far = chosen(later(3, block.starts_column), resized(at.values, lanes, plan.total_bits), partial, logic)
    logic += [
        change_total.across(lanes, so_far, answers[0], summed, 0, 0),
        register_bank(clk, later(3, running), summed, partial, hold),
        register_bank(clk, later(3, stages.both(running, block.ends_column)), summed, total, hold),
        alias(later(subtracting, stages.both(running, block.is_info)), at.write),
        alias(later(subtracting, block.info_word), at.write_word),
        alias(signs_of(total, lanes), at.decisions),
        change_total.across(lanes, total, answers[-1], extrinsic, 1, 0),
        through_table.across(lanes, extrinsic, asking, TO_LOG),
        register_bank(clk, later(subtracting, present), join([asking, at.decisions]), join([asked, decided]), hold),
        shifter(no_clock, asked, size, later(adding, forward), routed, plan.shape),
        shifter(no_clock, decided, size, later(adding, forward), routed_decisions, plan.shape),
        word_select(later(adding, present), later(adding, block.row), add_row),
        one_hot_mux(add_row, join(sums), earlier),
        add_edge.across(lanes, earlier, routed, routed_decisions, updated),
        alias(stages.after(rows + PIPELINE_CYCLES, walk.ending), at.done),
        all_zero(join(signs_of(each, lanes) for each in sums), at.holds),
    ]
    value = chosen(at.start, constant(len(updated)), updated, logic)
    for row in range(rows):
        changes, kept = flag(), join(part(lane, 0, plan.sum_bits - 1) for lane in split(sums[row], lanes))
        logic.append(choose(at.start, tied(True), bit(add_row, row), changes))
        logic += [
            register_bank(clk, changes, value, sums[row], hold),
            register_bank(clk, at.start, kept, finals[row], hold),
        ]
    fifo = simple_dual_port_ram(
        clk, later(adding, present), later(adding, block.place), routed, recalling, block.place, fifo_out,
        places, Ram.beside(hold, in_blocks=True),
    )  # fmt: skip
    return logic, stages.logic, fifo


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
        store, shape, routines = Store(), Shape("logarithmic", (z,)), []
        for code in self.codes:
            shifts = {(row, column): shift for row, column, shift in code.circulants.tolist()}
            info, blocks, turns = info_words(code, 1), [], []
            for place in range(rows * code.block_columns):
                column, row = divmod(place, rows)
                marks = row == 0, row == rows - 1, row == 0 and column in info
                blocks.append(Block((row, column) in shifts, row, column, place, *marks, info.get(column, 0)))
                turns.append((shift := shifts.get((row, column), 0)) | -shift % z << shape.amount_bits)
            routines.append(store.add(blocks, turns))
        columns = max(code.block_columns for code in self.codes)
        return SumProduct(
            tuple(store.steps), tuple(store.shifts), tuple(routines), shape, rows, columns,
            total_bits(self.llr_bits, rows), Hold.gated_on(self.target),
        )  # fmt: skip

    def model(self, mode: int = 0) -> FloodingBlockDecoder:
        return FloodingBlockDecoder(self.codes[mode], RULE, self.iterations, self.early_stop)

    @property
    def wanted_llr_step(self) -> float:
        return LLR_STEP

    def engine(self, clk: Sig, rst: Sig, at: Pass) -> Logic:
        return sum_product_engine(clk, rst, at, self.plan)

    def pass_cycles(self, mode: int = 0) -> int:
        return self.plan.routines[mode].length + self.plan.rows + PIPELINE_CYCLES

    @property
    def engine_bits(self) -> int:
        plan = self.plan
        return plan.shape.lanes * plan.rows * ((plan.columns + 1) * MESSAGE_BITS + 2 * plan.sum_bits - 1)

    @property
    def block_diagram(self) -> list[str]:
        nodes = [f"Shifter\n{self.plan.shape.lanes} {side} nodes" for side in ("variable", "check")]
        return ["Loader\nChannel RAM", *nodes, "Message FIFO", "Output RAM\nUnloader"]
