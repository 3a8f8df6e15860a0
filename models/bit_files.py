"""Files of bits, read and written a piece at a time: packed into bytes, or as the characters 0 and 1."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Literal, TypeAlias

import numpy as np

from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.errors import InputError

BitFormat: TypeAlias = Literal["bytes", "text"]
BitOrder: TypeAlias = Literal["lsb", "msb"]

PIECE_BYTES = 1 << 15
BYTE_ORDER_MARK = b"\xef\xbb\xbf"
_NUMPY_ORDER: dict[str, Literal["little", "big"]] = {"lsb": "little", "msb": "big"}


def bit_format(path: Path, given: BitFormat | None = None) -> BitFormat:
    if given not in (None, "bytes", "text"):
        raise InputError(f"The format of {path} is given as {given!r}; give bytes or text.")
    return given or ("text" if path.suffix.lower() == ".txt" else "bytes")


def _numpy_order(order: BitOrder) -> Literal["little", "big"]:
    if order not in _NUMPY_ORDER:
        raise InputError(f"--bit-order is {order!r}; give lsb or msb.")
    return _NUMPY_ORDER[order]


def pieces_of(path: Path, size: int = PIECE_BYTES) -> Iterator[bytes]:
    with path.open("rb") as file:
        while piece := file.read(size):
            yield piece


def read_bits(path: Path, kind: BitFormat, order: BitOrder) -> Iterator[Bits]:
    line = 1
    for index, piece in enumerate(pieces_of(path)):
        if kind == "bytes":
            yield np.unpackbits(np.frombuffer(piece, np.uint8), bitorder=_numpy_order(order))
            continue
        piece = piece if index else piece.removeprefix(BYTE_ORDER_MARK)
        digits = piece.translate(None, b" \t\r\n,")
        if stray := digits.translate(None, b"01")[:1]:
            line += piece[: piece.index(stray)].count(b"\n")
            raise InputError(
                f"{path}, line {line}: {stray.decode('latin-1')!r} is not 0 or 1. A .txt file holds bits;"
                " to send its bytes, give --input-format bytes."
            )
        line += piece.count(b"\n")
        yield np.frombuffer(digits, np.uint8) - np.uint8(ord("0"))


def in_rows(pieces: Iterable[Values], width: int, leftover: list[Values]) -> Iterator[Values]:
    """Flat pieces as whole rows. What does not fill the last row is put into `leftover`."""
    rest: Values | None = None
    for piece in pieces:
        rest = piece if rest is None else np.concatenate([rest, piece])
        if whole := len(rest) // width * width:
            yield rest[:whole].reshape(-1, width)
            rest = rest[whole:]
    if rest is not None and len(rest):
        leftover.append(rest)


def write_bits(file: IO[bytes], pieces: Iterable[Bits], kind: BitFormat, order: BitOrder, line_bits: int) -> None:
    """The last byte is filled with zeros."""

    def write(rows: Bits) -> None:
        if kind == "bytes":
            file.write(np.packbits(rows, axis=1, bitorder=_numpy_order(order)).tobytes())
        else:
            file.write(np.pad(rows + ord("0"), ((0, 0), (0, 1)), constant_values=ord("\n")).tobytes())

    leftover: list[Values] = []
    for rows in in_rows((piece.reshape(-1) for piece in pieces), 8 if kind == "bytes" else line_bits, leftover):
        write(rows)
    for rest in leftover:
        write(rest[None])
