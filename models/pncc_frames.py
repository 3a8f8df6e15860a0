"""Frames of a convolutional code: the tail, and what a decoder's model must offer."""

from collections.abc import Iterable, Iterator
from typing import Protocol

import numpy as np

from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.codes.pncc import PnccCode
from ldpcgen.models.errors import InputError
from ldpcgen.models.frames import Frame


class StreamDecoder(Protocol):
    @property
    def code(self) -> PnccCode: ...

    @property
    def reach(self) -> int:
        """Groups further than this from both ends of a frame are decoded as in an endless stream."""

    def decode(self, values: Values) -> Bits: ...

    def decode_chunks(self, chunks: Iterable[Values]) -> Iterator[Bits]: ...


def known_tail(code: PnccCode, frame: Frame, certain: float) -> Values:
    """The frame's values, with the tail's information set to a certain zero whatever was received."""
    values = frame.lanes.copy()
    values[frame.user != 0, : code.info_bits] = certain
    return values


def mark_last(pieces: Iterable[Values], tail: int) -> Iterator[Frame]:
    """One frame of unknown length, in pieces. The last piece ends it, and its last `tail` beats are marked."""
    held: Values | None = None
    for piece in pieces:
        held = piece if held is None else np.concatenate([held, piece])
        if len(held) > tail + 1:
            yield Frame.of(held[: -tail - 1], ended=False)
            held = held[-tail - 1 :]
    if held is None or len(held) <= tail:
        raise InputError(
            f"The input is cut short: a frame has at least {tail + 1} groups. Give all that `ldpcgen encode` wrote."
        )
    yield Frame.of(held, marked_from=1)
