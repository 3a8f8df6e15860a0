"""Results named by the hash of their inputs and tools, so that nothing is built twice."""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import platformdirs

from ldpcgen.models.errors import InputError
from ldpcgen.models.files.storage import plain_number

CONTENTS = ".contents.json"


def cache_root() -> Path:
    return Path(os.environ.get("LDPCGEN_CACHE") or platformdirs.user_cache_dir("ldpcgen")).absolute()


def digest(inputs: object) -> str:
    return hashlib.sha256(json.dumps(inputs, sort_keys=True, default=plain_number).encode()).hexdigest()[:32]


@contextmanager
def work_folder() -> Iterator[Path]:
    """A temporary folder whose path is safe in a Makefile: Verilator cannot build under a name with a space."""
    usual = tempfile.gettempdir()
    with tempfile.TemporaryDirectory(prefix="ldpcgen-", dir="/tmp" if " " in usual else usual) as folder:
        yield Path(folder)


def write_files(folder: Path, files: Mapping[str, str]) -> None:
    for name, text in files.items():
        (folder / name).write_text(text)


def _sizes(entry: Path) -> str:
    return json.dumps({path.name: path.stat().st_size for path in sorted(entry.iterdir()) if path.name != CONTENTS})


def _is_whole(entry: Path) -> bool:
    """A crash, a full disk or a cleaner of old files can leave an entry with a file short or missing."""
    try:
        return (entry / CONTENTS).read_bytes() == _sizes(entry).encode()
    except OSError:
        return False


def cached(kind: str, inputs: object, build: Callable[[Path], Iterable[str]]) -> Path:
    """The folder with the files that `build` makes and names. An entry appears whole or not at all."""
    entry = cache_root() / kind / digest(inputs)
    if _is_whole(entry):
        return entry
    try:
        entry.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write {entry.parent}: {error.strerror}. Set LDPCGEN_CACHE to another folder."
        ) from None
    with work_folder() as work:
        names = list(build(work))
        with tempfile.TemporaryDirectory(dir=entry.parent, prefix=".") as staging:
            result = Path(staging, "result")
            result.mkdir()
            for name in names:
                shutil.copy(work / name, result)
            (result / CONTENTS).write_text(_sizes(result))
            if not _is_whole(entry):
                shutil.rmtree(entry, ignore_errors=True)
            try:
                result.rename(entry)
            except OSError:
                if not entry.is_dir():  # else another process was first, with the same result
                    raise
    return entry
