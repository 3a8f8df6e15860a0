"""Test input for `nr-tx` and `nr-rx`, and their files."""

from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from ldpcgen.hdl.frame_family import Layout, Stimuli
from ldpcgen.hdl.nr.frames.code_blocks import HOPELESS
from ldpcgen.hdl.nr.frames.usual import HIGHEST_RATE, UsualFrames, UsualLayout
from ldpcgen.hdl.nr.served import Served
from ldpcgen.hdl.nr.transport.request import RATE_UNIT
from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.channel.limits import shannon_limit
from ldpcgen.models.errors import InputError
from ldpcgen.models.frames import Frame
from ldpcgen.models.nr.segmentation import LEAST_INFO_BITS, EqualBlocks, LoneBlock, Segmentation, most_block_bits
from ldpcgen.models.nr.transmission import BITS_PER_SYMBOL, MOST_LAYERS, Transmission

if TYPE_CHECKING:
    from ldpcgen.hdl.nr.transport.core import TransportCore

LEAST_BLOCKS, MOST_CODE_BLOCKS = 3, 4
SHARE_SPLIT, SHARE_LONE, SHARE_LIMITED = 0.25, 0.15, 0.3


class TransportLayout(UsualLayout):
    status_columns = ("frame", "block", "iterations", "block_crc_holds")

    def __init__(self, core: "TransportCore") -> None:
        super().__init__(core)
        if len(core.transmissions) > 1:
            raise InputError("A file is one transmission; give one --rv. `decode --harq` combines several.")
        self.crc_holds, self.block_crcs_hold, self.iterations = True, list[bool](), list[int]()

    def _take_status(self, users: Values) -> bool:
        beat = self._core.beat_out
        blocks = {fields["block"]: fields for fields in map(beat.fields_of, np.unique(users))}
        columns = [np.array([blocks[block][name] for block in sorted(blocks)]) for name in self.status_columns[1:]]
        if self.on_status:
            self.on_status(*columns, frames=np.full(len(blocks), self._frames))
        holds = bool(beat.fields_of(users[-1])["crc_holds"])
        self.crc_holds &= holds
        self.iterations += columns[1].tolist()
        self.block_crcs_hold += columns[2].astype(bool).tolist()
        return holds

    def doubt(self) -> str | None:
        if self.crc_holds and not any(self.iterations):
            return "was not used: the buffer's transport block had passed already. For another one give --new-data."
        if self.crc_holds:
            return None
        return (
            f"has {self._failed:,} of {self._frames:,} transport blocks whose CRC fails. It may be too noisy, need"
            " --negate or another --unit, or have been sent with other parameters."
        )

    def padded_length(self, bits: int, multiple: int) -> int:
        if bits % self.row_in:
            raise InputError(
                f"The file has {bits} bits, and a transport block {self.row_in}; give --coded-bits, and no --info-bits."
            )
        if bits // self.row_in * self.row_out % multiple:
            raise InputError(f"{self.row_out} coded bits are no whole number of bytes; write them to a .txt file.")
        return bits


