"""The YAML code definitions of AMD's SD-FEC block."""

from typing import Any

import numpy as np

from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.codes.matrix_files.hints import Hints
from ldpcgen.models.errors import InputError

TABLE_KEY = "sm_array"


def read_sd_fec(text: str, hints: Hints) -> BlockCode:
    import yaml

    try:
        document = yaml.safe_load(text.expandtabs(2))
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f"line {line}: not valid YAML ({error.problem}). Mend it.") from None
    except (yaml.YAMLError, ValueError, RecursionError):
        raise InputError("This is not valid YAML. Mend it.") from None
    named = {"code": document} if _is_code(document) else document if isinstance(document, dict) else {}
    codes = {str(name): code for name, code in named.items() if _is_code(code)}
    code = codes[hints.chosen_entry(codes)]
    n, k, z = (_number(code, key) for key in "nkp")
    if z < 1 or n % z or k % z:
        raise InputError(f"n = {n} and k = {k} are not multiples of p = {z}; mend them.")
    circulants = [[_number(block, key) for key in ("row", "col", "shift")] for block in code[TABLE_KEY]]
    return BlockCode(z, (n - k) // z, n // z, np.array(circulants))


def _is_code(value: Any) -> bool:
    return isinstance(value, dict) and isinstance(value.get(TABLE_KEY), list)


def _number(mapping: Any, key: str) -> int:
    value = mapping.get(key) if isinstance(mapping, dict) else None
    if type(value) is not int or abs(value) >= 2**62:
        raise InputError(f"`{key}` is missing or not a whole number; give n, k and p, and row, col and shift.")
    return value
