"""The (3, k)-regular codes of T. Zhang and K. Parhi (2003), which are defined by their decoder's wiring.

Element (x, y) of a k by k array holds L bits. Its bit d is column (((y − x) mod k)·L + d)·k + x, which leaves nearly
all parity on the last three diagonals. The paper counts x and y from 1, and we from 0.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ldpcgen.models.arrays import Indices
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.errors import InputError, require_range
from ldpcgen.models.seeds import check_seed

GROUPS = 3
MAX_SIDE, MAX_BITS = 16, 1 << 16
TABLES = ("starts", "row_shuffles", "column_shuffles", "row_controls", "column_controls")


@dataclass(frozen=True, eq=False)
class Joint:
    starts: Indices
    """[x, y]: where the address of the third group of checks starts."""
    row_shuffles: Indices
    """[x, y]: the place in row x that place y takes from, while the row is shuffled."""
    column_shuffles: Indices
    """[y, x]: the same for column y."""
    row_controls: Indices
    """[cycle, x]: 1 if the row is shuffled."""
    column_controls: Indices

    def __post_init__(self) -> None:
        k, words = self.side, self.words
        _require_sizes(k, words)
        for name, rows, bound in zip(TABLES, (k, k, k, words, words), (words, k, k, 2, 2), strict=True):
            table = getattr(self, name)
            if table.shape != (rows, k) or not 0 <= table.min() <= table.max() < bound:
                raise InputError(f'"{name}" is damaged; give {rows} rows of {k} numbers below {bound}.')
            if "shuffles" in name and (np.sort(table) != np.arange(k)).any():
                raise InputError(f'A row of "{name}" is no permutation; give each place once.')

    @property
    def side(self) -> int:
        return len(self.starts)

    @property
    def words(self) -> int:
        """L."""
        return len(self.row_controls)

    @property
    def all_starts(self) -> Indices:
        """[group, x, y]."""
        second = _second_starts(self.side, self.words)
        return np.array([np.zeros_like(second), second, self.starts])

    def code(self, name: str) -> "JointCode":
        k, words = self.side, self.words
        cycle, x, y = np.indices((words, k, k))
        columns = (((y - x) % k) * words + (self.all_starts[:, None] + cycle) % words) * k + x
        across = np.where(self.row_controls[..., None], self.row_shuffles, y)
        down = np.where(self.column_controls[:, None], self.column_shuffles.T, x)
        third = np.take_along_axis(np.take_along_axis(columns[2], across, axis=2), down, axis=1)
        checks = np.array([columns[0], columns[1].swapaxes(1, 2), third]).ravel()
        ones = np.column_stack([np.arange(len(checks)) // k, checks, np.zeros_like(checks)])
        return JointCode(1, GROUPS * words * k, words * k * k, ones, name=name, joint=self)


@dataclass(frozen=True, eq=False, repr=False)
class JointCode(BlockCode):
    """A block code that remembers its construction."""

    joint: Joint = field(kw_only=True)


def _require_sizes(k: int, words: int) -> None:
    require_range("--row-weight", k, GROUPS + 1, MAX_SIDE)
    require_range("--words", words, k + 1, MAX_BITS // k**2)


def _second_starts(k: int, words: int) -> Indices:
    return np.outer(np.arange(k), np.arange(1, k + 1)) % words


def design_joint(row_weight: int = 6, words: int = 256, seed: int = 0) -> JointCode:
    """Random starts, shuffles and controls. No start repeats what another group's checks have in common."""
    k = row_weight
    _require_sizes(k, words)
    check_seed(seed)
    rng, second, starts = np.random.default_rng(seed), _second_starts(k, words), np.zeros((k, k), np.intp)
    for x, y in np.ndindex(k, k):
        free = np.setdiff1d(np.arange(words), [*starts[x, :y], *(starts[:x, y] + second[x, y] - second[:x, y]) % words])
        if not len(free):
            raise InputError(f"With --words {words} no start avoids every 4-cycle; give {2 * k} or more.")
        starts[x, y] = rng.choice(free)
    shuffles = rng.permuted(np.tile(np.arange(k), (2, k, 1)), axis=2)
    return Joint(starts, *shuffles, *rng.integers(0, 2, (2, words, k))).code(f"joint-{words * k * k}-seed{seed}")


def joint_from(document: dict[str, Any], name: str) -> JointCode:
    tables = []
    for key in TABLES:
        rows = document.get(key)
        if (
            not isinstance(rows, list)
            or not rows
            or not all(
                isinstance(row, list)
                and len(row) == len(rows[0])
                and all(type(v) is int and abs(v) < 2**31 for v in row)
                for row in rows
            )
        ):
            raise InputError(f'"{key}" is missing or damaged; give rows of whole numbers, all of one length.')
        tables.append(np.array(rows, np.intp))
    return Joint(*tables).code(name)
