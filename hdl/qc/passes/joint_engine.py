"""The data path of Zhang and Parhi's decoder: k² elements and 3k check units, which take turns."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from myhdl import always

from ldpcgen.hdl.blocks.arithmetic import resized
from ldpcgen.hdl.blocks.expressions import and_, masked, mux, not_, or_
from ldpcgen.hdl.blocks.gates import connect, drive, ignored
from ldpcgen.hdl.blocks.memories import Access, Ram, ram
from ldpcgen.hdl.blocks.pipeline import Pipeline, Stage
from ldpcgen.hdl.blocks.programs import Routine, Walk, walker
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.tables import looked_up, rom_entry
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import (
    Net,
    Sig,
    bit,
    bits,
    constant,
    counter,
    join,
    low,
    named,
    part,
    split,
    tied,
    widened,
)
from ldpcgen.hdl.qc.arithmetic.lanes import variable_node
from ldpcgen.hdl.qc.arithmetic.log_domain import MESSAGE_BITS, TO_LOG, add_edge, check_answer, sum_bits, total_bits
from ldpcgen.hdl.qc.passes.top import Pass
from ldpcgen.models.arrays import Indices
from ldpcgen.models.codes.joint import GROUPS, Joint

HYBRID_BITS = MESSAGE_BITS + 1  # a message, and above it the bit's decision
VARIABLE_STAGES = ["variables_start", "variables_read", "variables_add", "variables_write"]
CHECK_STAGES = ["checks_start", "checks_read", "shuffle", "check", "unshuffle", "checks_write"]
VARIABLE_LAG, CHECK_LAG = len(VARIABLE_STAGES) - 2, len(CHECK_STAGES) - 2  # from a read to its write

Grid: TypeAlias = list[list[Net]]


@dataclass(frozen=True, eq=False)
class Phases:
    """Flags that all elements share."""

    read: Net
    """Read the RAMs."""
    write: Net
    """Write them."""
    adding: Net
    """The variable nodes have what was read."""
    has_answers: Net
    """And this is not the first pass."""
    variables_write: Net
    """What is written comes from the variable nodes, and not from the checks."""


@module(inline=True)
def address_generator(
    clk: Sig, to_zero: Sig, to_start: Sig, advance: Sig, address: Sig, start: int, words: int
) -> Logic:
    """Counts round a RAM: from zero for the variable nodes, and from its own start for the checks."""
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


@module
def to_log_domain(plain: Sig, message: Sig) -> Logic:
    """The checks add magnitudes in the log domain.

    plain: Sign and magnitude.
    message: The same sign, and the magnitude's entry in the table.
    """
    magnitude = looked_up(low(plain, MESSAGE_BITS - 1), TO_LOG, MESSAGE_BITS - 1)
    return drive(message, join([magnitude, bit(plain, MESSAGE_BITS - 1)]))


@module(tile=True)
def element(
    clk: Sig,
    phases: Phases,
    read_address: list[Sig],
    write_address: list[Sig],
    channel: Sig,
    answers: list[Sig],
    stored: list[Sig],
    decision: Sig,
    words: int,
    hold: Hold,
) -> Logic:
    """A variable node, and a RAM for its bits' messages to or from each group of checks.

    read_address, write_address: In one group's RAM.
    channel: With `phases_adding`: the bit's channel value.
    answers: One group's check-to-variable message, to be written.
    stored: What was read from one group's RAM: a message, and above it the bit's decision.
    decision: With `phases_variables_write`.
    """
    heard = [masked(phases.has_answers, low(each, MESSAGE_BITS)) for each in stored]
    plain, message, held_message = ([bits(MESSAGE_BITS) for _ in stored] for _ in range(3))
    sign = bits(1)
    node = variable_node(resized(channel, 1, total_bits(len(channel), GROUPS)), heard, plain, sign, offset=0)
    converter = [to_log_domain(*ports) for ports in zip(plain, message, strict=True)]
    logic = [register_bank(clk, phases.adding, join([*message, sign]), join([*held_message, decision]), hold)]
    for group in range(GROUPS):
        data = join([mux(phases.variables_write, held_message[group], answers[group]), decision])
        writing, reading = (
            Access(phases.write, write_address[group], data),
            Access(phases.read, read_address[group], stored[group]),
        )
        messages = ram(clk, write=writing, reads=[reading], depth=words, style=Ram.beside(hold, in_blocks=True))
        logic.append(messages.named(f"group_{group}_ram", "message_ram"))
    return node, converter, logic


@module(tile=True)
def check_unit(hybrids: Sig, answers: Sig, parity: Sig) -> Logic:
    """A whole check: the sum of all its edges, and each edge's answer from that.

    hybrids: Each edge's message, and above it the bit's decision.
    answers: Each edge's check-to-variable message.
    parity: Of the decisions.
    """
    edges = split(hybrids, len(hybrids) // HYBRID_BITS)
    sums: list[Net] = [constant(sum_bits(len(edges))), *(bits(sum_bits(len(edges))) for _ in edges)]
    messages, whole = [low(each, MESSAGE_BITS) for each in edges], low(sums[-1], len(sums[-1]) - 1)
    adder = [
        add_edge(sums[at], messages[at], part(each, MESSAGE_BITS, 1), sums[at + 1]) for at, each in enumerate(edges)
    ]
    answer = [check_answer(whole, *ports) for ports in zip(messages, split(answers, len(edges)), strict=True)]
    return adder, answer, drive(parity, part(sums[-1], len(whole), 1))


@module(inline=True)
def all_checks_hold(clk: Sig, start: Sig, checking: Sig, parities: Sig, holds: Sig) -> Logic:
    """Set from `start` until a check fails."""

    @always(clk.posedge)
    def watch() -> None:
        holds.next = start or (holds and not (checking and parities != 0))

    return watch


def _transposed(grid: Grid) -> Grid:
    return [list(column) for column in zip(*grid, strict=True)]


def _shuffled(grid: Grid, shuffles: Indices, control: Net, name: str) -> Grid:
    """Each row takes its fixed permutation, or stays as it is."""
    shuffled: Grid = []
    for index, (row, shuffle) in enumerate(zip(grid, shuffles.tolist(), strict=True)):
        new_row = mux(bit(control, index), join(row[place] for place in shuffle), join(row))
        shuffled.append([*split(named(f"{name}_{index}", new_row), len(row))])
    return shuffled


def _flat(grids: list[Grid]) -> Net:
    return join(net for grid in grids for row in grid for net in row)


def _grids(net: Net, side: int) -> list[Grid]:
    return [[[*split(row, side)] for row in split(grid, side)] for grid in split(net, GROUPS)]


def shuffle_to_checks(stage: Stage, stored: list[Grid], address: Net, joint: Joint) -> Logic:
    """The first group's checks take rows, the second's columns, and the third's what two shuffles make."""
    clk, reading, weights = stage.pipeline.clk, stage.pipeline["checks_read"]["running"], 1 << np.arange(joint.side)
    rows = rom_entry("row_controls", clk, address, joint.row_controls @ weights, joint.side, reading)
    columns = rom_entry("column_controls", clk, address, joint.column_controls @ weights, joint.side, reading)
    stage.put(rows=rows, columns=columns)
    across = _shuffled(stored[2], joint.row_shuffles, rows, "shuffled_row")
    third = _transposed(_shuffled(_transposed(across), joint.column_shuffles, columns, "shuffled_column"))
    stage.put_data("running", hybrids=_flat([stored[0], _transposed(stored[1]), third]))
    return []


