"""Users' matrix files, recognised by their content. docs/block-codes.md lists the formats."""

from dataclasses import replace
from pathlib import Path

from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.codes.matrix_files import alist, binary, matrix_market, sd_fec, tables
from ldpcgen.models.codes.matrix_files.hints import Hints
from ldpcgen.models.codes.matrix_files.text import lines_of
from ldpcgen.models.errors import InputError

WRITERS = {".alist": alist.alist_text, ".qc": tables.qc_text, ".mtx": matrix_market.market_text}


def read_matrix(path: Path, data: bytes, text: str | None, hints: Hints) -> BlockCode:
    """`text` is the file's data as text, if it is text. The code takes its name from the file."""
    try:
        code = binary.read_binary(data, hints) if text is None else _read_text(text, hints)
        if hints.z not in (None, code.z):
            raise InputError(f"--z is {hints.z} and the file says {code.z}; leave out --z.")
    except InputError as error:
        raise InputError(f"{path}{', ' if str(error).startswith('line ') else ': '}{error}") from None
    return replace(code, name=path.stem)


def _read_text(text: str, hints: Hints) -> BlockCode:
    if text.lstrip().lower().startswith(matrix_market.BANNER.lower()):
        return matrix_market.read_market(text, hints)
    if sd_fec.TABLE_KEY in text:
        return sd_fec.read_sd_fec(text, hints)
    lines = lines_of(text)
    if not lines:
        raise InputError("The file holds no numbers; give a parity-check matrix.")
    if hints.layout in ("base", "dense"):
        return tables.read_table(lines, hints)
    if alist.is_alist(lines):
        return alist.read_alist(lines, hints)
    return tables.read_qc(lines, hints) if tables.is_qc(lines) else tables.read_table(lines, hints)
