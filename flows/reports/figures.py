"""Saves Matplotlib figures, the same bytes for the same data."""

import io
from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure

from ldpcgen.models.files.storage import picture_format, whole_file


def figure_bytes(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    with mpl.rc_context({"svg.hashsalt": "ldpcgen", "svg.fonttype": "none"}):
        figure.savefig(buffer, format=kind, dpi=130, metadata={"Date": None} if kind == "svg" else None)
    return buffer.getvalue()


def save_figure(figure: Figure, path: Path) -> None:
    data = figure_bytes(figure, picture_format(path))
    with whole_file(path) as file:
        file.write(data)


def plain(text: str) -> str:
    """A user's text, kept out of Matplotlib's maths mode."""
    return text.replace("$", r"\$")
