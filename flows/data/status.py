"""`decode --status`: each frame's iterations, and whether its checks hold."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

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
        frames = count()

        def write(iterations: Indices, checks_hold: Indices) -> None:
            lines = (f"{next(frames)},{used},{holds}\n" for used, holds in zip(iterations, checks_hold, strict=True))
            file.write("".join(lines).encode())

        file.write(b"frame,iterations,checks_hold\n")
        layout.on_status = write
        yield
