"""Convolutional codes of fixed permutations: the same wiring in every phase, so that nothing rotates."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from ldpcgen.models.arrays import Indices
from ldpcgen.models.codes.pncc import (
    BIT_DEGREE,
    MAX_PERIOD,
    MAX_PHASES,
    MAX_RHO,
    MIN_PHASES,
    PnccCode,
    Table,
    lane_distances,
)
from ldpcgen.models.errors import InputError, require_range


def longest_delay(rho: int) -> int:
    return min(MAX_PHASES, MAX_PERIOD // rho) - 1


@dataclass(frozen=True, kw_only=True)
class FixedCode(PnccCode):
    """Edge e joins check i to lane permutations[e][i]. Its delay never changes, and its shifts are zero."""

    permutations: Table = field(repr=False)
    rows: int
    """Of the grid on which the lanes are meant to stand, column by column."""

    @classmethod
    def of(cls, delays: Sequence[int], permutations: Table, rho: int, rows: int, name: str) -> Self:
        """The period is the shortest that holds the delays. It only sets a tail's length and where frames start."""
        require_range("rho", rho, 2, MAX_RHO)
        for delay in delays:
            if type(delay) is not int or not 0 <= delay <= longest_delay(rho):
                raise InputError(f"A delay is {delay!r:.20}; give a whole number from 0 to {longest_delay(rho)}.")
        phases = max(MIN_PHASES, max(delays) + 1)
        tables = tuple((delay,) * phases for delay in delays), ((0,) * phases,) * len(delays)
        return cls(phases * rho, rho, *tables, name, permutations=permutations, rows=rows)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range("rows", self.rows, 1, self.rho)
        if not self.has_constant_delays or any(map(any, self.shifts)) or len(self.permutations) != self.edges:
            raise InputError("A code of fixed permutations has one delay and one permutation for each edge; give both.")
        in_order = list(range(self.rho))
        for edge, lanes in enumerate(self.permutations):
            if not all(type(lane) is int for lane in lanes) or sorted(lanes) != in_order:
                raise InputError(
                    f"{self.edge_name(edge)} has no permutation; give each lane from 0 to {self.rho - 1} once."
                )
        if list(self.permutations[self.first_parity_edge]) != in_order:
            raise InputError("parity edge 0 defines the encoder; give it the lanes 0, 1, 2, ... in order.")

    def lanes(self, edge: int, phase: int) -> Indices:
        return np.array(self.permutations[edge])

    @property
    def columns(self) -> int:
        return -(-self.rho // self.rows)

    @property
    def mean_hop(self) -> float:
        """From one check of a bit to its next, in pitches of the grid."""
        checks = np.argsort(self.permutations).reshape(self.streams, BIT_DEGREE, self.rho)
        return float(lane_distances(self.rho, self.rows)[checks, np.roll(checks, 1, axis=1)].mean())
