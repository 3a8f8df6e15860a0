"""Lays out a mapped core: in one piece, or as a column of processors that are each laid out once."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from ldpcgen.asic import floorplan, librelane
from ldpcgen.asic.budgets import processor_constraints
from ldpcgen.asic.cascade import Cascade
from ldpcgen.asic.constraints import LayoutConstraints, reference_pin
from ldpcgen.asic.floorplan import Outline
from ldpcgen.asic.layout import OVERFLOW, ROUTING_ERRORS, LayoutStage, metric
from ldpcgen.asic.liberty import Library
from ldpcgen.asic.netlist import Unit, unit_verilog
from ldpcgen.asic.pdk import layout_corners
from ldpcgen.asic.timing import CriticalPath, period_search, read_timing
from ldpcgen.flows.asic.layout_tools import Launcher
from ldpcgen.flows.asic.librelane_run import CONSTRAINTS, NETLIST, NoRoom, Run
from ldpcgen.flows.reports.report import Progress
from ldpcgen.flows.tools.running import available_cores, tool_threads

# At the first, the finished core is about 90% full.
DENSITIES = (
    0.78,
    0.75,
    0.72,
    0.7,
    0.65,
    0.6,
    0.55,
    0.5,
    0.45,
    0.4,
    0.36,
    0.33,
    0.3,
    0.27,
    0.24,
    0.21,
    0.18,
    0.16,
    0.14,
    0.12,
    0.1,
    0.08,
    0.06,
)
MOST_WIRE_PER_UM = 2.8  # µm of placed wire in a µm² of core. Global route would spend long failing on more
AIM_SLOWDOWN, AIM_NS_PER_MM = 1.1, 0.3  # on the period of synthesis, and for the side of a block's cells
STEPS_FOR_DETAILED_ROUTING = 2  # below the densest that global route takes, where it can run for hours and fail
DENSEST_FOR_DETAILED_ROUTING = 0.6
QUICK_CELLS = 20_000  # a smaller block is tried denser until it fails; for a larger one the first that routes will do


def aim_ns(synthesis_period_ns: float, block_area_mm2: float, clock_mhz: float | None) -> float:
    """The period that repair works towards. An aim that is out of reach costs area and hours, and gains little."""
    within_reach = AIM_SLOWDOWN * synthesis_period_ns + AIM_NS_PER_MM * math.sqrt(block_area_mm2)
    return round(1000 / clock_mhz if clock_mhz else within_reach, 3)


class TooMuchWire(NoRoom):
    def __init__(self, wire_um: float, room_um: float) -> None:
        super().__init__(f"its wires are {wire_um / 1000:,.0f} mm long, and at most {room_um / 1000:,.0f} mm can fit")
        self.excess = wire_um / room_um


@dataclass(frozen=True, eq=False)
class LaidOut:
    """What one run has laid out."""

    unit: Unit
    outline: Outline
    density: float
    limits: LayoutConstraints
    run: Run
    state: dict[str, Any]
    periods_ns: dict[str, float]
    """The shortest, by corner."""
    critical_path: CriticalPath
    clock_ns: float
    macros: Mapping[str, "LaidOut"] = field(default_factory=dict)

    @property
    def metrics(self) -> dict[str, Any]:
        metrics: dict[str, Any] = self.state["metrics"]
        return metrics


@dataclass(frozen=True)
class Attempt:
    """A block in one floorplan."""

    unit: Unit
    outline: Outline
    density: float
    limits: LayoutConstraints
    run: Run


@dataclass(frozen=True)
class Job:
    stage: LayoutStage
    folder: Path
    launcher: Launcher
    library: Library
    aim_ns: float
    clock_ns: float | None
    """The user's. Without one, the layout is signed off at the clock that it reaches."""
    density: float
    """Where the search starts."""
    search: bool
    progress: Progress

    def whole(self, unit: Unit) -> LaidOut:
        def attempt(density: float) -> Attempt:
            outline = floorplan.square(self._cell_area(unit), density, _pin_count(unit))
            return self._attempt("whole", unit, outline, density)

        return self._densest(attempt, self._densities(attempt))

    def middle_processor(self, cascade: Cascade) -> LaidOut:
        def attempt(density: float) -> Attempt:
            area = self._cell_area(cascade.middle)
            outline = floorplan.processor_outline(area, density, len(cascade.links), cascade.aspect)
            return self._processor(cascade, cascade.middle, outline, density)

        return self._densest(attempt, self._densities(attempt))

    def _beside(self, middle: LaidOut, cascade: Cascade, unit: Unit) -> LaidOut:
        """It is as wide as the middle one, so that their pins face each other, and no denser."""

        def attempt(density: float) -> Attempt:
            outline = floorplan.as_wide_as(middle.outline, self._cell_area(unit), density)
            return self._processor(cascade, unit, outline, density)

        return self._densest(attempt, [middle.density, *(each for each in DENSITIES if each < middle.density)])

    def _processor(self, cascade: Cascade, unit: Unit, outline: Outline, density: float) -> Attempt:
        limits = processor_constraints(cascade, unit, self.library)
        pins = {"pins.txt": floorplan.pin_table(cascade.edges(unit), outline)}
        return self._attempt("processor", unit, outline, density, files=pins, limits=limits)

    def cascade(self, cascade: Cascade) -> LaidOut:
        top, middle = cascade.top, self.middle_processor(cascade)
        others = [unit for unit in top.children.values() if unit is not cascade.middle]
        with tool_threads(available_cores()) as pool:
            finished = [middle, *pool.map(partial(self._beside, middle, cascade), others)]
        blocks = {block.unit.name: block for block in finished}
        outlines = [blocks[cell.kind].outline for cell in cascade.processors]
        outline, corners = floorplan.column(outlines, self._cell_area(top), _pin_count(top))
        places = list(zip(cascade.processors, corners, strict=True))
        macros = {
            name: librelane.Macro(
                block.state, block.outline.height, {cell.name: at for cell, at in places if cell.kind == name}
            )
            for name, block in blocks.items()
        }
        attempt = self._attempt(
            "assembly", top, outline, middle.density, librelane.with_macros(macros, cascade.link_nets)
        )
        try:
            return replace(self._finish(attempt), macros=blocks)
        except NoRoom as error:
            raise NoRoom(
                f"The processors route, but the logic round them does not: {error}. Give a --density below"
                f" {middle.density:g}. The run is in {attempt.run.folder}"
            ) from None

    def _cell_area(self, unit: Unit) -> float:
        return self.library.area_of(unit.cell_counts)

    def _attempt(
        self,
        role: librelane.Role,
        unit: Unit,
        outline: Outline,
        density: float,
        variables: Mapping[str, Any] = {},
        files: Mapping[str, str] = {},
        limits: LayoutConstraints | None = None,
    ) -> Attempt:
        limits = limits or LayoutConstraints(reference_pin(unit))
        own_files = {
            NETLIST: unit_verilog(unit),
            CONSTRAINTS: limits.sdc(self.aim_ns),
            "period.tcl": period_search(limits.clock("$shortest")),
        }
        common = librelane.variables(
            role, outline, self.aim_ns, self.library.corner, layout_corners(self.library.corner)
        )
        run = Run(
            root=self.folder,
            label=f"{unit.name}-density-{density:g}",
            top=unit.name,
            files={**own_files, **files},
            variables={**common, **variables},
            steps=librelane.steps(role),
            goal=librelane.LAST if self.stage == "routed" else librelane.TIMING,
            libraries=list(layout_corners(self.library.corner).values()),
            launcher=self.launcher,
            progress=self.progress,
        )
        return Attempt(unit, outline, density, limits, run)

    def _densest(self, attempt: Callable[[float], Attempt], densities: list[float]) -> LaidOut:
        """The first of these densities at which the block can be finished."""
        while True:
            density = densities[0]
            try:
                return self._finish(attempt(density))
            except NoRoom as error:
                if not (densities := _worth_trying(densities, error)):
                    cure = "Choose a core with fewer lanes" if self.search else "Give a lower --density, or none"
                    raise NoRoom(
                        f"The core does not route at a density of {density:g}: {error}. {cure}."
                        f" The runs are in {self.folder}"
                    ) from None
                self.progress(f"A density of {density:g} is too high: {error}")

    def _densities(self, attempt: Callable[[float], Attempt]) -> list[float]:
        """Those to try, in order."""
        if not self.search:
            return [self.density]
        start = min(range(len(DENSITIES)), key=lambda index: abs(DENSITIES[index] - self.density))
        loosest, estimated = len(DENSITIES) - 1, start
        while start < loosest and (error := self._refusal(attempt(DENSITIES[start]))):
            start = DENSITIES.index(_worth_trying(DENSITIES[start:], error)[0])
        if start == estimated and len(attempt(DENSITIES[start]).unit.cells) < QUICK_CELLS:
            while start and not self._refusal(attempt(DENSITIES[start - 1])):
                start -= 1
        if self.stage == "routed":
            start = min(loosest, max(start + STEPS_FOR_DETAILED_ROUTING, DENSITIES.index(DENSEST_FOR_DETAILED_ROUTING)))
        return list(DENSITIES[start:])

    def _refusal(self, attempt: Attempt) -> NoRoom | None:
        try:
            _route_globally(attempt.run)
        except NoRoom as error:
            self.progress(f"A density of {attempt.density:g} is too high: {error}")
            return error
        return None

    def _finish(self, attempt: Attempt) -> LaidOut:
        unit, run = attempt.unit, attempt.run
        _route_globally(run)
        timing = librelane.TIMING
        if self.stage == "routed":
            timing = librelane.EXTRACTED_TIMING
            if errors := metric(run.through(librelane.DETAILED_ROUTE)["metrics"], ROUTING_ERRORS):
                raise NoRoom(f"detailed routing leaves {errors:g} violations")
        state = run.through(timing)
        reports = {corner: _slowest(run, timing, corner) for corner in layout_corners(self.library.corner)}
        period, critical_path = reports[self.library.corner]
        clock_ns = self.clock_ns or math.ceil(100 * period) / 100
        if self.stage == "routed":
            state = run.through(librelane.LAST, attempt.limits.sdc(clock_ns))
        periods = {corner: each for corner, (each, _) in reports.items()}
        return LaidOut(
            unit, attempt.outline, attempt.density, attempt.limits, run, state, periods, critical_path, clock_ns
        )


def _slowest(run: Run, step: str, corner: str) -> tuple[float, CriticalPath]:
    """Of a corner's timings, one for each set of parasitics."""
    reports = Path(str(run.step_folder(step))).glob(f"*_{corner}/period.rpt")
    return max((read_timing(path.read_text()) for path in reports), key=lambda timing: timing[0])


def _pin_count(unit: Unit) -> int:
    return sum(map(len, (unit.inputs | unit.outputs).values()))


def _worth_trying(densities: Sequence[float], error: NoRoom) -> list[float]:
    """After the first has failed. Wire grows with a block's side, and the room for it with the side's square."""
    most = densities[0] / error.excess**2 if isinstance(error, TooMuchWire) else densities[0]
    return [each for each in densities[1:] if each <= most or each == densities[-1]]


def _route_globally(run: Run) -> None:
    placed = run.through(librelane.PLACED)["metrics"]
    wire, room = metric(placed, "route__wirelength__estimated"), MOST_WIRE_PER_UM * metric(placed, "design__core__area")
    if wire > room:
        raise TooMuchWire(wire, room)
    if overflow := metric(run.through(librelane.GLOBAL_ROUTE)["metrics"], OVERFLOW):
        raise NoRoom(f"global route has an overflow of {overflow:g}")
