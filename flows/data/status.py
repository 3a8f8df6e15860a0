"""`decode --status`: each frame's iterations, and whether its checks hold."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count, islice
from pathlib import Path

import numpy as np

from ldpcgen.hdl.frame_family import Layout
from ldpcgen.models.arrays import Indices
from ldpcgen.models.errors import InputError
from ldpcgen.models.files.storage import whole_file


@contextmanager
def status_file(path: str | Path | None, layout: Layout) -> Iterator[None]:
    """Gets a line for each frame that the layout sees meanwhile."""
    if path is None:
        yield
        return
    if layout.is_one_frame:
        raise InputError("A convolutional decoder has no status; leave out --status.")
    with whole_file(Path(path)) as file:
        numbering = count()

        def write(*columns: Indices, frames: Indices | None = None) -> None:
            numbers = list(islice(numbering, len(columns[0]))) if frames is None else frames
            np.savetxt(file, np.column_stack([numbers, *columns]), "%d", ",")

        file.write(f"{','.join(layout.status_columns)}\n".encode())
        layout.on_status = write
        yield
