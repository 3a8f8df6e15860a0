"""Writes a set of files into a user's folder, and touches nothing there that ldpcgen did not write."""

import fcntl
import hashlib
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from ldpcgen.models.errors import InputError
from ldpcgen.models.files.storage import json_text, read_json, write_text

MANIFEST = ".ldpcgen.json"
FORMAT_VERSION = 1


def _hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _written_before(folder: Path) -> dict[str, list[str]]:
    """The hashes that each file may have. A run that was killed among its renames leaves more than one."""
    if not (folder / MANIFEST).exists():
        return {}
    manifest = read_json(folder / MANIFEST, "ldpcgen's list of files, or delete it", FORMAT_VERSION)
    hashes: dict[str, list[str]] = {}
    for files in (manifest.get("files"), manifest.get("replaced")):
        for name, digest in files.items() if isinstance(files, dict) else ():
            if (folder / name).resolve().is_relative_to(folder.resolve()):
                hashes.setdefault(name, []).append(digest)
    return hashes


def _intact(folder: Path) -> dict[str, str]:
    """The files that are still as ldpcgen wrote them, with their hashes."""
    before = _written_before(folder)
    present = {name: _hash(folder / name) for name in before if (folder / name).is_file()}
    return {name: digest for name, digest in present.items() if digest in before[name]}


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    handle = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(handle, fcntl.LOCK_EX)
        yield
    finally:
        os.close(handle)


def check_folder(folder: Path, names: Iterable[str]) -> None:
    """Refuse if writing these files would destroy someone's work: a file of theirs, or their edit of one of ours."""
    if folder.is_dir():
        with _locked(folder):
            _check(folder, names)
    else:
        _require_folders([folder, *folder.parents])


def _require_folders(paths: Iterable[Path]) -> None:
    for path in paths:
        if path.exists() and not path.is_dir():
            raise InputError(f"{path} is a file; give -o a folder.")


def _check(folder: Path, names: Iterable[str]) -> None:
    before = _written_before(folder)
    for name in names:
        path = folder / name
        _require_folders(path.parents)
        if path.exists() and (not path.is_file() or _hash(path) not in before.get(name, ())):
            why = "has changed since ldpcgen wrote it" if name in before else "was not written by ldpcgen"
            raise InputError(f"{path} {why}; move it away, or give -o another folder.")


def set_aside(folder: Path, name: str, prefix: str) -> bool:
    """Copy all that ldpcgen wrote here into the folder `name` inside, if a file's name starts with `prefix`."""
    written = [each for each in _written_before(folder) if (folder / each).is_file()]
    if found := any(each.startswith(prefix) for each in written):
        write_folder(folder / name, {each: (folder / each).read_bytes() for each in written})
    return found


def write_folder(folder: Path, files: Mapping[str, str | bytes | Path]) -> None:
    """Everything is first written aside and then renamed. Unchanged files of an earlier run that are now stale go.

    A file that is given as a path is moved.
    """
    check_folder(folder, files)
    names = [*files, MANIFEST]
    staging = (folder if folder.exists() else folder.parent) / f".ldpcgen-{secrets.token_hex(6)}.part"
    try:
        for name, content in files.items():
            (staging / name).parent.mkdir(parents=True, exist_ok=True)
            if isinstance(content, Path):
                shutil.move(content, staging / name)
            else:
                (staging / name).write_bytes(content.encode() if isinstance(content, str) else content)
        manifest = {"format_version": FORMAT_VERSION, "files": {name: _hash(staging / name) for name in files}}
        (staging / MANIFEST).write_text(json_text(manifest))
        if not folder.exists():
            with suppress(OSError):  # another run has just made it
                staging.rename(folder)
                return
        with _locked(folder):
            _check(folder, files)
            replaced = _intact(folder)
            write_text(folder / MANIFEST, json_text(manifest | {"replaced": replaced}))
            try:
                _move_in(staging, folder, names, replaced.keys() - files.keys())
            except KeyboardInterrupt:  # half of one core and half of another is of no use
                _move_in(staging, folder, names, replaced.keys() - files.keys())
                raise
    except OSError as error:
        raise InputError(f"Cannot write {folder}: {error.strerror}. Give -o a writable folder.") from None
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _move_in(staging: Path, folder: Path, names: list[str], stale: Iterable[str]) -> None:
    for name in stale:
        (folder / name).unlink(missing_ok=True)
    for name in names:
        if (staging / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (staging / name).replace(folder / name)
