"""The one way in which a user's text is read, be it a matrix, bits or soft values."""

import csv
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TextIO

from ldpcgen.models.errors import InputError

PIECE_CHARACTERS = 1 << 15  # three pieces are still within the csv module's limit for a cell

_COMMENT = re.compile(r"(#(?!N/A|REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!)|%|//|^\W?sep=).*", re.MULTILINE)
"""A spreadsheet's error value is none."""
_SEPARATOR = re.compile(r"[ \t]*[,;][ \t]*| *\t *| +")
_PLAIN = str.maketrans("−–\xa0\f\v\ufeff\x1a'", '--     "')


def open_text(path: Path) -> TextIO:
    with path.open("rb") as file:
        return path.open(encoding=json.detect_encoding(file.read(4)), errors="replace")


def first_text(path: Path) -> str:
    """Enough to tell what kind of file it is."""
    with open_text(path) as file:
        return file.read(PIECE_CHARACTERS)


@dataclass(frozen=True)
class Text:
    """A part of a file, without its comments."""

    first_line: int
    content: str

    @classmethod
    def of(cls, raw: str, first_line: int = 1) -> "Text":
        return cls(first_line, _COMMENT.sub("", raw).translate(_PLAIN))

    @cached_property
    def rows(self) -> list[tuple[int, list[str]]]:
        """The number and cells of each line that has any. Commas, semicolons, tabs and spaces all part cells."""
        reader = csv.reader(_SEPARATOR.sub(",", line.strip(" ")) + "\n" for line in self.content.split("\n"))
        try:
            return [(self.first_line + reader.line_num - 1, cells) for cells in reader if cells]
        except csv.Error:
            line = self.first_line + reader.line_num - 1
            raise InputError(f"line {line}: a cell is too long. Part the entries with spaces or commas.") from None

    def decimal_comma(self, fraction: str) -> str | None:
        """A number that has one, if every comma is followed by such a `fraction`. No table of whole numbers is so."""
        words = [word for word in re.split(r'[\s;"]+', self.content) if "," in word.strip(",")]
        is_decimal = re.compile(rf"[-+]?\d+,{fraction}([eE][-+]?\d+)?,?").fullmatch
        return words[0] if words and all(map(is_decimal, words)) else None

    @property
    def words(self) -> list[str]:
        return [cell for _, cells in self.rows for cell in cells if cell]

    def line_of(self, word: str) -> int:
        return next(number for number, cells in self.rows if word in cells)


def text_pieces(path: Path) -> Iterator[Text]:
    """In bounded memory, even if the file is one line. No number or comment is cut."""
    line, rest = 1, ""
    with open_text(path) as file:
        while piece := file.read(PIECE_CHARACTERS) + file.readline(PIECE_CHARACTERS):
            piece, rest = rest + piece, ""
            last_line = piece.rpartition("\n")[2]
            goes_on = len(last_line) >= PIECE_CHARACTERS
            if goes_on and _COMMENT.search(last_line):
                rest = "# "
            elif goes_on and (last_separator := max(map(last_line.rfind, " \t,;"))) >= 0:
                rest = last_line[last_separator + 1 :]
                piece = piece.removesuffix(rest)
            yield Text.of(piece, line)
            line += piece.count("\n")
    yield Text.of(rest, line)


def is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True


def is_name(word: str) -> bool:
    """It could head a column. A damaged number, such as one with the letter O in it, must not pass for one."""
    could_be_data = is_number(word) or re.fullmatch(r"[01OolI]+|-|(?i:na|none|null|true|false)", word)
    return not could_be_data and re.fullmatch(r"(?![-+#])\D+\d{0,5}\D*", word) is not None


def is_numbering(words: list[str], least: int = 3) -> bool:
    """They count up from 0 or 1, as the labels of a table's rows or columns do."""
    if len(words) < least or not all(map(is_number, words)) or (first := float(words[0])) not in (0, 1):
        return False
    return all(float(word) == first + place for place, word in enumerate(words))


def row_with_empty_cell(rows: list[list[str]]) -> int | None:
    """Its index. Tabs that only indent or align, and columns that are empty throughout, do no harm."""
    if all(map(all, rows)):
        return None
    places = [[index for index, cell in enumerate(row) if cell] for row in rows]
    in_use, is_grid = set().union(*places), len(set(map(len, rows))) == 1
    for index, filled in enumerate(places):
        has_hole = bool(filled) and filled[-1] - filled[0] >= len(filled)
        if (has_hole and len(rows) == 1) or (set(filled) != in_use and (has_hole or is_grid)):
            return index
    return None
