"""How many processors or iterations a candidate needs: a short look at all, and a proof for those that are chosen."""

from collections.abc import Callable
from dataclasses import dataclass

from ldpcgen.flows.ber.checkpoint import Checkpoint
from ldpcgen.flows.ber.pools import Pool
from ldpcgen.flows.ber.results import BerPoint
from ldpcgen.flows.ber.search import least_that
from ldpcgen.flows.ber.simulation import Limits, Simulation
from ldpcgen.flows.explore.requirement import Requirement
from ldpcgen.flows.explore.space import MOST_ITERATIONS, Candidate
from ldpcgen.flows.tools.cache import cache_root, digest
from ldpcgen.models.codes import fingerprint
from ldpcgen.models.version import VERSION

LOWEST_SCREENED_BER = 1e-6
SCREENING_ERRORS, PROOF_ERRORS = 15, 1200  # the bits of a run would have so many errors at its target
SCREENING_SLACK = 2
FAR_OFF = 100  # times the target
EARLY_PROOF = 0.8  # of the target: a run that is judged after every batch could pass by luck
PROOF_BURSTS = 8  # a proof without errors needs nearly four


@dataclass(frozen=True)
class Outcome:
    """The least count that passed, or else the most that was tried."""

    candidate: Candidate
    point: BerPoint
    passed: bool


@dataclass(frozen=True)
class ErrorRates:
    requirement: Requirement
    pool: Pool
    seed: int
    watch: Callable[[Candidate, BerPoint], None]

    def screen(self, candidate: Candidate) -> Outcome:
        level = max(self.requirement.ber, LOWEST_SCREENED_BER)
        slack = SCREENING_SLACK * level
        return self._least(
            candidate, 1, self.seed + 1, SCREENING_ERRORS / level, slack, lambda point: point.ber <= slack
        )

    def prove(self, screened: Candidate) -> Outcome:
        """On other noise than chose it. The whole interval must lie below the target."""
        target = self.requirement.ber
        bits = max(PROOF_ERRORS, PROOF_BURSTS * screened.core.link.unseen_burst) / target
        return self._least(
            screened, screened.count, self.seed, bits, EARLY_PROOF * target, lambda point: point.ber_high <= target
        )

    def _least(
        self, start: Candidate, low: int, seed: int, bits: float, against: float, accepts: Callable[[BerPoint], bool]
    ) -> Outcome:
        seen: dict[int, Outcome] = {}

        def passes(count: int) -> bool:
            if count not in seen:
                candidate = start.with_count(count)
                point = self._point(candidate, seed, int(bits), against)
                seen[count] = Outcome(candidate, point, accepts(point))
            return seen[count].passed

        # One that is far off, or fails with one more too, may be on its floor, and then no count passes.
        doubtful = not passes(start.count) and (
            seen[start.count].point.ber > FAR_OFF * against or not passes(min(start.count + 1, MOST_ITERATIONS))
        )
        if doubtful and not passes(MOST_ITERATIONS):
            return seen[MOST_ITERATIONS]
        return seen[least_that(passes, start.count, low, MOST_ITERATIONS) or MOST_ITERATIONS]

    def _point(self, candidate: Candidate, seed: int, bits: int, against: float) -> BerPoint:
        """The counts stay in the cache, so a run is never made twice."""
        core, link = candidate.core, self.requirement.link_of(candidate.core)
        ebn0 = self.requirement.ebn0_at(link.rate)
        key = digest(
            [
                VERSION,
                core.name,
                fingerprint(core.code),
                core.options,
                repr(link),
                link.engine,
                ebn0,
                seed,
                bits,
                against,
            ]
        )
        checkpoint = Checkpoint.in_cache(cache_root() / "explore" / f"{key}.json", {})
        try:
            simulation = Simulation(self.pool, seed, Limits(bits, bits), checkpoint)
            return simulation.point(link, ebn0, lambda point: self.watch(candidate, point), against=against)
        finally:
            checkpoint.save()
