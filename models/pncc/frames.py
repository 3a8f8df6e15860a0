"""Frames of a convolutional code: the tail, and what a decoder's model must offer."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.check_rules import CheckRule
from ldpcgen.models.codes.pncc import PnccCode
from ldpcgen.models.errors import InputError
from ldpcgen.models.frames import Frame


@dataclass(frozen=True)
class Cascade(ABC):
    """Processors in a row, each of which does one iteration. A subclass gives the schedule."""

    layered: ClassVar[bool]

    code: PnccCode
    processors: int
    rule: CheckRule

    @property
    def rules(self) -> tuple[CheckRule, ...]:
        """Of each processor."""
        return (self.rule,) * self.processors

    @property
    def reach(self) -> int:
        """A decision depends on no later group than this many ahead."""
        return self.processors * self.code.phases

    @property
    def lead_groups(self) -> int:
        """Zero groups before a frame that are only received as certain, and are decoded with it."""
        return 0

    @abstractmethod
    def decode(self, values: Values) -> Bits:
        """[group, soft value] to [group, decided information bit], for a frame from its group 0.

        Checks after the last group say nothing, which is what flushing the hardware with zeros does.
        """

    @abstractmethod
    def decode_chunks(self, chunks: Iterable[Values]) -> Iterator[Bits]:
        """The same for a frame given in pieces, in bounded memory."""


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
