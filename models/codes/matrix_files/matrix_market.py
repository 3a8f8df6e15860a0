"""Matrix Market files, through SciPy."""

import io

from ldpcgen.models.codes.block import BlockCode, require_size
from ldpcgen.models.codes.matrix_files.hints import Hints
from ldpcgen.models.codes.matrix_files.tables import from_array
from ldpcgen.models.codes.matrix_files.text import lines_of
from ldpcgen.models.errors import InputError

BANNER = "%%MatrixMarket"


def read_market(text: str, hints: Hints) -> BlockCode:
    from scipy.io import mmread

    lines, banner = lines_of(text), " ".join(text.lstrip().partition("\n")[0].split())
    sizes = lines[0].integers if lines else []
    if len(sizes) not in (2, 3):
        raise InputError("The line with the matrix's sizes is missing; copy the file again.")
    require_size(*sizes)
    if (sizes[2] if len(sizes) == 3 else sizes[0] * sizes[1] // 2) > len(lines) - 1:
        raise lines[-1].error("the file ends before all entries that it promises. It is cut short; copy it again.")
    # SciPy is strict about comments and spaces. Empty lines keep the line numbers of its messages right.
    tidy = [BANNER + banner[len(BANNER) :], *[""] * (lines[-1].number - 1)]
    for line in lines:
        tidy[line.number - 1] = " ".join(map(str, line.integers))
    try:
        matrix = mmread(io.BytesIO("\n".join([*tidy, ""]).encode()), spmatrix=False)
    except (ValueError, OverflowError) as error:
        raise InputError(f"Not valid Matrix Market ({str(error).rstrip('.'):.100}). Mend it.") from None
    return from_array(matrix, hints)


def market_text(code: BlockCode) -> str:
    ones = (f"{row + 1} {column + 1} 1\n" for row, check in enumerate(code.checks) for column in check)
    return f"{BANNER} matrix coordinate integer general\n{code.m} {code.n} {code.ones}\n{''.join(ones)}"
