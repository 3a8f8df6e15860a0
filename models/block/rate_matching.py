"""Shortening and puncturing, as IEEE 802.11n does them. They happen outside a core."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ldpcgen.models.arrays import Bits, Indices, Values
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.errors import InputError, require_range


@dataclass(frozen=True)
class RateMatching:
    code: BlockCode
    shorten: int = 0
    """The last information bits that are zero, and are not sent."""
    puncture: int = 0
    """The last parity bits that are not sent."""

    def __post_init__(self) -> None:
        self.code.require_data()
        require_range("--shorten", self.shorten, 0, self.code.k - 1)
        require_range("--puncture", self.puncture, 0, len(self._sent_parity))
        if self.rate > 1:
            raise InputError("Fewer bits would be sent than there is data; give less --puncture.")

    @property
    def _sent_parity(self) -> Indices:
        return np.setdiff1d(self.code.sent_columns, self.code.info_columns, assume_unique=True)

    @property
    def data_bits(self) -> int:
        return self.code.k - self.shorten

    @property
    def shortened_columns(self) -> Indices:
        return self.code.info_columns[self.data_bits :]

    @cached_property
    def sent_columns(self) -> Indices:
        left_out = np.concatenate([self.shortened_columns, self._sent_parity[::-1][: self.puncture]])
        return np.setdiff1d(self.code.sent_columns, left_out, assume_unique=True)

    @property
    def rate(self) -> float:
        return self.data_bits / max(1, len(self.sent_columns))

    def with_zeros(self, data: Bits) -> Bits:
        """[frame, data bit] to an encoder's input."""
        return np.pad(data, ((0, 0), (0, self.shorten)))

    def all_columns(self, received: Values, certain: float) -> Values:
        """[frame, sent bit] to [frame, n]. A shortened bit that a decoder has a lane for is `certain`."""
        values = np.zeros((len(received), self.code.n), received.dtype)
        values[:, self.known_columns], values[:, self.sent_columns] = certain, received
        return values

    @property
    def known_columns(self) -> Indices:
        return np.intersect1d(self.shortened_columns, self.code.sent_columns)


def refuse_rate_matching(shorten: int, puncture: int) -> None:
    if shorten or puncture:
        raise InputError("--shorten and --puncture are for block codes; leave them out, or give another --code.")
