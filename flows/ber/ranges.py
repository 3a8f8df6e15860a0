"""Eb/N0 values as a user writes them."""

import math
from collections.abc import Iterable
from typing import TypeAlias

from ldpcgen.models.channel.limits import shannon_limit
from ldpcgen.models.channel.noise import EBN0_DIGITS, EBN0_RANGE
from ldpcgen.models.errors import InputError, require_range

Ebn0Like: TypeAlias = str | float | Iterable[float]

MAX_POINTS = 1000


def ebn0_values(given: Ebn0Like) -> list[float]:
    """Numbers, or text such as `2.5`, `2,2.5,4` or `2:3:0.25` (start, end and step; the end is included)."""
    if isinstance(given, str):
        values = [value for piece in given.split(",") for value in _parse(piece)]
    else:
        values = [float(value) for value in given] if isinstance(given, Iterable) else [float(given)]
    for value in values:
        require_range("--ebn0", value, *EBN0_RANGE)
    if not 1 <= len(values) <= MAX_POINTS:
        raise InputError(f"--ebn0 gives {len(values)} points; give 1 to {MAX_POINTS}.")
    return list(dict.fromkeys(round(value, EBN0_DIGITS) + 0.0 for value in values))


def _parse(text: str) -> list[float]:
    try:
        numbers = [float(number) for number in text.split(":")]
    except ValueError:
        numbers = []
    if len(numbers) not in (1, 3) or not all(map(math.isfinite, numbers)):
        raise InputError(f"--ebn0 {text!r} is no number or range; write it as 2.5 or as start:end:step, like 2:3:0.25.")
    if len(numbers) == 1:
        return numbers
    start, end, step = numbers
    if step <= 0 or end < start:
        raise InputError(f"--ebn0 {text!r} is empty; give start:end:step with start ≤ end and a step above 0.")
    if (end - start) / step >= MAX_POINTS:
        raise InputError(f"--ebn0 {text!r} gives over {MAX_POINTS} points; take a larger step.")
    return [start + index * step for index in range(int((end - start) / step + 1e-9) + 1)]


def above_the_limit(rate: float, margins: Iterable[float]) -> list[float]:
    """Points that suit a code, counted from its Shannon limit to the nearest quarter of a dB."""
    return ebn0_values([round(4 * shannon_limit(rate)) / 4 + margin for margin in margins])