def update_checks(stage: Stage, at: Pass, side: int) -> Logic:
    """All 3k checks at once."""
    answers, parities = stage.make("answers", GROUPS * side * side * MESSAGE_BITS, "running"), bits(GROUPS * side)
    units = check_unit.across(GROUPS * side, stage["hybrids"], answers, parities)
    verdict = all_checks_hold(
        stage.pipeline.clk, at.start, checking=stage["running"], parities=parities, holds=at.holds
    )
    return units, verdict


def shuffle_to_elements(stage: Stage, joint: Joint) -> Logic:
    """The same ways back."""
    first, second, third = _grids(stage["answers"], joint.side)
    up = _shuffled(_transposed(third), np.argsort(joint.column_shuffles), stage["columns"], "unshuffled_column")
    back = _shuffled(_transposed(up), np.argsort(joint.row_shuffles), stage["rows"], "unshuffled_row")
    stage.put_data("running", returned=_flat([first, _transposed(second), back]))
    return []


@module(tile=True)
def joint_engine(clk: Sig, rst: Sig, at: Pass, joint: Joint, hold: Hold) -> Logic:
    """L cycles for the variable nodes, then L for the checks. The counters' starts and the shuffles define the code."""
    k, words, routines = joint.side, joint.words, (Routine(0, 0, joint.words),)
    variables, checks = Pipeline(clk, VARIABLE_STAGES, rst=rst), Pipeline(clk, CHECK_STAGES, rst=rst, hold=hold)
    variable_walk, check_walk = Walk.over(words, 1), Walk.over(words, 1)
    variables["variables_start"].put(first=at.start)
    variables["variables_read"].put(running=variable_walk.running, ending=variable_walk.ending)
    checks_start = variables["variables_write"]["ending"]
    checks["checks_start"].put(first=checks_start)
    checks["checks_read"].put(running=check_walk.running, ending=check_walk.ending)
    adding, variables_write = variables["variables_add"]["running"], variables["variables_write"]["running"]
    phases = Phases(
        read=or_(variable_walk.running, check_walk.running),
        write=or_(variables_write, checks["checks_write"]["running"]),
        adding=adding,
        has_answers=and_(adding, not_(at.fresh)),
        variables_write=variables_write,
    )
    logic: list[Logic] = [
        walker(clk, rst, tied(True), at.start, constant(1), variable_walk, routines).named("variable_walker"),
        walker(clk, rst, tied(True), checks_start, constant(1), check_walk, routines).named("check_walker"),
    ]

    starts = np.unique(joint.all_starts).tolist()
    read_from, write_from = ({start: counter(words - 1) for start in starts} for _ in range(2))
    write_starts = variables["variables_add"]["first"], checks["unshuffle"]["first"]
    for start in starts:
        logic.append(address_generator(clk, at.start, checks_start, phases.read, read_from[start], start, words))
        logic.append(address_generator(clk, *write_starts, phases.write, write_from[start], start, words))

    stored: list[Grid] = [[[bits(HYBRID_BITS) for _ in range(k)] for _ in range(k)] for _ in range(GROUPS)]
    logic += [
        checks["shuffle"].run(shuffle_to_checks, stored, check_walk.address, joint),
        checks["check"].run(update_checks, at, k),
        checks["unshuffle"].run(shuffle_to_elements, joint),
    ]
    answers = _grids(checks["checks_write"]["returned"], k)
    for x, y in np.ndindex(k, k):
        lane, own_starts = (y - x) % k * k + x, joint.all_starts[:, x, y].tolist()
        one = element(
            clk,
            phases,
            read_address=[read_from[start] for start in own_starts],
            write_address=[write_from[start] for start in own_starts],
            channel=split(at.values, k * k)[lane],
            answers=[grid[x][y] for grid in answers],
            stored=[grid[x][y] for grid in stored],
            decision=split(at.decisions, k * k)[lane],
            words=words,
            hold=hold,
        )
        logic.append(one.named(f"element_{x}_{y}"))
    return (
        logic,
        connect(at, read=variable_walk.running, read_word=widened(variable_walk.address, len(at.read_word))),
        connect(at, write=variables_write, write_word=widened(write_from[0], len(at.write_word))),
        connect(at, done=checks["checks_write"]["ending"]),
        ignored(join([variable_walk.shift_address, check_walk.shift_address, at.next_mode])),
    )
