"""The native kernel, which setup.py builds. Without it the NumPy models do the same work, slowly."""

from importlib.util import find_spec
from typing import Literal, TypeAlias

Path: TypeAlias = Literal["avx2", "portable"]

STREAMS = 32


def paths() -> list[Path]:
    """The vector paths that run on this machine, fastest first. Empty if the kernel was not built."""
    if find_spec("ldpcgen.models.native._kernel") is None:
        return []
    from ldpcgen.models.native import _kernel

    return ["avx2", "portable"] if _kernel.HAS_AVX2 else ["portable"]
