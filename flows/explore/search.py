"""The search: screen every candidate, rank by estimates, then prove and synthesise the best."""

import math
import time
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field

from ldpcgen.flows.ber.pools import Pool
from ldpcgen.flows.ber.results import BerPoint
from ldpcgen.flows.explore.error_rates import ErrorRates, Outcome
from ldpcgen.flows.explore.ranking import ranked
from ldpcgen.flows.explore.requirement import Requirement
from ldpcgen.flows.explore.results import Figures
from ldpcgen.flows.explore.space import Candidate
from ldpcgen.flows.explore.synthesis import figures_of
from ldpcgen.flows.reports.report import Progress
from ldpcgen.flows.tools.running import tool_threads
from ldpcgen.models.errors import LdpcgenError

SPARE_SYNTHESES = 3  # for designs that prove too slow or too large
NEWS_SECONDS = 15


class OutOfTime(Exception):
    pass


@dataclass
class Search:
    requirement: Requirement
    progress: Progress
    deadline: float
    failed: list[Outcome] = field(default_factory=list)
    """By their BER."""
    measured: list[tuple[Outcome, Figures]] = field(default_factory=list)
    _errors: list[LdpcgenError] = field(default_factory=list)
    _told: float = field(default_factory=time.monotonic)

    def _shortfall(self, figures: Figures) -> float:
        return self.requirement.shortfall(figures.throughput_mbps, figures.latency_us, figures.size)

    def meets(self, figures: Figures) -> bool:
        return figures.fits is not False and self._shortfall(figures) <= 1

    def run(self, candidates: list[Candidate], pool: Pool, seed: int, wanted: int, workers: int) -> None:
        rates = ErrorRates(self.requirement, pool, seed, self._watch)
        screened, chosen = self._screened(candidates, rates), list[Candidate]()
        queue, running = ranked(screened, self.requirement), dict[Future[Figures], Outcome]()
        if self.deadline == math.inf:  # the longest synthesis goes first, so that it does not run alone at the end
            queue[:wanted] = sorted(queue[:wanted], key=lambda each: -each.estimate.size)

        def more_wanted() -> bool:
            good = sum(self.meets(figures) for _, figures in self.measured)
            started = len(self.measured) + len(self._errors) + len(running)
            return good + len(running) < wanted and started < wanted + SPARE_SYNTHESES

        with tool_threads(workers) as threads:
            try:
                while running or (queue and more_wanted()):
                    if queue and more_wanted() and len(running) < workers:
                        chosen.append(queue.pop(0))
                        self._tell(f"Proving the BER of {chosen[-1]}")
                        if (proof := rates.prove(chosen[-1])).passed:
                            self._tell(f"Synthesising {proof.candidate}")
                            running[threads.submit(figures_of, proof.candidate.core, self.requirement, seed)] = proof
                        else:
                            self.failed.append(proof)
                            # One that it hid may now take its place on the front.
                            screened = [each for each in screened if each.arithmetic != proof.candidate.arithmetic]
                            queue = [each for each in ranked(screened, self.requirement) if each not in chosen]
                        continue
                    for done in wait(running, min(1, self._time_left()), FIRST_COMPLETED).done:
                        self._collect(running.pop(done), done)
            except OutOfTime:
                for done in [each for each in running if each.done()]:
                    self._collect(running[done], done)
                raise
        if self._errors and not self.measured:
            raise self._errors[0]

    def _screened(self, candidates: list[Candidate], rates: ErrorRates) -> list[Candidate]:
        """Those that may meet the BER, each with the count that it seems to need."""
        self._tell(f"Screening {len(candidates)} candidates with short BER runs")
        outcomes: dict[object, Outcome] = {}
        for candidate in candidates:
            if candidate.arithmetic not in outcomes:
                outcomes[candidate.arithmetic] = outcome = rates.screen(candidate)
                self.failed += [] if outcome.passed else [outcome]
        pairs = [(each, outcomes[each.arithmetic]) for each in candidates]
        return [each.with_count(outcome.candidate.count) for each, outcome in pairs if outcome.passed]

    def _collect(self, proof: Outcome, done: Future[Figures]) -> None:
        """A tool that fails on one design does not cost the others."""
        try:
            self.measured.append((proof, done.result()))
        except LdpcgenError as error:
            self._errors.append(error)
            self._tell(f"Leaving out {proof.candidate}: {error}")

    def _time_left(self) -> float:
        if (left := self.deadline - time.monotonic()) <= 0:
            raise OutOfTime
        return left

    def _watch(self, candidate: Candidate, point: BerPoint) -> None:
        self._time_left()
        if time.monotonic() - self._told > NEWS_SECONDS:
            self._tell(f"{candidate}: BER {point.ber_text} after {point.bits:.3g} bits")

    def _tell(self, message: str) -> None:
        self._told = time.monotonic()
        self.progress(message)

    @property
    def nearest(self) -> str | None:
        if self.measured:
            proof, figures = min(self.measured, key=lambda pair: (pair[1].fits is False, self._shortfall(pair[1])))
            if figures.fits is False:
                return f"{proof.candidate} meets the BER, but does not fit the device."
            size = f"{figures.luts:,} LUTs" if figures.luts else f"an estimated {figures.size:.3g} mm²"
            if figures.fmax_mhz is None:
                return f"{proof.candidate} meets the BER, in {size}."
            speed = f"{figures.throughput_mbps:,.0f} Mb/s and a latency of {figures.latency_us:.3g} µs"
            when = " before layout" if figures.estimated_throughput_mbps else ""
            return f"{proof.candidate} meets the BER, in {size}, with {speed}{when}."
        if best := min(self.failed, key=lambda outcome: outcome.point.ber_high, default=None):
            return f"{best.candidate} has BER {best.point.ber_text}, with an upper bound of {best.point.ber_high:.1e}."
        return None