def _random_blocks(served: Served, rng: np.random.Generator) -> EqualBlocks:
    graph, z, kind = int(rng.choice(served.graphs)), int(rng.choice(served.sizes)), rng.random()
    rate = Fraction(int(rng.integers(100, 950)), RATE_UNIT)
    if kind < SHARE_LONE:
        return LoneBlock(int(rng.integers(most_block_bits(graph) // 384 * z)), graph, z)
    if kind < SHARE_LONE + SHARE_SPLIT:
        blocks = int(rng.integers(2, MOST_CODE_BLOCKS + 1))
        return Segmentation(
            blocks * int(rng.integers(most_block_bits(graph) // 2, most_block_bits(graph) - 24)) - 24, rate
        )
    return Segmentation(int(rng.integers(LEAST_INFO_BITS, LEAST_INFO_BITS + most_block_bits(graph) // 384 * z)), rate)


def random_transmission(served: Served, rng: np.random.Generator, first: Transmission | None = None) -> Transmission:
    """Of any legal kind that is served, from rate 1/8 to above 1. With `first` it is a retransmission of that."""
    while True:
        with suppress(InputError):
            blocks = first.segmentation if first else _random_blocks(served, rng)
            bits_per_symbol, layers = int(rng.choice(BITS_PER_SYMBOL)), int(rng.integers(1, MOST_LAYERS + 1))
            slots = int(blocks.blocks * blocks.block_bits * 2 ** (3 * rng.random() ** 2 - 0.1)) // (
                bits_per_symbol * layers
            )
            chosen: dict[str, Any] = {"coded_bits": slots * bits_per_symbol * layers, "layers": layers}
            chosen |= {
                "bits_per_symbol": bits_per_symbol,
                "rv": int(rng.integers(4)) * bool(first or rng.random() < 0.2),
            }
            if first:
                return replace(first, **chosen)
            if rng.random() < SHARE_LIMITED:
                limit = int(rng.integers(blocks.filler_places.start, blocks.buffer_bits))
                chosen |= (
                    {"buffer_limit": limit}
                    if isinstance(blocks, LoneBlock)
                    else {"tbs_lbrm": limit * blocks.blocks * 2 // 3}
                )
            if served.serves(blocks.code_block):
                return Transmission(blocks, **chosen)


@dataclass(frozen=True)
class TransportFrames(UsualFrames):
    core: "TransportCore"

    def file_layout(self, shorten: int, puncture: int) -> Layout:
        return TransportLayout(self.core)

    @property
    def _processes(self) -> int:
        return getattr(self.core, "processes", 0)

    def frame(self, sent: Transmission, data: Bits, margin: float, rng: np.random.Generator, **harq: int) -> Frame:
        """A transmitter has no fields for HARQ."""
        user = self.core.user_of(sent, **harq if self._processes else {})
        return self.untidy(self.input_for(sent, data, margin, rng), user, rng)

    def _usual(self, count: int, margin: float, rng: np.random.Generator) -> list[Frame]:
        sent, data = self.core.sending, rng.integers(0, 2, (count, self.core.sending.data_bits), np.uint8)
        return [
            self.frame(sent, each, margin, rng, process=index % (self._processes or 1))
            for index, each in enumerate(data)
        ]

    def traffic(self, rng: np.random.Generator, bits: int, ebn0: float) -> list[Frame]:
        margin = ebn0 - shannon_limit(min(self.core.rate, HIGHEST_RATE))
        return self._usual(min(2, bits // self.core.sending.data_bits) + 4, margin, rng)

    def conversation(self, blocks: int, rng: np.random.Generator) -> list[Frame]:
        """Transport blocks in several processes. Near the limit they often fail, and are sent again."""
        frames, held = list[Frame](), dict[int, tuple[Transmission, Bits]]()
        while blocks:
            process = int(rng.integers(min(3, self._processes or 1)))
            again = process in held and rng.random() < 0.6 * bool(self._processes)
            if not again:
                first, blocks = random_transmission(self.core.served, rng), blocks - 1
                held[process] = first, rng.integers(0, 2, first.data_bits, np.uint8)
            first, data = held[process]
            sent = random_transmission(self.core.served, rng, first) if again else first
            margin = rng.uniform(0.5, 1.5) + 40 / np.sqrt(len(data)) * rng.random()
            harq = {"process": process, "retransmission": again, "iterations": int(rng.random() < 0.1)}
            frames.append(self.frame(sent, data, margin, rng, **harq))
        return frames

    def _illegal(self, rng: np.random.Generator) -> list[Frame]:
        """Each field is made wrong in turn. The last frame shows that the process still holds the first."""
        beat, (first,) = self.core.beat_in, self._usual(1, 0.0, rng)
        fields = beat.fields_of(first.user[0]) | ({"retransmission": 1} if self._processes else {})
        changes = [{"info_bits": LEAST_INFO_BITS - 1}, {"coded_bits": 0}, {"bits_per_symbol": 3}, {"layers": 5}]
        changes += [{"z": 17}, {"tbs_lbrm": 1, "buffer_bits": 1}, {"info_bits": 8457, "rate": 900}]
        if self._processes:
            changes += [
                {"info_bits": fields["info_bits"] - 8},
                {"process": 2 ** (self._processes - 1).bit_length() - 1},
            ]
        frames = [Frame(first.lanes[:2], first.user[:2].copy()) for _ in changes] + [
            replace(first, user=first.user.copy())
        ]
        for frame, change in zip(frames, [*changes, {}], strict=True):
            frame.user[0] = beat.user_of(**fields | change)
        return [first, *frames]

    def stimuli(self, rng: np.random.Generator, bits: int) -> Stimuli:
        count = bits // self.core.sending.data_bits
        steady, frames = self._usual(count // 2 + 3, HOPELESS, rng), self.conversation(LEAST_BLOCKS + count // 2, rng)
        *others, clean = self._usual(4, 9.0, rng)
        return Stimuli(
            steady, frames, [*self.wrong_lengths(others), *self.beyond_range(clean, rng), *self._illegal(rng)]
        )
