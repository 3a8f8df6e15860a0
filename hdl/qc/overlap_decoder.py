"""Liu et al.: phase-overlapped normalised min-sum, with two self-routing networks."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from ldpcgen.hdl.blocks.arithmetic import add
from ldpcgen.hdl.blocks.gates import alias, choose, chosen
from ldpcgen.hdl.blocks.memories import Ram, two_banks, two_read_ram
from ldpcgen.hdl.blocks.programs import Routine, Store, Walk, table, tables, walker
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.serial_check import answer_edge, state_bits, take_edge
from ldpcgen.hdl.blocks.shifter_parts import Clocking, Shape, lanes_below
from ldpcgen.hdl.blocks.shifters import shifter
from ldpcgen.hdl.blocks.stages import Stages
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, counter, flag, for_every, join, tied, widened
from ldpcgen.hdl.options import option
from ldpcgen.hdl.qc.decoder_family import MAX_ITERATIONS
from ldpcgen.hdl.qc.lanes import change_total, resized, signs_of, through_table
from ldpcgen.hdl.qc.overlap_program import CHECK_TO_BIT, Cycle, Marks, Visit, overlap_program
from ldpcgen.hdl.qc.parity_checker import syndrome
from ldpcgen.hdl.qc.passes import Pass, PassDecoderCore
from ldpcgen.models.block_decoders import FloodingBlockDecoder
from ldpcgen.models.channel import full_scale
from ldpcgen.models.check_rules import TableRule

LLR_RANGE = 12.0


@dataclass(frozen=True, eq=False)
class Overlap:
    cycles: tuple[Cycle, ...]
    shifts: tuple[int, ...]
    """Towards the checks in the low bits, and back above them."""
    routines: tuple[Routine, ...]
    sizes: tuple[int, ...]
    extent: Visit
    """How many there are of each."""
    shape: Shape
    rule: TableRule
    message_bits: int
    total_bits: int
    hold: Hold

    @property
    def state_bits(self) -> int:
        return state_bits(self.message_bits, len(counter(self.extent.position - 1)))

    @property
    def three_quarters(self) -> tuple[int, ...]:
        """Of each magnitude. The model works them out in its own way."""
        return tuple(magnitude - (magnitude + 1 >> 2) for magnitude in range(1 << self.message_bits - 1))

    def visit_nets(self) -> Visit:
        return Visit(flag(), *(counter(count - 1) for count in list(vars(self.extent).values())[1:]))


@module(tile=True)
def overlap_engine(clk: Sig, rst: Sig, at: Pass, plan: Overlap) -> Logic:
    """Stages count from the program's address: its table is at 1, and what RAMs give at 2."""
    lanes, hold, stages, logic = plan.shape.lanes, plan.hold, Stages(clk, rst), list[Logic]()
    walk, check, to_bit = Walk.over(len(plan.cycles), len(plan.shifts)), plan.visit_nets(), plan.visit_nets()
    marks = Marks(flag(), flag(), flag(), bits(len(at.write_word)), flag(), flag())
    size, forward, backward = (bits(plan.shape.amount_bits) for _ in range(3))
    reading, filling, check_address, bit_address = (counter(2 * plan.extent.column - 1) for _ in range(4))
    running, no_clock, mode_size = stages.after(1, walk.running), Clocking(clk, tied(True)), bits(len(size))

    def later(stage: int, net: Net) -> Net:
        return stages.after(stage - 1, net)

    def unless(condition: Net, wanted: Net) -> Sig:
        logic.append(choose(condition, tied(False), wanted, result := flag()))
        return result

    def registered(enable: Net, value: Net) -> Sig:
        logic.append(register_bank(clk, enable, value, stored := bits(len(value)), hold))
        return stored

    checking = stages.both(running, check.active)
    recalling = unless(at.fresh, checking)
    adding = unless(stages.both(at.fresh, marks.left_over), stages.both(running, to_bit.active))
    accumulating = stages.both(adding, marks.accumulates)
    logic += [
        walker(clk, rst, tied(True), at.start, at.next_mode, walk, plan.routines),
        [
            tables(walk.address, nets, [cycle[side] for cycle in plan.cycles], clk)
            for side, nets in enumerate((check, to_bit, marks))
        ],
        table(walk.shift_address, join([forward, backward]), plan.shifts, clk),
        table(at.next_mode, mode_size, plan.sizes),
        register_bank(clk, at.start, mode_size, size, Hold.ENABLE),
        two_banks(clk, rst, at.start, reading, filling, plan.extent.column),
        add(reading, widened(check.column, len(reading)), check_address),
        add(chosen(marks.left_over, reading, filling, logic), widened(to_bit.column, len(reading)), bit_address),
        alias(checking, at.read),
        alias(widened(check.column, len(at.read_word)), at.read_word),
        alias(stages.after(CHECK_TO_BIT, walk.ending), at.done),
    ]

    # The check-node side: a column's total, routed to the checks, less the old message.
    check_sum, bit_sum, total, routed, extrinsic, new_sum = (bits(lanes * plan.total_bits) for _ in range(6))
    old_state, new_state, state, next_state = (bits(lanes * plan.state_bits) for _ in range(4))
    old, answer, asking, returned = (bits(lanes * plan.message_bits) for _ in range(4))
    old_signs, new_signs, in_use, nothing = bits(lanes), bits(lanes), bits(lanes), constant(len(total))
    heard = chosen(later(2, recalling), check_sum, nothing, logic)
    natural = registered(later(2, checking), total)
    aligned, asked = registered(later(3, checking), routed), registered(later(4, checking), asking)
    row_marks = [later(4, each) for each in (checking, marks.starts_row, marks.ends_row)]
    logic += [
        add.across(lanes, resized(at.values, lanes, plan.total_bits), heard, total),
        lanes_below(size, in_use),
        choose.across(lanes, in_use, signs_of(natural, lanes), constant(lanes), at.decisions),
        alias(later(3, stages.both(running, marks.shows_info)), at.write),
        alias(later(3, marks.info_word), at.write_word),
        shifter(no_clock, natural, size, later(3, forward), routed, plan.shape),
        syndrome(clk, stages.after(1, at.start), *row_marks, signs_of(aligned, lanes), at.holds),
        answer_edge.across(lanes, later(4, recalling), for_every(lanes, later(4, check.position)),
            old_signs, old_state, old),
        change_total.across(lanes, aligned, old, extrinsic, 1, 0),
        through_table.across(lanes, extrinsic, asking, plan.three_quarters),
        take_edge.across(
            lanes, later(5, marks.starts_row), for_every(lanes, later(5, check.position)), asked, state, next_state,
            plan.rule.limit,
        ),
        register_bank(clk, later(5, checking), next_state, state, hold),
    ]  # fmt: skip

    # The bit-node side: the new message, routed back and added to its column's sum.
    so_far = chosen(later(4, accumulating), bit_sum, nothing, logic)
    logic += [
        answer_edge.across(
            lanes, later(2, adding), for_every(lanes, later(2, to_bit.position)), new_signs, new_state, answer
        ),
        shifter(no_clock, registered(later(2, adding), answer), size, later(3, backward), returned, plan.shape),
        change_total.across(lanes, so_far, registered(later(3, adding), returned), new_sum, 0, 0),
    ]
    ram = Ram.beside(hold, in_blocks=True)
    sum_ram = two_read_ram(
        clk, later(4, adding), later(4, bit_address), new_sum, recalling, check_address, check_sum,
        later(3, accumulating), later(3, bit_address), bit_sum, 2 * plan.extent.column, ram,
    )  # fmt: skip
    state_ram = two_read_ram(
        clk, later(6, stages.both(running, marks.ends_row)), later(6, check.row), state,
        later(3, recalling), later(3, check.row), old_state, adding, to_bit.row, new_state,
        plan.extent.row, Ram.beside(hold),
    )  # fmt: skip
    sign_ram = two_read_ram(
        clk, later(5, checking), later(5, check.edge), signs_of(asked, lanes),
        later(3, recalling), later(3, check.edge), old_signs, adding, to_bit.edge, new_signs, plan.extent.edge, ram,
    )  # fmt: skip
    return logic, stages.logic, sum_ram, state_ram, sign_ram


