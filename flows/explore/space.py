"""The designs that are worth a look, and rough estimates of them. Estimates order the search, and are never shown."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, Self

from ldpcgen.flows.explore.requirement import Requirement
from ldpcgen.hdl.catalog import cores
from ldpcgen.hdl.core import Decoder
from ldpcgen.hdl.dvb.family import DvbCore
from ldpcgen.hdl.nr.family import NrCore
from ldpcgen.hdl.options import configure
from ldpcgen.models.code_families import family_of
from ldpcgen.models.codes import Code, load_code
from ldpcgen.models.codes.pncc import PnccCode
from ldpcgen.models.codes.pncc_fixed import FixedCode
from ldpcgen.models.errors import InputError

# Fitted by eye to the benchmark `comparison`. Work is the message bits that the checks take in a cycle.
UM2_A_STORED_BIT, UM2_OF_WORK, LUTS_OF_WORK, LUTS_OF_CONTROL = 32, 160, 20, 1500
FPGA_SLOWDOWN, BLOCK_RAM_BITS = 3.0, 18_000
MOST_ITERATIONS = 32
MOST_DENSE_ROTATED_LANES = 16


@dataclass(frozen=True)
class Line:
    """Every combination of some codes and option values, for one core."""

    codes: tuple[str, ...] = ()
    """The core's default if there are none."""
    choices: dict[str, tuple[Any, ...]] = field(default_factory=dict)
    folds: tuple[int, ...] = (1,)
    """A quasi-cyclic code's z over the lanes."""
    mhz: float = 170
    pj_a_message_bit: float = 0.6
    targets: tuple[str, ...] = ("asic", "fpga")
    needs_code: bool = False
    """It is tried only with a --code, since it serves one standard and takes very long to synthesise."""
    least_z: int = 1


_HIGH_RATES = tuple(f"pncc-384-32-{rate}" for rate in ("2/3", "3/4", "5/6"))
_STANDARDS = (
    *(f"wimax-{length}-{rate}" for length in (576, 1152, 2304) for rate in ("1/2", "2/3B", "3/4A", "5/6")),
    *("nr-bg1-z64", "nr-bg2-z128", "nr-bg2-z128-rows12"),
    *("wifi-1944-1/2", "wifi-1944-5/6", "ccsds-ar4ja-1024-1/2", "ccsds-ar4ja-1024-4/5", "ccsds-c2-8160"),
)
_NARROW = {"llr_bits": (4, 5)}
LINES: dict[str, list[Line]] = {
    **{f"pncc-dec-v{version}": [] for version in range(1, 6)},  # v6 is smaller and needs less energy
    "pncc-dec-v6": [Line(("pncc-192-16", "pncc-384-32", "pncc-768-64", *_HIGH_RATES), _NARROW, mhz=200)],
    "pncc-dec-layered": [
        Line(("pncc-512-64-fixed",), {"preset": ("dense",)}, mhz=450, pj_a_message_bit=0.7, targets=("asic",)),
        Line(("pncc-512-64-fixed",), {"preset": ("frugal",)}, mhz=150, pj_a_message_bit=0.3, targets=("asic",)),
        Line(("pncc-1512-18-fixed",), {"preset": ("ecp5-fast",)}, mhz=330, targets=("fpga",)),
        Line(("pncc-512-64-d3",), _NARROW, mhz=450, pj_a_message_bit=0.8),
        Line(("pncc-960-160-d1",), {"storage": ("ring",)}, mhz=140, pj_a_message_bit=0.4),
        Line(("pncc-56-7", "pncc-192-16", "pncc-288-24", "pncc-1152-9-fpga", *_HIGH_RATES), _NARROW, (1,), 330, 0.8),
    ],
    "serial-dec": [Line(choices={"llr_bits": (5,)}, mhz=250, pj_a_message_bit=5)],
    "qc-dec-layered": [
        Line(_STANDARDS, {"llr_bits": (5, 6)}, (1, 4, 16), 250, 1.0),
        Line(_STANDARDS, {"rule": ("amin",)}, (1, 4, 16), 200, 1.4),
        Line(_STANDARDS, {"preset": ("ecp5",)}, mhz=320, targets=("fpga",)),
    ],
    **{name: [Line(least_z=2)] for name in ("qc-dec-sum-product", "qc-dec-overlap")},
    "dvb-rx": [
        Line(choices={"lanes": (12, 45, 72)}, mhz=200, pj_a_message_bit=1.4, needs_code=True),
        Line(choices={"preset": ("ecp5",)}, mhz=200, targets=("fpga",), needs_code=True),
    ],
}
"""Any other decoder of the catalog is tried with its defaults."""


