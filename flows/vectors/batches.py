"""A core's input frames, a few at a time: random ones, or the user's log-likelihood ratios."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ldpcgen.flows.data.arrays import doubt_about_llrs, lanes_of
from ldpcgen.flows.data.sending import Sender
from ldpcgen.hdl.core import Core, Decoder
from ldpcgen.hdl.frame_family import WholeFrames
from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.channel.noise import Quantiser
from ldpcgen.models.errors import InputError
from ldpcgen.models.files.bits import in_rows
from ldpcgen.models.files.soft_values import SoftFormat, read_soft, soft_format
from ldpcgen.models.files.storage import npy_header

BATCH_VALUES = 1 << 19


@dataclass(frozen=True, eq=False)
class Batch:
    mode: int
    frames: WholeFrames
    inputs: Values
    """[frame, lane]."""
    ebn0: float | None = None
    data: Bits | None = None
    """What was sent to a decoder, if that is known."""


def _sizes(count: int, length: int) -> list[int]:
    most = max(1, BATCH_VALUES // length)
    return [min(most, count - first) for first in range(0, count, most)]


def random_batches(
    core: Core, mode: int, count: int, groups: int, sender: Sender, ebn0: float | None, rng: np.random.Generator
) -> Iterator[Batch]:
    frames = core.family.in_mode(mode).whole_frames()
    for size in _sizes(count, frames.data_bits(groups)):
        data = rng.integers(0, 2, (size, frames.data_bits(groups)), np.uint8)
        if isinstance(core, Decoder) and ebn0 is not None:
            step = core.step_at(frames.rate) if sender.channel is None else core.llr_step
            lanes = Quantiser(core.llr_bits, step)(sender.frames(frames.encode(data), ebn0, rng))
            yield Batch(mode, frames, lanes, ebn0, data)
        else:
            yield Batch(mode, frames, data)


def rows_of_file(path: Path, kind: SoftFormat | None, length: int | None) -> tuple[int, int, Iterator[Values]]:
    """The count of frames, their length, and the frames: an array's rows, or so many values, or the whole file."""
    total = sum(map(len, read_soft(path, kind)))
    if soft_format(path, kind) == "npy":
        with path.open("rb") as file:
            shape = npy_header(file)[0]
        length = shape[-1] if len(shape) > 1 and shape[-1] > 1 else length
    length = length or total
    if not total or total % length:
        raise InputError(f"{path} has {total} values, which are no whole number of frames of {length}; give all of it.")
    return total // length, length, in_rows(read_soft(path, kind), length, [])


def own_batches(decoder: Decoder, mode: int, pieces: Iterable[Values], what: str, doubts: list[str]) -> Iterator[Batch]:
    """`doubts` gets what looks wrong with the first of them."""
    frames, done = decoder.family.in_mode(mode).whole_frames(), 0
    for piece in pieces:
        for llrs in np.split(piece, np.cumsum(_sizes(*piece.shape))[:-1]):
            lanes, census = lanes_of(llrs, Quantiser(decoder.llr_bits, decoder.llr_step), what, done)
            if not done:
                decided = frames.answer(lanes).lanes
                bits = (decided < 0).view(np.uint8) if decoder.beat_out.soft else decided
                doubts += filter(None, [doubt_about_llrs(decoder, frames, llrs, census, bits)])
            done += len(llrs)
            yield Batch(mode, frames, lanes)
