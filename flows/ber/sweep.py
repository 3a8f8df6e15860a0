"""The error-rate sweep. Batches are numbered and counted in order, so the counts never depend on who ran them."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ldpcgen.flows.ber.ranges import DIGITS, Ebn0Like, ebn0_values
from ldpcgen.flows.ber.results import BerPoint, BerReport
from ldpcgen.flows.report import silent, subject
from ldpcgen.flows.tools import available_cores
from ldpcgen.hdl.catalog import CoreLike, make_decoder
from ldpcgen.models.channel import EBN0_RANGE
from ldpcgen.models.errors import require_range
from ldpcgen.models.link import Link
from ldpcgen.models.seeds import check_seed
from ldpcgen.models.statistics import ErrorCounts

DEFAULT_EBN0 = "1.5:2.5:0.25"
DEFAULT_MAX_BITS = {"native": 10**9, "numpy": 10**7}
MAX_JOBS = 1024


@dataclass(frozen=True)
class Limits:
    """A point stops at the first frame that reaches either."""

    max_bits: int
    frame_errors: int

    def frames_to_take(self, link: Link, counts: ErrorCounts, errors: NDArray[np.int64]) -> int:
        enough = np.searchsorted(np.cumsum(errors != 0), self.frame_errors - counts.frame_errors) + 1
        return min(int(enough), self.max_frames(link) - counts.frames)

    def max_frames(self, link: Link) -> int:
        return -(-self.max_bits // link.frame_bits)

    def reached(self, link: Link, counts: ErrorCounts) -> bool:
        return counts.frames >= self.max_frames(link) or counts.frame_errors >= self.frame_errors


def run_batch(link: Link, ebn0: float, seed: int, batch: int) -> NDArray[np.int64]:
    point = round((ebn0 - EBN0_RANGE[0]) * 10**DIGITS)
    return link.trial(ebn0, np.random.SeedSequence(seed, spawn_key=(point, batch)))


def count_errors(
    link: Link, ebn0: float, seed: int, limits: Limits, counts: ErrorCounts, pool: Executor, width: int
) -> Iterator[ErrorCounts]:
    """Go on from `counts`, with `width` batches under way, and give the new counts after each batch."""
    batch, counted = divmod(counts.frames, link.batch_frames)
    pending: deque[Future[NDArray[np.int64]]] = deque()
    try:
        while not limits.reached(link, counts):
            while len(pending) < width and batch * link.batch_frames < limits.max_frames(link):
                pending.append(pool.submit(run_batch, link, ebn0, seed, batch))
                batch += 1
            errors, counted = pending.popleft().result()[counted:], 0
            counts = counts.plus(errors[: limits.frames_to_take(link, counts, errors)])
            yield counts
    finally:
        for future in pending:
            future.cancel()


def ber(
    core: CoreLike,
    *,
    ebn0: Ebn0Like = DEFAULT_EBN0,
    max_bits: float | None = None,
    frame_errors: int = 100,
    seed: int = 0,
    jobs: int | None = None,
    watch: Callable[[list[BerPoint]], None] = silent,
    **options: Any,
) -> BerReport:
    """Bit-true error rates on random data. `watch` sees the points so far after every batch."""
    decoder = make_decoder(core, **options)
    link, values = decoder.link, ebn0_values(ebn0)
    max_bits = DEFAULT_MAX_BITS[link.engine] if max_bits is None else max_bits
    jobs = available_cores() if jobs is None else jobs
    require_range("--max-bits", max_bits, 1, 1e18)
    require_range("--frame-errors", frame_errors, 1, 1e18)
    require_range("--jobs", jobs, 1, MAX_JOBS)
    check_seed(seed)
    limits = Limits(int(max_bits), int(frame_errors))
    points: list[BerPoint] = []
    with ThreadPoolExecutor(jobs) as pool:
        for value in values:
            start, done = time.monotonic(), points
            for counts in count_errors(link, value, seed, limits, ErrorCounts(), pool, 2 * jobs):
                points = [*done, BerPoint.of(link, value, counts, time.monotonic() - start)]
                watch(points)
    return BerReport(
        **subject(decoder),
        tools={"numpy": np.__version__},
        engine=link.engine,
        seed=seed,
        rate=link.rate,
        frame_bits=link.frame_bits,
        points=tuple(points),
    )
