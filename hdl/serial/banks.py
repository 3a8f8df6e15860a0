"""Where each value of a serial processor is kept: graph colouring puts it in a bank that is free whenever it is used.

Time is the phase of the group that is entering. Streams are the information and the parity, and each has a lane for
its channel value and one for each edge.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import count

import numpy as np

from ldpcgen.models.arrays import Indices
from ldpcgen.models.codes.pncc import BIT_DEGREE, PnccCode, forward_delays

READ_LEAD = 3  # from a bank's read to a node: the bank's register, and one on each side of the switch
WRITE_LAG = 2  # from a node's register to the write: one on each side of the switch
PORTS = 12
ENTRY_LANES = (0, 2, 3, 4, 6, 7)  # the other two, of delay 0, go straight to the check node
CHECKED_EDGES = (1, 2, 4, 5)
MOVES = 20_000


@dataclass(frozen=True)
class Access:
    phase: int
    writes: bool
    port: int
    """Writes: the entry lanes, then the check's edges. Reads: the variable nodes' lanes, then the checked edges."""


@dataclass(frozen=True, eq=False)
class Banks:
    accesses: list[list[Access]]
    places: list[tuple[int, int]]
    """Of each value: its bank and its address."""
    depths: list[int]


def _accesses(code: PnccCode) -> list[list[Access]]:
    """A message keeps its word when the check answers it."""
    forward, values = forward_delays(np.array(code.delays)), []
    for phase, lane in np.ndindex(code.phases, 2 * (BIT_DEGREE + 1)):
        stream, kind = divmod(lane, BIT_DEGREE + 1)
        edge, uses = stream * BIT_DEGREE + kind - 1, [(phase - READ_LEAD, False, lane)]
        if lane in ENTRY_LANES:
            uses.append((phase + WRITE_LAG, True, ENTRY_LANES.index(lane)))
        if kind:
            at_check = phase + int(forward[edge, phase]) + 1
            uses.append((at_check + 1 + WRITE_LAG, True, len(ENTRY_LANES) + edge))
            if edge in CHECKED_EDGES:
                uses.append((at_check - READ_LEAD, False, PORTS - len(CHECKED_EDGES) + CHECKED_EDGES.index(edge)))
        values.append([Access(time % code.phases, writes, port) for time, writes, port in uses])
    return values


def _colour(times: list[list[int]], phases: int, banks: int) -> Indices | None:
    """Tabu search: move a value that clashes to the bank where it clashes least, and of those the emptiest."""
    rng, use, sizes = np.random.default_rng(0), np.zeros((phases, banks), int), np.zeros(banks, int)
    colours, barred_until = np.zeros(len(times), np.intp), np.zeros((len(times), banks), int)
    members = [[value for value, each in enumerate(times) if phase in each] for phase in range(phases)]

    def place(value: int, move: int) -> None:
        cost = use[times[value]].sum(axis=0) + phases * (barred_until[value] > move)
        colours[value] = bank = np.argmin(cost + (sizes + 2 * rng.random(banks)) / len(times))
        use[times[value], bank] += 1
        sizes[bank] += 1

    for value in sorted(range(len(times)), key=lambda value: -len(times[value])):
        place(value, 0)
    for move in range(MOVES):
        clashes = np.argwhere(use > 1)
        if not len(clashes):
            return colours
        phase, bank = clashes[rng.integers(len(clashes))]
        clashing = [value for value in members[phase] if colours[value] == bank]
        value = clashing[rng.integers(len(clashing))]
        use[times[value], bank] -= 1
        sizes[bank] -= 1
        barred_until[value, bank] = move + 3
        place(value, move)
    return None


@lru_cache(maxsize=4)
def banks_of(code: PnccCode) -> Banks:
    """As few as the search finds. No fewer than the accesses of a cycle can do."""
    accesses = _accesses(code)
    times = [[access.phase for access in value] for value in accesses]
    tries = (_colour(times, code.phases, banks) for banks in count(2 * PORTS + 1))
    colours = next(each for each in tries if each is not None).tolist()
    places = [(bank, colours[:value].count(bank)) for value, bank in enumerate(colours)]
    return Banks(accesses, places, np.bincount(colours).tolist())
