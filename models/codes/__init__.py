"""Codes, found by name or read from a file."""

import hashlib
import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ldpcgen.models.arrays import Values
from ldpcgen.models.codes.block import BlockCode, BlockModes
from ldpcgen.models.codes.code_file import Code, code_text, read_code
from ldpcgen.models.codes.matrix_files.hints import Hints
from ldpcgen.models.codes.matrix_files.tables import from_array
from ldpcgen.models.codes.pncc import PnccCode
from ldpcgen.models.codes.standards import block_code, block_names
from ldpcgen.models.errors import InputError, unknown_name

__all__ = ["Code", "CodeLike", "builtin_names", "fingerprint", "is_builtin", "load_code"]

OneCodeLike: TypeAlias = Code | str | os.PathLike[str] | Values
CodeLike: TypeAlias = OneCodeLike | Sequence[OneCodeLike]

STORED = Path(__file__).with_name("stored")


@cache
def _stored_names() -> list[str]:
    return [path.stem.replace("_", "/") for path in STORED.glob("*.json")]


def builtin_names() -> list[str]:
    def by_number(name: str) -> list[str]:
        return [piece.zfill(8) if piece.isdigit() else piece for piece in re.split(r"(\d+)", name)]

    return [*sorted(_stored_names(), key=by_number), *sorted(block_names(), key=by_number)]


@cache
def _stored(name: str) -> Code:
    return replace(read_code(STORED / f"{name.replace('/', '_')}.json"), name=name)


def load_code(code: CodeLike, **hints: Any) -> Code:
    """A built-in name in any letter case, the path of a file, or a NumPy or SciPy matrix.

    A list of block codes gives the modes of one core.
    `z`, `layout`, `scaling`, `entry` and `code_length` settle what a matrix file leaves open.
    """
    if isinstance(code, list | tuple) and is_matrix(code):
        if len(set(map(len, code))) > 1:
            raise InputError("The rows of this matrix differ in length; fill them, with -1 for an empty block.")
        code = np.array(code)
    if isinstance(code, str | os.PathLike | Code) or hasattr(code, "shape"):
        loaded = _load(code, Hints(**hints))
        if hints.get("z") not in (None, getattr(loaded, "z", None), getattr(loaded, "group", None)):
            raise InputError(f"{loaded.name} does not have z = {hints['z']}; --z is for the file of a base matrix.")
        if hints.get("code_length") not in (None, getattr(loaded, "n", None)):
            raise InputError(f"{loaded.name} is no table of addresses of that length; leave out --code-length.")
        return loaded
    if isinstance(code, bytes | dict) or not isinstance(code, Iterable):
        raise InputError(f"A code cannot be of type {type(code).__name__}; give a name, a path or a matrix.")
    codes = [load_code(each, **hints) for each in code]
    if len(codes) == 1:
        return codes[0]
    blocks = [each for each in codes if not isinstance(each, PnccCode)]
    if not codes or len(blocks) < len(codes):
        raise InputError("Only block codes can share a core; give --code once, or block codes only.")
    return BlockModes.of(blocks)


def is_matrix(items: Sequence[object]) -> bool:
    """A list of rows, and not of codes."""
    return bool(items) and all(map(_is_row, items))


def _is_row(item: object) -> bool:
    return isinstance(item, list | tuple | np.ndarray) and all(isinstance(entry, Real | np.bool) for entry in item)


def _with_data(code: Code) -> Code:
    """Only a matrix with as many rows as columns can lack information bits, so no other needs elimination here."""
    for mode in code.modes if isinstance(code, BlockCode | BlockModes) else ():
        if mode.m >= mode.n:
            mode.require_data()
    return code


def _load(code: Any, hints: Hints) -> Code:
    if isinstance(code, Code):
        return code
    if hasattr(code, "shape"):
        return _with_data(
            replace(from_array(code if hasattr(code, "tocoo") else np.asarray(code), hints), name="matrix")
        )
    name = os.fspath(code)
    if isinstance(code, str):
        if name.lower() in _stored_names():
            return _stored(name.lower())
        if found := block_code(name.lower()):
            return found
    if Path(name).suffix or Path(name).exists():
        return _with_data(read_code(Path(name), hints))
    raise unknown_name("code", name, builtin_names(), "Give a file, or a name from `ldpcgen code list`.")


def is_builtin(code: Code) -> bool:
    """Its name gives this code, and not another that a user's file happens to be named after."""
    name = code.name.lower()
    with suppress(InputError):
        return code == (_stored(name) if name in _stored_names() else block_code(name))
    return False


def fingerprint(code: Code) -> str:
    """The same for equal codes, whatever their names."""
    text = " ".join(mode.digest for mode in code.modes) if isinstance(code, BlockCode | BlockModes) else code_text(code)
    return hashlib.sha256(text.encode()).hexdigest()[:32]
