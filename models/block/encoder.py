"""A systematic encoder for any parity-check matrix."""

from functools import lru_cache

import numpy as np

from ldpcgen.models.arrays import Bits
from ldpcgen.models.codes.address_code import AddressCode
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.codes.elimination import Step, solution_steps


def _solved_steps(code: BlockCode) -> list[Step]:
    return solution_steps(code.checks, code.n, code.free_columns.tolist())


def _accumulating_steps(code: BlockCode) -> list[Step]:
    """Each check in turn gives its last bit, so nothing needs solving."""
    rows, columns, _ = code.circulants.T
    return [(int(check[-1]), check[:-1]) for check in np.split(columns, np.flatnonzero(np.diff(rows)) + 1)]


class BlockEncoder:
    """A list of XORs, which the native kernel runs too."""

    def __init__(self, code: BlockCode) -> None:
        self.code = code
        is_one_chain = isinstance(code, AddressCode) and not code.accumulated
        self.steps = _accumulating_steps(code) if is_one_chain else _solved_steps(code)
        self.working_bits = max(code.n, *(bit + 1 for bit, _ in self.steps))
        if code.subcode:
            self.steps = [*self._spare_bit_steps(), *self.steps]

    def codewords(self, info: Bits) -> Bits:
        """[frame, k] to [frame, n], punctured bits included."""
        bits = np.zeros((self.working_bits, -(-len(info) // 8)), np.uint8)
        bits[self.code.info_columns] = np.packbits(info.T, axis=1)
        for bit, terms in self.steps:
            bits[bit] = np.bitwise_xor.reduce(bits[terms])
        return np.unpackbits(bits[: self.code.n], axis=1, count=len(info)).T

    def _spare_bit_steps(self) -> list[Step]:
        """A subcode sets its spare free bits so that its generator is quasi-cyclic.

        Each block's first row ends in a zero in the blocks that have such a bit, as in CCSDS 131.0-B.
        """
        code, z = self.code, self.code.z
        second_rows = self.codewords((np.arange(code.k) == np.arange(1 % z, code.k, z)[:, None]).astype(np.uint8))
        steps = []
        for spare in np.setdiff1d(code.free_columns, code.info_columns).tolist():
            in_rows = second_rows[:, spare // z * z + (spare + 1 - np.arange(z)) % z]
            steps.append((spare, code.info_columns[in_rows.ravel() == 1]))
        return steps


@lru_cache(maxsize=128)
def encoder_of(code: BlockCode) -> BlockEncoder:
    return BlockEncoder(code)
