"""The layout of a beat in the benches' files. It stands alone so that the simulator imports little."""

from typing import Any

import numpy as np


def record_type(data_bytes: int) -> np.dtype[Any]:
    """harness.cpp has the same layout. An output's `cycle` counts from the first input handshake."""
    return np.dtype(
        [("cycle", "<u8"), ("user", "<u4"), ("pause", "<u4"), ("last", "u1"), ("data", "u1", (data_bytes,))]
    )
