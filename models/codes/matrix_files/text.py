"""Text files as lines of words, whatever editor or spreadsheet saved them."""

import codecs
import re
from dataclasses import dataclass

from ldpcgen.models.errors import InputError

_COMMENT = re.compile(r"(#(?!N/A|[A-Z/0]+[!?])|%|//|^\W?sep=).*")  # a spreadsheet's #REF! is no comment
_EMPTY_CELL = re.compile(r"(^\s*,|,\s*,|;\s*;)[\s,;]*[-\d]")
_SEPARATORS = str.maketrans(",;[]{}\"'\ufeff\x1a", " " * 10) | str.maketrans("−–", "--")
_NUMBER = re.compile(r"[+-]?[0-9]{1,18}")
_FLOAT = re.compile(r"[+-]?[0-9]{1,18}(\.[0-9]*)?([eE][+-]?[0-9]{1,2})?")


def as_text(data: bytes) -> str | None:
    """None for binary data."""
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    return None if "\0" in text else text.replace("\r\n", "\n").replace("\r", "\n")


@dataclass(frozen=True)
class Line:
    number: int
    words: list[str]

    def error(self, problem: str) -> InputError:
        return InputError(f"line {self.number}: {problem}")

    def integer(self, word: str) -> int:
        """MATLAB and NumPy write 1 as 1.000e+00."""
        if _NUMBER.fullmatch(word):
            return int(word)
        if _FLOAT.fullmatch(word) and float(word).is_integer() and abs(float(word)) < 2**53:
            return int(float(word))
        raise self.error(f"{word[:20]!r} is not a whole number. Mend it, or start a comment with #.")

    @property
    def integers(self) -> list[int]:
        return [self.integer(word) for word in self.words]


def lines_of(text: str) -> list[Line]:
    """Without comments and empty lines."""
    lines = []
    for number, content in enumerate((_COMMENT.sub("", line) for line in text.split("\n")), 1):
        line = Line(number, content.translate(_SEPARATORS).split())
        if _EMPTY_CELL.search(content):
            raise line.error("a cell is empty. Fill it; -1 is an empty block.")
        lines += [line] if line.words else []
    return lines
