"""What the shift-register encoder is built from, and how long it takes."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ldpcgen.hdl.qc.narrow.encoder.plan import BITS_A_LUT, NarrowEncoder
from ldpcgen.hdl.qc.narrow.loader import Entry
from ldpcgen.models.arrays import Bits, Indices
from ldpcgen.models.block.encoder import encoder_of
from ldpcgen.models.codes.block import BlockCode

GENERATOR_STAGES = ["address", "read", "add", "emit"]
MOST_LUTS_OF_A_GENERATOR = 300_000


class GeneratorPlan(NarrowEncoder):
    """For one code: a shift register for each block column that is not all information.

    In every quasi-cyclic code a column's information bits are its first ones. The generator has a row for each such
    column: the codeword that is zero before the column, and within it has the least degree.
    """

    @property
    def code(self) -> BlockCode:
        return self.modes[0]

    @property
    def refusal(self) -> str | None:
        if len(self.modes) > 1:
            return "Shift registers serve only one code; give one --code, or leave out --form."
        if self.estimated_luts > MOST_LUTS_OF_A_GENERATOR:
            fewer = f"give --lanes {fitting.lanes} or fewer, or " if (fitting := self.within_limit()) else ""
            return (
                f"Shift registers for {self.code.name} would take an estimated {self.estimated_luts:,.0f} LUTs, and the"
                f" limit is {MOST_LUTS_OF_A_GENERATOR:,}; {fewer}leave out --form."
            )
        return None

    def within_limit(self) -> "GeneratorPlan | None":
        """With as many of these lanes as the limit of LUTs allows."""
        narrower = (replace(self, lanes=lanes) for lanes in range(self.lanes, 0, -1))
        return next((plan for plan in narrower if plan.estimated_luts <= MOST_LUTS_OF_A_GENERATOR), None)

    @cached_property
    def info_counts(self) -> Indices:
        """In each block column."""
        return np.bincount(self.code.info_columns // self.code.z, minlength=self.code.block_columns)

    @property
    def register_columns(self) -> Indices:
        """Punctured parity needs none, since every register follows from the information alone."""
        is_needed = self.info_counts > 0
        is_needed[self.code.sent_columns // self.code.z] = True
        return np.flatnonzero(is_needed & (self.info_counts < self.code.z))

    @property
    def has_partial_columns(self) -> bool:
        return bool(self.info_counts[self.register_columns].any())

    @cached_property
    def rows(self) -> Bits:
        """[column, register, lane]. Rows of columns without information are zero."""
        code, counts, filled = self.code, self.info_counts, np.flatnonzero(self.info_counts)
        # A one in a column's last information bit gives its row, moved along by the bits before it.
        ones = np.arange(code.k) == (np.cumsum(counts) - 1)[filled, None]
        words = encoder_of(code).codewords(ones.astype(np.uint8)).reshape(len(filled), -1, code.z)
        rows = np.zeros((code.block_columns, len(self.register_columns), code.z), np.uint8)
        for column, word in zip(filled, words, strict=True):
            rows[column] = np.roll(word[self.register_columns], 1 - counts[column], axis=1)
        return rows

    @property
    def entry(self) -> Entry:
        ends = {(count - 1) % self.lanes + 1 for count in self.info_counts.tolist() if count}
        is_dense = self.lanes_in is not None or self.has_partial_columns
        return Entry(self.slicing, 1, is_dense, self.hold, tuple(sorted({self.lanes, *ends})))

    def encoding_cycles(self, mode: int) -> int:
        slices = self.slicing.most
        return (
            max(self.code.sent_bits // self.code.z * slices, self.sending_cycles(0)) + len(self.code.punctured) * slices
        )

    @property
    def pipeline_cycles(self) -> int:
        return 1

    @property
    def first_beat_cycles(self) -> int:
        return (int(self.code.sent_columns[0]) // self.code.z + 1) * self.slicing.most + len(GENERATOR_STAGES) - 2

    @property
    def storage_bits(self) -> int:
        return 2 * self.lanes * self.input_words + len(self.register_columns) * self.code.z

    @property
    def estimated_luts(self) -> float:
        luts_a_bit = -(-self.code.block_columns // BITS_A_LUT) + self.lanes * 2 // 3 + 1
        return len(self.register_columns) * self.code.z * luts_a_bit + self.storage_bits / BITS_A_LUT
