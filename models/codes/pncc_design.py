"""A seeded constructor for convolutional codes with few short cycles."""

import math
import re

import numpy as np

from ldpcgen.models.arrays import Indices
from ldpcgen.models.codes.pncc import (
    BIT_DEGREE,
    MAX_INFO_STREAMS,
    MAX_PHASES,
    MAX_RHO,
    PnccCode,
    Table,
    count_phases,
)
from ldpcgen.models.codes.pncc_cycles import closed_walks
from ldpcgen.models.codes.pncc_fixed import FixedCode, longest_delay
from ldpcgen.models.codes.pncc_permutations import choose_permutations
from ldpcgen.models.codes.pncc_shifts import choose_shifts
from ldpcgen.models.codes.trapping_sets import harm, trapping_sets
from ldpcgen.models.errors import InputError, require_range, warn
from ldpcgen.models.seeds import check_seed

SWAP_SWEEPS = 60
DELAY_DRAWS = 50
GRID_ROWS = 4  # a flat processor, since most wires between two processors cross its height
MIN_BITS_FOR_GIRTH_8 = 100  # in a period; below this the search is hopeless


def design_pncc(
    period: int, rho: int, seed: int = 0, rate: str = "1/2", spacing: int | None = None, rotations: int | None = None
) -> PnccCode:
    """The same arguments give the same code. Without `spacing`, every convolutional core accepts it.

    `spacing` makes a code for the layered decoder: the delays are the shortest that leave so many groups between two
    checks of a bit. `rotations` limits the different shifts of an edge, and so the width of its multiplexers.
    """
    phases, info_streams = count_phases(period, rho), _info_streams(rate)
    require_range("period / rho", phases, BIT_DEGREE + 1, MAX_PHASES)
    require_range("--rotations", rho if rotations is None else rotations, min(2, rho), rho)
    check_seed(seed)
    rng, parity = np.random.default_rng(seed), info_streams * BIT_DEGREE
    if spacing is None:
        delays = _wide_delays(phases, info_streams, rng)
        # The parity edges of delay 0 and T − 1 keep shift 0: that loses almost no freedom, and saves the thesis's
        # decoders the rotation on their longest path.
        free_edges = [*range(parity), parity + 1]
    else:
        require_range(f"--spacing, for a period of {phases} groups,", spacing, 1, (phases - 2) // 2)
        delays = _tight_delays(phases, info_streams, spacing)
        free_edges = [
            edge for edge in range(len(delays)) if edge % BIT_DEGREE
        ]  # a first edge's shift only renames lanes
    shifts = choose_shifts(delays, rho, free_edges, rng, rotations)
    if spacing is None and rotations is None and info_streams == 1:
        swap_away_short_cycles(delays, shifts, rho, dict.fromkeys(free_edges, range(phases - 1)), rng)
    return PnccCode(period, rho, as_table(delays), as_table(shifts), f"pncc-{period}-{rho}-seed{seed}")


def design_fixed(
    rho: int,
    seed: int = 0,
    rate: str = "1/2",
    spacing: int = 3,
    memory: int | None = None,
    rows: int | None = None,
    hop: float | None = None,
    draws: int = 3,
) -> FixedCode:
    """A code of fixed permutations: of several draws, the one whose small trapping sets weigh least.

    `memory` is the longest delay, by default the least that `spacing` allows. The lanes stand in `rows` rows, and
    `hop` is the mean distance there between two checks of a bit.
    """
    info_streams = _info_streams(rate)
    require_range("--rho", rho, 2, MAX_RHO)
    longest = longest_delay(rho)
    require_range(f"--spacing, with --rho {rho},", spacing, 1, (longest - 1) // 2)
    memory, rows = 2 * spacing + 1 if memory is None else memory, min(GRID_ROWS, rho) if rows is None else rows
    require_range(f"--memory, with --spacing {spacing},", memory, 2 * spacing + 1, longest)
    require_range("--rows", rows, 1, rho)
    require_range("--hop", 1 if hop is None else hop, 1, rho)
    require_range("--draws", draws, 1, 100)
    check_seed(seed)
    rng = np.random.default_rng(seed)
    delays = _distinct_delays(info_streams + 1, spacing, memory, rng)

    def draw() -> FixedCode:
        permutations = choose_permutations(constant_delays(delays, memory + 1), rho, rows, hop, rng)
        return FixedCode.of(delays, as_table(permutations), rho, rows, f"fixed-{rho}-seed{seed}")

    found = {code: trapping_sets(code) for code in (draw() for _ in range(draws))}
    best = min(found, key=lambda code: harm(found[code]))
    if weights := [bits for bits, odd_checks in found[best] if not odd_checks]:
        warn(
            f"This code has codewords of {min(weights)} bits, and so a high error floor;"
            " give a larger --rho, --memory or --hop."
        )
    return best


def _distinct_delays(streams: int, spacing: int, memory: int, rng: np.random.Generator) -> list[int]:
    """Two equal gaps between a bit's checks can close a cycle of length 4, so few are equal."""
    if memory == 2 * spacing + 1:
        return [int(each) for each in _tight_delays(1, streams - 1, spacing)[:, 0]]

    def draw() -> list[int]:
        lasts = rng.permutation([memory - stream % (memory // 8 + 1) for stream in range(streams)]).tolist()
        lasts = [max(last, 2 * spacing + 1) for last in lasts]
        margins = [max(spacing, last // 3) for last in lasts]
        middles = [int(rng.integers(margin, last - margin + 1)) for last, margin in zip(lasts, margins, strict=True)]
        return [each for middle, last in zip(middles, lasts, strict=True) for each in (0, middle, last)]

    def faults(delays: list[int]) -> tuple[int, ...]:
        # With a common factor, the code would fall apart into so many weaker ones.
        return math.gcd(*delays), *map(len, closed_walks(constant_delays(delays, memory + 1), 0, 6))

    return min((draw() for _ in range(DELAY_DRAWS)), key=faults)


def _info_streams(rate: str) -> int:
    found = re.fullmatch(r"(\d)/(\d)", str(rate))
    if not found or int(found[2]) != int(found[1]) + 1 or not 1 <= int(found[1]) <= MAX_INFO_STREAMS:
        raise InputError(
            f"--rate is {rate!r}; give 1/2, 2/3, and so on up to {MAX_INFO_STREAMS}/{MAX_INFO_STREAMS + 1}."
        )
    return int(found[1])


def as_table(array: Indices) -> Table:
    return tuple(map(tuple, array.tolist()))


def constant_delays(delays: list[int], phases: int) -> Indices:
    return np.repeat(np.array(delays, np.intp)[:, None], phases, axis=1)


def _wide_delays(phases: int, info_streams: int, rng: np.random.Generator) -> Indices:
    """The same in every phase, and as far apart as the period allows: that halves the BER of random delays."""
    margin = max(1, phases // 4)
    info = [
        each for _ in range(info_streams) for each in (0, int(rng.integers(margin, phases - 1 - margin)), phases - 2)
    ]
    return constant_delays([*info, 0, int(rng.integers(margin, phases - margin)), phases - 1], phases)


def _tight_delays(phases: int, info_streams: int, spacing: int) -> Indices:
    """One gap is a group longer. With equal gaps the code would fall apart into `spacing` weaker ones."""
    middles = [*(spacing + stream % 2 for stream in range(info_streams)), spacing + 1]
    return constant_delays([each for middle in middles for each in (0, middle, 2 * spacing + 1)], phases)


def try_swap(delays: Indices, edge: int, first: int, second: int, allowed: range) -> bool:
    """Let two phases exchange the groups that an edge reaches, if the code stays valid. A second swap undoes it."""
    phases = delays.shape[1]
    pair = np.array([first, second])
    swapped = (pair - (pair - delays[edge, pair])[::-1]) % phases
    stream = edge - edge % BIT_DEGREE
    if (
        any(int(each) not in allowed for each in swapped)
        or (swapped == delays[stream : stream + BIT_DEGREE, pair]).any()
    ):
        return False
    delays[edge, pair] = swapped
    return True


def swap_away_short_cycles(
    delays: Indices, shifts: Indices, rho: int, allowed: dict[int, range], rng: np.random.Generator
) -> None:
    """With a small ρ the shifts leave cycles of length 4 and 6; moving delays between phases breaks those.

    `allowed` has the edges that may change, each with the delays that it may take.
    """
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
                edge, other = int(rng.choice(list(allowed))), int(rng.integers(phases))
                before = cost(phase, other)
                if before and try_swap(delays, edge, phase, other, allowed[edge]) and cost(phase, other) >= before:
                    try_swap(delays, edge, phase, other, allowed[edge])
        if not troubled:
            return
