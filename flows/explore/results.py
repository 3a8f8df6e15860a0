"""What `explore` found, and the Pareto front."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import Any, TypeVar

from ldpcgen.flows.explore.requirement import Requirement
from ldpcgen.flows.reports.report import FORMAT_VERSION
from ldpcgen.models.version import VERSION

Item = TypeVar("Item")


@dataclass(frozen=True, kw_only=True)
class Figures:
    """From one synthesis. Those of the other target are None."""

    stage: str
    library: str | None = None
    library_is_estimate: bool | None = None
    area_mm2: float | None = None
    energy_pj_per_bit: float | None = None
    luts: int | None = None
    brams: int | None = None
    fits: bool | None = None
    fmax_mhz: float | None
    throughput_mbps: float | None
    latency_us: float | None
    info_bits_per_cycle: float
    tools: dict[str, str]
    estimated_core_area_mm2: float | None = None
    estimated_throughput_mbps: float | None = None
    """After layout. Chips are ranked by these two, since wires cost wide decoders more than narrow ones."""

    @property
    def size(self) -> float:
        return self.estimated_core_area_mm2 or self.area_mm2 or self.luts or 0

    @property
    def costs(self) -> tuple[float, float, float]:
        speed = self.estimated_throughput_mbps or self.throughput_mbps or self.info_bits_per_cycle
        return self.size, self.energy_pj_per_bit or self.brams or 0, -speed


@dataclass(frozen=True, kw_only=True)
class ExploredDesign(Figures):
    core: str
    code: str
    mode_code: str
    """The code that was judged, where `code` may name many."""
    rate: float
    options: dict[str, Any]
    command: str
    ber: float
    ber_high: float
    bits: int


@dataclass(frozen=True, kw_only=True)
class ExploreReport:
    format_version: int = FORMAT_VERSION
    ldpcgen: str = VERSION
    requirement: Requirement
    seed: int
    designs: tuple[ExploredDesign, ...]
    """The Pareto front of those that were measured, smallest first."""
    dominated: tuple[ExploredDesign, ...]
    """These meet the requirement too."""
    nearest: str | None
    """If none does."""
    candidates: int
    synthesised: int
    complete: bool
    """False if the time limit ended the search."""

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


def pareto_front(items: Sequence[Item], costs: Callable[[Item], tuple[float, ...]]) -> list[Item]:
    """Those that no other beats in one cost while it equals or beats them in the rest, in the order of their costs."""
    ordered = sorted(items, key=costs)
    points = list(map(costs, ordered))
    return [
        item
        for item, own in zip(ordered, points, strict=True)
        if not any(other != own and all(a <= b for a, b in zip(other, own, strict=True)) for other in points)
    ]
