"""The JSON file of a code."""

import json
import os
import re
from collections.abc import Iterable
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from textwrap import indent
from typing import Any, TypeAlias

import numpy as np

from ldpcgen.models.codes.address_code import AddressCode
from ldpcgen.models.codes.block import BlockCode, BlockModes
from ldpcgen.models.codes.framed import FramedCode
from ldpcgen.models.codes.joint import TABLES, JointCode, joint_from
from ldpcgen.models.codes.matrix_files import read_matrix
from ldpcgen.models.codes.matrix_files.hints import Hints
from ldpcgen.models.codes.pncc import BIT_DEGREE, PnccCode, Table
from ldpcgen.models.codes.pncc_fixed import FixedCode
from ldpcgen.models.errors import InputError, warn
from ldpcgen.models.files.storage import parse_json, require_file
from ldpcgen.models.files.text import first_text, open_text

Code: TypeAlias = PnccCode | BlockCode | BlockModes

FORMAT_VERSION = 1
JOINT, FIXED, ADDRESSES, FRAMED = "joint", "pncc fixed", "addresses", "framed block"
MAX_FILE_BYTES = 256 << 20
_BLOCK_SIZES = ("z", "block_rows", "block_columns")
_BLOCK_KEYS = (*_BLOCK_SIZES, "punctured", "subcode", "circulants")
_ZEROS = ("zeros_before", "zeros_after")
_KEYS = {
    ADDRESSES: ("length", "group", "accumulated", "addresses"),
    FRAMED: (*_BLOCK_KEYS, *_ZEROS),
    JOINT: TABLES,
    FIXED: ("rho", "rows", "delays", "permutations"),
    "pncc": ("period", "rho", "info", "parity"),
    "block": _BLOCK_KEYS,
    "block modes": ("modes",),
}
_NOTES = ("format_version", "kind", "name", "source", "comment", "description")


def code_text(code: Code) -> str:
    """JSON with one table row a line."""
    if isinstance(code, BlockModes):
        modes = ",\n".join(f'{{\n  "name": {json.dumps(mode.name)},\n{_block_text(mode)}}}' for mode in code.modes)
        body = f'  "kind": "{code.kind}",\n  "modes": [\n{indent(modes, "    ")}\n  ]\n'
    elif isinstance(code, JointCode):
        tables = (",\n    ".join(map(json.dumps, getattr(code.joint, key).tolist())) for key in TABLES)
        lists = ",\n".join(f'  "{key}": [\n    {table}\n  ]' for key, table in zip(TABLES, tables, strict=True))
        body = f'  "kind": "{JOINT}",\n{lists}\n'
    elif isinstance(code, FixedCode):
        body = _fixed_text(code)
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


def _fixed_text(code: FixedCode) -> str:
    fields = {"kind": FIXED, "rho": code.rho, "rows": code.rows, "delays": [row[0] for row in code.delays]}
    return _with_table(fields, "permutations", code.permutations)


def _block_text(code: BlockCode) -> str:
    fields = {key: getattr(code, key) for key in ("kind", *_BLOCK_SIZES, "punctured", "subcode")}
    if isinstance(code, AddressCode):
        fields = {"kind": ADDRESSES, "length": code.n, "group": code.group, "accumulated": code.accumulated}
        return _with_table(fields, "addresses", code.addresses)
    if isinstance(code, FramedCode):
        fields |= {"kind": FRAMED} | {key: getattr(code, key) for key in _ZEROS}
    return _with_table(fields, "circulants", code.circulants.tolist())


def _with_table(fields: dict[str, Any], name: str, table: Iterable[Any]) -> str:
    lines = "".join(f'  "{key}": {json.dumps(value)},\n' for key, value in fields.items())
    rows = ",\n    ".join(map(json.dumps, table))
    return f'{lines}  "{name}": [\n    {rows}\n  ]\n'


def read_code(path: Path, hints: Hints | None = None) -> Code:
    """Our own JSON, or a matrix in another program's format. The code takes its name from the file."""
    require_file(path)
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError(
            f"{path} is over {MAX_FILE_BYTES >> 20} MB; give the matrix in a sparse format, such as alist."
        )
    name, text = os.fsencode(path.stem).decode(errors="replace"), None
    if "\0" not in first_text(path):
        with open_text(path) as file:
            text = file.read()
    if text is None or not _is_json_object(text, path):
        return replace(read_matrix(path, text, hints or Hints()), name=name)
    document = parse_json(text, path, "a code file, as `ldpcgen code export` writes", FORMAT_VERSION)
    try:
        return _from_document(document, name)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _is_json_object(text: str, path: Path) -> bool:
    """A list in a .json file is a matrix."""
    named_so = path.suffix.lower() == ".json" and not re.match(r"\s*\[\s*\[\s*[-\dnN]", text)
    return named_so or bool(re.match(r'\s*\{\s*("|\}|$)', text))


