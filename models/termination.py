"""All-phase termination: information bits that bring an encoder of ρ = 1 back to its zero state.

The state is the partial syndrome: bit j is the sum so far of the check that comes j groups later.
"""

from collections import deque
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ldpcgen.models.arrays import Bits
from ldpcgen.models.codes.pncc import BIT_DEGREE, PnccCode, forward_delays
from ldpcgen.models.pncc_encoder import PnccEncoder


@dataclass(frozen=True)
class Termination:
    checks: tuple[tuple[int, int], ...]
    """By phase: the state bits that the information bit, and that the parity bit, adds to."""
    laws: tuple[int, ...]
    """By phase: the state bits whose XOR is the next information bit."""
    groups: int
    """After so many, any state has become zero."""


class _Span:
    """Vectors over GF(2) in echelon form, each with a tag that is summed along with it."""

    def __init__(self) -> None:
        self.rows: dict[int, tuple[int, int]] = {}

    def add(self, vector: int, tag: int) -> int | None:
        """None if the vector is new. Else the tag of the sum that cancels it."""
        while (lead := vector.bit_length()) in self.rows:
            vector, tag = vector ^ self.rows[lead][0], tag ^ self.rows[lead][1]
        if not vector:
            return tag
        self.rows[lead] = vector, tag
        return None

    def tag_mask(self) -> int:
        """The bits whose XOR is the tag, in every vector."""
        mask = 0
        for lead, (vector, tag) in sorted(self.rows.items()):
            mask |= ((vector & mask).bit_count() + tag) % 2 << lead - 1
        return mask


@lru_cache(maxsize=8)
def termination_of(code: PnccCode) -> Termination:
    """Works back from the zero state: first the states that one step brings there, then two, and so on."""
    forward = forward_delays(np.array(code.delays)).T.tolist()
    checks = tuple(
        (sum(1 << delay for delay in row[:BIT_DEGREE]), sum(1 << delay for delay in row[BIT_DEGREE:]))
        for row in forward
    )
    steps, solved = [_Span() for _ in checks], [_Span() for _ in checks]
    # A step's tag is its state, above its information bit.
    waiting = deque[tuple[int, int, int, int]]()
    for phase, (info, parity) in enumerate(checks):
        results = [(info ^ parity) >> 1, parity >> 1, *(1 << place for place in range(code.memory - 1))]
        waiting += [(1, phase, result, 1 << index) for index, result in enumerate(results)]
    groups = 0
    while waiting:
        count, phase, result, tag = waiting.popleft()
        cause = steps[phase].add(result, tag)
        if cause is not None and solved[phase].add(cause >> 1, cause & 1) is None:
            groups = count
            waiting.append((count + 1, (phase - 1) % code.phases, cause >> 1, 0))
    return Termination(checks, tuple(each.tag_mask() for each in solved), groups)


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
