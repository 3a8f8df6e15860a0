"""The control of the TDMP decoder: a frame's phases, and a block row in each slot of three cycles."""

from dataclasses import dataclass

from myhdl import always, always_comb, concat

from ldpcgen.hdl.blocks.gates import any_of, word_select
from ldpcgen.hdl.blocks.streams import level_counter
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, flag, join, split, tied
from ldpcgen.models.codes.architecture_aware import ROW_BLOCKS


@dataclass(frozen=True, eq=False)
class Slot:
    step: Sig
    """One-hot."""
    reads: Sig
    """The slot has a row. It is left empty if the next row needs a column that the last has not yet written."""
    updates: Sig
    """The row is decoded, and not only checked."""
    fresh: Sig
    columns: Sig
    word: Sig
    answers: Sig
    """The slot before had a row to decode."""
    answer_columns: Sig
    answer_word: Sig


@module
def frame_phases(
    clk: Sig, rst: Sig, loaded: Sig, words_loaded: Sig, finished: Sig, unloading: Sig,
    clears: Sig, cleared_word: Sig, start: Sig, decoding: Sig, sending: Sig, freed: Sig, words: int,
) -> Logic:  # fmt: skip
    """Load, fill a short frame with zeros, decode, send."""
    filling, busy = flag(), flag()

    @always_comb
    def decide() -> None:
        clears.next = filling and cleared_word != words
        start.next = filling and cleared_word == words
        freed.next = sending and not unloading

    @always(clk.posedge)
    def step() -> None:
        cleared_word.next = cleared_word + 1 if filling else words_loaded
        filling.next = not rst and (clears or (loaded and not busy))
        busy.next = not rst and not freed and (busy or loaded)
        decoding.next = not rst and not finished and (decoding or start)
        sending.next = not rst and not freed and (sending or finished)

    return decide, step


@module
def frames_inside(clk: Sig, rst: Sig, taken: Sig, last: Sig, finished: Sig, occupied: Sig) -> Logic:
    """From a frame's first beat until it is decoded."""
    between, arrives, frames = flag(), flag(), bits(2)

    @always_comb
    def status() -> None:
        arrives.next = taken and between
        occupied.next = frames != 0

    @always(clk.posedge)
    def follow() -> None:
        if rst or taken:
            between.next = rst or last

    return status, follow, level_counter(clk, rst, arrives, finished, frames)


@module
def share_a_column(first: Sig, second: Sig, shared: Sig) -> Logic:
    masks = [[bits(1 << len(first) // ROW_BLOCKS) for _ in range(ROW_BLOCKS)] for _ in range(2)]
    used = [bits(len(masks[0][0])) for _ in masks]
    in_first, in_second = used
    logic: list[Logic] = []
    for row, row_masks, any_edge in zip((first, second), masks, used, strict=True):
        logic += [word_select(tied(True), *ports) for ports in zip(split(row, ROW_BLOCKS), row_masks, strict=True)]
        by_column = zip(*(split(mask, len(mask)) for mask in row_masks), strict=True)
        logic.append(any_of.across(len(any_edge), tied(True), join(map(join, by_column)), any_edge))

    @always_comb
    def compare() -> None:
        shared.next = (in_first & in_second) != 0

    return logic, compare


@module
def row_sequencer(
    clk: Sig, rst: Sig, start: Sig, decoding: Sig, request: Sig, last_row: Sig, stops_early: Sig, parity_fails: Sig,
    next_row: Sig, next_columns: Sig, slot: Slot, iteration: Sig, holds: Sig, finished: Sig, own_limit: int,
) -> Logic:  # fmt: skip
    """A pass that only checks follows the last iteration, or each. All but the last end at their first failure."""
    has_rows, checks_next, shared, issue, resume, at_limit = (flag() for _ in range(6))
    overlap = share_a_column(slot.columns, next_columns, shared)

    @always_comb
    def judge() -> None:
        at_limit.next = iteration == request if request != 0 else iteration == own_limit

    @always_comb
    def conclude() -> None:
        resume.next = checks_next and not holds and not at_limit
        finished.next = decoding and slot.step[2] and not has_rows and not slot.reads and (holds or at_limit)

    @always_comb
    def decide() -> None:
        issue.next = has_rows and not resume and not (slot.updates and shared)

    @always(clk.posedge)
    def advance() -> None:
        if parity_fails:
            holds.next = False
        if rst or start:
            slot.step.next = 1
            slot.reads.next = False
            slot.updates.next = False
            slot.answers.next = False
            has_rows.next = True
            checks_next.next = False
            next_row.next = 0
            iteration.next = 1
        elif decoding:
            slot.step.next = concat(slot.step[2:], slot.step[2])
            if slot.reads:
                slot.word.next = slot.word + 1
            slot.answer_word.next = slot.answer_word - 1
            if slot.step[2]:
                slot.answer_word.next = slot.word
                slot.reads.next = issue
                slot.updates.next = issue and not checks_next
                slot.fresh.next = iteration == 1
                slot.columns.next = next_columns
                slot.answers.next = slot.updates
                slot.answer_columns.next = slot.columns
                if next_row == 0:
                    slot.word.next = 0
                if resume:
                    has_rows.next = True
                    checks_next.next = False
                    next_row.next = 0
                    iteration.next = iteration + 1
                elif issue and next_row != last_row:
                    next_row.next = next_row + 1
                elif issue:
                    next_row.next = 0
                    if checks_next:
                        has_rows.next = False
                    elif at_limit or stops_early:
                        checks_next.next = True
                        holds.next = True
                    else:
                        iteration.next = iteration + 1

    return overlap, judge, conclude, decide, advance
