"""The order in which a block-serial layered decoder takes layers and blocks, round its pipeline's hazards.

Memory holds each block column without the message of the last layer that used it. That message is added when the
column is next needed, which can be no sooner than `depth` cycles after that layer's last block.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby, pairwise, permutations
from typing import TypeAlias

import numpy as np

from ldpcgen.models.codes.block import BlockCode

Structure: TypeAlias = tuple[tuple[int, ...], ...]
"""For each layer, the column of each of its circulants."""

SEARCH_BLOCKS = 400_000  # the search for an order looks at this many blocks in all
ROUNDS = 4
DRAINED_AT_ONCE = 32  # enough to hide every wait


def structure_of(code: BlockCode) -> Structure:
    starts = np.searchsorted(code.circulants[:, 0], np.arange(1, code.block_rows))
    return tuple(tuple(columns.tolist()) for columns in np.split(code.circulants[:, 1], starts))


def _cycles(structure: Structure, order: tuple[int, ...], depth: int) -> int:
    """Of the second of two iterations, with each layer's blocks taken as they become ready."""
    ready: dict[int, int] = {}
    now = start = 0
    for _ in range(2):
        start = now
        for layer in order:
            for time in sorted(ready.get(column, 0) for column in structure[layer]):
                now = max(now, time) + 1
            ready.update(dict.fromkeys(structure[layer], now - 1 + depth))
    return now - start


@lru_cache(maxsize=256)
def layer_order(structure: Structure, depth: int) -> tuple[int, ...]:
    """From the natural order, layers are moved one at a time for as long as that saves cycles."""
    order = tuple(layer for layer, columns in enumerate(structure) if columns)
    blocks, best = sum(map(len, structure)), _cycles(structure, order, depth)
    tries, improved = SEARCH_BLOCKS // blocks, True
    while improved:
        improved = False
        for source, target in permutations(range(len(order)), 2):
            if best == blocks or not (tries := max(0, tries - 1)):
                return order
            moved = list(order)
            moved.insert(target, moved.pop(source))
            if (cycles := _cycles(structure, tuple(moved), depth)) < best:
                order, best, improved = tuple(moved), cycles, True
    return order


@dataclass(frozen=True)
class Edge:
    """One circulant."""

    index: int
    layer: int
    position: int


@dataclass(frozen=True)
class Step:
    """One cycle: read a column, add a new message, rotate, take off an old message, and write it back."""

    column: int
    adds: Edge | None = None
    rotates_to: Edge | None = None
    """None is the natural order of the lanes."""
    subtracts: bool = False
    checks: bool = False
    """The result goes to the check nodes."""
    writes: bool = True
    from_spare: bool = False
    to_spare: bool = False
    """A block of several circulants needs its column twice, so each column then has a spare word."""
    is_first_read: bool = False
    """The first read of the column in an iteration. In the first iteration it gives the channel values."""
    from_last_iteration: bool = False
    """The message to add is from the iteration before."""
    gives_posterior: bool = False
    """After the addition this is the column's total at the end of the iteration before."""
    wait: int = 1
    """Cycles until the column's next step may come."""


Section: TypeAlias = tuple[Step | None, ...]


@dataclass(frozen=True)
class Schedule:
    iteration: Section
    drain: Section
    """After the last iteration: each column gets its last messages."""

    @property
    def edge_orders(self) -> tuple[tuple[int, ...], ...]:
        """For each layer in turn, the positions in the order in which its checks get them."""
        edges = [step.rotates_to for step in self.iteration if step and step.checks and step.rotates_to]
        return tuple(tuple(edge.position for edge in some) for _, some in groupby(edges, lambda edge: edge.layer))


def shifts_of(section: Section, code: BlockCode) -> list[int]:
    """The rotation in which each step leaves its column."""
    shifts = code.circulants[:, 2].tolist()
    return [shifts[step.rotates_to.index] if step and step.rotates_to else 0 for step in section]


def _adding_all_but_last(
    column: int, pending: list[Edge], depth: int, from_last_iteration: bool, spare: bool
) -> list[Step]:
    """A column lies in the lane order of its first pending message."""
    return [
        Step(
            column,
            edge,
            following,
            from_spare=spare and index > 0,
            to_spare=spare,
            from_last_iteration=from_last_iteration,
            wait=depth,
        )
        for index, (edge, following) in enumerate(pairwise(pending))
    ]


