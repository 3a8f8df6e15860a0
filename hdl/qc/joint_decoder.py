"""Zhang and Parhi: k² elements and 3k check units, whose counters and shuffles define the code."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from myhdl import always

from ldpcgen.hdl.blocks.gates import alias, any_of, chosen, ignored
from ldpcgen.hdl.blocks.memories import Ram, simple_dual_port_ram
from ldpcgen.hdl.blocks.programs import Routine, Walk, table, walker
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.stages import Stages
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, counter, flag, join, part, split, tied, widened
from ldpcgen.hdl.options import option
from ldpcgen.hdl.qc.decoder_family import MAX_ITERATIONS
from ldpcgen.hdl.qc.lanes import resized, variable_node
from ldpcgen.hdl.qc.log_domain import LLR_STEP, MESSAGE_BITS, RULE, TO_LOG, add_edge, check_answer, sum_bits, total_bits
from ldpcgen.hdl.qc.passes import Pass, PassDecoderCore, Passes
from ldpcgen.hdl.qc.unloader import Output, gather_outputs
from ldpcgen.models.arrays import Indices
from ldpcgen.models.block_decoders import FloodingBlockDecoder
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.codes.joint import GROUPS, Joint, JointCode

HYBRID_BITS = MESSAGE_BITS + 1  # a message, and above it the bit's decision
VARIABLE_LAG, CHECK_LAG = 2, 4  # from a read to its write: pipelines of three and five stages


@dataclass(frozen=True, eq=False)
class Phases:
    """Flags that all elements share."""

    read: Sig
    write: Sig
    adding: Sig
    """The variable nodes have what was read."""
    has_answers: Sig
    variables_write: Sig


@module
def address_generator(
    clk: Sig, to_zero: Sig, to_start: Sig, advance: Sig, address: Sig, start: int, words: int
) -> Logic:
    last = words - 1

    @always(clk.posedge)
    def count() -> None:
        if to_start:
            address.next = start
        elif to_zero:
            address.next = 0
        elif advance:
            address.next = 0 if address == last else address + 1

    return count


@module(tile=True)
def element(
    clk: Sig, phases: Phases, read_address: list[Sig], write_address: list[Sig], channel: Sig,
    answers: list[Sig], stored: list[Sig], decision: Sig, words: int, hold: Hold,
) -> Logic:  # fmt: skip
    """A variable node, and a RAM for its bits' messages to or from each group of checks."""
    logic, magnitude = list[Logic](), MESSAGE_BITS - 1
    heard = [chosen(phases.has_answers, part(each, 0, MESSAGE_BITS), constant(MESSAGE_BITS), logic) for each in stored]
    plain, asking, asked = ([bits(MESSAGE_BITS) for _ in stored] for _ in range(3))
    deciding = bits(1)
    logic += [
        variable_node(resized(channel, 1, total_bits(len(channel), GROUPS)), heard, plain, deciding, 0),
        register_bank(clk, phases.adding, join([*asking, deciding]), join([*asked, decision]), hold),
    ]
    for group in range(GROUPS):
        data = chosen(phases.variables_write, asked[group], answers[group], logic)
        logic += [
            table(part(plain[group], 0, magnitude), part(asking[group], 0, magnitude), TO_LOG),
            alias(part(plain[group], magnitude, 1), part(asking[group], magnitude, 1)),
            simple_dual_port_ram(
                clk, phases.write, write_address[group], join([data, decision]),
                phases.read, read_address[group], stored[group], words, Ram.beside(hold, in_blocks=True),
            ),
        ]  # fmt: skip
    return logic


