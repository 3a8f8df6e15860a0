"""A seeded constructor for convolutional codes with few short cycles."""

import numpy as np
from scipy import sparse

from ldpcgen.models.arrays import Indices
from ldpcgen.models.codes.pncc import BIT_DEGREE, MAX_PHASES, PnccCode, Table, count_phases
from ldpcgen.models.codes.pncc_cycles import closed_walks
from ldpcgen.models.errors import require_range
from ldpcgen.models.seeds import check_seed

MAX_WALKS = 8_000_000  # bounds the search's time and memory
CYCLE_WEIGHT = 1000.0  # a cycle costs as much as this many that are two edges longer
SHIFT_SWEEPS = 30
SWAP_SWEEPS = 60
MIN_BITS_FOR_GIRTH_8 = 100  # in a period; below this the search is hopeless


def design_pncc(period: int, rho: int, seed: int = 0) -> PnccCode:
    """A rate-1/2 code that every convolutional core accepts. The same arguments give the same code."""
    phases = count_phases(period, rho)
    require_range("period / rho", phases, BIT_DEGREE + 1, MAX_PHASES)
    check_seed(seed)
    rng = np.random.default_rng(seed)
    delays = _wide_delays(phases, rng)
    # The parity edges of delay 0 and T − 1 keep shift 0: that loses almost no freedom, and saves a decoder the
    # rotation on its longest path.
    free_edges = [*range(BIT_DEGREE), BIT_DEGREE + 1]
    shifts = choose_shifts(delays, rho, free_edges, rng)
    _swap_away_short_cycles(delays, shifts, rho, free_edges, rng)
    return PnccCode(period, rho, as_table(delays), as_table(shifts), f"pncc-{period}-{rho}-seed{seed}")


def as_table(array: Indices) -> Table:
    return tuple(map(tuple, array.tolist()))


def _wide_delays(phases: int, rng: np.random.Generator) -> Indices:
    """The same in every phase, and as far apart as the period allows: that halves the BER of random delays."""
    margin = max(1, phases // 4)
    info, parity = rng.integers(margin, phases - 1 - margin), rng.integers(margin, phases - margin)
    return np.repeat(np.array([0, info, phases - 2, 0, parity, phases - 1], np.intp)[:, None], phases, axis=1)


def _try_swap(delays: Indices, edge: int, first: int, second: int) -> bool:
    """Let two phases exchange the groups that an edge reaches, if the code stays valid. A second swap undoes it."""
    phases = delays.shape[1]
    pair = np.array([first, second])
    swapped = (pair - (pair - delays[edge, pair])[::-1]) % phases
    stream = edge - edge % BIT_DEGREE
    if (swapped == phases - 1).any() or (swapped == delays[stream : stream + BIT_DEGREE, pair]).any():
        return False
    delays[edge, pair] = swapped
    return True


def choose_shifts(delays: Indices, rho: int, free_edges: list[int], rng: np.random.Generator) -> Indices:
    """Start at random, and set one shift at a time to the value that leaves the least weight of short cycles."""
    edges, phases = delays.shape
    shifts = np.zeros(delays.shape, np.intp)
    if rho == 1:
        return shifts
    shifts[free_edges] = rng.integers(rho, size=(len(free_edges), phases))
    uses, weights = _walk_matrix(delays)
    flat = shifts.reshape(edges * phases)
    sums = uses @ flat
    free = [edge * phases + phase for edge in free_edges for phase in range(phases)]
    for _ in range(SHIFT_SWEEPS):
        for place in rng.permutation(free):
            span = slice(uses.indptr[place], uses.indptr[place + 1])
            walks, times = uses.indices[span], uses.data[span]
            others = sums[walks] - times * flat[place]
            cost = rng.random(rho) / 2  # breaks ties, so that the search keeps moving
            for count in np.unique(times):
                chosen = times == count
                closing = np.bincount(-others[chosen] % rho, weights[walks[chosen]], rho)
                cost += closing[count * np.arange(rho) % rho]
            flat[place] = cost.argmin()
            sums[walks] = others + times * flat[place]
    return shifts


def _walk_matrix(delays: Indices) -> tuple[sparse.csc_array, np.typing.NDArray[np.float64]]:
    """[walk, shift]: how often a walk adds that shift, and each walk's weight."""
    edges, phases = delays.shape
    branching = (edges - 1) * (BIT_DEGREE - 1)
    longest = max(length for length in (4, 6, 8, 10) if phases * branching ** (length // 2) <= MAX_WALKS or length == 4)
    blocks, weights = [], []
    for phase in range(phases):
        for found in closed_walks(delays, phase, longest):
            walks = found[found[:, 0] == found.min(axis=1)]  # a walk is found from each of its edges; keep one
            count, length = walks.shape
            signs = np.resize([1, -1], walks.size)
            rows = np.repeat(np.arange(count), length)
            blocks.append(sparse.coo_array((signs, (rows, walks.ravel())), shape=(count, delays.size)))
            weights.append(np.full(count, CYCLE_WEIGHT ** ((longest - length) // 2)))
    return sparse.vstack(blocks).tocsc(), np.concatenate(weights)


def _swap_away_short_cycles(
    delays: Indices, shifts: Indices, rho: int, free_edges: list[int], rng: np.random.Generator
) -> None:
    """With a small ρ the shifts leave cycles of length 4 and 6; moving delays between phases breaks those."""
    phases = delays.shape[1]

    def cost(*checks: int) -> int:
        total = 0
        for phase in checks:
            for weight, walks in zip((10, 1), closed_walks(delays, phase, 6), strict=True):
                steps = shifts.ravel()[walks]
                total += weight * int(np.count_nonzero((steps[:, ::2] - steps[:, 1::2]).sum(axis=1) % rho == 0))
        return total

    if 2 * phases * rho < MIN_BITS_FOR_GIRTH_8:
        return
    for _ in range(SWAP_SWEEPS):
        troubled = [phase for phase in range(phases) if cost(phase)]
        for phase in troubled:
            for _ in range(4):
                edge, other = int(rng.choice(free_edges)), int(rng.integers(phases))
                before = cost(phase, other)
                if before and _try_swap(delays, edge, phase, other) and cost(phase, other) >= before:
                    _try_swap(delays, edge, phase, other)
        if not troubled:
            return
