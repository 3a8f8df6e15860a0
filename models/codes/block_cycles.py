"""The shortest cycle of a block code's graph."""

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array
from scipy.sparse.csgraph import connected_components

from ldpcgen.models.codes.block import BlockCode

STARTS_AT_ONCE = 256


def block_girth(code: BlockCode) -> int | None:
    """Two walks from a check that never turn back, and that meet after L steps, close a cycle of 2L."""
    matrix = code.matrix
    graph = block_array([[None, matrix], [matrix.T, None]], format="csr")
    nodes = code.m + code.n
    if code.ones == nodes - connected_components(graph, directed=False)[0]:
        return None
    degrees = graph.sum(axis=1)
    turning_back = diags_array(degrees - 1, format="csr", dtype=degrees.dtype)
    starts, shortest = np.arange(0, code.m, code.z), 2 * nodes  # the checks of a block row are all alike
    for first in range(0, len(starts), STARTS_AT_ONCE):
        chosen = starts[first : first + STARTS_AT_ONCE]
        walks = graph[chosen]
        returning = csr_array((degrees[chosen], (np.arange(len(chosen)), chosen)), shape=walks.shape)
        for steps in range(2, shortest // 2):
            walks, returning = walks @ graph - returning, walks @ turning_back
            if not walks.count_nonzero():
                break
            if walks.max() > 1:
                shortest = 2 * steps
                break
    return shortest
