"""Codes, found by name or read from a file."""

import hashlib
import os
import re
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TypeAlias

from ldpcgen.models.codes.code_file import code_text, read_code
from ldpcgen.models.codes.pncc import PnccCode
from ldpcgen.models.errors import unknown_name

Code: TypeAlias = PnccCode
CodeLike: TypeAlias = Code | str | os.PathLike[str]

STORED = Path(__file__).with_name("stored")


def builtin_names() -> list[str]:
    def by_number(name: str) -> list[str]:
        return [piece.zfill(8) if piece.isdigit() else piece for piece in re.split(r"(\d+)", name)]

    return sorted((path.stem.replace("_", "/") for path in STORED.glob("*.json")), key=by_number)


@cache
def _builtin(name: str) -> Code:
    return replace(read_code(STORED / f"{name.replace('/', '_')}.json"), name=name)


def load_code(code: CodeLike) -> Code:
    """A built-in name in any letter case, or the path of a file. A code is returned as it is."""
    if isinstance(code, Code):
        return code
    name = os.fspath(code)
    if isinstance(code, str) and name.lower() in builtin_names():
        return _builtin(name.lower())
    if Path(name).suffix or Path(name).exists():
        return read_code(Path(name))
    raise unknown_name("code", name, builtin_names(), "Give a file, or a name from `ldpcgen code list`.")


def fingerprint(code: Code) -> str:
    """The same for equal codes, whatever their names."""
    return hashlib.sha256(code_text(code).encode()).hexdigest()[:32]
