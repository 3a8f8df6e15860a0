"""Reading and writing users' files: versioned JSON, and outputs that appear whole or not at all."""

import json
import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from ldpcgen.models.errors import InputError

MAX_JSON_BYTES = 64 << 20


@contextmanager
def whole_file(path: Path) -> Iterator[IO[bytes]]:
    """Write beside `path` and rename at the end, so that a failure leaves an earlier file as it was."""
    if path.is_dir():
        raise InputError(f"{path} is a folder; give the name of a file.")
    if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
        with path.open("wb") as device:
            yield device
        return
    path = path.resolve()
    partial = path.with_name(f".ldpcgen-{secrets.token_hex(6)}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = partial.open("xb")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Give a path in a writable folder.") from None
    try:
        with file:
            yield file
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with whole_file(path) as file:
        file.write(text.encode())


def plain_number(number: Any) -> Any:
    """For JSON: a NumPy scalar, as a caller's sweep may give one."""
    return number.item()


def json_text(document: object) -> str:
    return json.dumps(document, indent=2, allow_nan=False, default=plain_number) + "\n"


def require_file(path: Path) -> None:
    if not path.is_file():
        problem = "is not a regular file" if path.exists() else "does not exist"
        raise InputError(f"{path} {problem}; give the path of a file.")


def npy_header(file: IO[bytes]) -> Any:
    """The shape, whether it is stored by columns, and the type. A damaged header raises one of many kinds."""
    from numpy.lib import format as npy

    return (npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0)(file)


def picture_format(path: Path) -> str:
    if path.suffix.lower() not in (".png", ".svg"):
        raise InputError(f"Cannot draw into {path}; give a name that ends in .png or .svg.")
    return path.suffix.lower()[1:]


def require_writable(path: Path) -> None:
    """For a check before long work. Missing folders are made when the file is written."""
    nearest = next(each for each in (path, *path.absolute().parents) if each.exists())
    if path.is_dir() or (nearest != path and not nearest.is_dir()) or not os.access(nearest, os.W_OK):
        raise InputError(f"Cannot write {path}; give the name of a file in a writable folder.")


def refuse_overwriting(inputs: Iterable[object], outputs: Iterable[str | Path | None]) -> None:
    """An input may be a path, a list of them, or anything else that a code can be given as."""
    given = [each for item in inputs for each in (item if isinstance(item, list | tuple) else [item])]
    read = [Path(each) for each in given if isinstance(each, str | os.PathLike) and Path(each).is_file()]
    for output in (Path(each) for each in outputs if each is not None):
        if output.exists() and any(map(output.samefile, read)):
            raise InputError(f"{output} is an input of this command, and would be overwritten; give another name.")


def read_json(path: Path, what: str, newest_version: int) -> dict[str, Any]:
    """Read a stored JSON object. One without `format_version` is version 1."""
    require_file(path)
    if path.stat().st_size > MAX_JSON_BYTES:
        raise InputError(f"{path} is over {MAX_JSON_BYTES >> 20} MB, too large for {what}; check the path.")
    return parse_json(path.read_bytes(), path, what, newest_version)


def parse_json(content: str | bytes, path: Path, what: str, newest_version: int) -> dict[str, Any]:
    try:
        document = json.loads(content)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON ({error.msg}). Give {what}.") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path} is not JSON text. Give {what}.") from None
    if not isinstance(document, dict):
        raise InputError(f"{path} holds no JSON object. Give {what}.")
    version = document.get("format_version", 1)
    if type(version) not in (int, float) or version < 1:
        raise InputError(f"{path} has format_version {version!r:.40}; give a whole number without quotes, such as 1.")
    if version not in range(1, newest_version + 1):
        raise InputError(
            f"{path} has format_version {version!r}, and this release reads 1 to {newest_version}. Upgrade ldpcgen."
        )
    return document
