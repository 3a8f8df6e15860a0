"""Names for the array types that pass between the models."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Bits: TypeAlias = NDArray[np.uint8]
"""One 0 or 1 an element."""

Values: TypeAlias = NDArray[Any]
"""Soft values, integer or floating-point. Positive means bit 0."""

Indices: TypeAlias = NDArray[np.intp]
