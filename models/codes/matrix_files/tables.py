"""Matrices written out in full: dense ones, base matrices, and AFF3CT's .qc."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ldpcgen.models.codes.block import BlockCode, require_size
from ldpcgen.models.codes.matrix_files.hints import Hints
from ldpcgen.models.codes.matrix_files.text import Line
from ldpcgen.models.errors import InputError

WIMAX_Z = 96
MOST_QC_ENTRIES = 1 << 24


def is_qc(lines: list[Line]) -> bool:
    """The header is columns, rows and z. With three columns only its numbers tell it from a row."""
    head = lines[0].words
    if len(head) != 3 or len(lines) < 2:
        return False
    return len(lines[1].words) != 3 or (head[0] == "3" and head[1] in (str(len(lines) - 1), str(len(lines) - 2)))


def read_qc(lines: list[Line], hints: Hints) -> BlockCode:
    """An extra last line has a 0 for each block column that is not sent."""
    columns, rows, z = lines[0].integers
    try:
        require_size(rows * max(z, 0), columns * z)
    except InputError as error:
        raise lines[0].error(str(error)) from None
    _require_width(lines[1:], columns, "the header")
    if not rows < len(lines) <= rows + 2:
        raise lines[-1].error(f"the header promises {rows} rows and there are {len(lines) - 1}. Mend one of the two.")
    code = _from_base(lines[1 : rows + 1], z, replace(hints, scaling=hints.scaling or "modulo"))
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
    return _from_base(lines, _base_z(hints), hints)


def from_array(matrix: Any, hints: Hints) -> BlockCode:
    """A dense or sparse array: a parity-check matrix, or a base matrix."""
    from scipy.sparse import coo_array, issparse

    if len(matrix.shape) != 2 or matrix.dtype.kind not in "biuf":
        raise InputError(f"This is an array of {matrix.dtype} with shape {matrix.shape}; give a matrix of numbers.")
    require_size(*matrix.shape)
    sparse = issparse(matrix)
    entries = coo_array(matrix if sparse else matrix.astype(np.float32) if matrix.dtype.char == "e" else matrix)
    entries.eliminate_zeros()
    if not (np.abs(entries.data.astype(float)) < 2**31).all() or (entries.data % 1).any():
        raise InputError("The matrix holds numbers that are not whole; give ones and zeros, or shifts.")
    if hints.layout == "base" or (entries.data != 1).any():
        if sparse:
            raise InputError("This sparse matrix holds more than ones; give a binary parity-check matrix.")
        lines = [Line(number, list(map(str, row))) for number, row in enumerate(matrix.astype(int).tolist(), 1)]
        return _from_base(lines, _base_z(hints), hints)
    if hints.layout == "columns-first":
        entries = entries.T
    elif hints.layout is None and entries.shape[0] > entries.shape[1]:
        raise InputError(
            "The matrix has more rows than columns. Give --layout columns-first if it is transposed,"
            " and --layout dense if not."
        )
    try:
        return BlockCode.from_ones(entries.row, entries.col, entries.shape, hints.z)
    except InputError as error:
        if hints.z is None or sparse:
            raise
        raise InputError(f"{error} If its ones and zeros are shifts, give --layout base.") from None


def _base_z(hints: Hints) -> int:
    if hints.layout == "dense":
        raise InputError("A dense matrix holds only ones and zeros; leave out --layout.")
    if hints.z is None:
        raise InputError("This is a base matrix, which does not hold the size of its circulants; give it with --z.")
    return hints.z


def _require_width(lines: list[Line], width: int, source: str) -> None:
    for line in lines:
        if len(line.words) != width:
            for each in (lines[0], line):  # a word that is no number is the likelier fault
                for word in each.words:
                    _shifts(each, word)
            raise line.error(f"{len(line.words)} entries, where {source} has {width}. Mend it; -1 is an empty block.")


def _shifts(line: Line, word: str) -> list[int]:
    """`-` and negative numbers are empty blocks, and 3+17 is the sum of two circulants."""
    terms = [] if word == "-" else word.split("+") if re.fullmatch(r"\d+(\+\d+)+", word) else [word]
    return [shift for shift in map(line.integer, terms) if shift >= 0]


def _from_base(lines: list[Line], z: int, hints: Hints) -> BlockCode:
    def fitted(line: Line, shift: int) -> int:
        scaled = {"floor": shift * z // WIMAX_Z, "modulo": shift % z, None: shift}[hints.scaling]
        if scaled >= z:
            raise line.error(f"the shift {shift} does not fit z = {z}; check --z, or give --scaling floor or modulo.")
        return scaled

    base = [[[fitted(line, shift) for shift in _shifts(line, word)] for word in line.words] for line in lines]
    return BlockCode.from_base(base, z)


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
