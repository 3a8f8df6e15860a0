"""Small pieces of Verilog's text."""

import textwrap
from collections.abc import Iterable
from itertools import groupby

LINE_LENGTH = 120
INDENT = " " * 4


def wrapped(text: str, indent: str = "") -> str:
    wrapper = textwrap.TextWrapper(LINE_LENGTH, indent, indent + INDENT, break_long_words=False, break_on_hyphens=False)
    return "\n".join(map(wrapper.fill, text.split("\n")))


def literal(width: int, value: int) -> str:
    if width == 1:
        return f"1'b{value}"
    if value.bit_length() <= 16:
        return f"{width}'d{value}"
    for unit in (unit for unit in range(1, 17) if width % unit == 0):
        lane = value & (1 << unit) - 1
        if value == lane * ((1 << width) - 1) // ((1 << unit) - 1):
            return f"{{{width // unit}{{{literal(unit, lane)}}}}}"
    return f"{width}'h{value:x}"


def concatenation(terms: Iterable[str]) -> str:
    """The highest term comes first."""
    short = _with_replication(list(terms))
    return short[0] if len(short) == 1 else f"{{{', '.join(short)}}}"


def _with_replication(terms: list[str]) -> list[str]:
    for size in (size for size in range(2, len(terms) // 2 + 1) if len(terms) % size == 0):
        if terms == terms[:size] * (len(terms) // size) and len(set(terms)) > 1:
            return [f"{{{len(terms) // size}{{{', '.join(_with_replication(terms[:size]))}}}}}"]
    runs = [(term, len(list(run))) for term, run in groupby(terms)]
    return [term if count == 1 else f"{{{count}{{{term}}}}}" for term, count in runs]
