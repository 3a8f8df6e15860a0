"""A link: random data through an encoder, noise and a decoder, as an error-rate simulation needs it."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models.channel.noise import EBN0_DIGITS, EBN0_RANGE


class Link(Protocol):
    @property
    def rate(self) -> float:
        """Information bits for each transmitted bit."""

    @property
    def frame_bits(self) -> int:
        """Information bits in a frame, or in a segment of an endless stream."""

    @property
    def batch_frames(self) -> int: ...

    @property
    def unseen_burst(self) -> int:
        """The bit errors assumed for a failure that a run was too short to see."""

    @property
    def engine(self) -> str:
        """What decodes: `native` or `numpy`."""

    def trial(self, ebn0: float, seed: np.random.SeedSequence) -> NDArray[np.int64]:
        """The bit errors in each frame of one batch."""


def batch_seed(ebn0: float, seed: int, batch: int) -> np.random.SeedSequence:
    """Every point and batch has noise of its own, whichever other points are run."""
    point = round((ebn0 - EBN0_RANGE[0]) * 10**EBN0_DIGITS)
    return np.random.SeedSequence(seed, spawn_key=(point, batch))


def run_batch(link: Link, ebn0: float, seed: int, batch: int) -> NDArray[np.int64]:
    return link.trial(ebn0, batch_seed(ebn0, seed, batch))


def source_of(link: Link) -> str:
    """What draws the noise: `native` or `numpy`. The two give different noise for one seed."""
    return str(getattr(link, "source", link.engine))