@dataclass(frozen=True, kw_only=True)
class QcDecOverlap(PassDecoderCore):
    name: ClassVar[str] = "qc-dec-overlap"
    summary: ClassVar[str] = "Block decoder for 802.16e: overlapped phases and self-routing networks (Liu)"
    default_code: ClassVar[str] = "wimax"
    presets: ClassVar = {"small": {"code": ("array-rc-7-3-5", "array-5-2-4"), "iterations": 3, "llr_bits": 4}}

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
        checks = [vars(check).values() for check, _, _ in store.steps]
        extent = Visit(*(int(max(each)) + 1 for each in zip(*checks, strict=True)))
        reach = full_scale(self.llr_bits) + self._rule.limit * max(code.largest_bit_degree for code in self.codes)
        return Overlap(
            tuple(store.steps), tuple(store.shifts), tuple(routines), sizes, extent, shape,
            self._rule, self.llr_bits, reach.bit_length() + 1, Hold.gated_on(self.target),
        )  # fmt: skip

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
        return plan.shape.lanes * int(2 * extent.column * plan.total_bits + extent.row * plan.state_bits + extent.edge)

    @property
    def block_diagram(self) -> list[str]:
        cells = [f"Network\n{self.plan.shape.lanes} {side} cells" for side in ("check", "bit")]
        return ["Loader\nChannel RAM", *cells, "Output RAM\nUnloader"]
