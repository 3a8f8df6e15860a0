"""Small trapping sets of a code of fixed permutations: a bits whose errors leave only b checks unsatisfied.

They are grown from short cycles, as in M. Karimi and A. Banihashemi, "Efficient Algorithm for Finding Dominant Trapping
Sets of LDPC Codes", 2012. No check has more than two of a set's bits. The search can miss sets.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import TypeAlias

import numpy as np

from ldpcgen.models.codes.pncc import BIT_DEGREE
from ldpcgen.models.codes.pncc_fixed import FixedCode

Bit: TypeAlias = tuple[int, int, int]
"""Group, stream and lane."""
Check: TypeAlias = tuple[int, int]
"""Group and lane."""

MOST_BITS = 10
MOST_ODD_CHECKS = 5  # on the way; a cycle of length 10 has so many
LISTED_ODD_CHECKS = 4
MOST_SETS = 2000  # of one size; it bounds the time for a code that is full of them


def trapping_sets(code: FixedCode) -> dict[tuple[int, int], int]:
    """How many of each (a, b) start in one group."""
    graph = _Graph(code)
    by_size: list[set[frozenset[Bit]]] = [set() for _ in range(MOST_BITS + 1)]
    for cycle in graph.cycles():
        by_size[len(cycle)].add(_from_group_0(cycle))
        if len(by_size[len(cycle)]) >= MOST_SETS:
            break
    found = Counter[tuple[int, int]]()
    for size, sets in enumerate(by_size):
        for bits in sorted(sets, key=sorted):
            degrees = Counter(check for bit in bits for check in graph.checks_of(bit))
            odd = [check for check, degree in degrees.items() if degree == 1]
            if max(degrees.values()) > 2 or len(odd) > MOST_ODD_CHECKS:
                continue
            found[size, len(odd)] += len(odd) <= LISTED_ODD_CHECKS
            has_room = any(len(larger) < MOST_SETS for larger in by_size[size + 1 : size + 3])
            for bridge in sorted(graph.bridges(bits, odd), key=sorted) if has_room else ():
                if size + len(bridge) <= MOST_BITS and len(by_size[size + len(bridge)]) < MOST_SETS:
                    by_size[size + len(bridge)].add(_from_group_0(bits | bridge))
    return dict(sorted((+found).items()))


def harm(sets: dict[tuple[int, int], int]) -> float:
    """A rough weight, to compare codes of one size: each bit and each unsatisfied check makes a set rarer."""
    return sum(count / 3**bits / 20**odd_checks for (bits, odd_checks), count in sets.items())


def _from_group_0(bits: frozenset[Bit]) -> frozenset[Bit]:
    first = min(bits)[0]
    return frozenset((group - first, stream, lane) for group, stream, lane in bits)


class _Graph:
    def __init__(self, code: FixedCode) -> None:
        self._code, self._delays = code, [row[0] for row in code.delays]
        self._check_lanes: list[list[int]] = np.argsort(code.permutations).tolist()
        self.checks_of, self.bits_of = cache(self._checks_of), cache(self._bits_of)

    def _checks_of(self, bit: Bit) -> list[Check]:
        group, stream, lane = bit
        edges = range(stream * BIT_DEGREE, (stream + 1) * BIT_DEGREE)
        return [(group + self._delays[edge], self._check_lanes[edge][lane]) for edge in edges]

    def _bits_of(self, check: Check) -> list[Bit]:
        group, lane = check
        return [
            (group - self._delays[edge], edge // BIT_DEGREE, lanes[lane])
            for edge, lanes in enumerate(self._code.permutations)
        ]

    def cycles(self) -> Iterator[frozenset[Bit]]:
        """The bits of those of length 4 to 10, or to 6 or 8 at the higher rates, whose earliest bit is in group 0."""
        most_bits = max(3, 6 - self._code.info_streams)
        for stream, lane in np.ndindex(self._code.streams, self._code.rho):
            start = (0, stream, lane)
            first, second, third = self.checks_of(start)
            for leaving, closing in ((first, (second, third)), (second, (third,))):
                ends = {bit for check in closing for bit in self.bits_of(check)}
                yield from self._closed((start,), leaving, ends, most_bits)

    def _closed(self, path: tuple[Bit, ...], check: Check, ends: set[Bit], most: int) -> Iterator[frozenset[Bit]]:
        for bit in self.bits_of(check):
            if bit <= path[0] or bit in path:
                continue
            if bit in ends:
                yield frozenset((*path, bit))
            elif len(path) + 1 < most:
                for onward in self.checks_of(bit):
                    if onward != check:
                        yield from self._closed((*path, bit), onward, ends, most)

    def bridges(self, bits: frozenset[Bit], odd: list[Check]) -> Iterator[frozenset[Bit]]:
        """One bit, or two that share a check, that join two of a set's unsatisfied checks."""
        reached: dict[Check, list[tuple[Bit, Check]]] = {}
        for check in odd:
            for bit in set(self.bits_of(check)) - bits:
                for onward in set(self.checks_of(bit)) - {check}:
                    if onward in odd:
                        yield frozenset([bit])
                        continue
                    others = reached.setdefault(onward, [])
                    yield from (frozenset([bit, other]) for other, origin in others if origin != check and other != bit)
                    others.append((bit, check))
