"""Finds what the Verilog's own assertions printed."""

import math
import re

from ldpcgen.hdl.convert.statements import ASSERTION_FAILED

_LINE = re.compile(rf"{ASSERTION_FAILED} in (\S+) at (\d+): (.*)")


def failed_assertion(log: str, after_ps: float = -1, until_ps: float = math.inf) -> str | None:
    """The first in that time."""
    failures = (found for found in _LINE.finditer(log) if after_ps < int(found[2]) <= until_ps)
    return next((f"an assertion failed in {found[1]}: {found[3]}" for found in failures), None)