def _check_keys(document: dict[str, Any], known: tuple[str, ...], name: str) -> None:
    """A key of the user's own may stay, but a misspelt one would give another code."""
    for key in (key for key in document if key not in (*known, *_NOTES)):
        if meant := get_close_matches(key.lower(), known, n=1, cutoff=0.8):
            raise InputError(f'The key {json.dumps(key):.40} is unknown; the nearest is "{meant[0]}". Mend it.')
        warn(f"The key {json.dumps(key):.40} of {name} is ignored; the keys are {', '.join(known)}.")


def _from_document(document: dict[str, Any], name: str) -> Code:
    kind, modes = document.get("kind"), document.get("modes")
    if isinstance(kind, str) and kind in _KEYS:
        _check_keys(document, _KEYS[kind], name)
    if kind in (BlockCode.kind, ADDRESSES, FRAMED):
        return _block(document, name)
    if kind == JOINT:
        return joint_from(document, name)
    if kind == FIXED:
        return _fixed(document, name)
    if kind == BlockModes.kind:
        if not isinstance(modes, list) or not modes or not all(isinstance(mode, dict) for mode in modes):
            raise InputError('"modes" is missing or empty; give a list of block codes.')
        for mode in modes:
            _check_keys(mode, _KEYS[mode["kind"]] if mode.get("kind") in (ADDRESSES, FRAMED) else _BLOCK_KEYS, name)
        return BlockModes(tuple(_block(mode, str(mode.get("name", name))) for mode in modes), name)
    if kind != PnccCode.kind:
        kinds = f'"pncc", "{FIXED}", "block", "{FRAMED}", "{ADDRESSES}", "block modes" or "{JOINT}"'
        raise InputError(f'"kind" is {kind!r:.40}; a code file has "kind": {kinds}.')
    return PnccCode(
        _whole_number(document, "period"),
        _whole_number(document, "rho"),
        _table(document, "info", "delay") + _table(document, "parity", "delay"),
        _table(document, "info", "shift") + _table(document, "parity", "shift"),
        name,
    )


def _fixed(document: dict[str, Any], name: str) -> FixedCode:
    delays, rows = document.get("delays"), document.get("permutations")
    if not isinstance(delays, list) or len(delays) < 2 * BIT_DEGREE or len(delays) % BIT_DEGREE:
        raise InputError('"delays" is missing or damaged; give three for each information stream and for the parity.')
    if not isinstance(rows, list) or len(rows) != len(delays) or not all(isinstance(row, list) for row in rows):
        raise InputError(f'"permutations" is missing or damaged; give a list of lanes for each of {len(delays)} edges.')
    sizes = _whole_number(document, "rho"), _whole_number(document, "rows")
    return FixedCode.of(delays, tuple(map(tuple, rows)), *sizes, name)


def _are_numbers(values: object) -> bool:
    return isinstance(values, list) and all(type(value) is int and abs(value) < 2**62 for value in values)


def _block(document: dict[str, Any], name: str) -> BlockCode:
    if document.get("kind") == FRAMED:
        return FramedCode.of(_circulants(document, name), *(_whole_number(document, key) for key in _ZEROS))
    if document.get("kind") != ADDRESSES:
        return _circulants(document, name)
    lines = document.get("addresses")
    if not isinstance(lines, list) or not all(map(_are_numbers, lines)):
        raise InputError('"addresses" is missing or damaged; give a list of checks for each group.')
    accumulated = None if document.get("accumulated") is None else _whole_number(document, "accumulated")
    sizes = _whole_number(document, "length"), _whole_number(document, "group")
    return replace(AddressCode.of(lines, *sizes, accumulated), name=name)


def _circulants(document: dict[str, Any], name: str) -> BlockCode:
    z, rows, columns = (_whole_number(document, key) for key in _BLOCK_SIZES)
    circulants, punctured = document.get("circulants"), document.get("punctured", [])
    if not isinstance(circulants, list) or not all(_are_numbers(each) and len(each) == 3 for each in circulants):
        raise InputError('"circulants" is missing or damaged; give a list of [row, column, shift].')
    if not _are_numbers(punctured) or type(subcode := document.get("subcode", False)) is not bool:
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
