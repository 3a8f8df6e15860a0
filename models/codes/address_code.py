"""Codes given by a table of parity addresses, as in ETSI EN 302 307-1, clause 5.3.2, and ATSC A/322, 6.1.3."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ldpcgen.models.arrays import Indices
from ldpcgen.models.codes.block import BlockCode, require_size
from ldpcgen.models.codes.hidden_form import HiddenForm, form_of_size, hidden_form, is_accumulated
from ldpcgen.models.errors import InputError

GROUP = 360


def _ones(
    addresses: Sequence[Sequence[int]], k: int, m: int, group: int, accumulated: int | None
) -> tuple[Indices, Indices]:
    """Rows and columns. Type A has two parts, each dealt alone, and is sent in the order of its circulants."""
    first_part, lane, checks = accumulated or m, np.arange(group), np.arange(m)

    def part_of(checks: Indices) -> tuple[Indices, Indices]:
        """Its first check, and its size."""
        return np.where(checks < first_part, 0, first_part), np.where(checks < first_part, first_part, m - first_part)

    firsts = np.concatenate(addresses)[:, None]
    start, size = part_of(firsts)
    groups = np.repeat(np.arange(len(addresses)), list(map(len, addresses)))
    rows: Indices = np.concatenate(
        [(start + (firsts - start + lane * (size // group)) % size).ravel(), checks, checks[1:first_part]]
    )
    start, size = part_of(checks)
    position, block = np.divmod(checks - start, size // group)
    place = start + block * group + position if accumulated else checks
    return place[rows], np.concatenate(
        [(groups[:, None] * group + lane).ravel(), k + place, k + place[: first_part - 1]]
    )


@dataclass(frozen=True, eq=False, repr=False)
class AddressCode(BlockCode):
    """The matrix in the standard's own order, with z = 1. The cores work on the circulants of its `form`."""

    addresses: tuple[tuple[int, ...], ...] = ()
    """For each group of information bits, the checks of its first."""
    group: int = GROUP
    accumulated: int | None = None
    """Of ATSC's type A: only so many parity bits are accumulated. The last lines of the table are for those."""

    @classmethod
    def of(
        cls, addresses: Sequence[Sequence[int]], length: int, group: int = GROUP, accumulated: int | None = None
    ) -> Self:
        k = group * len(addresses) - (accumulated or 0)
        m = length - k
        if group < 2 or length % group or k % group or not 0 < k < length or not 0 < (accumulated or 1) < m:
            raise InputError(
                f"{len(addresses)} lines of addresses are {k} information bits, so the code cannot be {length} long;"
                f" give a greater length that is a multiple of {group}."
            )
        require_size(m, length, group * sum(map(len, addresses)) + 2 * m)
        for number, line in enumerate(addresses, 1):
            least = (accumulated or 0) * (number > k // group)
            if not line or len(set(line)) < len(line) or not least <= min(line) <= max(line) < m:
                raise InputError(
                    f"Line {number} of the table must have different addresses from {least} to {m - 1}, for a length of"
                    f" {length}. Give each group's addresses on one line, without padding, and check the length."
                )
        rows, columns = _ones(addresses, k, m, group, accumulated)
        table = tuple(tuple(sorted(line)) for line in addresses)
        ones = np.column_stack([rows, columns, np.zeros_like(rows)])
        return cls(1, m, length, ones, addresses=table, group=group, accumulated=accumulated)

    @classmethod
    def expanded_to(cls, code: BlockCode, group: int = GROUP) -> Self | None:
        """The table that gives this plain matrix, if there is one."""
        k = code.n - code.m
        if code.z > 1 or code.punctured or k <= 0 or k % group or code.m % group or not is_accumulated(code):
            return None
        addresses = list(code.matrix[:, :k:group].T.tolil().rows)
        found = cls.of(addresses, code.n, group) if all(addresses) else None
        return found if found and np.array_equal(found.circulants, code.circulants) else None

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(repr((self.n, self.group, self.accumulated, self.addresses)).encode()).hexdigest()

    @cached_property
    def free_columns(self) -> Indices:
        return np.arange(self.n - self.m)

    @cached_property
    def form(self) -> HiddenForm | None:
        """None if too many circulants lie in one block."""
        return form_of_size(self, self.group, is_dealt=not self.accumulated)


def from_ones(rows: ArrayLike, columns: ArrayLike, shape: tuple[int, int], z: int | None) -> BlockCode:
    """As `BlockCode.from_ones`. With `z`, an expanded table of addresses becomes that table again."""
    try:
        return BlockCode.from_ones(rows, columns, shape, z)
    except InputError:
        if z and (table := AddressCode.expanded_to(BlockCode.from_ones(rows, columns, shape, 1), z)):
            return table
        raise


def form_of(code: BlockCode) -> HiddenForm | None:
    return code.form if isinstance(code, AddressCode) else hidden_form(code)
