"""The control of the TDMP decoder: a frame's phases, and a block row in each slot of three cycles."""

from dataclasses import dataclass

from myhdl import always, always_comb, concat

from ldpcgen.hdl.blocks.expressions import bitwise_and, bitwise_or, decoded, nonzero
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.blocks.streams import level_counter
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, flag, split
from ldpcgen.hdl.qc.tdmp.siso import STEPS
from ldpcgen.models.codes.architecture_aware import ROW_BLOCKS


@dataclass(frozen=True, eq=False)
class Slot:
    step: Sig
    """One-hot: which of the slot's three cycles."""
    reads: Sig
    """The slot has a row. It is left empty if the next row needs a column that the last has not yet written."""
    updates: Sig
    """The row is decoded, and not only checked."""
    fresh: Sig
    """This is the first iteration, so there are no messages yet."""
    columns: Sig
    """The row's block columns."""
    word: Sig
    """Of this step's messages and switch settings."""
    answers: Sig
    """The slot before had a row to decode."""
    answer_columns: Sig
    """That row's block columns."""
    answer_word: Sig
    """Of that row's messages and switch settings."""

    @classmethod
    def of(cls, row_bits: int, word_bits: int) -> "Slot":
        return cls(
            step=bits(STEPS),
            reads=flag(),
            updates=flag(),
            fresh=flag(),
            columns=bits(row_bits),
            word=bits(word_bits),
            answers=flag(),
            answer_columns=bits(row_bits),
            answer_word=bits(word_bits),
        )


@module
def frame_phases(
    clk: Sig,
    rst: Sig,
    loaded: Sig,
    words_loaded: Sig,
    finished: Sig,
    unloading: Sig,
    clears: Sig,
    cleared_word: Sig,
    start: Sig,
    decoding: Sig,
    sending: Sig,
    freed: Sig,
    words: int,
) -> Logic:
    """Load, fill a short frame with zeros, decode, send.

    loaded: A frame is in the RAM.
    words_loaded: Of that frame.
    finished: Decoding ends.
    unloading: The unloader is busy.
    clears: Write zeros to `cleared_word`.
    cleared_word: A word that never came.
    start: Decoding starts.
    decoding, sending: The frame is in this phase.
    freed: The RAM may take the next frame.
    """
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


@module(inline=True)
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
    """Do two block rows meet in a column?

    first, second: A row's block columns.
    shared: They do.
    """
    count = 1 << len(first) // ROW_BLOCKS
    in_first, in_second = (
        bitwise_or(*(decoded(each, count) for each in split(row, ROW_BLOCKS))) for row in (first, second)
    )
    return drive(shared, nonzero(bitwise_and(in_first, in_second)))


@module
def row_sequencer(
    clk: Sig,
    rst: Sig,
    start: Sig,
    decoding: Sig,
    request: Sig,
    last_row: Sig,
    stops_early: Sig,
    parity_fails: Sig,
    next_row: Sig,
    next_columns: Sig,
    slot: Slot,
    iteration: Sig,
    holds: Sig,
    finished: Sig,
    own_limit: int,
) -> Logic:
    """A pass that only checks follows the last iteration, or each. All but the last end at their first failure.

    start: A frame's decoding starts.
    decoding: From then until `finished`.
    request: The frame's limit of iterations, or 0.
    last_row: Of the frame's mode.
    stops_early: A constant.
    parity_fails: A row's check has failed.
    next_row: The block row to look up.
    next_columns: Its block columns.
    iteration, holds: Of the result.
    finished: The result is ready.
    """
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
