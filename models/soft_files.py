"""Files of soft values, read and written a piece at a time: text, .npy, and raw float32 or int8."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.lib import format as npy

from ldpcgen.models.arrays import Values
from ldpcgen.models.bit_files import BYTE_ORDER_MARK, pieces_of
from ldpcgen.models.errors import InputError
from ldpcgen.models.storage import npy_header

SoftFormat: TypeAlias = Literal["text", "npy", "float32", "int8"]

PIECE_VALUES = 1 << 18
LONGEST_LINE_END = 1 << 12  # a number or a comment that is cut by a piece's end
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


def read_soft(path: Path, kind: SoftFormat) -> Iterator[Values]:
    """Flat pieces, in the file's own number type. An infinity is a certain bit; a NaN is refused."""
    count = 0
    for piece in _read_text(path) if kind == "text" else _read_binary(path, kind):
        if piece.dtype.kind == "f" and np.isnan(piece).any():
            place = count + int(np.isnan(piece).argmax())
            raise InputError(f"{path}: value {place} is NaN. Put 0 for an unknown value, or check --format ({kind}).")
        count += len(piece)
        yield piece


def _read_binary(path: Path, kind: SoftFormat) -> Iterator[Values]:
    with path.open("rb") as file:
        dtype, promised = _promise(file, path) if kind == "npy" else (_RAW_TYPES[kind], None)
        size = path.stat().st_size - file.tell()
        if size % dtype.itemsize or promised not in (None, size // dtype.itemsize):
            raise InputError(f"{path} is cut short, or is not {kind}. Copy it again, or give its --format.")
        while piece := file.read(PIECE_VALUES * dtype.itemsize):
            yield np.frombuffer(piece, dtype)


def _promise(file: IO[bytes], path: Path) -> tuple[np.dtype[Any], int]:
    try:
        shape, by_columns, dtype = npy_header(file)
    except Exception:  # NumPy's parser raises many kinds on a damaged header
        raise InputError(f"{path} is not a NumPy .npy file. Save it with numpy.save, or give its --format.") from None
    if dtype.kind not in "fi":
        raise InputError(f"{path} holds {dtype}; give real, signed numbers.")
    if by_columns and sum(size > 1 for size in shape) > 1:
        raise InputError(f"{path} is stored column by column; save it flat, in the order of transmission.")
    return dtype, int(np.prod(shape))


def _read_text(path: Path) -> Iterator[Values]:
    """Numbers parted by white space, commas or semicolons. `#` and `%` start a comment."""
    rest, line = b"", 1
    for index, piece in enumerate(pieces_of(path, PIECE_VALUES)):
        text = rest + (piece if index else piece.removeprefix(BYTE_ORDER_MARK))
        if not index and b"." not in text and (number := re.search(rb"\d+,\d{4,}", text)):
            raise InputError(f"{path} seems to have decimal commas, as in {number[0].decode()}; write it with points.")
        last_line = max(text.rfind(b"\n"), text.rfind(b"\r")) + 1
        cut = last_line
        if len(text) - last_line > LONGEST_LINE_END and not re.search(rb"[#%]", text[last_line:]):
            cut = max(len(text) - LONGEST_LINE_END, *(text.rfind(mark) + 1 for mark in (b" ", b",", b"\t", b";")))
        yield _numbers(text[:cut], path, line)
        rest, line = text[cut:], line + text.count(b"\n", 0, cut)
    yield _numbers(rest, path, line)


def _numbers(text: bytes, path: Path, first_line: int) -> Values:
    def words(of: bytes) -> list[bytes]:
        return re.sub(rb"[#%][^\r\n]*|[,;]", b" ", of).split()

    try:
        return np.array([float(word) for word in words(text)])
    except ValueError:
        for line, content in enumerate(text.split(b"\n"), first_line):
            for word in words(content):
                try:
                    float(word)
                except ValueError:
                    shown = word[:20].decode(errors="replace")
                    raise InputError(
                        f"{path}, line {line}: {shown!r} is not a number. Mend it, or give the file's --format."
                    ) from None
        raise


def write_soft(file: IO[bytes], pieces: Iterable[Values], kind: SoftFormat, count: int) -> None:
    """`count` is the number of values, which a .npy file states first."""
    if kind == "npy":
        npy.write_array_header_1_0(file, {"descr": "<f4", "fortran_order": False, "shape": (count,)})
    for piece in pieces:
        if kind == "text":
            file.write("".join(f"{value:.9g}\n" for value in piece.astype(np.float32).tolist()).encode())
        else:
            file.write(piece.astype(_RAW_TYPES.get(kind, "<f4")).tobytes())
