"""Names for the array types that pass between the models."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Bits: TypeAlias = NDArray[np.uint8]
"""One 0 or 1 an element."""

Values: TypeAlias = NDArray[Any]
"""Soft values, integer or floating-point. Positive means bit 0."""

Indices: TypeAlias = NDArray[np.intp]


def runs_of(indices: Indices) -> list[slice]:
    """Rising indices as slices, which NumPy copies many times faster."""
    breaks = np.flatnonzero(np.diff(indices) != 1) + 1
    return [slice(run[0], run[-1] + 1) for run in np.split(indices, breaks) if len(run)]


def columns_of(table: Values, columns: Indices) -> Values:
    """table[:, columns], for rising ones."""
    runs = runs_of(columns)
    return table[:, runs[0]] if len(runs) == 1 else np.hstack([table[:, run] for run in runs])
