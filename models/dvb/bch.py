"""Shortened binary BCH codes. A word's first bit is its highest power."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from ldpcgen.models.arrays import Bits, Indices


class Field:
    """GF(2^m) by tables of logarithms."""

    def __init__(self, polynomial: int) -> None:
        size = 1 << polynomial.bit_length() - 1
        powers = [1]
        for _ in range(size - 2):
            doubled = powers[-1] << 1
            powers.append(doubled ^ polynomial if doubled & size else doubled)
        self.order, self.powers, self.logarithms = size - 1, np.array(powers), np.zeros(size, np.intp)
        self.logarithms[powers] = np.arange(self.order)

    def power(self, exponents: Indices | int) -> Indices:
        return np.asarray(self.powers[exponents % self.order])

    def product(self, first: int, second: int) -> int:
        return int(self.power(self.logarithms[first] + self.logarithms[second])) if first and second else 0

    def quotient(self, first: int, second: int) -> int:
        return int(self.power(self.logarithms[first] - self.logarithms[second])) if first else 0


@cache
def _field(polynomial: int) -> Field:
    return Field(polynomial)


@dataclass(frozen=True, eq=False)
class Corrected:
    messages: Bits
    counts: Indices
    """For each word the bits that were changed, those of the parity included."""
    failed: Indices
    """1 for a word with more errors than can be corrected. Its message is as it came."""


@dataclass(frozen=True)
class Bch:
    field_polynomial: int
    """Bit i is the coefficient of x^i."""
    t: int
    k: int
    zeros_before: int = 0
    """They stand before the word in the LDPC code's message."""

    @property
    def field_bits(self) -> int:
        return self.field_polynomial.bit_length() - 1

    @property
    def parity_bits(self) -> int:
        return self.t * self.field_bits

    @property
    def n(self) -> int:
        return self.k + self.parity_bits

    @property
    def generator(self) -> int:
        return _generator(self.field_polynomial, self.t)

    @cached_property
    def _remainders(self) -> list[int]:
        """Of each byte, moved above the parity."""
        table = [byte << self.parity_bits for byte in range(256)]
        for place in reversed(range(8)):
            table = [each ^ (self.generator << place) * (each >> self.parity_bits + place & 1) for each in table]
        return table

    def parity(self, messages: Bits) -> Bits:
        """[frame, k] to [frame, parity bit]."""
        table, width, found = self._remainders, self.parity_bits, []
        for message in np.packbits(np.pad(messages, ((0, 0), (-self.k % 8, 0))), axis=1):
            remainder = 0
            for byte in message.tolist():
                remainder = (remainder << 8) % (1 << width) ^ table[remainder >> width - 8 ^ byte]
            found.append([remainder >> place & 1 for place in reversed(range(width))])
        return np.array(found, np.uint8)

    def encode(self, messages: Bits) -> Bits:
        """[frame, k] to the LDPC code's messages."""
        return np.hstack([np.pad(messages, ((0, 0), (self.zeros_before, 0))), self.parity(messages)])

    def decode(self, received: Bits) -> Corrected:
        """From the LDPC code's messages."""
        words = received[:, self.zeros_before :].copy()
        remainders = self.parity(words[:, : self.k]) ^ words[:, self.k :]
        counts, failed = np.zeros((2, len(words)), np.intp)
        for frame in np.flatnonzero(remainders.any(axis=1)):
            powers = self._errors(np.flatnonzero(remainders[frame, ::-1]))
            if powers is None:
                failed[frame] = 1
            else:
                words[frame, self.n - 1 - powers] ^= 1
                counts[frame] = len(powers)
        return Corrected(words[:, : self.k], counts, failed)

    def _errors(self, ones: Indices) -> Indices | None:
        """Their powers, from those of a word's remainder."""
        field = _field(self.field_polynomial)
        syndromes = [int(np.bitwise_xor.reduce(field.power(ones * root))) for root in range(1, 2 * self.t + 1)]
        locator, count = _shortest_register(syndromes, field)
        places, values = np.arange(self.n), np.zeros(self.n, np.intp)
        for degree in np.flatnonzero(locator):
            values ^= field.power(field.logarithms[locator[degree]] - degree * places)
        roots = np.flatnonzero(values == 0)
        return roots if len(roots) == count <= self.t else None


@cache
def _generator(field_polynomial: int, t: int) -> int:
    """The product of x - a over every conjugate a of the first 2t powers."""
    field, product = _field(field_polynomial), [1]
    bits = field.order.bit_length()
    for exponent in {(root << step) % field.order for root in range(1, 2 * t) for step in range(bits)}:
        root = int(field.power(exponent))
        product = [low ^ field.product(high, root) for low, high in zip([0, *product], [*product, 0], strict=True)]
    return sum(coefficient << degree for degree, coefficient in enumerate(product))


def _shortest_register(syndromes: list[int], field: Field) -> tuple[list[int], int]:
    """Its polynomial and length, after J. Massey, "Shift-Register Synthesis and BCH Decoding", 1969."""
    locator = [1] + [0] * len(syndromes)
    earlier, earlier_discrepancy, length = locator, 1, 0
    for step in range(len(syndromes)):
        earlier, discrepancy = [0, *earlier[:-1]], 0
        for degree in range(length + 1):
            discrepancy ^= field.product(locator[degree], syndromes[step - degree])
        factor = field.quotient(discrepancy, earlier_discrepancy)
        updated = [own ^ field.product(factor, other) for own, other in zip(locator, earlier, strict=True)]
        if discrepancy and 2 * length <= step:
            earlier, earlier_discrepancy, length = locator, discrepancy, step + 1 - length
        locator = updated
    return locator, length
