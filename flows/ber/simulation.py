"""Counts errors at one point. Batches are numbered and counted in order, so who runs them makes no difference."""

import itertools
import time
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Future
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ldpcgen.flows.ber.checkpoint import Checkpoint
from ldpcgen.flows.ber.pools import Pool
from ldpcgen.flows.ber.results import BerPoint
from ldpcgen.models.channel.statistics import ErrorCounts
from ldpcgen.models.errors import require_range
from ldpcgen.models.link import Link, run_batch

RESIZE_BATCHES = 64


@dataclass(frozen=True)
class Limits:
    """A point stops at the first frame that reaches either."""

    max_bits: int
    frame_errors: int

    @classmethod
    def checked(cls, max_bits: float, frame_errors: int = 1) -> "Limits":
        require_range("--max-bits", max_bits, 1, 1e18)
        require_range("--frame-errors", frame_errors, 1, 1e18)
        return cls(int(max_bits), int(frame_errors))

    def max_frames(self, link: Link) -> int:
        return -(-self.max_bits // link.frame_bits)

    def reached(self, link: Link, counts: ErrorCounts) -> bool:
        return counts.frames >= self.max_frames(link) or counts.frame_errors >= self.frame_errors

    def frames_to_take(self, link: Link, counts: ErrorCounts, errors: NDArray[np.int64]) -> int:
        enough = np.searchsorted(np.cumsum(errors != 0), self.frame_errors - counts.frame_errors) + 1
        return min(int(enough), self.max_frames(link) - counts.frames)


@dataclass(frozen=True)
class Simulation:
    pool: Pool
    seed: int
    limits: Limits
    checkpoint: Checkpoint

    def point(
        self,
        link: Link,
        ebn0: float,
        watch: Callable[[BerPoint], None],
        variant: str = "",
        against: float | None = None,
    ) -> BerPoint:
        """With `against`, stop as soon as the interval lies on one side of that BER."""
        key = f"{variant}{ebn0}"
        counts, seconds = self.checkpoint.get(key)
        start = time.monotonic() - seconds
        batches = self._batches(link, ebn0, counts.frames)
        try:
            while True:
                if counts.frames:
                    point = BerPoint.of(link, ebn0, counts, seconds)
                    watch(point)
                    if self.limits.reached(link, counts) or (against and point.settles(against)):
                        return point
                errors = next(batches)
                counts = counts.plus(errors[: self.limits.frames_to_take(link, counts, errors)])
                seconds = time.monotonic() - start
                self.checkpoint.put(key, counts, seconds)
        finally:
            batches.close()

    def _batches(self, link: Link, ebn0: float, counted: int) -> Generator[NDArray[np.int64], None, None]:
        batch, skip = divmod(counted, link.batch_frames)
        pending: deque[Future[NDArray[np.int64]]] = deque()
        try:
            for turn in itertools.count():
                if turn % RESIZE_BATCHES == 0:
                    width = self.pool.width()
                while len(pending) < width and batch * link.batch_frames < self.limits.max_frames(link):
                    pending.append(self.pool.executor.submit(run_batch, link, ebn0, self.seed, batch))
                    batch += 1
                yield pending.popleft().result()[0 if turn else skip :]
        finally:
            for future in pending:
                future.cancel()
