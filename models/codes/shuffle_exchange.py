"""The shuffle-exchange network of log₂ S stages: what switch settings do, and the settings for a permutation.

A stage interleaves the two halves of its lanes, and then switch j exchanges lanes 2j and 2j + 1 if it is set.
Lane i of the network's output is lane `permutation[i]` of its input.
"""

import numpy as np
from numpy.typing import ArrayLike

from ldpcgen.models.arrays import Bits, Indices
from ldpcgen.models.errors import InputError


def permutation_of(switches: Bits) -> Indices:
    """From [stage, switch] settings."""
    lanes = np.arange(2 * switches.shape[1])
    for stage in switches:
        pairs = lanes.reshape(2, -1).T
        lanes = np.where(stage[:, None], pairs[:, ::-1], pairs).ravel()
    return lanes


def routable_permutations(shape: tuple[int, ...], size: int, rng: np.random.Generator) -> Indices:
    """[..., lane], from random settings."""
    switches = rng.integers(0, 2, (int(np.prod(shape)), size.bit_length() - 1, size // 2), np.uint8)
    return np.reshape(list(map(permutation_of, switches)), (*shape, size))


def route(permutation: ArrayLike) -> Bits:
    """[stage, switch]. Each input has one path to each output, so most permutations are blocked; no rotation is."""
    sources = np.asarray(permutation)
    size, stages = sources.size, (sources.size - 1).bit_length()
    if size != 1 << stages or not stages or sources.dtype.kind not in "iu" or sorted(sources) != list(range(size)):
        raise InputError("That is no permutation of 2, 4, 8 or more lanes; give each lane once.")
    places, switches = sources.astype(np.intp), np.zeros((stages, size // 2), np.uint8)
    for stage in range(stages):
        side, switch = np.divmod(places, size // 2)
        wanted = np.arange(size) >> stages - 1 - stage & 1
        places = 2 * switch + wanted
        if len(clashes := np.flatnonzero(np.bincount(places) > 1)):
            first, second = sources[places == clashes[0]]
            raise InputError(
                f"Lanes {first} and {second} need the same wire after stage {stage + 1} of the shuffle-exchange"
                " network; give a rotation, or another permutation that it can route."
            )
        switches[stage, switch] = side ^ wanted
    return switches
