"""Cycles in the Tanner graph of a convolutional code."""

from collections.abc import Iterable, Iterator

import numpy as np

from ldpcgen.models.arrays import Indices
from ldpcgen.models.codes.pncc import BIT_DEGREE, PnccCode, forward_delays
from ldpcgen.models.codes.pncc_fixed import FixedCode


def closed_walks(delays: Indices, phase: int, longest: int) -> Iterator[Indices]:
    """The closed walks of the base graph through one check, for lengths 4, 6, ... `longest` in turn.

    A row lists a walk's edges, each as edge · T + the phase of its check: check to bit, bit to check, and so on.
    A walk is a cycle of the code if the alternating sum of its shifts is 0 mod ρ.
    """
    edges, phases = delays.shape
    forward = forward_delays(delays)
    # A hop leaves a check by one edge and reaches the next check by another edge of the same bit.
    out, back = np.nonzero(np.kron(np.eye(edges // BIT_DEGREE), 1 - np.eye(BIT_DEGREE)))
    walks, time, arrival = np.empty((1, 0), np.intp), np.array([phase]), np.array([-1])
    for length in range(2, longest + 1, 2):
        bit_time = time[:, None] - delays[out, time[:, None] % phases]
        next_time = bit_time + forward[back, bit_time % phases]
        can_return = np.abs(next_time - phase) <= (longest - length) // 2 * (phases - 1)
        walk, hop = np.nonzero(can_return & (out != arrival[:, None]))
        departure = out[hop] * phases + time[walk] % phases
        time, arrival = next_time[walk, hop], back[hop]
        walks = np.column_stack([walks[walk], departure, arrival * phases + time % phases])
        if length >= 4:
            yield walks[(time == phase) & (walks[:, 0] != walks[:, -1])]


def girth(code: PnccCode) -> int:
    """The length of the shortest cycle of the endless graph."""
    forward: list[list[int]] = forward_delays(np.array(code.delays)).tolist()
    lanes = np.array([[code.lanes(edge, phase) for phase in range(code.phases)] for edge in range(code.edges)])
    bit_lanes, check_lanes = lanes.tolist(), np.argsort(lanes).tolist()

    def neighbours(node: tuple[int, int, int]) -> Iterable[tuple[int, int, int]]:
        stream, time, lane = node
        if stream < 0:  # a check
            for edge in range(code.edges):
                phase = time % code.phases
                yield edge // BIT_DEGREE, time - code.delays[edge][phase], bit_lanes[edge][phase][lane]
        else:
            for edge in range(stream * BIT_DEGREE, (stream + 1) * BIT_DEGREE):
                later = time + forward[edge][time % code.phases]
                yield -1, later, check_lanes[edge][later % code.phases][lane]

    def shortest_through(phase: int, lane: int, bound: float) -> float:
        # The graph is bipartite, so a cycle shows as two paths of one length that meet.
        previous, level, depth = set[tuple[int, int, int]](), {(-1, phase, lane)}, 1
        while 2 * depth < bound:
            reached = [near for node in level for near in neighbours(node) if near not in previous]
            previous, level = level, set(reached)
            if len(level) < len(reached):
                return 2 * depth
            depth += 1
        return bound

    shortest = float("inf")
    # Every cycle has a copy through one of these checks.
    for phase, lane in np.ndindex((1, code.rho) if isinstance(code, FixedCode) else (code.phases, 1)):
        shortest = shortest_through(phase, lane, shortest)
    return int(shortest)
