"""What files of bits and of soft values share: a flat run of numbers, as text, raw or in a .npy file."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ldpcgen.models.arrays import Values
from ldpcgen.models.errors import InputError
from ldpcgen.models.files.storage import npy_header
from ldpcgen.models.files.text import Text, is_name, is_number, is_numbering, row_with_empty_cell, text_pieces

PIECE_VALUES = 1 << 18

_BRACKETS = str.maketrans("[]", "  ")


def column_pieces(path: Path, fraction: str) -> Iterator[Text]:
    """The text, without brackets and without the heading of a single column. Labels would pass for numbers.

    `fraction` is a pattern for what can follow the point in such a file.
    """
    for index, text in enumerate(text_pieces(path)):
        text = replace(text, content=text.content.translate(_BRACKETS))
        if not index and (number := text.decimal_comma(fraction)):
            raise InputError(f"{path} seems to have decimal commas, as in {number:.20}; write it with points.")
        text = text if index else _without_heading(text, path)
        _refuse_empty_cells(text, path)
        yield text


def _refuse_empty_cells(text: Text, path: Path) -> None:
    """One would move all later values. Empty rows do not, and the last row may be short."""
    rows = [(number, cells) for number, cells in text.rows if any(cells) or cells == [""]]
    index = row_with_empty_cell([cells for _, cells in rows])
    if index is None:
        return
    cells = rows[index][1]
    only_short = index == len(rows) - 1 and all(cells[: len(cells) - cells.count("")])
    if not only_short:
        raise InputError(f"{path}, line {rows[index][0]}: a cell is empty. Fill it; 0 is an unknown soft value.")


def _without_heading(text: Text, path: Path) -> Text:
    rows = [(number, words) for number, cells in text.rows if (words := list(filter(None, cells)))]
    if len(rows) < 2:
        return text
    (line, heading), body = rows[0], [words for _, words in rows[1:]]
    if is_numbering(heading) or (len(body[0]) > 1 and is_numbering([words[0] for words in body])):
        raise InputError(f"{path} has numbered rows or columns; save it without them: index=False, header=False.")
    if not all(map(is_name, heading)):
        return text
    if len(heading) == len(body[0]) > 1 and any(map(is_number, body[0])):
        raise InputError(f"{path} has named columns; keep only the one with the values, or delete the heading.")
    if len(heading) == 1 and all(sum(map(is_number, words)) <= 1 for words in body):  # a bad cell is named later
        return Text(line + 1, text.content.split("\n", line)[line])
    return text


def raw_pieces(path: Path, dtype: np.dtype[Any], start: int = 0) -> Iterator[Values]:
    if (path.stat().st_size - start) % dtype.itemsize:
        raise InputError(f"{path} is cut short, or is not {dtype.name}. Copy it again, or give its --format.")
    with path.open("rb") as file:
        file.seek(start)
        while piece := file.read(PIECE_VALUES * dtype.itemsize):
            yield np.frombuffer(piece, dtype)


def npy_pieces(path: Path, kinds: str) -> Iterator[Values]:
    """`kinds` are NumPy's letters for the types that make sense."""
    with path.open("rb") as file:
        try:
            shape, by_columns, dtype = npy_header(file)
        except Exception:  # NumPy's parser raises many kinds on a damaged header
            raise InputError(f"{path} is not a NumPy .npy file. Save it with numpy.save, or give its format.") from None
        start = file.tell()
    if dtype.kind not in kinds:
        raise InputError(f"{path} holds {dtype}; give real, signed numbers.")
    if by_columns and sum(size > 1 for size in shape) > 1:
        raise InputError(f"{path} is stored column by column; save it flat, in the order of transmission.")
    if path.stat().st_size - start != math.prod(shape) * dtype.itemsize:
        raise InputError(f"{path} is cut short, or holds more than one array. Copy it again.")
    return raw_pieces(path, dtype, start)
