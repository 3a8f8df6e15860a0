"""A link: random data through an encoder, noise and a decoder, as an error-rate simulation needs it."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray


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
        """`native` or `numpy`. They draw different noise from one seed."""

    def trial(self, ebn0: float, seed: np.random.SeedSequence) -> NDArray[np.int64]:
        """The bit errors in each frame of one batch."""
