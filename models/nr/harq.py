"""A HARQ process's soft values, in floating point."""

import numpy as np
from numpy.typing import ArrayLike

from ldpcgen.models.arrays import Values
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.errors import InputError
from ldpcgen.models.nr.segmentation import EqualBlocks
from ldpcgen.models.nr.transmission import Transmission


class SoftBuffer:
    """The sum of all that has arrived of one transport block."""

    def __init__(self, segmentation: EqualBlocks) -> None:
        self.segmentation = segmentation
        self._sums = np.zeros((segmentation.blocks, segmentation.buffer_bits))
        self.rows = 0
        """Of the base graph, as far as bits have arrived."""

    def add(self, transmission: Transmission, llrs: ArrayLike) -> None:
        """The G log-likelihood ratios of a transmission, after descrambling. What is refused changes nothing."""
        if transmission.segmentation != self.segmentation:
            raise InputError(
                f"This transmission is of {transmission.segmentation}, and the buffer of {self.segmentation}."
                " Give a retransmission the first one's size and rate, or start a new buffer."
            )
        values = np.asarray(llrs)
        if values.shape != (transmission.coded_bits,):
            raise InputError(f"The soft values have the shape {values.shape}; give {transmission.coded_bits} in a row.")
        if values.dtype.kind != "f":
            raise InputError(
                f"The soft values are {values.dtype}; give log-likelihood ratios as floats."
                " For a core's lanes, multiply them by its llr_step."
            )
        if not np.isfinite(values).all():
            raise InputError("A soft value is NaN or infinite; give finite ones, which can be added.")
        self._sums[:, : transmission.code_block.sent_bits] += transmission.summed(values[None])[0]
        self.rows = max(self.rows, transmission.code_block.rows)

    @property
    def code(self) -> BlockCode:
        return self.segmentation.code(self.rows)

    @property
    def llrs(self) -> Values:
        """[code block, value] for a decoder of `code`, without the fillers."""
        if not self.rows:
            raise InputError("The buffer is empty; add a transmission first.")
        fillers = self.segmentation.filler_places
        end = fillers.stop + self.rows * self.segmentation.code_block.z
        return np.hstack([self._sums[:, : fillers.start], self._sums[:, fillers.stop : end]])
