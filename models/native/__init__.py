"""The native kernel, which setup.py builds. Without it the NumPy models do the same work, slowly."""

from functools import cache
from importlib.util import find_spec
from typing import Literal, TypeAlias

Path: TypeAlias = Literal["avx512", "avx2", "portable"]

STREAMS = 64
MAX_DEGREE = 256
MAX_FLOAT_DEGREE = 100  # sum-product's sums double with each edge, and must stay within a float
VECTOR_BYTES: dict[Path, int] = {"avx512": 64, "avx2": 32, "portable": 16}


@cache
def paths() -> list[Path]:
    """The vector paths that run on this machine, fastest first. Empty if the kernel was not built."""
    if find_spec("ldpcgen.models.native._kernel") is None:
        return []
    from ldpcgen.models.native import _kernel

    return [path for path, size in VECTOR_BYTES.items() if size <= _kernel.WIDEST_VECTOR_BYTES]
