"""Encoding of a plain sparse matrix by substitution, after Richardson and Urbanke.

Most parity bits follow from one check each, once a few others, the gap, are known. A first pass takes the gap for
zero. The checks that then fail give the true gap through a small dense matrix, and a second pass gives the rest.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, reduce
from operator import xor

import numpy as np

from ldpcgen.hdl.qc.narrow.encoder.plan import NarrowEncoder
from ldpcgen.hdl.qc.narrow.loader import Entry
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.codes.elimination import Triangle, triangulate
from ldpcgen.models.codes.gf2 import Span

STAGES = ["address", "fetch", "add", "emit"]
MOST_ONES, MOST_GAP = 250_000, 2048
TURN_CYCLES = 2  # to hand the RAM back to the loader, and to read tuser


class Action(IntEnum):
    WAIT = 0
    ADD = 1
    STORE_SUM = 2
    STORE_GAP = 3
    FOLD = 4
    EMIT = 5


@dataclass(frozen=True)
class Step:
    action: Action
    """0 waits, 1 adds a bit to the sum, 2 stores the sum, 3 stores a bit of the gap, 4 folds the sum in, 5 sends."""
    place: int = 0
    """The bit's address: the information comes first, and then the parity."""


class SubstitutionPlan(NarrowEncoder):
    """For one code with z = 1, a one of the matrix a cycle."""

    @property
    def code(self) -> BlockCode:
        return self.modes[0]

    @property
    def refusal(self) -> str | None:
        code = self.code
        if len(self.modes) > 1:
            return "Substitution serves only one code; give one --code, or leave out --form."
        if code.subcode:
            return f"Substitution cannot serve {code.name}, which uses only some of its codewords; leave out --form."
        if code.z > 1:
            as_plain = "" if code.punctured else "give the code as an .alist file with --z 1, or "
            return (
                f"Substitution is for a plain matrix, and {code.name} has circulants of {code.z} bits;"
                f" {as_plain}leave out --form."
            )
        if code.ones > MOST_ONES:
            return f"Substitution serves {MOST_ONES:,} ones, and {code.name} has {code.ones:,}; leave out --form."
        if self.gap_bits > MOST_GAP:
            return f"Substitution serves a gap of {MOST_GAP:,} bits, and this is {self.gap_bits:,}; leave out --form."
        return None

    @cached_property
    def _parity_columns(self) -> tuple[int, ...]:
        return tuple(np.setdiff1d(np.arange(self.code.n), self.code.info_columns).tolist())

    @cached_property
    def _triangle(self) -> Triangle:
        return triangulate(self.code.checks, self._parity_columns)

    @property
    def gap_bits(self) -> int:
        return len(self._triangle.gap)

    @cached_property
    def corrections(self) -> dict[int, int]:
        """For each check that is folded in, the bits of the gap that flip if it fails in the first pass."""
        triangle, checks = self._triangle, self.code.checks
        depends_on = dict.fromkeys(range(self.code.n), 0) | {column: 1 << j for j, column in enumerate(triangle.gap)}

        def sum_of(row: int) -> int:
            return reduce(xor, map(depends_on.__getitem__, checks[row]), 0)

        for row, column in triangle.pivots:
            depends_on[column] = sum_of(row)
        spares = len(triangle.spare_rows)
        span = Span(spares)
        for index, row in enumerate(triangle.spare_rows):
            span.add(sum_of(row) << spares | 1 << index)
        rows_of_bit = [span.reduce(1 << spares + j) for j in range(self.gap_bits)]
        flips = {
            row: sum((rows >> index & 1) << j for j, rows in enumerate(rows_of_bit))
            for index, row in enumerate(triangle.spare_rows)
        }
        return {row: bits for row, bits in flips.items() if bits}

    @cached_property
    def _parts(self) -> tuple[list[Step], list[Step], list[Step]]:
        """The substitution, the checks that are folded in, and the sending."""
        code, checks, triangle = self.code, self.code.checks, self._triangle
        place = {column: index for index, column in enumerate([*code.info_columns.tolist(), *self._parity_columns])}
        solving = [Step(Action.STORE_GAP, place[column]) for column in triangle.gap]
        for row, pivot in triangle.pivots:
            # A bit cannot be read in the step after the one that stores it.
            latest = solving[-1].place if solving else None
            terms = sorted((place[each] for each in checks[row] if each != pivot), key=lambda each: each == latest)
            solving += [Step(Action.WAIT)] * (terms == [latest])
            solving += [*(Step(Action.ADD, term) for term in terms), Step(Action.STORE_SUM, place[pivot])]
        folding = []
        for row in self.corrections:
            folding += [*(Step(Action.ADD, place[each]) for each in checks[row]), Step(Action.FOLD)]
        sending = [Step(Action.EMIT, place[column]) for column in code.sent_columns.tolist()]
        return [*solving, Step(Action.WAIT)], folding, sending

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        return tuple(step for part in self._parts for step in part)

    @property
    def legs(self) -> list[range]:
        """The addresses that a frame goes through. Both passes run the same steps."""
        solving, folding, _ = map(len, self._parts)
        if not self.gap_bits:
            return [range(len(self.steps))]
        return [range(solving + folding), range(solving), range(solving + folding, len(self.steps))]

    @property
    def entry(self) -> Entry:
        return Entry.of(self.slicing, 1, False, self.hold)

    @property
    def loading_cycles(self) -> int:
        return self.code.k

    @property
    def frame_cycles(self) -> int:
        return self.loading_cycles + self.encoding_cycles(0) + TURN_CYCLES

    def encoding_cycles(self, mode: int) -> int:
        return sum(map(len, self.legs))

    @property
    def pipeline_cycles(self) -> int:
        return 0

    @property
    def first_beat_cycles(self) -> int:
        return self.encoding_cycles(0) - self.code.sent_bits - 1

    @property
    def storage_bits(self) -> int:
        return self.code.n + self.gap_bits
