"""Matrices written out in full: dense ones, base matrices, lists of columns, and AFF3CT's .qc."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ldpcgen.models.codes.address_code import from_ones
from ldpcgen.models.codes.block import BlockCode, require_size
from ldpcgen.models.codes.matrix_files.hints import Hints
from ldpcgen.models.codes.matrix_files.spreadsheets import refuse_empty_cells
from ldpcgen.models.codes.matrix_files.text import Line
from ldpcgen.models.errors import InputError

WIMAX_Z = 96
MOST_QC_ENTRIES = 1 << 24
EMPTY_BLOCKS = ("-", "nan", "na", "none", "null")
DVB_Z = 360
OTHER_TABLES = (
    "If each line lists a check's columns, give --layout row-lists. For a table of parity addresses, as DVB and ATSC"
    " have, give --code-length."
)


def is_qc(lines: list[Line], hints: Hints) -> bool:
    """The header is columns, rows and z. With three columns only its numbers tell it from a row."""
    head = lines[0].words
    if len(head) != 3 or len(lines) < 2 or not all(word.isdecimal() for word in head):
        return False
    (columns, rows, z), widths = lines[0].integers, {len(line.words) for line in lines[1:]}
    if 3 not in widths:
        return columns in widths or rows == len(lines) - 1 or len(widths) == 1
    return columns == 3 and rows in (len(lines) - 1, len(lines) - 2) and min(rows, z) > 0 and hints.z in (None, z)


def read_qc(lines: list[Line], hints: Hints) -> BlockCode:
    """An extra last line has a 0 for each block column that is not sent."""
    columns, rows, z = lines[0].integers
    try:
        require_size(rows * max(z, 0), columns * z)
    except InputError as error:
        raise lines[0].error(str(error)) from None
    refuse_empty_cells(lines[1:])
    _require_width(lines[1:], columns, "the header")
    if not rows < len(lines) <= rows + 2:
        raise lines[-1].error(f"the header promises {rows} rows and there are {len(lines) - 1}. Mend one of the two.")
    code = _from_base(lines[1 : rows + 1], z, replace(hints, scaling=hints.scaling or "modulo", layout=None))
    if len(lines) == rows + 1:
        return code
    pattern = lines[-1].integers
    if not set(pattern) <= {0, 1}:
        raise lines[-1].error("after the last row only a puncturing pattern of 1 and 0 may come. Mend the header.")
    return replace(code, punctured=tuple(column for column, sent in enumerate(pattern) if not sent))


def read_table(lines: list[Line], hints: Hints) -> BlockCode:
    if all(len(line.words) == 1 and re.fullmatch("[01]+", line.words[0]) for line in lines):
        lines = [Line(line.number, list(line.words[0])) for line in lines]
    _require_width(lines, len(lines[0].words), f"line {lines[0].number}")
    distinct = {word: line for line in reversed(lines) for word in line.words}
    shifts = {word: _shifts(line, word) for word, line in distinct.items()}
    if hints.layout != "base" and all(each in ([0], [1]) for each in shifts.values()):
        return from_array(np.array([[shifts[word][0] for word in line.words] for line in lines], np.uint8), hints)
    return _from_base(lines, _base_z(lines, hints), hints)


def read_row_lists(lines: list[Line], hints: Hints) -> BlockCode:
    """Columns count from 1, unless a 0 comes before another column. Zeros after those, and -1, are padding."""
    checks = [[column for column in line.integers if column >= 0] for line in lines]
    first = 0 if any(0 in check and any(check[check.index(0) :]) for check in checks) else 1
    zero_last = [check for check in checks if len(check) > 2 and check[-1] == 0 != check[-2]]
    if first and zero_last and all(check == sorted(check, reverse=True) for check in checks):
        raise InputError("A last 0 may be padding or a column; put each line in rising order.")
    checks = [[column - first for column in check if column >= first] for check in checks]
    for line, check in zip(lines, checks, strict=True):
        if len(set(check)) < len(check):
            raise line.error("a column is listed twice. Mend it, or check --layout.")
    columns = [column for check in checks for column in check]
    rows = np.repeat(np.arange(len(checks)), list(map(len, checks)))
    return from_ones(rows, columns, (len(checks), max(columns, default=0) + 1), hints.z)


def from_array(matrix: Any, hints: Hints) -> BlockCode:
    """A dense or sparse array: a parity-check matrix, or a base matrix."""
    from scipy.sparse import coo_array, issparse

    if len(matrix.shape) != 2 or matrix.dtype.kind not in "biuf":
        raise InputError(f"This is an array of {matrix.dtype} with shape {matrix.shape}; give a matrix of numbers.")
    sparse = issparse(matrix)
    rows, columns = matrix.shape
    require_size(rows, columns, int(matrix.count_nonzero() if sparse else np.count_nonzero(matrix)))
    if not sparse and matrix.dtype.kind == "f":
        matrix = np.where(np.isnan(matrix), -1, matrix)
    entries = coo_array(matrix if sparse else matrix.astype(np.float32) if matrix.dtype.char == "e" else matrix)
    entries.eliminate_zeros()
    if not (np.abs(entries.data.astype(float)) < 2**31).all() or (entries.data % 1).any():
        raise InputError("The matrix holds numbers that are not whole; give ones and zeros, or shifts.")
    if hints.layout in ("base", "row-lists") or (entries.data != 1).any():
        if sparse:
            raise InputError("This sparse matrix holds more than ones; give a binary parity-check matrix.")
        lines = [Line(number, list(map(str, row))) for number, row in enumerate(matrix.astype(int).tolist(), 1)]
        if hints.layout == "row-lists":
            return read_row_lists(lines, hints)
        return _from_base(lines, _base_z(lines, hints), hints)
    if hints.layout == "columns-first":
        entries = entries.T
    elif hints.layout is None and entries.shape[0] > entries.shape[1]:
        raise InputError(
            "The matrix has more rows than columns. Give --layout columns-first if it is transposed,"
            " and --layout dense if not."
        )
    try:
        return from_ones(entries.row, entries.col, entries.shape, hints.z)
    except InputError as error:
        if hints.z is None or sparse:
            raise
        raise InputError(f"{error} If its ones and zeros are shifts, give --layout base.") from None


def _could_be_lists(lines: list[Line]) -> bool:
    """Of columns or of addresses: these have no empty blocks, and no number twice in a line."""
    listed = [[word for word in line.words if word != "0"] for line in lines]
    return all(all(map(str.isdecimal, words)) and len(set(words)) == len(words) for words in listed)


def _base_z(lines: list[Line], hints: Hints) -> int:
    if hints.layout == "dense":
        raise InputError("A dense matrix holds only ones and zeros; leave out --layout.")
    if (
        hints.layout is None
        and len(lines) > 3
        and all(len(line.words) == 3 and _shifts(line, line.words[2]) == [1] for line in lines)
    ):
        raise InputError("These look like the row, column and value of each one; save the matrix as .mat or .mtx.")
    if hints.z is None and _could_be_lists(lines):
        raise InputError(f"If these numbers are shifts, give the size of a circulant with --z. {OTHER_TABLES}")
    if hints.z is None:
        raise InputError("This is a base matrix, which does not hold the size of its circulants; give it with --z.")
    return hints.z


def _require_width(lines: list[Line], width: int, source: str) -> None:
    for line in lines:
        if len(line.words) != width:
            for each in (lines[0], line):  # a word that is no number is the likelier fault
                for word in each.words:
                    _shifts(each, word)
            cure = OTHER_TABLES if _could_be_lists(lines) else "Mend it; -1 is an empty block."
            raise line.error(f"{len(line.words)} entries, where {source} has {width}. {cure}")


def _shifts(line: Line, word: str) -> list[int]:
    """`-`, NaN and negative numbers are empty blocks, and 3+17 is the sum of two circulants."""
    if word.lower() in EMPTY_BLOCKS:
        return []
    terms = word.split("+") if re.fullmatch(r"\d+(\+\d+)+", word) else [word]
    return [shift for shift in map(line.integer, terms) if shift >= 0]


def _from_base(lines: list[Line], z: int, hints: Hints) -> BlockCode:
    def fitted(line: Line, shift: int) -> int:
        scaled = {"floor": shift * z // WIMAX_Z, "modulo": shift % z, None: shift}[hints.scaling]
        if scaled >= z == DVB_Z and _could_be_lists(lines):
            raise line.error(f"{shift} is no shift for z = {z}. {OTHER_TABLES}")
        if scaled >= z:
            raise line.error(f"the shift {shift} does not fit z = {z}; check --z, or give --scaling floor or modulo.")
        return scaled

    base = [[[fitted(line, shift) for shift in _shifts(line, word)] for word in line.words] for line in lines]
    return BlockCode.from_base(list(zip(*base, strict=True)) if hints.layout == "columns-first" else base, z)


def qc_text(code: BlockCode) -> str:
    if code.most_circulants > 1:
        raise InputError(f"A .qc file has one circulant a block, and {code.name} has more; give .alist or .json.")
    if code.block_rows * code.block_columns > MOST_QC_ENTRIES:
        raise InputError(f"{code.name} has too many blocks for a .qc file; give .alist or .json.")
    base = np.full((code.block_rows, code.block_columns), -1)
    base[code.circulants[:, 0], code.circulants[:, 1]] = code.circulants[:, 2]
    lines = [[code.block_columns, code.block_rows, code.z], [], *base.tolist()]
    if code.punctured:
        lines += [[], [int(column not in code.punctured) for column in range(code.block_columns)]]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)
