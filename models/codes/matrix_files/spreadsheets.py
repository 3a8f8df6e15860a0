"""What a spreadsheet or a data frame leaves in a table: headings, labels of rows, and empty cells."""

from ldpcgen.models.codes.matrix_files.text import Line
from ldpcgen.models.errors import InputError, warn
from ldpcgen.models.files.text import is_name, is_numbering, row_with_empty_cell


def without_headings(lines: list[Line]) -> list[Line]:
    """Titles and the names of columns go. Under a heading that has no name for them, the rows' labels go too."""
    for start, line in enumerate(lines[:-1]):
        named, body = all(map(is_name, line.words)), lines[start + 1 :]
        has_corner = not line.cells[0] and len(line.cells) == len(body[0].cells) and all(row.cells[0] for row in body)
        if has_corner and (named or is_numbering(line.words)):
            return [Line(row.number, row.cells[1:]) for row in body]
        if not named:
            return lines[start:]
        unnamed = len(body[0].words) - len(line.words)
        if len(line.words) > 2 and unnamed in (0, 1) and is_numbering([row.words[0] for row in body], least=2):
            if not unnamed:
                raise line.error("the first column counts the rows. Delete it or, if these are shifts, this heading.")
            return [Line(row.number, row.words[1:]) for row in body]
    return lines[-1:]


def refuse_empty_cells(lines: list[Line]) -> None:
    if (index := row_with_empty_cell([line.cells for line in lines])) is not None:
        raise lines[index].error("a cell is empty. Fill it; -1 is an empty block.")


def check_numbering(lines: list[Line], is_csv: bool) -> None:
    """Array codes have such rows too. They are usually written with spaces, and data frames seldom are."""
    for side, words in (("row", lines[0].words), ("column", [line.words[0] for line in lines])):
        if is_numbering(words):
            doubt = (
                f"The first {side} is {', '.join(words[:3])} and so on, like a data frame's labels. Delete it, or give"
                " --layout base if these are shifts."
            )
            if is_csv:
                raise InputError(doubt)
            warn(f"{doubt} It is taken as part of the matrix.")
