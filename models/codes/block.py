"""Block codes. Any sparse matrix is a quasi-cyclic one with z = 1."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from math import gcd
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from ldpcgen.models.arrays import Indices
from ldpcgen.models.codes.elimination import information_set, triangulate
from ldpcgen.models.errors import InputError

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MAX_SIDE = 1 << 20
MAX_ONES = 1 << 23
MAX_ELIMINATION_BYTES = 1 << 32
MOST_CIRCULANTS = 2  # in a block; a matrix that needs more is better served by a smaller z


def require_size(rows: int, columns: int, ones: int = 0) -> None:
    """For a check before anything of that size is allocated."""
    if not (1 <= rows <= MAX_SIDE and 2 <= columns <= MAX_SIDE):
        raise InputError(f"A matrix of {rows} rows and {columns} columns cannot be; give 2 to {MAX_SIDE:,} columns.")
    if not 0 <= ones <= MAX_ONES:
        raise InputError(f"A matrix with {ones:,} ones is not sparse enough; give one with at most {MAX_ONES:,}.")


@dataclass(frozen=True, eq=False, repr=False)
class BlockCode:
    """Circulant (r, c, s) puts ones at H[r·z + i, c·z + (i + s) mod z]. A block may hold several."""

    kind: ClassVar[str] = "block"

    z: int
    block_rows: int
    block_columns: int
    circulants: Indices
    """[circulant, 3], sorted."""
    punctured: tuple[int, ...] = ()
    """Block columns that are not transmitted."""
    subcode: bool = False
    """Only whole block columns carry information, as in CCSDS C2, though dependent rows leave room for more."""
    name: str = "block"

    def __post_init__(self) -> None:
        if self.z < 1:
            raise InputError(f"z is {self.z}; give 1 or more.")
        require_size(self.m, self.n, len(self.circulants) * self.z)
        if not len(self.circulants):
            raise InputError("The matrix has no ones; give a parity-check matrix.")
        given, bounds = np.asarray(self.circulants).reshape(-1, 3), (self.block_rows, self.block_columns, self.z)
        if len(outside := given[((given < 0) | (given >= bounds)).any(axis=1)]):
            raise InputError(f"Row, column and shift {outside[0].tolist()} lie outside {list(bounds)}; mend them.")
        keys, counts = np.unique(np.ravel_multi_index(tuple(given.T.astype(np.intp)), bounds), return_counts=True)
        circulants = np.column_stack(np.unravel_index(keys, bounds))
        if counts.max() > 1:
            raise InputError(f"Row, column and shift {circulants[counts.argmax()].tolist()} come twice; keep one.")
        circulants.flags.writeable = False
        object.__setattr__(self, "circulants", circulants)
        object.__setattr__(self, "punctured", tuple(sorted(set(self.punctured))))
        if not set(self.punctured) < set(range(self.block_columns)):
            raise InputError(f"Puncture some of the block columns 0 to {self.block_columns - 1}, and not all.")

    @classmethod
    def from_base(cls, base: Sequence[Sequence[int | Sequence[int]]], z: int, **fields: Any) -> Self:
        """From a table of shifts. A negative one is an empty block, and a list is a sum of circulants."""
        circulants = [
            (row, column, shift)
            for row, entries in enumerate(base)
            for column, entry in enumerate(entries)
            for shift in (entry if isinstance(entry, Sequence) else [entry])
            if shift >= 0
        ]
        return cls(z, len(base), len(base[0]), np.array(circulants), **fields)

    @classmethod
    def from_ones(cls, rows: ArrayLike, columns: ArrayLike, shape: tuple[int, int], z: int | None = None) -> Self:
        """From the places of the ones. Without `z`, the largest circulants that the matrix is made of are found."""
        plain = cls(1, *shape, np.column_stack([rows, columns, np.zeros_like(rows)]))
        common, top_rows = gcd(*shape), [plain.circulants[plain.circulants[:, 0] == row, 1] for row in (0, 1)]
        for size in range(common, 0, -1) if z is None else [z]:
            if common % size or (
                size > 1 and set(top_rows[0] // size * size + (top_rows[0] + 1) % size) != set(top_rows[1])
            ):
                continue
            (row, row_lane), (column, column_lane) = (np.divmod(each, size) for each in plain.circulants.T[:2])
            bounds = (shape[0] // size, shape[1] // size, size)
            keys = np.unique(np.ravel_multi_index((row, column, (column_lane - row_lane) % size), bounds))
            if len(keys) * size == plain.ones:
                code = cls(size, *bounds[:2], np.column_stack(np.unravel_index(keys, bounds)))
                if z is not None or code.most_circulants <= MOST_CIRCULANTS:
                    return code
        raise InputError(f"This matrix is not made of circulants of size {z}; leave out --z, and their size is found.")

    @cached_property
    def digest(self) -> str:
        sizes = [self.z, self.block_rows, self.block_columns, self.subcode, len(self.punctured), *self.punctured]
        return hashlib.sha256(np.concatenate([sizes, self.circulants.ravel()]).astype("<i8").tobytes()).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BlockCode) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"BlockCode({self.name!r}, {self.m} × {self.n}, z={self.z}, {self.digest[:12]})"

    @property
    def modes(self) -> tuple["BlockCode", ...]:
        return (self,)

    @property
    def m(self) -> int:
        return self.block_rows * self.z

    @property
    def n(self) -> int:
        """Columns, punctured ones included."""
        return self.block_columns * self.z

    @property
    def ones(self) -> int:
        return len(self.circulants) * self.z

    @cached_property
    def most_circulants(self) -> int:
        """In one block."""
        blocks = self.circulants[:, 0] * self.block_columns + self.circulants[:, 1]
        return int(np.unique(blocks, return_counts=True)[1].max())

    @property
    def largest_bit_degree(self) -> int:
        return int(np.bincount(self.circulants[:, 1]).max())

    @property
    def full_base(self) -> Indices | None:
        """The table of shifts, if every block is one circulant."""
        if self.most_circulants > 1 or len(self.circulants) < self.block_rows * self.block_columns:
            return None
        return self.circulants[:, 2].reshape(self.block_rows, -1)

    @property
    def matrix(self) -> "csr_array":
        """The parity-check matrix."""
        from scipy.sparse import csr_array

        row, column, shift = self.circulants.T[:, :, None]
        lane = np.arange(self.z)
        places = (row * self.z + lane).ravel(), (column * self.z + (lane + shift) % self.z).ravel()
        return csr_array((np.ones(self.ones, np.int32), places), shape=(self.m, self.n))

    @property
    def checks(self) -> list[list[int]]:
        """The columns of each row."""
        return list(self.matrix.tolil().rows)

    @cached_property
    def free_columns(self) -> Indices:
        """The earliest columns that can take any bits. They fix all others."""
        if self.n * self.m // 8 > MAX_ELIMINATION_BYTES and self.n * self._unsolved_rows // 8 > MAX_ELIMINATION_BYTES:
            raise InputError(
                f"Finding the information bits of {self.name} could take over {MAX_ELIMINATION_BYTES >> 30} GB, which"
                " is the limit; give a shorter code, or one whose last columns are nearly triangular."
            )
        return np.array(information_set(self.checks, self.n), np.intp)

    @property
    def _unsolved_rows(self) -> int:
        """About how many are left for dense elimination, judged by the pattern of the blocks alone."""
        starts = np.searchsorted(self.circulants[:, 0], np.arange(1, self.block_rows))
        pattern = [columns.tolist() for columns in np.split(self.circulants[:, 1], starts)]
        last_columns = range(max(0, self.block_columns - self.block_rows), self.block_columns)
        return len(triangulate(pattern, last_columns).spare_rows) * self.z

    @cached_property
    def info_columns(self) -> Indices:
        """Where the information bits stand in a codeword, in order."""
        free = self.free_columns
        whole = np.bincount(free // self.z, minlength=self.block_columns) == self.z
        return free[whole[free // self.z]] if self.subcode else free

    @cached_property
    def sent_columns(self) -> Indices:
        return np.flatnonzero(~np.isin(np.arange(self.n) // self.z, self.punctured))

    @property
    def rank(self) -> int:
        return self.n - len(self.free_columns)

    @property
    def k(self) -> int:
        return len(self.info_columns)

    @property
    def sent_bits(self) -> int:
        return self.n - len(self.punctured) * self.z

    @property
    def rate(self) -> Fraction:
        """As transmitted."""
        return Fraction(self.k, self.sent_bits)

    @property
    def sent_and_information_bits(self) -> tuple[int, int]:
        return self.sent_bits, self.k

    @property
    def design_rate(self) -> Fraction:
        """If no row depends on others. Unlike `rate` it needs no elimination."""
        return Fraction(self.n - self.m, self.sent_bits)

    def require_data(self) -> None:
        if not 0 < self.k <= self.sent_bits:
            raise InputError(
                f"{self.name} has {self.k} information bits for {self.sent_bits} sent. If the matrix is"
                " transposed, give --layout columns-first."
            )


@dataclass(frozen=True)
class BlockModes:
    """Several block codes in one core, which switches between them frame by frame."""

    kind: ClassVar[str] = "block modes"

    modes: tuple[BlockCode, ...]
    name: str = field(compare=False)

    @classmethod
    def of(cls, codes: Iterable["BlockCode | BlockModes"]) -> Self:
        codes = list(codes)
        return cls(tuple(mode for code in codes for mode in code.modes), "+".join(code.name for code in codes))

    @property
    def rate(self) -> Fraction:
        """Of the first mode, as are a core's figures."""
        return self.modes[0].rate

    @property
    def sent_and_information_bits(self) -> tuple[int, int]:
        return self.modes[0].sent_and_information_bits
