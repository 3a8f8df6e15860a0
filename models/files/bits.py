"""Files of bits, read and written a piece at a time: eight to a byte, one to a byte, or as text."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Literal, TypeAlias, get_args

import numpy as np
from numpy.lib import format as npy

from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.errors import InputError
from ldpcgen.models.files.numbers import column_pieces, npy_pieces
from ldpcgen.models.files.text import Text, first_text, is_number

BitFormat: TypeAlias = Literal["bytes", "text", "unpacked"]
BitOrder: TypeAlias = Literal["lsb", "msb"]

PIECE_BYTES = 1 << 15
ENOUGH_ONES = 12
_NUMPY_ORDER: dict[str, Literal["little", "big"]] = {"lsb": "little", "msb": "big"}


def bit_format(path: Path, given: BitFormat | None = None) -> BitFormat:
    if given is not None and given not in get_args(BitFormat):
        raise InputError(f"The format of {path} is given as {given!r}; give {', '.join(get_args(BitFormat))}.")
    return given or ("text" if path.suffix.lower() == ".txt" else "bytes")


def doubt_about_input(path: Path, given: BitFormat | None) -> str | None:
    """Unless it is told otherwise, a command takes a file's own bytes, even if they spell out bits."""
    if given or bit_format(path) != "bytes":
        return None
    kind = "unpacked" if _is_unpacked(path) else "text" if _is_npy(path) or _starts_as_text_bits(path) else None
    return (
        kind and f"{path} seems to list bits, but its own bytes were taken. For the bits, give --input-format {kind}."
    )


def _starts_as_text_bits(path: Path) -> bool:
    """Whatever its heading and its first column, which may be labels."""
    text = Text.of(first_text(path).translate(str.maketrans("[]", "  ")))
    rows = [cells for _, cells in text.rows if any(cells)]
    rows = [cells[len(cells) > 1 :] for cells in rows[len(rows) > 1 :]]
    words = [word for cells in rows for word in cells if word]
    return bool(words) and all(_digits(word) for word in words[: max(1, len(words) - 1)])  # the last may be cut


def doubt_about_heading(path: Path, given: BitFormat | None, spare_bits: int) -> str | None:
    """pandas heads one column 0, and two 0,1. Only the count of bits can tell that from data."""
    if bit_format(path, given) != "text" or spare_bits not in (1, 2):
        return None
    if first_text(path).partition("\n")[0] != "0,1"[: 2 * spare_bits - 1]:
        return None
    return f"The first line of {path} was taken as bits. If it is pandas' heading, save the file with header=False."


def doubt_about_output(path: Path, given: BitFormat | None) -> str | None:
    if given or path.suffix.lower() not in (".csv", ".tsv", ".npy", ".mat", ".json"):
        return None
    return (
        f"{path} holds eight bits a byte, whatever its name. For 0 and 1 as text, give --output-format text, and"
        " --input-format text to read it again."
    )


def _is_npy(path: Path) -> bool:
    return next(pieces_of(path), b"").startswith(npy.MAGIC_PREFIX)


def _is_unpacked(path: Path) -> bool:
    return set(next(pieces_of(path), b"")) == {0, 1}


def _numpy_order(order: BitOrder) -> Literal["little", "big"]:
    if order not in _NUMPY_ORDER:
        raise InputError(f"--bit-order is {order!r}; give lsb or msb.")
    return _NUMPY_ORDER[order]


def pieces_of(path: Path, size: int = PIECE_BYTES) -> Iterator[bytes]:
    with path.open("rb") as file:
        while piece := file.read(size):
            yield piece


def read_bits(path: Path, kind: BitFormat, order: BitOrder) -> Iterator[Bits]:
    """A list of bits that is not text, in a .npy file or one to a byte, is known by its content."""
    if kind == "bytes":
        return (np.unpackbits(np.frombuffer(each, np.uint8), bitorder=_numpy_order(order)) for each in pieces_of(path))
    if _is_npy(path):
        return (_only_bits(piece, path) for piece in npy_pieces(path, "biuf"))
    if kind == "unpacked" or _is_unpacked(path):
        _require_one_byte_each(path)
        return (_only_bits(np.frombuffer(piece, np.uint8), path) for piece in pieces_of(path))
    return (_bits_in(text, path) for text in column_pieces(path, fraction="0+"))


def _only_bits(values: Values, path: Path) -> Bits:
    if len(others := values[(values != 0) & (values != 1)]):
        raise InputError(
            f"{path} holds {others[0]}, which is not 0 or 1; to send its bytes, give --input-format bytes."
        )
    return values.astype(np.uint8)


def _digits(word: str) -> str | None:
    """A word is a run of 0 and 1, or one bit in another spelling, such as 1.0e+00."""
    if not word.strip("01"):
        return word
    if word.lower() in ("false", "true"):
        return str(int(word.lower() == "true"))
    return str(int(float(word))) if is_number(word) and float(word) in (0, 1) else None


def _bits_in(text: Text, path: Path) -> Bits:
    words, spelling = text.words, dict[str, str]()
    for word in dict.fromkeys(words):
        if (digits := _digits(word)) is None:
            raise InputError(
                f"{path}, line {text.line_of(word)}: {word[:20]!r} is not 0 or 1. A .txt file holds bits;"
                " to send its bytes, give --input-format bytes."
            )
        spelling[word] = digits
    return np.frombuffer("".join(map(spelling.__getitem__, words)).encode(), np.uint8) - np.uint8(ord("0"))


def _require_one_byte_each(path: Path) -> None:
    ones = np.flatnonzero(np.frombuffer(next(pieces_of(path), b""), np.uint8))
    if len(ones) >= ENOUGH_ONES and (width := int(np.gcd.reduce(np.diff(ones)))) in (2, 4, 8):
        raise InputError(f"{path} seems to hold integers of {width} bytes; write the bits as uint8.")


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
        elif kind == "unpacked":
            file.write(rows.astype(np.uint8).tobytes())
        else:
            file.write(np.pad(rows + ord("0"), ((0, 0), (0, 1)), constant_values=ord("\n")).tobytes())

    leftover: list[Values] = []
    for rows in in_rows((piece.reshape(-1) for piece in pieces), 8 if kind == "bytes" else line_bits, leftover):
        write(rows)
    for rest in leftover:
        write(rest[None])
