"""Users' matrix files, recognised by their content. docs/block-codes.md lists the formats."""

from pathlib import Path

from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.codes.matrix_files import (
    addresses,
    alist,
    binary,
    matrix_market,
    octave,
    sd_fec,
    spreadsheets,
    tables,
)
from ldpcgen.models.codes.matrix_files.hints import Hints
from ldpcgen.models.codes.matrix_files.text import lines_of
from ldpcgen.models.errors import InputError
from ldpcgen.models.files.text import Text

WRITERS = {".alist": alist.alist_text, ".qc": tables.qc_text, ".mtx": matrix_market.market_text}


def read_matrix(path: Path, text: str | None, hints: Hints) -> BlockCode:
    """`text` is the file's content, if it is text."""
    try:
        code = binary.read_binary(path.read_bytes(), hints) if text is None else _read_text(text, hints)
        if hints.z not in (None, own := getattr(code, "group", code.z)):
            raise InputError(f"--z is {hints.z} and the file says {own}; leave out --z.")
    except InputError as error:
        raise InputError(f"{path}{', ' if str(error).startswith('line ') else ': '}{error}") from None
    return code


def _read_text(text: str, hints: Hints) -> BlockCode:
    if text.lstrip().lower().startswith(matrix_market.BANNER.lower()):
        return matrix_market.read_market(text, hints)
    if sd_fec.TABLE_KEY in text:
        return sd_fec.read_sd_fec(text, hints)
    if octave.VARIABLE.search(text):
        return octave.read_octave(text, hints)
    lines = spreadsheets.without_headings(lines_of(text))
    if not lines:
        raise InputError("The file holds no numbers; give a parity-check matrix.")
    if hints.code_length and not alist.is_alist(lines):
        return addresses.read_addresses(lines, hints.code_length)
    if hints.layout == "row-lists":
        return tables.read_row_lists(lines, hints)
    if hints.layout not in ("base", "dense"):
        alist.refuse_non_binary(lines)
        if alist.is_alist(lines):
            return alist.read_alist(lines, hints)
        if tables.is_qc(lines, hints):
            return tables.read_qc(lines, hints)
    spreadsheets.refuse_empty_cells(lines)
    marks = set(Text.of(text).content)
    if hints.layout is None and not marks & set("[{"):
        spreadsheets.check_numbering(lines, is_csv=bool(marks & set(",;\t")))
    return tables.read_table(lines, hints)