@module(tile=True)
def check_unit(hybrids: Sig, answers: Sig, parity: Sig) -> Logic:
    edges = split(hybrids, len(hybrids) // HYBRID_BITS)
    sums: list[Net] = [constant(sum_bits(len(edges))), *(bits(sum_bits(len(edges))) for _ in edges)]
    messages, whole = [part(each, 0, MESSAGE_BITS) for each in edges], part(sums[-1], 0, len(sums[-1]) - 1)
    return (
        [add_edge(sums[at], messages[at], part(each, MESSAGE_BITS, 1), sums[at + 1]) for at, each in enumerate(edges)],
        [check_answer(whole, *ports) for ports in zip(messages, split(answers, len(edges)), strict=True)],
        alias(part(sums[-1], len(whole), 1), parity),
    )


@module
def all_checks_hold(clk: Sig, start: Sig, checking: Sig, parities: Sig, holds: Sig) -> Logic:
    @always(clk.posedge)
    def watch() -> None:
        holds.next = start or (holds and not (checking and parities != 0))

    return watch


Grid = list[list[Net]]


def _transposed(grid: Grid) -> Grid:
    return [list(column) for column in zip(*grid, strict=True)]


def _shuffled(grid: Grid, shuffles: Indices, control: Net, logic: list[Logic]) -> Grid:
    """Each row takes its fixed permutation, or stays as it is."""
    return [
        list(split(chosen(bit(control, at), join(row[place] for place in shuffle), join(row), logic), len(row)))
        for at, (row, shuffle) in enumerate(zip(grid, shuffles.tolist(), strict=True))
    ]


@module(tile=True)
def joint_engine(clk: Sig, rst: Sig, at: Pass, joint: Joint, hold: Hold) -> Logic:
    """L cycles for the variable nodes, then L for the checks."""
    k, words, stages, logic = joint.side, joint.words, Stages(clk, rst), list[Logic]()
    variables, checks = Walk.over(words, 1), Walk.over(words, 1)
    checks_start = stages.after(VARIABLE_LAG, variables.ending)
    phases = Phases(flag(), flag(), flag(), flag(), flag())
    writes = [stages.after(VARIABLE_LAG, variables.running), stages.after(CHECK_LAG, checks.running)]
    write_starts = stages.after(VARIABLE_LAG, at.start), stages.after(CHECK_LAG, checks_start)
    addresses = {start: (counter(words - 1), counter(words - 1)) for start in np.unique(joint.all_starts).tolist()}
    for start, (reading, writing) in addresses.items():
        logic.append(address_generator(clk, at.start, checks_start, phases.read, reading, start, words))
        logic.append(address_generator(clk, *write_starts, phases.write, writing, start, words))

    stored, answers = (
        [[list[Net](bits(width) for _ in range(k)) for _ in range(k)] for _ in range(GROUPS)]
        for width in (HYBRID_BITS, MESSAGE_BITS)
    )
    channel, decisions = split(at.values, k * k), split(at.decisions, k * k)
    for x, y in np.ndindex(k, k):
        lane, own = (y - x) % k * k + x, [addresses[start] for start in joint.all_starts[:, x, y].tolist()]
        logic.append(
            element(
                clk, phases, [each[0] for each in own], [each[1] for each in own], channel[lane],
                [grid[x][y] for grid in answers], [grid[x][y] for grid in stored], decisions[lane], words, hold,
            )
        )  # fmt: skip

    def flat(grids: list[Grid]) -> Net:
        return join(net for grid in grids for row in grid for net in row)

    rows, columns, parities = bits(k), bits(k), bits(GROUPS * k)
    across = _shuffled(stored[2], joint.row_shuffles, rows, logic)
    third = _transposed(_shuffled(_transposed(across), joint.column_shuffles, columns, logic))
    asking = flat([stored[0], _transposed(stored[1]), third])
    asked, answering, answered = bits(len(asking)), bits(len(flat(answers))), bits(len(flat(answers)))
    back: list[Grid] = [[list(split(row, k)) for row in split(grid, k)] for grid in split(answered, GROUPS)]
    up = _shuffled(_transposed(back[2]), np.argsort(joint.column_shuffles), stages.after(2, columns), logic)
    returned = _shuffled(_transposed(up), np.argsort(joint.row_shuffles), stages.after(2, rows), logic)
    logic += [
        walker(clk, rst, tied(True), at.start, constant(1), variables, (Routine(0, 0, words),)),
        walker(clk, rst, tied(True), checks_start, constant(1), checks, (Routine(0, 0, words),)),
        any_of(tied(True), join([variables.running, checks.running]), phases.read),
        any_of(tied(True), join(writes), phases.write),
        alias(join([stages.after(1, variables.running), writes[0]]), join([phases.adding, phases.variables_write])),
        alias(chosen(at.fresh, constant(1), join([phases.adding]), logic), join([phases.has_answers])),
        table(checks.address, rows, joint.row_controls @ (1 << np.arange(k)), clk, checks.running),
        table(checks.address, columns, joint.column_controls @ (1 << np.arange(k)), clk, checks.running),
        register_bank(clk, stages.after(1, checks.running), asking, asked, hold),
        check_unit.across(GROUPS * k, asked, answering, parities),
        register_bank(clk, stages.after(2, checks.running), answering, answered, hold),
        register_bank(
            clk, stages.after(3, checks.running), flat([back[0], _transposed(back[1]), returned]), flat(answers), hold
        ),
        all_checks_hold(clk, at.start, stages.after(2, checks.running), parities, at.holds),
        alias(join([variables.running, writes[0]]), join([at.read, at.write])),
        alias(widened(variables.address, len(at.read_word)), at.read_word),
        alias(widened(addresses[0][1], len(at.write_word)), at.write_word),
        alias(stages.after(CHECK_LAG, checks.ending), at.done),
        ignored(join([variables.shift_address, checks.shift_address, at.next_mode])),
    ]  # fmt: skip
    return logic, stages.logic


@dataclass(frozen=True, kw_only=True)
class JointDec(PassDecoderCore):
    name: ClassVar[str] = "joint-dec"
    summary: ClassVar[str] = "Block decoder designed jointly with its (3, k) code (Zhang and Parhi)"
    default_code: ClassVar[str] = "joint-9216"
    presets: ClassVar = {"small": {"code": "joint-144", "iterations": 3}}

    llr_bits: int = option(int, MESSAGE_BITS, "Bits of a channel value.", (3, 8))
    iterations: int = option(int, 18, "The most iterations, unless a frame asks for others.", (1, MAX_ITERATIONS))

    @property
    def joint(self) -> Joint:
        if not isinstance(self.code, JointCode):
            raise self.refusal("it needs one code from `ldpcgen code design joint`, in its .json file")
        return self.code.joint

    def check(self) -> None:
        super().check()
        self.beat_lanes(self.codes[0])

    def beat_lanes(self, code: BlockCode) -> int:
        """A diagonal of the array."""
        return self.joint.side

    @cached_property
    def passes(self) -> Passes:
        k, words, plain = self.joint.side, self.joint.words, super().passes
        stripes = replace(plain.inputs, count=k, words=words)
        output = Output(
            k, self.codes[0].info_columns, 1, {word: stripes.output_address(word) for word in range(k * words)}
        )
        return replace(plain, inputs=stripes, outputs=stripes, gathering=gather_outputs([output]))

    def model(self, mode: int = 0) -> FloodingBlockDecoder:
        return FloodingBlockDecoder(self.codes[0], RULE, self.iterations, self.early_stop)

    @property
    def wanted_llr_step(self) -> float:
        return LLR_STEP

    def engine(self, clk: Sig, rst: Sig, at: Pass) -> Logic:
        return joint_engine(clk, rst, at, self.joint, Hold.gated_on(self.target))

    def pass_cycles(self, mode: int = 0) -> int:
        return 2 * self.joint.words + VARIABLE_LAG + CHECK_LAG

    @property
    def engine_bits(self) -> int:
        return self.codes[0].ones * HYBRID_BITS

    @property
    def block_diagram(self) -> list[str]:
        k = self.joint.side
        return [
            "Loader\nChannel RAMs",
            f"{k} × {k} elements",
            f"Shuffles\n{GROUPS * k} check units",
            "Output RAMs\nUnloader",
        ]
