"""Parallel-node LDPC convolutional codes (T. Brandon, 2010). docs/codes.md has the definition."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import ClassVar, TypeAlias

import numpy as np

from ldpcgen.models.arrays import Indices
from ldpcgen.models.errors import InputError, require_range

Table: TypeAlias = tuple[tuple[int, ...], ...]
"""Indexed [edge][phase]."""

BIT_DEGREE = 3
MIN_PHASES, MAX_PHASES = 3, 1024
MAX_RHO = 256
MAX_PERIOD = 16384
MAX_INFO_STREAMS = 7


def count_phases(period: int, rho: int) -> int:
    """T, the period in groups, once the sizes are known to be possible."""
    require_range("rho", rho, 1, MAX_RHO)
    require_range("period", period, MIN_PHASES, MAX_PERIOD)
    if period % rho:
        raise InputError(f"period {period} is not a multiple of rho {rho}; make it one.")
    require_range("period / rho", period // rho, MIN_PHASES, MAX_PHASES)
    return period // rho


def forward_delays(delays: Indices) -> Indices:
    """[edge, phase of a bit]: how many groups later the edge's check comes."""
    edge, phase = np.indices(delays.shape)
    forward = np.empty_like(delays)
    forward[edge, (phase - delays) % delays.shape[1]] = delays
    return forward


def lane_distances(rho: int, rows: int) -> Indices:
    """[lane, lane], in pitches across and down. The lanes fill a grid column by column."""
    column, row = np.divmod(np.arange(rho), rows)
    distances: Indices = abs(column - column[:, None]) + abs(row - row[:, None])
    return distances


@dataclass(frozen=True)
class PnccCode:
    """A group is one or more streams of ρ information bits, then one of ρ parity bits.

    Each stream has three edges. Edge e joins check i of group t to lane (i + shifts[e][φ]) mod ρ of stream e // 3
    in group t − delays[e][φ], where φ = t mod T.
    """

    kind: ClassVar[str] = "pncc"

    period: int
    rho: int
    delays: Table = field(repr=False)
    shifts: Table = field(repr=False)
    name: str = field(default="pncc", compare=False)

    def __post_init__(self) -> None:
        count_phases(self.period, self.rho)
        if self.edges % BIT_DEGREE or not 1 <= self.info_streams <= MAX_INFO_STREAMS or len(self.shifts) != self.edges:
            raise InputError(
                f"The delay and shift tables need three rows for each of 1 to {MAX_INFO_STREAMS} information streams,"
                " and three for the parity."
            )
        self._check_table("delay", self.delays, self.phases)
        self._check_table("shift", self.shifts, self.rho)
        self._check_edges()

    @property
    def phases(self) -> int:
        return self.period // self.rho

    @property
    def edges(self) -> int:
        """The degree of a check."""
        return len(self.delays)

    @property
    def streams(self) -> int:
        return self.edges // BIT_DEGREE

    @property
    def info_streams(self) -> int:
        return self.streams - 1

    @property
    def first_parity_edge(self) -> int:
        """The edge from a check to the parity bit that it defines."""
        return self.edges - BIT_DEGREE

    @property
    def info_bits(self) -> int:
        """Information bits in a group."""
        return self.info_streams * self.rho

    @property
    def group_bits(self) -> int:
        return self.streams * self.rho

    @property
    def sent_and_information_bits(self) -> tuple[int, int]:
        """Of a group."""
        return self.group_bits, self.info_bits

    @property
    def rate(self) -> Fraction:
        return Fraction(self.info_streams, self.streams)

    @property
    def memory(self) -> int:
        """The longest delay."""
        return max(map(max, self.delays))

    @property
    def has_constant_delays(self) -> bool:
        return all(len(set(row)) == 1 for row in self.delays)

    @cached_property
    def spacing(self) -> int:
        """The fewest groups between two checks of one bit, which bounds a layered decoder's pipeline."""
        forward = forward_delays(np.array(self.delays)).reshape(self.streams, BIT_DEGREE, self.phases)
        return int(np.diff(np.sort(forward, axis=1), axis=1).min())

    @property
    def tail_groups(self) -> int:
        """Groups of zero information that end a frame. With T only, the last bits are 1,000 times worse."""
        return 2 * self.phases

    def lanes(self, edge: int, phase: int) -> Indices:
        """For each check of a group, the lane of its bit on this edge."""
        return (np.arange(self.rho) + self.shifts[edge][phase]) % self.rho

    def edge_name(self, edge: int) -> str:
        parity_edge = edge - self.first_parity_edge
        return f"parity edge {parity_edge}" if parity_edge >= 0 else f"info edge {edge}"

    def connections(self, groups: int) -> Indices:
        """[edge, group, check]: the bit's place in the coded stream. Negative places lie before group 0."""
        time = np.arange(groups)
        return (
            self._first_period[:, time % self.phases] + (time // self.phases * self.phases * self.group_bits)[:, None]
        )

    @cached_property
    def _first_period(self) -> Indices:
        group = np.arange(self.phases) - np.array(self.delays)
        stream = np.arange(self.edges)[:, None] // BIT_DEGREE
        lane = np.array([[self.lanes(edge, phase) for phase in range(self.phases)] for edge in range(self.edges)])
        places: Indices = (group * self.group_bits + stream * self.rho)[..., None] + lane
        return places

    def _check_table(self, what: str, table: Table, bound: int) -> None:
        for edge, row in enumerate(table):
            if len(row) != self.phases:
                raise InputError(
                    f"{self.edge_name(edge)} has {len(row)} {what}s; give period / rho = {self.phases}, one a phase."
                )
            for phase, value in enumerate(row):
                if type(value) is not int or not 0 <= value < bound:
                    raise InputError(
                        f"{self.edge_name(edge)} has {what} {value!r:.20} in phase {phase};"
                        f" give a whole number from 0 to {bound - 1}."
                    )

    def _check_edges(self) -> None:
        if any(self.delays[self.first_parity_edge]) or any(self.shifts[self.first_parity_edge]):
            raise InputError("parity edge 0 defines the encoder; give it delay 0 and shift 0 in every phase.")
        for edge, row in enumerate(self.delays):
            for other in range(edge - edge % BIT_DEGREE, edge):
                for phase, delay in enumerate(row):
                    if delay == self.delays[other][phase]:
                        raise InputError(
                            f"{self.edge_name(other)} and {self.edge_name(edge)} both have delay {delay}"
                            f" in phase {phase}; make them differ."
                        )
            if len({(phase - delay) % self.phases for phase, delay in enumerate(row)}) != self.phases:
                raise InputError(
                    f"{self.edge_name(edge)} reaches one group twice in a period;"
                    " choose delays that make (phase − delay) mod T a permutation."
                )
