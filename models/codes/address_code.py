"""Codes given by a table of parity addresses, as in ETSI EN 302 307-1, clause 5.3.2."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ldpcgen.models.arrays import Indices
from ldpcgen.models.codes.block import BlockCode, require_size
from ldpcgen.models.codes.hidden_form import HiddenForm, form_of_size, hidden_form, is_accumulated
from ldpcgen.models.errors import InputError

GROUP = 360


@dataclass(frozen=True, eq=False, repr=False)
class AddressCode(BlockCode):
    """The matrix in the standard's own order, with z = 1. The cores work on the circulants of its `form`."""

    addresses: tuple[tuple[int, ...], ...] = ()
    """For each group of information bits, the checks of its first."""
    group: int = GROUP

    @classmethod
    def of(cls, addresses: Sequence[Sequence[int]], length: int, group: int = GROUP) -> Self:
        k = group * len(addresses)
        m = length - k
        if group < 2 or length % group or not 0 < k < length:
            raise InputError(
                f"{len(addresses)} lines of addresses are {k} information bits, so the code cannot be {length} long;"
                f" give a greater length that is a multiple of {group}."
            )
        require_size(m, length, group * sum(map(len, addresses)) + 2 * m)
        for number, line in enumerate(addresses, 1):
            if not line or len(set(line)) < len(line) or not 0 <= min(line) <= max(line) < m:
                raise InputError(
                    f"Line {number} of the table must have different addresses from 0 to {m - 1}, for a length of"
                    f" {length}. Give each group's addresses on one line, and check the length."
                )
        firsts, lane, checks = np.concatenate(addresses), np.arange(group), np.arange(m)
        groups = np.repeat(np.arange(len(addresses)), list(map(len, addresses)))
        rows = np.concatenate([((firsts[:, None] + lane * (m // group)) % m).ravel(), checks, checks[1:]])
        columns = np.concatenate([(groups[:, None] * group + lane).ravel(), k + checks, k + checks[:-1]])
        ones = np.column_stack([rows, columns, np.zeros_like(rows)])
        return cls(1, m, length, ones, addresses=tuple(tuple(sorted(line)) for line in addresses), group=group)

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
        return hashlib.sha256(repr((self.n, self.group, self.addresses)).encode()).hexdigest()

    @cached_property
    def free_columns(self) -> Indices:
        return np.arange(self.n - self.m)

    @cached_property
    def form(self) -> HiddenForm | None:
        """None if too many circulants lie in one block."""
        return form_of_size(self, self.group, is_dealt=True)


def form_of(code: BlockCode) -> HiddenForm | None:
    return code.form if isinstance(code, AddressCode) else hidden_form(code)
