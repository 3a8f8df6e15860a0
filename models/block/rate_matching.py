"""Shortening and puncturing, as IEEE 802.11n does them, and the zeros of a framed code."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np

from ldpcgen.models.arrays import Bits, Indices, Values, columns_of, runs_of
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.codes.framed import FramedCode
from ldpcgen.models.errors import InputError, require_range


@dataclass(frozen=True)
class RateMatching:
    code: BlockCode
    shorten: int = 0
    """The last information bits that are zero, and are not sent."""
    puncture: int = 0
    """The last parity bits that are not sent."""
    zeros_before: int = field(default=0, init=False)
    zeros_after: int = field(default=0, init=False)
    """These two are taken from a framed code, and `code` is then the bare one."""

    def __post_init__(self) -> None:
        if isinstance(framed := self.code, FramedCode):
            vars(self).update(code=framed.bare, zeros_before=framed.zeros_before, zeros_after=framed.zeros_after)
        self.code.require_data()
        require_range("--shorten", self.shorten, 0, self.code.k - self.zeros_before - 1)
        require_range("--puncture", self.puncture, 0, len(self._sent_parity))
        if self.rate > 1:
            raise InputError("Fewer bits would be sent than there is data; give less --puncture.")

    @cached_property
    def _sent_parity(self) -> Indices:
        return np.setdiff1d(self.code.sent_columns, self.code.info_columns, assume_unique=True)

    @property
    def data_bits(self) -> int:
        return self.code.k - self.zeros_before - self.shorten

    @property
    def data_columns(self) -> Indices:
        return self.code.info_columns[self.zeros_before :][: self.data_bits]

    @property
    def shortened_columns(self) -> Indices:
        return np.delete(self.code.info_columns, np.s_[self.zeros_before : self.zeros_before + self.data_bits])

    @cached_property
    def sent_columns(self) -> Indices:
        left_out = np.concatenate([self.shortened_columns, self._sent_parity[::-1][: self.puncture]])
        return np.setdiff1d(self.code.sent_columns, left_out, assume_unique=True)

    @property
    def sent_bits(self) -> int:
        return len(self.sent_columns) + self.zeros_after

    @property
    def is_whole(self) -> bool:
        return not (self.shorten or self.puncture or self.zeros_before or self.zeros_after)

    @property
    def rate(self) -> float:
        return self.data_bits / max(1, self.sent_bits)

    def as_code(self) -> BlockCode:
        """Without the shortened columns. It keeps its circulants only if whole ones are left out."""
        code = self.code
        if code.subcode or self.zeros_after:
            raise InputError(f"No matrix alone gives the shortened words of {code.name}; export it whole.")
        kept = np.setdiff1d(np.arange(code.n), self.shortened_columns)
        unsent = np.flatnonzero(~np.isin(kept, self.sent_columns))
        runs = [*runs_of(kept), *runs_of(unsent)]
        z = code.z if all(run.start % code.z == run.stop % code.z == 0 for run in runs) else 1
        matrix = code.matrix[:, kept]
        rows, columns = matrix.nonzero()
        plain = BlockCode.from_ones(rows, columns, matrix.shape, z)
        return replace(plain, punctured=tuple(np.unique(unsent // z).tolist()), name=code.name)

    def with_zeros(self, data: Bits) -> Bits:
        """[frame, data bit] to an encoder's input."""
        return np.pad(data, ((0, 0), (self.zeros_before, self.shorten)))

    def followed_by_zeros(self, bits: Bits) -> Bits:
        return np.pad(bits, ((0, 0), (0, self.zeros_after))) if self.zeros_after else bits

    def sent(self, codewords: Bits) -> Bits:
        """[frame, n] to [frame, sent bit]."""
        return self.followed_by_zeros(columns_of(codewords, self.sent_columns))

    def all_columns(self, received: Values, certain: float) -> Values:
        """[frame, sent bit] to [frame, n]. A shortened bit that a decoder has a lane for is `certain`."""
        if len(self.sent_columns) == self.code.n:
            return received[:, : self.code.n]
        values, used = np.zeros((len(received), self.code.n), received.dtype), 0
        values[:, self.known_columns] = certain
        for run in runs_of(self.sent_columns):
            values[:, run] = received[:, used : used + run.stop - run.start]
            used += run.stop - run.start
        return values

    @cached_property
    def known_columns(self) -> Indices:
        return np.intersect1d(self.shortened_columns, self.code.sent_columns)


@lru_cache(maxsize=128)
def whole_matching(code: BlockCode) -> RateMatching:
    return RateMatching(code)


def refuse_rate_matching(shorten: int, puncture: int) -> None:
    if shorten or puncture:
        raise InputError("--shorten and --puncture are for block codes; leave them out, or give another --code.")
