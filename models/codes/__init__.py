"""Codes, found by name or read from a file."""

import hashlib
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

from ldpcgen.models.codes.block import BlockCode, BlockModes
from ldpcgen.models.codes.code_file import Code, code_text, read_code
from ldpcgen.models.codes.matrix_files.hints import Hints
from ldpcgen.models.codes.pncc import PnccCode
from ldpcgen.models.codes.standards import block_code, block_names
from ldpcgen.models.errors import InputError, unknown_name

__all__ = ["Code", "CodeLike", "builtin_names", "fingerprint", "load_code"]

OneCodeLike: TypeAlias = Code | str | os.PathLike[str]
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
    """A built-in name in any letter case, or the path of a file. A list of block codes gives the modes of one core.

    `z`, `layout`, `scaling` and `entry` settle what a matrix file leaves open.
    """
    if isinstance(code, str | os.PathLike | Code):
        loaded = _load(code, Hints(**hints))
        if hints.get("z") not in (None, getattr(loaded, "z", None)):
            raise InputError(f"{loaded.name} does not have z = {hints['z']}; --z is for the file of a base matrix.")
        return loaded
    codes = [load_code(each, **hints) for each in code]
    if len(codes) == 1:
        return codes[0]
    blocks = [each for each in codes if not isinstance(each, PnccCode)]
    if not codes or len(blocks) < len(codes):
        raise InputError("Only block codes can share a core; give --code once, or block codes only.")
    return BlockModes.of(blocks)


def _load(code: OneCodeLike, hints: Hints) -> Code:
    if isinstance(code, Code):
        return code
    name = os.fspath(code)
    if isinstance(code, str):
        if name.lower() in _stored_names():
            return _stored(name.lower())
        if found := block_code(name.lower()):
            return found
    if Path(name).suffix or Path(name).exists():
        return read_code(Path(name), hints)
    raise unknown_name("code", name, builtin_names(), "Give a file, or a name from `ldpcgen code list`.")


def fingerprint(code: Code) -> str:
    """The same for equal codes, whatever their names."""
    text = " ".join(mode.digest for mode in code.modes) if isinstance(code, BlockCode | BlockModes) else code_text(code)
    return hashlib.sha256(text.encode()).hexdigest()[:32]
