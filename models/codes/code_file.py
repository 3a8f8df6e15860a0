"""The JSON file of a code."""

import json
import re
from pathlib import Path
from textwrap import indent
from typing import Any, TypeAlias

import numpy as np

from ldpcgen.models.codes.block import BlockCode, BlockModes
from ldpcgen.models.codes.joint import TABLES, JointCode, joint_from
from ldpcgen.models.codes.matrix_files import read_matrix
from ldpcgen.models.codes.matrix_files.hints import Hints
from ldpcgen.models.codes.matrix_files.text import as_text
from ldpcgen.models.codes.pncc import BIT_DEGREE, PnccCode, Table
from ldpcgen.models.errors import InputError
from ldpcgen.models.storage import parse_json, require_file

Code: TypeAlias = PnccCode | BlockCode | BlockModes

FORMAT_VERSION = 1
JOINT = "joint"
MAX_FILE_BYTES = 256 << 20
_BLOCK_SIZES = ("z", "block_rows", "block_columns")


def code_text(code: Code) -> str:
    """JSON with one table row a line."""
    if isinstance(code, BlockModes):
        modes = ",\n".join(f'{{\n  "name": {json.dumps(mode.name)},\n{_block_text(mode)}}}' for mode in code.modes)
        body = f'  "kind": "{code.kind}",\n  "modes": [\n{indent(modes, "    ")}\n  ]\n'
    elif isinstance(code, JointCode):
        tables = (",\n    ".join(map(json.dumps, getattr(code.joint, key).tolist())) for key in TABLES)
        lists = ",\n".join(f'  "{key}": [\n    {table}\n  ]' for key, table in zip(TABLES, tables, strict=True))
        body = f'  "kind": "{JOINT}",\n{lists}\n'
    else:
        body = _pncc_text(code) if isinstance(code, PnccCode) else _block_text(code)
    return f'{{\n  "format_version": {FORMAT_VERSION},\n{body}}}\n'


def _pncc_text(code: PnccCode) -> str:
    def tables(edges: slice) -> str:
        delay, shift = (",\n      ".join(map(json.dumps, table[edges])) for table in (code.delays, code.shifts))
        return f'{{\n    "delay": [\n      {delay}\n    ],\n    "shift": [\n      {shift}\n    ]\n  }}'

    return (
        f'  "kind": "{code.kind}",\n  "period": {code.period},\n  "rho": {code.rho},\n'
        f'  "info": {tables(slice(-BIT_DEGREE))},\n  "parity": {tables(slice(-BIT_DEGREE, None))}\n'
    )


def _block_text(code: BlockCode) -> str:
    circulants = ",\n    ".join(map(json.dumps, code.circulants.tolist()))
    fields = {key: getattr(code, key) for key in ("kind", *_BLOCK_SIZES, "punctured", "subcode")}
    lines = "".join(f'  "{key}": {json.dumps(value)},\n' for key, value in fields.items())
    return f'{lines}  "circulants": [\n    {circulants}\n  ]\n'


def read_code(path: Path, hints: Hints | None = None) -> Code:
    """Our own JSON, or a matrix in another program's format. The code takes its name from the file."""
    require_file(path)
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError(
            f"{path} is over {MAX_FILE_BYTES >> 20} MB; give the matrix in a sparse format, such as alist."
        )
    data = path.read_bytes()
    text = as_text(data)
    if text is None or not (re.match(r'\s*\{\s*("|\}|$)', text) or path.suffix.lower() == ".json"):
        return read_matrix(path, data, text, hints or Hints())
    document = parse_json(text, path, "a code file, as `ldpcgen code export` writes", FORMAT_VERSION)
    try:
        return _from_document(document, path.stem)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _from_document(document: dict[str, Any], name: str) -> Code:
    kind, modes = document.get("kind"), document.get("modes")
    if kind == BlockCode.kind:
        return _block(document, name)
    if kind == JOINT:
        return joint_from(document, name)
    if kind == BlockModes.kind:
        if not isinstance(modes, list) or not modes or not all(isinstance(mode, dict) for mode in modes):
            raise InputError('"modes" is missing or empty; give a list of block codes.')
        return BlockModes(tuple(_block(mode, str(mode.get("name", name))) for mode in modes), name)
    if kind != PnccCode.kind:
        raise InputError(f'"kind" is {kind!r:.40}; a code file has "kind": "pncc", "block", "block modes" or "joint".')
    return PnccCode(
        _whole_number(document, "period"),
        _whole_number(document, "rho"),
        _table(document, "info", "delay") + _table(document, "parity", "delay"),
        _table(document, "info", "shift") + _table(document, "parity", "shift"),
        name,
    )


def _block(document: dict[str, Any], name: str) -> BlockCode:
    def are_numbers(values: object) -> bool:
        return isinstance(values, list) and all(type(value) is int and abs(value) < 2**62 for value in values)

    z, rows, columns = (_whole_number(document, key) for key in _BLOCK_SIZES)
    circulants, punctured = document.get("circulants"), document.get("punctured", [])
    if not isinstance(circulants, list) or not all(are_numbers(each) and len(each) == 3 for each in circulants):
        raise InputError('"circulants" is missing or damaged; give a list of [row, column, shift].')
    if not are_numbers(punctured) or type(subcode := document.get("subcode", False)) is not bool:
        raise InputError('"punctured" or "subcode" is damaged; give a list of block columns, and true or false.')
    return BlockCode(z, rows, columns, np.array(circulants), tuple(punctured), subcode, name)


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
