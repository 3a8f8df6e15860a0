"""A matrix's text as lines of words: a plain table, or a literal of MATLAB, Python or C."""

import re
from dataclasses import dataclass

from ldpcgen.models.errors import InputError
from ldpcgen.models.files.text import Text

_NUMBER = re.compile(r"[+-]?[0-9]{1,18}")
_FLOAT = re.compile(r"[+-]?[0-9]{1,18}(\.[0-9]*)?([eE][+-]?[0-9]{1,2})?")
_DECLARATION = re.compile(
    r"\s*(?:[^=\n]*=)?\s*(?:(?:\w+\.)?(?:(?:as)?array|matrix)\()?"
)  # as in `int H[3][6] =` or `H = np.array(`
_BLOCK_COMMENT = re.compile(r"^ *%\{ *$.*?^ *%\} *$|/\*.*?\*/", re.MULTILINE | re.DOTALL)
_ROWS_IN_A_LINE = re.compile(r"\d[ ,]+-?\d+ *; *-?\d+[ ,]+-?\d")
_INNERMOST = re.compile(r"[\[{]([^\[\]{}]*)[\]}]")
_BETWEEN_ROWS = re.compile(r"[\s,;\[\]{})]+|dtype *= *[\w.\"]+")


@dataclass(frozen=True)
class Line:
    number: int
    cells: list[str]

    @property
    def words(self) -> list[str]:
        return list(filter(None, self.cells))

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


def lines_of(raw: str) -> list[Line]:
    """Without comments and empty lines."""
    text = Text.of(_BLOCK_COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), raw))
    if number := text.decimal_comma("0+"):
        raise InputError(f"It seems to have decimal commas, as in {number:.20}; write whole numbers.")
    if re.search(r"[\[{]", text.content):
        lines = _literal_rows(text.content)
    elif _ROWS_IN_A_LINE.search(text.content):
        lines = _matlab_rows(text)
    else:
        lines = [Line(*row) for row in text.rows]
    return [line for line in lines if any(line.cells)]


def _matlab_rows(text: Text) -> list[Line]:
    """A semicolon ends a row, and so does the end of a line unless dots come before it."""
    lines, number = [], text.first_line
    for row in re.findall(r"(?:\.\.\..*\n|[^;\n])*[;\n]?", text.content):
        lines.append(_as_one_row(Text(number, re.sub(r"\.\.\..*|;", "", row))))
        number += row.count("\n")
    return lines


def _as_one_row(text: Text) -> Line:
    return Line(text.first_line, text.words)


def _literal_rows(content: str) -> list[Line]:
    """Each row has its own brackets, or else there is one pair round MATLAB's rows."""
    declaration = _DECLARATION.match(content)
    groups, position = [], declaration.end() if declaration else 0
    number = 1 + content.count("\n", 0, position)
    for group in [*_INNERMOST.finditer(content, position), None]:
        between = content[position : group.start() if group else None]
        if stray := _BETWEEN_ROWS.sub(" ", between).split():
            line = number + between[: between.index(stray[0])].count("\n")
            raise InputError(f"line {line}: {stray[0][:20]!r} stands outside the rows. Leave only the matrix.")
        if group:
            groups.append(Text(number + between.count("\n"), group[1]))
            number, position = number + (between + group[1]).count("\n"), group.end()
    if len(groups) == 1:
        rows = [row for row in _matlab_rows(groups[0]) if row.cells]
        declared = re.search(r"\[ *(\d+) *(?:\*|\] *\[)", declaration[0] if declaration else "")
        if len(rows) == 1 or (declared and declared[1] != str(len(rows))):
            raise InputError("This list does not show where its rows end; give each row brackets or a line of its own.")
        return rows
    if any(";" in group.content for group in groups) or re.search(r"[\[{]\s*[\[{]\s*[\[{]", content):
        raise InputError("These brackets hold several matrices; leave one, and write a sum of circulants as 3+17.")
    return list(map(_as_one_row, groups))