def _visit(column: int, pending: list[Edge], edges: list[Edge], depth: int, is_first_read: bool) -> list[Step]:
    """The steps that take a column through one layer."""
    several = len(edges) > 1
    steps = _adding_all_but_last(column, pending, depth, is_first_read, several)
    last = pending[-1] if pending else None
    if several and last and (not steps or last.layer == edges[0].layer):  # else it would be overwritten too soon
        steps.append(
            Step(column, last, from_spare=bool(steps), to_spare=True, from_last_iteration=is_first_read, wait=depth)
        )
        last = None
    common = {
        "from_spare": several,
        "from_last_iteration": is_first_read,
        "subtracts": bool(edges),
        "checks": bool(edges),
    }
    steps.append(Step(column, last, edges[0] if edges else None, gives_posterior=is_first_read, wait=depth, **common))
    steps += [Step(column, None, edge, subtracts=True, wait=1 if edge is edges[-1] else depth) for edge in edges[1:]]
    steps += [Step(column, last, edge, writes=False, wait=1, **common) for edge in edges[1:]]
    return [replace(steps[0], is_first_read=is_first_read), *steps[1:]]


def _interleave(chains: list[list[Step]], ready: list[int], section: list[Step | None]) -> list[int]:
    """Appends the chains' steps, each as early as it can be, and gives the time at which each chain starts."""
    done, ready, starts = [0] * len(chains), list(ready), [0] * len(chains)
    while waiting := [index for index, chain in enumerate(chains) if done[index] < len(chain)]:
        now = len(section)
        chosen = min(waiting, key=lambda index: (max(now, ready[index]), done[index] - len(chains[index])))
        section += [None] * (ready[chosen] - now)
        starts[chosen] = starts[chosen] if done[chosen] else len(section)
        step = chains[chosen][done[chosen]]
        done[chosen], ready[chosen] = done[chosen] + 1, len(section) + step.wait
        section.append(step)
    return starts


@lru_cache(maxsize=256)
def schedule(structure: Structure, columns: int, depth: int, shortest: int) -> Schedule:
    """Neither section is shorter than `shortest`."""
    first_edge = np.cumsum([0, *map(len, structure)]).tolist()
    degrees = Counter(column for columns_of_layer in structure for column in columns_of_layer)
    layers: list[dict[int, list[Edge]]] = []
    for layer in layer_order(structure, depth):
        layers.append(defaultdict(list))
        for position, column in enumerate(structure[layer]):
            layers[-1][column].append(Edge(first_edge[layer] + position, layer, position))
    final = {column: edges[::-1] for layer in layers for column, edges in layer.items()}
    for index, layer_edges in enumerate(layers):  # a layer's own columns go first, for `steps_in_slices`
        layers[index] = dict(sorted(layer_edges.items(), key=lambda each: degrees[each[0]] > 1))
    layers[0].update({column: [] for column in range(columns) if column not in final})

    candidates, ready_before = [], dict.fromkeys(range(columns), 0)
    for _ in range(ROUNDS):  # each round fits round the end of the one before
        section: list[Step | None] = []
        pending, ready, first_reads = dict(final), dict(ready_before), dict[int, int]()
        for visits in layers:
            chains = [
                _visit(each, pending.get(each, []), visits[each], depth, each not in first_reads) for each in visits
            ]
            starts = _interleave(chains, [ready[column] for column in visits], section)
            for column, start in zip(visits, starts, strict=True):
                first_reads.setdefault(column, start)
                pending[column], ready[column] = visits[column][::-1], len(section) - 1 + depth
        length = max(len(section), shortest, *(ready[column] - start for column, start in first_reads.items()))
        ready_before = {column: time - max(len(section), shortest) for column, time in ready.items()}
        candidates.append((length, section, ready))
    length, section, ready = min(candidates, key=lambda candidate: candidate[0])

    drain: list[Step | None] = []
    by_readiness = sorted(range(columns), key=ready.__getitem__)
    for first in range(0, columns, DRAINED_AT_ONCE):
        some = by_readiness[first : first + DRAINED_AT_ONCE]
        chains = [_draining(column, final.get(column, []), depth) for column in some]
        _interleave(chains, [ready[column] - length for column in some], drain)
    return Schedule((*section, *[None] * (length - len(section))), (*drain, *[None] * (shortest - len(drain))))


def _draining(column: int, pending: list[Edge], depth: int) -> list[Step]:
    last = Step(column, pending[-1] if pending else None, writes=False, gives_posterior=True)
    return [*_adding_all_but_last(column, pending, depth, from_last_iteration=False, spare=False), last]
