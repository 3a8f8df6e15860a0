"""Encoding as a list of operations on whole circulants: read a word, rotate it, and add it to an accumulator.

Most parity columns follow from one block row each. The others, the gap, come from the inverse of the parity part,
which is a single term a row for the standards' dual-diagonal form, or else from a quasi-cyclic generator.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ldpcgen.models.arrays import Bits
from ldpcgen.models.block.encoder import encoder_of
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.errors import InputError

STAGES = {"address": 0, "fetch": 1, "read": 2, "shift": 2, "shifted": 2, "add": 3, "emit": 4}
DEEP_STAGES = {"address": 0, "fetch": 1, "read": 2, "shift": 3, "shifted": 4, "add": 5, "emit": 6}
MAX_OPERATIONS = 50_000


@dataclass(frozen=True)
class Operation:
    from_input: bool = False
    """Read a word of the frame's information."""
    from_scratch: bool = False
    """Read a word that an earlier operation stored."""
    source: int = 0
    """The address of the word that is read."""
    spreads: bool = False
    """Every lane takes the rotated word's first."""
    keeps: bool = True
    """The accumulator is added to, and not replaced."""
    writes: bool = False
    """Store the sum."""
    target: int = 0
    """The address at which the sum is stored."""
    emits: bool = False
    """The sum is a beat of the codeword."""
    ends: bool = False
    """That beat is the last."""


class Term(NamedTuple):
    word: tuple[str, int]
    """An `input` beat, a `column` of the codeword, the `sum` of a row's information, or a `draft` of a column."""
    shift: int = 0
    spreads: bool = False


Equations = dict[tuple[str, int], list[Term]]


def _refusal(code: BlockCode, rule: str) -> InputError:
    return InputError(f"qc-enc cannot serve {code.name}: {rule}. `ldpcgen encode` takes any matrix, in the model.")


def _peel(rows: list[list[tuple[int, int]]], unknown: set[int]) -> tuple[list[int], list[tuple[int, int]]]:
    """The gap, and the row that gives each other column, in an order that works."""
    gap, pivots = [], []
    rows_of: dict[int, list[int]] = {column: [] for column in unknown}
    for row, blocks in enumerate(rows):
        for column, _ in blocks:
            rows_of.get(column, []).append(row)
    missing = Counter(row for found in rows_of.values() for row in found)
    ready = {row for row, count in missing.items() if count == 1}
    while unknown:
        if ready:
            column, row = min((next(each for each, _ in rows[row] if each in unknown), row) for row in ready)
            pivots.append((row, column))
        else:
            gap.append(column := min(unknown))
        unknown.remove(column)
        missing.subtract(rows_of[column])
        ready = {row for row in ready.union(rows_of[column]) if missing[row] == 1}
    return gap, pivots


def _first_rows(code: BlockCode, beats: int) -> Bits:
    """[beat, column, lane]: the codeword of a one in the first lane of each beat."""
    ones = np.arange(code.k) == np.arange(beats)[:, None] * code.z
    return encoder_of(code).codewords(ones.astype(np.uint8)).reshape(beats, -1, code.z)


def _product(first_rows: Bits, kind: str) -> list[Term]:
    """A one in lane i of a first row moves its word up by i lanes."""
    return [Term((kind, word), -lane % first_rows.shape[1]) for word, lane in np.argwhere(first_rows).tolist()]


def _gap_by_inverse(code: BlockCode, gap: list[int], parity: list[int]) -> Equations:
    """With the rows' sums as its information, the parity part is a code of its own, whose generator is its inverse."""
    rows, place = code.block_rows, {column: code.block_rows + index for index, column in enumerate(parity)}
    circulants = [(row, place[column], shift) for row, column, shift in code.circulants.tolist() if column in place]
    inner = BlockCode(code.z, rows, 2 * rows, np.array([*((row, row, 0) for row in range(rows)), *circulants]))
    inverse = _first_rows(inner, rows)
    return {("column", column): _product(inverse[:, place[column]], "sum") for column in gap}


def _gap_by_generator(code: BlockCode, gap: list[int], whole: int) -> Equations:
    """Dependent rows leave single information bits in parity columns. Each complements some whole columns."""
    generator, extra = _first_rows(code, whole), code.info_columns[whole * code.z :] // code.z
    if not len(extra):
        return {("column", column): _product(generator[:, column], "input") for column in gap}
    ones = np.arange(code.k) == np.arange(whole * code.z, code.k)[:, None]
    effects = encoder_of(code).codewords(ones.astype(np.uint8)).reshape(len(extra), -1, code.z)
    if len(extra) > code.z or (effects != effects[:, :, :1]).any():
        raise _refusal(code, "its generator is not quasi-cyclic")
    equations: Equations = {("draft", column): _product(generator[:, column], "input") for column in gap}
    for column in gap:
        equations["column", column] = [Term(("draft", column))]
        for lane in np.flatnonzero(effects[:, column, 0]).tolist():
            equations["column", column] += [
                Term(("draft", int(extra[lane])), 0, True),
                Term(("input", whole), lane, True),
            ]
    return equations


