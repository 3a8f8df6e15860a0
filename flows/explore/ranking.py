"""The order in which screened candidates are proven and synthesised, by their estimates."""

import math

from ldpcgen.flows.explore.requirement import Requirement
from ldpcgen.flows.explore.results import pareto_front
from ldpcgen.flows.explore.space import Candidate, Estimate

ESTIMATE_DOUBT = 1.5  # an estimate that misses by less may still meet the requirement
SAME_SIZE = 1.1  # estimates cannot tell such sizes apart
ROUTABLE_SHARE = 0.45  # of an FPGA's LUTs; nextpnr hardly finishes a fuller one


def ranked(screened: list[Candidate], requirement: Requirement) -> list[Candidate]:
    """Front by front: first those that should meet the limits, then those that may. If none may, the nearest."""
    estimates, chip = {each: each.estimate for each in screened}, requirement.chip

    def shortfall(candidate: Candidate) -> float:
        estimate = estimates[candidate]
        fullness = estimate.size / (ROUTABLE_SHARE * chip.capacity.luts) if chip and chip.capacity else 0
        return max(requirement.shortfall(estimate.throughput_mbps, estimate.latency_us, estimate.size), fullness)

    order: list[Candidate] = []
    for most in (1, ESTIMATE_DOUBT):
        while left := {each: estimates[each] for each in screened if shortfall(each) <= most and each not in order}:
            order += _spread_front(left)
    return order or sorted(screened, key=shortfall)[:1]


def _spread_front(estimates: dict[Candidate, Estimate]) -> list[Candidate]:
    """The smallest, the fastest for its size and the most frugal; then always the one least like those before."""

    def outdone(own: Estimate) -> bool:
        return any(
            other.size <= SAME_SIZE * own.size
            and other.second_cost <= own.second_cost
            and other.throughput_mbps > own.throughput_mbps
            for other in estimates.values()
        )

    def place(candidate: Candidate) -> list[float]:
        return [math.log(abs(cost)) for cost in estimates[candidate].costs]

    front = pareto_front(
        [each for each in estimates if not outdone(estimates[each])], lambda each: estimates[each].costs
    )
    fastest = max(front, key=lambda each: estimates[each].throughput_mbps / estimates[each].size)
    order = list(dict.fromkeys([front[0], fastest, min(front, key=lambda each: estimates[each].second_cost)]))
    while rest := [each for each in front if each not in order]:
        order.append(max(rest, key=lambda each: min(math.dist(place(each), place(other)) for other in order)))
    return order
