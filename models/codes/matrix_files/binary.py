"""Binary matrix files: NumPy's .npy and .npz, MATLAB's .mat, and Neal's .pchk."""

import io
import math
import zipfile
from collections.abc import Callable
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from ldpcgen.models.codes.address_code import from_ones
from ldpcgen.models.codes.block import MAX_ONES, BlockCode, require_size
from ldpcgen.models.codes.matrix_files.hints import Hints
from ldpcgen.models.codes.matrix_files.tables import from_array
from ldpcgen.models.errors import InputError
from ldpcgen.models.files.storage import npy_header

PCHK_MAGIC = (0x5080).to_bytes(4, "little")
OLD_OFFICE_MAGIC = bytes.fromhex("d0cf11e0")
MOST_UNPACKED_BYTES = 1 << 30
PIECE_ENTRIES = 1 << 20
WORKBOOK = "This is a workbook; save the sheet with the matrix as CSV."
UNKNOWN = "This is no code or matrix file that ldpcgen knows. Unpack it, or save it as alist."


def read_binary(data: bytes, hints: Hints) -> BlockCode:
    if data.startswith(PCHK_MAGIC):
        return _read_pchk(data, hints)
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("This is a MATLAB 7.3 file; save the matrix again with save(..., '-v7').")
    if data.startswith(OLD_OFFICE_MAGIC):
        raise InputError(WORKBOOK)
    readers: dict[bytes, Callable[[bytes, Hints], Any]] = {npy.MAGIC_PREFIX: _npy, b"PK": _npz, b"MATLAB": _mat}
    reader = next((reader for magic, reader in readers.items() if data.startswith(magic)), None)
    try:
        matrix = (reader or _mat)(data, hints)  # MATLAB's version 4 has no mark
    except (InputError, MemoryError):
        raise
    except Exception:  # these libraries raise many kinds on a damaged file
        damaged = "The file is damaged or cut short, or holds no plain matrix; save it again."
        raise InputError(damaged if reader else UNKNOWN) from None
    return from_array(matrix, hints)


def _npy(data: bytes, _: Hints) -> Any:
    shape, _order, dtype = npy_header(io.BytesIO(data))
    if math.prod(shape) * dtype.itemsize > len(data):
        raise InputError(f"The header promises {shape}, more than the file holds. It is cut short; copy it again.")
    return np.load(io.BytesIO(data), allow_pickle=False)


def _npz(data: bytes, hints: Hints) -> Any:
    from scipy.sparse import load_npz

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if {"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.namelist()):
            raise InputError(WORKBOOK)
        if not all(name.endswith(".npy") for name in archive.namelist()):
            raise InputError(UNKNOWN)
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise InputError("The arrays are over 1 GB; save the matrix with scipy.sparse.save_npz.")
        shapes = {name.removesuffix(".npy"): npy_header(archive.open(name))[0] for name in archive.namelist()}
        if {"format", "shape", "data"} <= shapes.keys():
            rows, columns = _npy(archive.read("shape.npy"), hints).tolist()
            require_size(rows, columns, math.prod(shapes["data"]))
            return _checked(load_npz(io.BytesIO(data)))
        member = hints.chosen_entry([name for name, shape in shapes.items() if len(shape) == 2]) + ".npy"
        _require_sparse(archive.open(member))
        return npy.read_array(archive.open(member))


def _require_sparse(file: IO[bytes]) -> None:
    """A small compressed file can hold a gigabyte of ones, so they are counted before the array is unpacked."""
    shape, _order, dtype = npy_header(file)
    require_size(*shape)
    ones = entries = 0
    while piece := file.read(PIECE_ENTRIES * dtype.itemsize):
        ones += int(np.count_nonzero(np.frombuffer(piece, dtype)))
        entries += len(piece) // dtype.itemsize
        if ones > MAX_ONES:
            raise InputError(f"The matrix has over {MAX_ONES:,} ones, which is the limit; give a sparse one.")
    if entries != math.prod(shape):
        raise ValueError


def _mat(data: bytes, hints: Hints) -> Any:
    from scipy.io import loadmat, whosmat

    found = {name: (shape, kind) for name, shape, kind in whosmat(io.BytesIO(data)) if len(shape) == 2}
    if not data.startswith(b"MATLAB") and not any(name.isidentifier() for name in found):
        raise ValueError
    name = hints.chosen_entry([name for name, (shape, _) in found.items() if min(shape) > 1 or name == hints.entry])
    shape, kind = found[name]
    require_size(*shape)
    if kind not in ("sparse", "logical") and math.prod(shape) > MOST_UNPACKED_BYTES // 8:
        raise InputError(f"{name} is a full matrix of {shape[0]} × {shape[1]}; save sparse({name}).")
    return _checked(loadmat(io.BytesIO(data), variable_names=[name], spmatrix=False)[name])


def _checked(matrix: Any) -> Any:
    """SciPy trusts a stored matrix's indices unless it is asked."""
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix


def _read_pchk(data: bytes, hints: Hints) -> BlockCode:
    """After the sizes, −r starts row r, a positive number is a column of it, and 0 ends the file."""
    words = np.frombuffer(data[: len(data) // 4 * 4], "<i4").astype(np.intp)
    if len(words) < 5 or words[-1] or words[3] >= 0 or not words[3:-1].all():
        raise InputError("This .pchk file is damaged or cut short; copy it again.")
    body = words[3:-1]
    rows = -body[body < 0][np.cumsum(body < 0) - 1]
    return from_ones(rows[body > 0] - 1, body[body > 0] - 1, (int(words[1]), int(words[2])), hints.z)
