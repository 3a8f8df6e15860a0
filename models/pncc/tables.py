"""A table of thresholds and values for each processor, as text: `2:2/2,4:2,4/1,3,5:1,3,5`."""

import re
from collections.abc import Iterable
from itertools import pairwise

from ldpcgen.models.check_rules import Levels
from ldpcgen.models.errors import InputError

MAX_LEVELS, MAX_THRESHOLD, MAX_VALUE = 7, 15, 31
_LIST = r"([0-9]{1,3}(?:,[0-9]{1,3})*)"


def fault_of(table: Levels) -> str | None:
    """The cause and the cure, if no processor can have this table."""
    if len(table.thresholds) != len(table.values):
        return "has more of one kind than of the other; give a value for each threshold"
    if len(table.thresholds) > MAX_LEVELS:
        return f"is too long; give at most {MAX_LEVELS} thresholds"
    for what, numbers, most in (("thresholds", table.thresholds, MAX_THRESHOLD), ("values", table.values, MAX_VALUE)):
        if not all(before < after for before, after in pairwise((0, *numbers, most + 1))):
            return f"has {what} out of order or range; give rising ones from 1 to {most}"
    return None


def read_tables(text: str) -> tuple[Levels, ...]:
    tables = []
    for number, piece in enumerate(text.split("/"), 1):
        found = re.fullmatch(f"{_LIST}:{_LIST}", re.sub(r"\s*([,:])\s*", r"\1", piece.strip()))
        if not found:
            raise InputError(
                f"Table {number} of --tables is {piece!r:.40}; give thresholds, a colon and their values,"
                " with a slash before the next processor's: 1,3,5:1,3,5/2,4,7:2,4,8."
            )
        tables.append(Levels(*(tuple(map(int, side.split(","))) for side in found.groups())))
        if fault := fault_of(tables[-1]):
            raise InputError(f"Table {number} of --tables {fault}.")
    return tuple(tables)


def tables_text(tables: Iterable[Levels]) -> str:
    return "/".join(":".join(",".join(map(str, side)) for side in (each.thresholds, each.values)) for each in tables)
