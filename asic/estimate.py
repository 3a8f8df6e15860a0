"""What a layout will give and cost, estimated from synthesis. The benchmark `layout_estimate` has the errors."""

import math
from dataclasses import dataclass

from ldpcgen.asic import floorplan
from ldpcgen.asic.cascade import Cascade
from ldpcgen.asic.floorplan import Outline
from ldpcgen.asic.liberty import Library
from ldpcgen.asic.netlist import Unit, dissolved
from ldpcgen.asic.wiring import rough_wiring

CALIBRATION = 2  # raise it with any change here, so that `explore` drops the estimates that it has kept
DENSEST = 0.70
ROUTABLE_WIRE_PER_UM = 3.2  # µm of the rough placement's wire that global route fits into a µm² of core
SLOWDOWN = 1.15
SLOWDOWN_NS_PER_MM = 0.5  # of the side of a block
COLUMN_NS_PER_MM = 0.1  # of the height of a column of processors

# On two cores.
STAGE_MINUTES = {"global-route": 1.0, "routed": 2.0}
STAGE_MINUTES_PER_1000_CELLS = {"global-route": 0.25, "routed": 3.0}


@dataclass(frozen=True)
class LayoutEstimate:
    core_area_mm2: float
    fmax_mhz: float
    throughput_mbps: float
    throughput_mbps_per_mm2: float
    """Of the core."""
    density: float
    minutes: dict[str, int]
    """That each stage takes on two cores."""


def estimate_layout(
    top: Unit, cascade: Cascade | None, library: Library, period_ns: float, bits_per_cycle: float
) -> LayoutEstimate:
    block = cascade.middle if cascade else dissolved(top)
    cell_area = library.area_of(block.cell_counts)
    # Wire grows with the side of a block, and the room for it with the side's square.
    wire_sides = rough_wiring(block).length if cascade is None else _processor_wire(cascade)
    density = min(DENSEST, cell_area / (wire_sides / ROUTABLE_WIRE_PER_UM) ** 2)
    period = SLOWDOWN * period_ns + SLOWDOWN_NS_PER_MM * math.sqrt(cell_area / density) / 1000
    if cascade:
        outline = column_like(
            floorplan.processor_outline(cell_area, density, len(cascade.links), cascade.aspect),
            density,
            cascade,
            library,
        )
        period += COLUMN_NS_PER_MM * outline.height / 1000
    else:
        outline = floorplan.square(cell_area, density, 0)
    blocks = [cascade.top, *cascade.top.children.values()] if cascade else [block]
    thousands = sum(len(each.cells) for each in blocks) / 1000
    area, fmax = outline.core_area / 1e6, 1000 / period
    return LayoutEstimate(
        core_area_mm2=float(f"{area:.3g}"),
        fmax_mhz=float(f"{fmax:.3g}"),
        throughput_mbps=float(f"{fmax * bits_per_cycle:.3g}"),
        throughput_mbps_per_mm2=float(f"{fmax * bits_per_cycle / area:.3g}"),
        density=round(density, 2),
        minutes={
            stage: math.ceil(least * len(blocks) + STAGE_MINUTES_PER_1000_CELLS[stage] * thousands)
            for stage, least in STAGE_MINUTES.items()
        },
    )


def column_like(middle: Outline, density: float, cascade: Cascade, library: Library) -> Outline:
    """The whole core, if every processor has the density of the middle one."""
    areas = [library.area_of(cascade.top.children[cell.kind].cell_counts) for cell in cascade.processors]
    processors = [floorplan.as_wide_as(middle, area, density) for area in areas]
    return floorplan.column(processors, library.area_of(cascade.top.cell_counts), 0)[0]


def _processor_wire(cascade: Cascade) -> float:
    """Each wire to the next processor also crosses this one's height."""
    return cascade.wiring.length + len(cascade.links) / math.sqrt(cascade.aspect)
