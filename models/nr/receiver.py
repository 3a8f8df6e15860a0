"""The bit-true receiver of transport blocks, stage by stage. Arrays start with [frame], so that many run at once."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models.arrays import Bits, Indices, Values
from ldpcgen.models.errors import InputError
from ldpcgen.models.nr.code_block import CodeBlock
from ldpcgen.models.nr.decoder import NrDecoder
from ldpcgen.models.nr.segmentation import EqualBlocks
from ldpcgen.models.nr.transmission import Transmission

Flags = NDArray[np.bool]

SYMBOLS_AT_ONCE = 16
PAGE_VALUES = 256  # each code block starts a page of its process's buffer


def block_room(transmission: Transmission) -> int:
    """The values that a code block takes in a buffer. Once it has passed, its bits take their place."""
    return -(-max(transmission.buffer_bits, transmission.segmentation.block_bits) // PAGE_VALUES) * PAGE_VALUES


def identity(transmission: Transmission) -> tuple[object, ...]:
    """What a retransmission must share with the first."""
    blocks = transmission.segmentation
    return type(blocks), blocks.info_bits, blocks.code_block, transmission.buffer_bits


def recover_rate(transmission: Transmission, lanes: Values, limit: int) -> Values:
    """[frame, G] to [frame, code block, place]. Repeated values are added one by one, and each sum saturates.

    Their order is the deinterleaver's: of 16 symbols all first bits, then all second bits, and so on.
    """
    sums = np.zeros((len(lanes), transmission.segmentation.blocks, transmission.code_block.sent_bits), np.int16)
    for block, (places, received) in enumerate(zip(transmission.places, transmission.by_block(lanes), strict=True)):
        symbol, bit = np.divmod(np.arange(len(places)), transmission.bits_per_symbol)
        by_place = np.lexsort((symbol, bit, symbol // SYMBOLS_AT_ONCE, places))
        turn = np.arange(len(places)) - np.searchsorted(places[by_place], places[by_place])
        in_turns = by_place[np.argsort(turn, kind="stable")]
        for some in np.split(in_turns, np.cumsum(np.bincount(turn))[:-1]):
            sums[:, block, places[some]] = np.clip(sums[:, block, places[some]] + received[:, some], -limit, limit)
    return sums


class Process:
    """What a HARQ process keeps."""

    def __init__(self, first: Transmission, frames: int, room: int) -> None:
        blocks = first.segmentation
        self.identity = identity(first)
        self.is_buffered = np.arange(blocks.blocks) < room // block_room(first)
        self.sums = np.zeros((frames, blocks.blocks, blocks.buffer_bits), np.int16)
        self.bits = np.zeros((frames, blocks.blocks, blocks.block_bits), np.uint8)
        self.passed = np.zeros((frames, blocks.blocks), bool)
        self.rows = np.zeros(frames, np.int64)
        """Of the base graph, as far as values have arrived. 0 is an empty process."""

    def require_match(self, transmission: Transmission, lanes: Values) -> None:
        if identity(transmission) != self.identity:
            raise InputError(
                "A retransmission has the first one's info_bits, base graph and Ncb (TS 38.212, 7.2.2 and 5.4.2.1);"
                " give those, or start a new Process."
            )
        if lanes.shape != (shape := (len(self.rows), transmission.coded_bits)):
            raise InputError(f"The lanes have the shape {lanes.shape}; give {shape}, a row for each frame.")
        if lanes.dtype.kind != "i":
            raise InputError(
                f"The lanes are {lanes.dtype}; give signed integers, such as a core's llr_quantiser makes."
            )

    def combine(self, transmission: Transmission, recovered: Values, limit: int) -> None:
        self.sums[:, ~self.is_buffered], self.passed[:, ~self.is_buffered] = 0, False
        known = self.sums[:, :, : recovered.shape[2]]
        np.clip(known + recovered, -limit, limit, out=known)
        self.rows = np.maximum(self.rows, transmission.code_block.rows)

    def empty(self, frames: Flags) -> None:
        self.sums[frames], self.passed[frames], self.rows[frames] = 0, False, 0


@dataclass(frozen=True, eq=False)
class Reception:
    bits: Bits
    """[frame, A]."""
    crc_holds: Flags
    """[frame]: every CRC holds."""
    block_crc_holds: Flags
    skipped: Flags
    iterations: Indices
    """These three are [frame, code block]."""
    is_buffered: Flags
    """[code block]."""


@dataclass(frozen=True)
class Receiver:
    decoder: NrDecoder
    room: int
    """Soft values in the buffer of a process."""
    stops_on_crc: bool = False

    def receive(self, process: Process, transmission: Transmission, lanes: Values, iterations: int = 0) -> Reception:
        """[frame, G] values within the decoder's range. What is refused changes nothing."""
        blocks, limit, lanes = transmission.segmentation, self.decoder.input_limit, np.asarray(lanes)
        process.require_match(transmission, lanes)
        process.combine(transmission, recover_rate(transmission, lanes, limit), limit)
        skipped, used = process.passed.copy(), np.zeros(process.passed.shape, np.int64)
        for rows in np.unique(process.rows).tolist():
            block, wanted = replace(blocks.code_block, rows=rows), ~skipped & (process.rows == rows)[:, None]
            if wanted.any():
                decoded = self.decode(blocks, block, process.sums[wanted][:, : block.sent_bits], iterations)
                process.bits[wanted], used[wanted], process.passed[wanted] = decoded
        # Fewer values than bits cannot determine a block. From those a decoder makes zeros, which meet every check.
        process.passed &= skipped | (np.count_nonzero(process.sums, axis=2) >= blocks.block_bits)
        passed, joined = process.passed.copy(), [blocks.data_of(each) for each in process.bits]
        bits, holds = (np.array(each) for each in zip(*joined, strict=True))
        process.empty(passed.all(axis=1) & ~holds)  # one of the blocks that passed is wrong, and nothing tells which
        return Reception(bits, passed.all(axis=1) & holds, passed, skipped, used, process.is_buffered)

    def decode(self, blocks: EqualBlocks, block: CodeBlock, lanes: Values, limit: int) -> tuple[Bits, Indices, Flags]:
        """For [code block, value]: the bits, the iterations, and whether the CRC holds."""
        decoded = self.decoder.decode(block, lanes, limit)
        bits, iterations = decoded.bits, decoded.iterations
        passed = np.array(list(map(blocks.passes, bits, decoded.checks_hold)))
        for sooner in range(1, iterations.max() * self.stops_on_crc):
            if len(longer := np.flatnonzero(iterations > sooner)):
                early = self.decoder.decode(block, lanes[longer], sooner).bits
                stops = np.array([blocks.passes(each, False) for each in early])
                bits[longer[stops]], iterations[longer[stops]], passed[longer[stops]] = early[stops], sooner, True
        return bits, iterations, passed
