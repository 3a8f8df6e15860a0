"""All-phase termination: information bits that bring an encoder of ρ = 1 back to its zero state.

The state is the partial syndrome: bit j is the sum so far of the check that comes j groups later.
"""

from collections import deque
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ldpcgen.models.arrays import Bits
from ldpcgen.models.codes.gf2 import Span
from ldpcgen.models.codes.pncc import BIT_DEGREE, PnccCode, forward_delays
from ldpcgen.models.pncc.encoder import PnccEncoder


@dataclass(frozen=True)
class Termination:
    checks: tuple[tuple[int, int], ...]
    """By phase: the state bits that the information bit, and that the parity bit, adds to."""
    laws: tuple[int, ...]
    """By phase: the state bits whose XOR is the next information bit."""
    groups: int
    """After so many, any state has become zero."""


def _law(solved: Span) -> int:
    """The bits of a state whose XOR is its tag."""
    law = 0
    for length, vector in sorted(solved.by_length.items()):
        law |= (vector & (law << 1 | 1)).bit_count() % 2 << length - 2
    return law


@lru_cache(maxsize=8)
def termination_of(code: PnccCode) -> Termination:
    """Works back from the zero state: first the states that one step brings there, then two, and so on."""
    forward = forward_delays(np.array(code.delays)).T.tolist()
    checks = tuple(
        (sum(1 << delay for delay in row[:BIT_DEGREE]), sum(1 << delay for delay in row[BIT_DEGREE:]))
        for row in forward
    )
    # A step is its result, tagged with its cause. A cause is a state, tagged with the information bit.
    cause_bits, waiting = code.memory + 1, deque[tuple[int, int, int]]()
    steps, solved = [Span(cause_bits) for _ in checks], [Span(1) for _ in checks]
    for phase, (info, parity) in enumerate(checks):
        results = [(info ^ parity) >> 1, parity >> 1, *(1 << place for place in range(code.memory - 1))]
        waiting += [(1, phase, result << cause_bits | 1 << index) for index, result in enumerate(results)]
    groups = 0
    while waiting:
        count, phase, step = waiting.popleft()
        cause = steps[phase].add(step)
        if cause is not None and solved[phase].add(cause) is None:
            groups = count
            waiting.append((count + 1, (phase - 1) % code.phases, cause >> 1 << cause_bits))
    return Termination(checks, tuple(map(_law, solved)), groups)


class TerminatingEncoder(PnccEncoder):
    """After its tail, zero information gives zero parity for ever."""

    def tail(self) -> Bits:
        termination, state, groups = termination_of(self._code), 0, []

        def after(state: int, phase: int, group: Bits) -> int:
            info, parity = termination.checks[phase % self._code.phases]
            return (state ^ info * int(group[0]) ^ parity * int(group[1])) >> 1

        for phase, group in enumerate(self._history, self._phase):
            state = after(state, phase, group)
        for _ in range(termination.groups):
            phase = self._phase
            groups.append(self.encode(np.array([[(state & termination.laws[phase]).bit_count() % 2]]))[0])
            state = after(state, phase, groups[-1])
        return np.array(groups)
