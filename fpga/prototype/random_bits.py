"""The random generators of the hardware tester."""

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models.arrays import Bits

# P. L'Ecuyer, Maximally Equidistributed Combined Tausworthe Generators, 1996: degree, tap and step of each component.
TAUS88 = ((31, 13, 12), (29, 2, 4), (28, 3, 17))
SEED_BIT = 16  # set in every word of a state, so that no component is stuck at zero
PRBS_DEGREE, PRBS_TAP = 31, 28


def tausworthe(states: NDArray[np.uint32], steps: int) -> NDArray[np.uint32]:
    """[step, generator] from [generator, component]. The first word is that of the states as given."""
    degree, tap, step = np.array(TAUS88, np.uint32).T
    words = np.empty((steps, len(states)), np.uint32)
    kept = ~np.uint32(0) << 32 - degree
    for index in range(steps):
        words[index] = np.bitwise_xor.reduce(states, axis=1)
        states = (states & kept) << step ^ (states << tap ^ states) >> degree - step
    return words


def seeded_states(seed: NDArray[np.uint32], generators: int) -> NDArray[np.uint32]:
    """The words of one generator, with three words as its seed, pass down a chain through all others."""
    alive = np.uint32(SEED_BIT)
    return (tausworthe(seed[None] | alive, 3 * generators)[::-1] | alive).reshape(generators, 3)


def bits_of(words: NDArray[np.uint32], count: int) -> Bits:
    """[step, bit], lowest first."""
    return np.unpackbits(np.ascontiguousarray(words, "<u4").view(np.uint8), axis=1, count=count, bitorder="little")


def prbs31(count: int) -> Bits:
    """The sequence of x^31 + x^28 + 1 that follows 31 ones."""
    bits = np.ones(PRBS_DEGREE + count + PRBS_TAP, np.uint8)
    for at in range(0, count, PRBS_TAP):
        older, newer = bits[at:], bits[at + PRBS_DEGREE - PRBS_TAP :]
        older[PRBS_DEGREE : PRBS_DEGREE + PRBS_TAP] = older[:PRBS_TAP] ^ newer[:PRBS_TAP]
    return bits[PRBS_DEGREE : PRBS_DEGREE + count]
