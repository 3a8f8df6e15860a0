"""Files of soft values, read and written a piece at a time: text, .npy, and raw float32 or int8."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.lib import format as npy

from ldpcgen.models.arrays import Values
from ldpcgen.models.errors import InputError
from ldpcgen.models.files.numbers import column_pieces, npy_pieces, raw_pieces
from ldpcgen.models.files.text import Text, first_text, is_number

SoftFormat: TypeAlias = Literal["text", "npy", "float32", "int8"]

_BY_EXTENSION: dict[str, SoftFormat] = {
    **dict.fromkeys([".txt", ".csv", ".tsv"], "text"),
    **dict.fromkeys([".i8", ".s8", ".int8"], "int8"),
    ".npy": "npy",
}
_RAW_TYPES: dict[str, np.dtype[Any]] = {"float32": np.dtype("<f4"), "int8": np.dtype("i1")}


def soft_format(path: Path, given: SoftFormat | None = None) -> SoftFormat:
    """By the extension, and else raw float32, which is what GNU Radio's file sink writes."""
    if given is not None and given not in get_args(SoftFormat):
        raise InputError(f"--format is {given!r}; give one of {', '.join(get_args(SoftFormat))}.")
    return given or _BY_EXTENSION.get(path.suffix.lower(), "float32")


def read_soft(path: Path, given: SoftFormat | None) -> Iterator[Values]:
    """Flat pieces, in the file's own number type. An infinity is a certain bit; a NaN is refused."""
    kind, count = soft_format(path, given), 0
    if given is None and kind in _RAW_TYPES:
        _require_raw(path, kind)
    if kind == "text":
        pieces = _read_text(path)
    else:
        pieces = npy_pieces(path, "fi") if kind == "npy" else raw_pieces(path, _RAW_TYPES[kind])
    for piece in pieces:
        if piece.dtype.kind == "f" and np.isnan(piece).any():
            place = count + int(np.isnan(piece).argmax())
            cure = " If the file is raw float64, write float32 or .npy." * (kind == "float32")
            raise InputError(f"{path}: value {place} is NaN. Put 0 for an unknown value.{cure}")
        count += len(piece)
        yield piece


def _require_raw(path: Path, kind: SoftFormat) -> None:
    """Any bytes are raw numbers, so a file of another format would decode to nonsense without a word."""
    start = first_text(path)
    if start[1:].startswith("NUMPY"):
        raise InputError(f"{path} is a NumPy file, though its name says {kind}; give --format npy.")
    if start.startswith("PK\x03\x04"):
        raise InputError(f"{path} is an archive or a workbook; save the values as .npy or as CSV.")
    if start.startswith("MATLAB"):
        raise InputError(f"{path} is a MATLAB file; write the values with fwrite(file, x, 'float32') or as text.")
    if re.fullmatch(r"[\t\n -~]+", content := Text.of(start).content) and re.search(r"\d[\s,;]+[-+]?\d", content):
        raise InputError(f"{path} is text, though its name says {kind}; give --format text.")


def _read_text(path: Path) -> Iterator[Values]:
    for text in column_pieces(path, fraction=r"\d+"):
        words = text.words
        try:
            yield np.array(list(map(float, words)))
        except ValueError:
            word = next(word for word in words if not is_number(word))
            raise InputError(
                f"{path}, line {text.line_of(word)}: {word[:20]!r} is not a number. Mend it, or check --format."
            ) from None


def write_soft(file: IO[bytes], pieces: Iterable[Values], kind: SoftFormat, count: int) -> None:
    """`count` is the number of values, which a .npy file states first."""
    if kind == "npy":
        npy.write_array_header_1_0(file, {"descr": "<f4", "fortran_order": False, "shape": (count,)})
    for piece in pieces:
        if kind == "text":
            file.write("".join(f"{value:.9g}\n" for value in piece.astype(np.float32).tolist()).encode())
        else:
            file.write(piece.astype(_RAW_TYPES.get(kind, "<f4")).tobytes())
