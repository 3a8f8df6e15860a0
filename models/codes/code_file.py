"""The JSON file of a code."""

import json
from pathlib import Path
from typing import Any

from ldpcgen.models.codes.pncc import BIT_DEGREE, PnccCode, Table
from ldpcgen.models.errors import InputError
from ldpcgen.models.storage import read_json

FORMAT_VERSION = 1


def code_text(code: PnccCode) -> str:
    """JSON with one table row a line."""

    def tables(edges: slice) -> str:
        delay, shift = (",\n      ".join(map(json.dumps, table[edges])) for table in (code.delays, code.shifts))
        return f'{{\n    "delay": [\n      {delay}\n    ],\n    "shift": [\n      {shift}\n    ]\n  }}'

    return (
        f'{{\n  "format_version": {FORMAT_VERSION},\n  "kind": "{code.kind}",\n'
        f'  "period": {code.period},\n  "rho": {code.rho},\n'
        f'  "info": {tables(slice(-BIT_DEGREE))},\n  "parity": {tables(slice(-BIT_DEGREE, None))}\n}}\n'
    )


def read_code(path: Path) -> PnccCode:
    """The code takes its name from the file."""
    document = read_json(path, "a code file, as `ldpcgen code export` writes", FORMAT_VERSION)
    try:
        if document.get("kind") != PnccCode.kind:
            raise InputError(f'"kind" is {document.get("kind")!r:.40}; a code file has "kind": "pncc".')
        return PnccCode(
            _whole_number(document, "period"),
            _whole_number(document, "rho"),
            _table(document, "info", "delay") + _table(document, "parity", "delay"),
            _table(document, "info", "shift") + _table(document, "parity", "shift"),
            path.stem,
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _whole_number(document: dict[str, Any], key: str) -> int:
    value = document.get(key)
    if type(value) is not int:
        raise InputError(f'"{key}" is missing or not a whole number; give one.')
    return value


def _table(document: dict[str, Any], side: str, key: str) -> Table:
    tables = document.get(side)
    rows = tables.get(key) if isinstance(tables, dict) else None
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise InputError(f'"{side}" has no table "{key}"; give three rows of period / rho whole numbers.')
    if not rows or len(rows) % BIT_DEGREE or (side == "parity" and len(rows) != BIT_DEGREE):
        raise InputError(f'The table "{key}" of "{side}" has {len(rows)} rows; give three for each stream.')
    return tuple(map(tuple, rows))
