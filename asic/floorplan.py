"""Outlines: a square for a core in one piece, and a column of processors for a cascade. Lengths are in µm."""

import math
from dataclasses import dataclass, replace
from itertools import accumulate

from ldpcgen.asic.cascade import Edges

SITE, ROW = 0.46, 2.72
# Tracks of the layers with pins. A track lies half a pitch from a multiple of its pitch.
UPRIGHT_LAYER, UPRIGHT_PITCH = "met2", 0.46
LEVEL_LAYER, LEVEL_PITCH = "met3", 0.68

LEAST_SIDE = 60.0  # room for the power grid
EDGE_PER_PIN = 1.5  # of a whole core
EDGE_PER_LINK = 0.7  # the least width of a processor, for each wire that goes to the next
GAP_ROWS = 4  # between two processors
HALO = 2 * ROW  # round a processor, free of cells
LEAST_STRIP = 40.0
STRIP_SHARE = 0.04  # of a processor's height
LOOSE_DENSITY = 0.35  # of the logic outside the processors
BAND_SHARES = (1.1, 0.25)  # of that logic's room, at the input and at the output. Most of it holds the soft values


@dataclass(frozen=True)
class Outline:
    """The core, where cells go, with a margin round it."""

    sites: int
    rows: int
    margin_sites: int
    margin_rows: int

    @property
    def width(self) -> float:
        return round((self.sites + 2 * self.margin_sites) * SITE, 3)

    @property
    def height(self) -> float:
        return round((self.rows + 2 * self.margin_rows) * ROW, 3)

    @property
    def core(self) -> list[float]:
        left, bottom = self.margin_sites * SITE, self.margin_rows * ROW
        return [round(each, 3) for each in (left, bottom, self.width - left, self.height - bottom)]

    @property
    def core_area(self) -> float:
        return self.sites * SITE * self.rows * ROW


def _outline(width: float, height: float, margin: float) -> Outline:
    return Outline(math.ceil(width / SITE), math.ceil(height / ROW), math.ceil(margin / SITE), math.ceil(margin / ROW))


def _with_room_for_pins(width: float, height: float, pins: int) -> Outline:
    lacking = pins * EDGE_PER_PIN - 2 * (width + height)
    return _outline(width, height, max(3 * ROW, lacking / 8))


def square(cell_area: float, density: float, pins: int) -> Outline:
    side = max(math.sqrt(cell_area / density), LEAST_SIDE)
    return _with_room_for_pins(side, side, pins)


def processor_outline(cell_area: float, density: float, links: int, aspect: float) -> Outline:
    area = cell_area / density
    width = max(math.sqrt(area * aspect), links * EDGE_PER_LINK)
    return _outline(width, max(area / width, LEAST_SIDE), ROW)


def as_wide_as(other: Outline, cell_area: float, density: float) -> Outline:
    height = max(cell_area / density / (other.sites * SITE), LEAST_SIDE)
    return replace(other, rows=math.ceil(height / ROW))


def pin_table(edges: Edges, outline: Outline) -> str:
    """For plugin/place_pins.tcl. Each pin lies on a track."""
    length, tracks, lines = 2.0, outline.sites, []
    for edge, y in ((edges.bottom, length / 2), (edges.top, outline.height - length / 2)):
        for name, share in edge.items():
            x = (outline.margin_sites + int(share * tracks) + 0.5) * UPRIGHT_PITCH
            lines.append(f"{name} {UPRIGHT_LAYER} {x:.3f} {y:.3f} 0.14 {length:.1f}")
    # The clock comes first among the ports; so the pins start in the middle, and go outwards on alternate sides.
    middle = round(outline.height / 2 / LEVEL_PITCH)
    step = max(1, min(4, middle // (len(edges.left) + 1)))
    for index, name in enumerate(edges.left):
        track = middle + step * ((index + 1) // 2) * (-1) ** index
        lines.append(f"{name} {LEVEL_LAYER} {length / 2:.3f} {(track + 0.5) * LEVEL_PITCH:.3f} {length:.1f} 0.3")
    return "\n".join(lines) + "\n"


def column(processors: list[Outline], other_area: float, pins: int) -> tuple[Outline, list[tuple[float, float]]]:
    """The whole core, and each processor's lower left corner.

    The other logic has a strip on the left, and a band at each end.
    """
    strip = max(LEAST_STRIP, STRIP_SHARE * max(each.height for each in processors)) + HALO
    *heights, top = accumulate((each.height + GAP_ROWS * ROW for each in processors), initial=0.0)
    width, stack = strip + processors[0].width, top - GAP_ROWS * ROW
    below, above = (
        ROW * math.ceil((share * other_area / LOOSE_DENSITY / width + HALO) / ROW + 2) for share in BAND_SHARES
    )
    outline = _with_room_for_pins(width + SITE, below + stack + above, pins)
    left, bottom, *_ = outline.core
    x = round(left + SITE * math.ceil(strip / SITE), 3)
    return outline, [(x, round(bottom + below + height, 3)) for height in heights]
