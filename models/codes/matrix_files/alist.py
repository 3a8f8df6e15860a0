"""MacKay's alist: the sizes, the largest weights, all weights, and then the ones of each column and of each row."""

from collections import deque

import numpy as np

from ldpcgen.models.codes.address_code import from_ones
from ldpcgen.models.codes.block import BlockCode, require_size
from ldpcgen.models.codes.matrix_files.hints import Hints
from ldpcgen.models.codes.matrix_files.text import Line
from ldpcgen.models.errors import InputError

NON_BINARY = "This is the alist of a non-binary code, and ldpcgen's codes are binary; give a matrix over GF(2)."


def refuse_non_binary(lines: list[Line]) -> None:
    """Its header has the size of the field too."""
    if [len(line.words) for line in lines[:2]] == [3, 2] and len(lines) > 4 and len(lines[2].words) > 3:
        raise InputError(NON_BINARY)


def is_alist(lines: list[Line]) -> bool:
    return len(lines[0].words) == 2 and (len(lines) == 1 or len(lines[1].words) == 2)


def read_alist(lines: list[Line], hints: Hints) -> BlockCode:
    """Either side may come first. The longer one is taken for the columns."""
    sizes = lines[0].integers
    try:
        require_size(min(sizes), max(sizes))
    except InputError as error:
        raise lines[0].error(str(error)) from None
    if sizes[0] == sizes[1] and hints.layout is None:
        raise InputError("The matrix is square; give --layout columns-first or --layout rows-first.")
    rows_first = hints.layout == "rows-first" if hints.layout else sizes[0] < sizes[1]
    sides = ("row", "column") if rows_first else ("column", "row")
    rest = deque(lines[2:])
    weights = [_weights(rest, size, side, lines[-1]) for size, side in zip(sizes, sides, strict=True)]
    first = _ones(rest, weights[0], sizes[1], sides, lines[-1])
    second = _ones(rest, weights[1], sizes[0], sides[::-1], lines[-1])
    if rest:
        raise rest[0].error(f"the header promises only {sizes[0]} and {sizes[1]} lists. Mend it, or cut the file here.")
    for ones, others, (side, other_side) in ((first, second, sides), (second, first, sides[::-1])):
        for (own, other), line in ones.items():
            if (other, own) not in others:
                raise line.error(
                    f"{side} {own + 1} lists {other_side} {other + 1}, which does not list it. Mend one of the two."
                )
    rows, columns = np.array(list(first if rows_first else second), np.intp).reshape(-1, 2).T
    return from_ones(rows, columns, (sizes[not rows_first], sizes[rows_first]), hints.z)


def _next(rest: deque[Line], wanted: str, last: Line) -> Line:
    if not rest:
        raise last.error(f"the file ends before {wanted}. It is cut short, or its header is wrong; copy it again.")
    return rest.popleft()


def _weights(rest: deque[Line], count: int, side: str, last: Line) -> list[int]:
    """They may run over several lines."""
    weights: list[int] = []
    first = _next(rest, f"the {side} weights", last)
    rest.appendleft(first)
    while len(weights) < count and rest:
        weights += rest.popleft().integers
    if len(weights) != count or min(weights) < 0:
        raise first.error(f"these are not the {count} {side} weights that the header promises. Mend one of the two.")
    return weights


def _ones(
    rest: deque[Line], weights: list[int], bound: int, sides: tuple[str, ...], last: Line
) -> dict[tuple[int, int], Line]:
    """Each one of the matrix, counted from 0, with the line that lists it. Zeros are padding."""
    ones: dict[tuple[int, int], Line] = {}
    for own, weight in enumerate(weights):
        if not weight and not (rest and not any(rest[0].integers)):  # unpadded, its line is empty
            continue
        line, what = _next(rest, f"the list of {sides[0]} {own + 1}", last), f"{sides[0]} {own + 1}"
        listed = [other for other in line.integers if other]
        if len(listed) == 2 * weight > 2 and len(ones) == 0:  # each place comes with its value
            raise InputError(NON_BINARY)
        if len(listed) != weight:
            raise line.error(f"{what} has weight {weight} and lists {len(listed)}. Mend it; an alist counts from 1.")
        if len(set(listed)) != weight:
            raise line.error(f"{what} lists a {sides[1]} twice. Mend it.")
        for other in listed:
            if not 1 <= other <= bound:
                raise line.error(f"{what} lists {sides[1]} {other}; give 1 to {bound}.")
            ones[own, other - 1] = line
    return ones


def alist_text(code: BlockCode) -> str:
    """Columns first, and padded with zeros."""
    sides = [list(code.matrix.T.tolil().rows), code.checks]
    widths = [max(map(len, side)) for side in sides]
    lines = [[code.n, code.m], widths, *([len(ones) for ones in side] for side in sides)]
    for side, width in zip(sides, widths, strict=True):
        lines += [[one + 1 for one in ones] + [0] * (width - len(ones)) for ones in side]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)