def _equations(code: BlockCode) -> tuple[dict[int, int], Equations]:
    """The beat of each whole column of information, and how to find every other column."""
    z, counts = code.z, np.bincount(code.info_columns // code.z, minlength=code.block_columns)
    beat_of = {column: beat for beat, column in enumerate(np.flatnonzero(counts == z).tolist())}
    if not beat_of or (code.info_columns[: len(beat_of) * z] // z != np.repeat(list(beat_of), z)).any():
        raise _refusal(code, "its information does not fill whole block columns")
    rows: list[list[tuple[int, int]]] = [[] for _ in range(code.block_rows)]
    for row, column, shift in code.circulants.tolist():
        rows[row].append((column, shift))
    parity = [column for column in range(code.block_columns) if column not in beat_of]
    partial = [column for column in parity if counts[column]]
    gap, pivots = _peel(rows, set(parity) - set(partial))
    gap = partial + gap

    def information(row: int, pivot_shift: int) -> list[Term]:
        return [
            Term(("input", beat_of[each]), (shift - pivot_shift) % z) for each, shift in rows[row] if each in beat_of
        ]

    equations: Equations = {}
    if gap and len(gap) * max(code.k, code.m) > 4 * MAX_OPERATIONS * z:
        raise _refusal(code, "its parity part is neither dual-diagonal nor triangular, and its generator is too large")
    if gap and code.rank == code.m and len(parity) == code.block_rows:
        solved = _gap_by_inverse(code, gap, parity)
        needed = sorted({term.word[1] for terms in solved.values() for term in terms})
        equations = {("sum", row): information(row, 0) for row in needed} | solved
    elif gap:
        equations = _gap_by_generator(code, gap, len(beat_of))
    for row, column in pivots:
        pivot_shift = dict(rows[row])[column]
        terms = [Term(("sum", row), -pivot_shift % z)] if ("sum", row) in equations else information(row, pivot_shift)
        others = [(each, shift) for each, shift in rows[row] if each != column and each not in beat_of]
        equations["column", column] = terms + [
            Term(("column", each), (shift - pivot_shift) % z) for each, shift in others
        ]
    return beat_of, equations


class _Assembler:
    def __init__(self, stages: Mapping[str, int]) -> None:
        self._write_to_read = stages["emit"] + 1 - stages["fetch"]  # cycles before a stored word may be read
        self.operations: list[Operation] = []
        self.shifts: list[int] = []
        self.addresses: dict[tuple[str, int], int] = {}
        self._finished: dict[tuple[str, int], int] = {}
        self._in_accumulator: tuple[str, int] | None = None

    def add(self, operation: Operation, shift: int = 0) -> None:
        self.operations.append(operation)
        self.shifts.append(shift)

    def compute(self, word: tuple[str, int] | None, terms: list[Term], emits: bool) -> None:
        """A result is written only if something reads it later."""
        keeps = self._in_accumulator is not None and Term(self._in_accumulator) in terms and len(terms) > 1
        terms = [term for term in terms if not (keeps and term == Term(self._in_accumulator or term.word))]
        for term in sorted(terms, key=lambda each: self._finished.get(each.word, -1)):
            kind, source = term.word
            if kind != "input":
                written = self._finished[term.word]
                source = self.addresses.setdefault(term.word, len(self.addresses))
                self.operations[written] = replace(self.operations[written], writes=True, target=source)
                while len(self.operations) < written + self._write_to_read:
                    self.add(Operation())
            self.add(Operation(kind == "input", kind != "input", source, term.spreads, keeps), term.shift)
            keeps = True
        if not terms:
            self.add(Operation(keeps=False))
        self.operations[-1] = replace(self.operations[-1], emits=emits)
        self._in_accumulator = word
        if word:
            self._finished[word] = len(self.operations) - 1

    def has(self, word: tuple[str, int]) -> bool:
        return word[0] == "input" or word in self._finished


def encoder_program(code: BlockCode, stages: Mapping[str, int] = STAGES) -> tuple[list[Operation], list[int]]:
    """The operations, and the shift of each. Columns leave in order, each as soon as it can."""
    beat_of, equations = _equations(code)
    if sum(map(len, equations.values())) > MAX_OPERATIONS:
        raise _refusal(code, f"it would take over {MAX_OPERATIONS:,} operations a frame")
    sent = [column for column in reversed(range(code.block_columns)) if column not in code.punctured]
    due = [("input", beat_of[column]) if column in beat_of else ("column", column) for column in sent]
    program = _Assembler(stages)

    def emit_what_is_known() -> None:
        while due and program.has(due[-1]):
            program.compute(None, [Term(due.pop())], emits=True)

    emit_what_is_known()
    for word, terms in equations.items():
        if due:
            program.compute(word, terms, emits=word == due[-1])
            due = due[:-1] if word == due[-1] else due
            emit_what_is_known()
    program.operations[-1] = replace(program.operations[-1], ends=True)
    if program.operations[-1].from_input:  # the loader gets this RAM back as the last operation starts
        program.add(Operation())
    return program.operations, program.shifts