@dataclass(frozen=True)
class Estimate:
    size: float
    """mm², or LUTs."""
    second_cost: float
    """pJ a bit, or block RAMs."""
    throughput_mbps: float
    latency_us: float

    @property
    def costs(self) -> tuple[float, float, float]:
        return self.size, self.second_cost, -self.throughput_mbps


@dataclass(frozen=True, eq=False)
class Candidate:
    core: Decoder
    options: dict[str, Any]
    """Those that were chosen, without the code."""
    line: Line

    @property
    def knob(self) -> str:
        return "processors" if "processors" in self.core.options else "iterations"

    @property
    def count(self) -> int:
        return int(self.core.options[self.knob])

    @property
    def arithmetic(self) -> tuple[object, ...]:
        """Candidates that share it have nearly one BER, whatever their lanes and storage."""
        return self.core.name, self.core.code.name, self.core.llr_bits, *map(self.options.get, ("preset", "rule"))

    def with_count(self, count: int) -> Self:
        change: dict[str, Any] = {self.knob: count}
        return replace(self, core=replace(self.core, **change), options=self.options | change)

    def __str__(self) -> str:
        return ", ".join([self.core.name, self.core.code.name, *(f"{k} {v}" for k, v in self.options.items())])

    @property
    def estimate(self) -> Estimate:
        core = self.core
        message_bits = family_of(core.code).edges_per_info_bit * self.count * core.llr_bits
        work, mhz = message_bits * core.info_bits_per_cycle, self.line.mhz
        if core.target == "fpga":
            costs, mhz = (
                (LUTS_OF_CONTROL + LUTS_OF_WORK * work, core.storage_bits / BLOCK_RAM_BITS),
                mhz / FPGA_SLOWDOWN,
            )
        else:
            area = _spread(core.code) * (UM2_A_STORED_BIT * core.storage_bits + UM2_OF_WORK * work) / 1e6
            costs = area, message_bits * self.line.pj_a_message_bit
        return Estimate(*costs, mhz * core.info_bits_per_cycle, core.latency_cycles / mhz)


def _spread(code: Code) -> float:
    """How many times larger a convolutional code's rotations make a chip, by their long wires."""
    if isinstance(code, FixedCode) or not isinstance(code, PnccCode):
        return 1
    return max(1, math.sqrt(code.rho / MOST_DENSE_ROTATED_LANES))


def candidates(requirement: Requirement, code: Code | None) -> list[Candidate]:
    """Of a given code, or of the built-in ones that have the rate."""
    found: dict[object, Candidate] = {}
    for kind in cores():
        if not issubclass(kind, Decoder) or issubclass(kind, NrCore):
            continue
        for line in LINES.get(kind.name, [Line()]):
            if requirement.target not in line.targets or (line.needs_code and not code):
                continue
            for each in [code] if code else map(load_code, line.codes or [kind.default_code]):
                for options in _options(requirement, line, each) if requirement.takes_rate(float(each.rate)) else []:
                    if issubclass(kind, DvbCore) and requirement.channel:
                        options["modulation"] = requirement.channel.modulation
                    with suppress(InputError):  # the core cannot serve this code, or the modulation its frames
                        core = configure(kind, code=each, **options)
                        if requirement.channel:
                            requirement.link_of(core)
                        found.setdefault(core, Candidate(core, options, line))
    return list(found.values())


def _options(requirement: Requirement, line: Line, code: Code) -> Iterator[dict[str, Any]]:
    if (z := family_of(code).foldable_lanes) < line.least_z:
        return
    lanes = [
        max(each for each in range(1, z + 1) if z % each == 0 and each * fold <= max(z, fold)) for fold in line.folds
    ]
    for count, *values in product(lanes, *line.choices.values()):
        options = dict(zip(line.choices, values, strict=True)) | (
            {"lanes": count} if count < z and len(lanes) > 1 else {}
        )
        yield options | ({"target": "fpga"} if requirement.target == "fpga" else {})
