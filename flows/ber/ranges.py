"""Eb/N0 values as a user writes them."""

import math
from collections.abc import Iterable
from typing import TypeAlias

from ldpcgen.flows.channels import require_one_ratio
from ldpcgen.models.channel.limits import shannon_limit
from ldpcgen.models.channel.modem import AnyChannel, Channel
from ldpcgen.models.channel.modem_limits import equally_good
from ldpcgen.models.channel.noise import EBN0_DIGITS, EBN0_RANGE
from ldpcgen.models.errors import InputError, require_range

Ebn0Like: TypeAlias = str | float | Iterable[float]

MAX_POINTS = 1000


def ebn0_values(given: Ebn0Like, flag: str = "--ebn0") -> list[float]:
    """Numbers, or text such as `2.5`, `2,2.5,4` or `2:3:0.25` (start, end and step; the end is included)."""
    if isinstance(given, str):
        values = [value for piece in given.split(",") for value in _parse(piece, flag)]
    else:
        values = [float(value) for value in given] if isinstance(given, Iterable) else [float(given)]
    for value in values:
        require_range(flag, value, *EBN0_RANGE)
    if not 1 <= len(values) <= MAX_POINTS:
        raise InputError(f"{flag} gives {len(values)} points; give 1 to {MAX_POINTS}.")
    return list(dict.fromkeys(round(value, EBN0_DIGITS) + 0.0 for value in values))


def _parse(text: str, flag: str) -> list[float]:
    try:
        numbers = [float(number) for number in text.split(":")]
    except ValueError:
        numbers = []
    if len(numbers) not in (1, 3) or not all(map(math.isfinite, numbers)):
        raise InputError(f"{flag} {text!r} is no number or range; write it as 2.5 or as start:end:step, like 2:3:0.25.")
    if len(numbers) == 1:
        return numbers
    start, end, step = numbers
    if step <= 0 or end < start:
        raise InputError(f"{flag} {text!r} is empty; give start:end:step with start ≤ end and a step above 0.")
    if (end - start) / step >= MAX_POINTS:
        raise InputError(f"{flag} {text!r} gives over {MAX_POINTS} points; take a larger step.")
    return [start + index * step for index in range(int((end - start) / step + 1e-9) + 1)]


def points_in_ebn0(ebn0: Ebn0Like | None, esn0: Ebn0Like | None, offset: float) -> list[float] | None:
    """Whichever is given. `offset` is Es/N0 less Eb/N0."""
    require_one_ratio(ebn0, esn0, needed=False)
    if esn0 is not None:
        return ebn0_values(
            [round(value - offset, EBN0_DIGITS) for value in ebn0_values(esn0, "--esn0")], "Eb/N0 at this --esn0"
        )
    return None if ebn0 is None else ebn0_values(ebn0)


def above_the_limit(rate: float, margins: Iterable[float], channel: AnyChannel | None = None) -> list[float]:
    """Points that suit a code, counted from BPSK's Shannon limit to the nearest quarter of a dB.

    Another channel gets those at which its bits tell as much.
    """
    points = [round(4 * shannon_limit(rate)) / 4 + margin for margin in margins]
    if isinstance(channel, Channel):
        points = [round(4 * equally_good(point, rate, Channel(), channel)) / 4 for point in points]
    return ebn0_values(points)
