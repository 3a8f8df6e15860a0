"""How much wire a netlist needs, from a rough placement that takes seconds.

Cells are pulled together by their nets and spread evenly again, in turns, as in M.-C. Kim, D.-J. Lee and I. Markov,
"SimPL: An Effective Placement Algorithm", 2010.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ldpcgen.asic.cells import PREFIX
from ldpcgen.asic.netlist import Cell, Unit

Places: TypeAlias = NDArray[np.float64]
"""[item, (x, y)], in a square of side 1."""

MOST_PINS = 24  # a larger net is a clock or an enable, which goes everywhere in any placement
ANCHOR_WEIGHTS = np.geomspace(1e-4, 0.2, 24)
SOLVER_STEPS = 20
SOFT_FROM_CELLS = 4  # a net that spans so many cells pulls half as hard


@dataclass(frozen=True, eq=False)
class Wiring:
    length: float
    """Of all nets, each as half the perimeter of its pins' box, in sides of the square."""
    net_places: Places
    """The middle of each net, by its number."""


def rough_wiring(unit: Unit, joined: Mapping[int, int] = {}) -> Wiring:
    """Of a unit without units inside. A net that is a key of `joined` counts as part of the net that it maps to."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import cg

    # The flow takes out the buffers before it places.
    merged = np.arange(unit.nets)
    same = [*joined.items(), *((cell.pins["X"][0], cell.pins["A"][0]) for cell in unit.cells if _is_buffer(cell))]
    if same:
        graph = sparse.coo_array((np.ones(len(same)), tuple(zip(*same, strict=True))), shape=(unit.nets, unit.nets))
        _, merged = connected_components(graph, directed=False)
    logic = [cell for cell in unit.cells if not _is_buffer(cell)]
    pins = [(merged[bus[0]], at) for at, cell in enumerate(logic) for bus in cell.pins.values()]
    nets, cells = np.unique(np.array(pins), axis=0).T
    sizes = np.bincount(nets, minlength=unit.nets)
    local = sizes[nets] <= MOST_PINS
    nets, cells = nets[local], cells[local]
    touches = sparse.csr_array((np.ones(len(nets)), (nets, cells)), shape=(unit.nets, len(logic)))

    used, starts = np.unique(nets, return_index=True)
    places = np.random.default_rng(0).random((len(logic), 2))
    pulled, stretch = places.copy(), np.zeros(unit.nets)
    for weight in ANCHOR_WEIGHTS:
        # Each net is a clique of springs. They soften as it stretches, so that its length counts and not the square.
        pulls = touches.T @ sparse.diags_array(1 / np.maximum(sizes - 1, 1) / (1 + stretch)) @ touches
        system = (sparse.diags_array(pulls.sum(axis=1) + weight) - pulls).tocsr()
        for axis in (0, 1):
            pulled[:, axis], _ = cg(system, weight * places[:, axis], pulled[:, axis], rtol=0, maxiter=SOLVER_STEPS)
        places = _spread(pulled)
        low, high = np.minimum.reduceat(places[cells], starts), np.maximum.reduceat(places[cells], starts)
        stretch[used] = (high - low).sum(axis=1) * math.sqrt(len(places)) / SOFT_FROM_CELLS

    net_places = np.full((unit.nets, 2), 0.5)
    net_places[used] = (low + high) / 2
    return Wiring(float((high - low).sum()), net_places[merged])


def _is_buffer(cell: Cell) -> bool:
    return cell.kind.startswith(f"{PREFIX}buf_")


def _spread(places: Places) -> Places:
    """Evenly over the square and in the same order: cut into columns, those into rows, and both once more."""
    parts = math.ceil(len(places) ** 0.25)
    region, spread = np.zeros(len(places), np.intp), np.zeros_like(places)
    for axis, width in ((0, 1 / parts), (1, 1 / parts), (0, 1 / parts**2), (1, 1 / parts**2)):
        order, sizes = np.lexsort((places[:, axis], region)), np.bincount(region)
        rank = np.empty_like(order)
        rank[order] = np.arange(len(order)) - (np.cumsum(sizes) - sizes)[region[order]]
        part = ((rank + 0.5) * parts / sizes[region]).astype(np.intp)
        spread[:, axis] += part * width
        region = region * parts + part
    return spread
