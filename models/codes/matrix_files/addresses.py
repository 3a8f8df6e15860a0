"""A table of parity addresses, as DVB and ATSC print them: a line for each group of 360 information bits."""

from ldpcgen.models.codes.address_code import GROUP, AddressCode
from ldpcgen.models.codes.matrix_files.text import Line
from ldpcgen.models.codes.standards import dvb_entry, standard_table
from ldpcgen.models.errors import InputError, warn

# ATSC A/322, 6.1.3.1. By length, the information bits and the accumulated parity bits of each code of type A.
TYPE_A = {
    64800: ((30240, 1080), (21600, 1440), (17280, 1800), (12960, 1800), (8640, 1800)),
    16200: ((5400, 720), (4320, 1080), (3240, 1080), (2160, 3240)),
}


def read_addresses(lines: list[Line], length: int) -> AddressCode:
    table = _without_counts(list(map(_without_padding, lines)))
    if doubt := _near_miss(table, length):
        warn(doubt)
    code = AddressCode.of(table, length, accumulated=_accumulated(table, length))
    # With too great a length the addresses would still fit, and give another code.
    if (highest := max(map(max, table))) < code.m // 2:
        raise InputError(
            f"The addresses end at {highest}, and a length of {length} has {code.m} checks; check --code-length."
        )
    return code


def _without_padding(line: Line) -> list[int]:
    numbers = [-1 if cell.lower() in ("", "nan") else line.integer(cell) for cell in line.cells]
    addresses = [each for each in numbers if each != -1]
    if addresses != numbers[: len(addresses)]:
        raise line.error("an address is missing before the last one. Fill it in; only a line's end may be empty.")
    return addresses


def _near_miss(table: list[list[int]], length: int) -> str | None:
    """A slip in copying a standard's table still gives a valid code, which no other equipment decodes."""
    lines = [sorted(line) for line in table]
    readings = {
        "but its lines are not all the same: some may be missing, changed or out of order": lines,
        "with its addresses counted from 1": [[each - 1 for each in line] for line in lines],
        "with a number before each line": [sorted(line[1:]) for line in table],
    }
    doubt = None
    for name in standard_table("dvb")["codes"]:
        known = [sorted(line) for line in dvb_entry(name)["addresses"]]
        if known == lines and f"-{length}-" in name:
            return None
        for slip, reading in readings.items():
            if 2 * len(set(map(tuple, known)) & set(map(tuple, reading))) > len(known):
                difference = "for another length" if known == lines else slip
                doubt = doubt or f"The table looks like that of {name}, {difference}. Check it, or give that name."
    return doubt


def _without_counts(table: list[list[int]]) -> list[list[int]]:
    """In source code each line often starts with its count of addresses, and is filled with zeros."""
    if all(line and 0 < line[0] < len(line) and not any(line[1 + line[0] :]) for line in table):
        return [line[1 : 1 + line[0]] for line in table]
    return table


def _accumulated(table: list[list[int]], length: int) -> int | None:
    """A table of type A has addresses beyond those that a code with so many lines would have."""
    highest, bits = max(max(line, default=0) for line in table), GROUP * len(table)
    fitting = (
        first for k, first in TYPE_A.get(length, ()) if k + first == bits and length - bits <= highest < length - k
    )
    return next(fitting, None)
