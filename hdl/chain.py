"""A core that is stream blocks in a row. Its hardware and its model both follow from theirs."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import NoReturn

import numpy as np

from ldpcgen.hdl.beats import BeatFormat
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.core import Core
from ldpcgen.hdl.frame_family import FrameFamily, Stimuli
from ldpcgen.hdl.stream_block import StreamBlock
from ldpcgen.models.arrays import Values
from ldpcgen.models.errors import InputError
from ldpcgen.models.frames import Frame

PORT_OPTIONS = ("lanes_in", "lanes_out", "tag_bits", "scan", "top")


@module
def chain(clk: Sig, rst: Sig, source: Stream, sink: Stream, blocks: tuple[StreamBlock, ...]) -> Logic:
    """Joins stream blocks, so that each one's output is the next one's input."""
    beats = [block.beat_out for block in blocks[:-1]]
    link = [Stream.of(beat.lanes * beat.lane_bits, beat.user_bits, source.tlast is not None) for beat in beats]
    return [
        (block.matched_datapath if isinstance(block, Core) else block.datapath)(clk, rst, *ends)
        for block, ends in zip(blocks, pairwise([source, *link, sink]), strict=True)
    ]


class BlocksInARow(ABC):
    """What follows for a core from its `blocks` alone."""

    @property
    @abstractmethod
    def blocks(self) -> tuple[StreamBlock, ...]:
        """Hashable, as frozen dataclasses are."""

    @property
    def beat_in(self) -> BeatFormat:
        return self.blocks[0].beat_in

    @property
    def beat_out(self) -> BeatFormat:
        return self.blocks[-1].beat_out

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        return chain(clk, rst, source, sink, tuple(self.blocks))

    @property
    def latency_cycles(self) -> int:
        return sum(block.latency_cycles for block in self.blocks)

    @property
    def storage_bits(self) -> int:
        return sum(block.storage_bits for block in self.blocks)

    @property
    def frames_inside(self) -> int:
        return sum(block.frames_inside for block in self.blocks)

    @property
    def block_diagram(self) -> list[str]:
        return [stage for block in self.blocks for stage in block.block_diagram]


@dataclass(frozen=True, kw_only=True)
class ChainCore(BlocksInARow, Core):
    """It gives only `blocks`. The first is a core, whose family makes the test input."""

    @property
    def _first(self) -> Core:
        if not isinstance(first := self.blocks[0], Core):
            raise InputError(f"{type(self).__name__} must give `family`, or start with a core.")
        return first

    @property
    def _cores(self) -> list[Core]:
        return [block for block in self.blocks if isinstance(block, Core)]

    def check(self) -> None:
        if not self.blocks:
            raise InputError(f"{type(self).__name__} has no blocks; give at least one.")
        for core in self._cores:
            self._check_member(core)
        if self._cores and self.code not in [core.code for core in self._cores]:
            raise InputError(f"No core of the chain has its code, {self.code.name}; make one with code=self.code.")
        for giver, taker in pairwise(self.blocks):
            shapes = [(beat.lanes, beat.lane_bits, beat.user_bits) for beat in (giver.beat_out, taker.beat_in)]
            if shapes[0] != shapes[1]:
                raise InputError(
                    f"{type(giver).__name__} gives lanes, bits a lane and bits of tuser of {shapes[0]},"
                    f" and {type(taker).__name__} takes {shapes[1]}; make them equal."
                )

    def _check_member(self, core: Core) -> None:
        if core.target != self.target:
            raise InputError(f"{core.name} is for {core.target}, unlike its chain; make it with target=self.target.")
        if core.control_address_bits or core.memory_words or core.remembers:
            raise InputError(f"{core.name} has a control port or HARQ buffers, which a chain lacks; generate it alone.")
        for name in (each for each in PORT_OPTIONS if getattr(core, each)):
            raise InputError(f"Inside a chain {core.name} has no ports of its own; give `{name}` to the chain.")

    @property
    def family(self) -> FrameFamily:
        return _ChainFrames(self, self._first.family)

    @property
    def framed(self) -> bool:
        return all(core.framed for core in self._cores)

    def respond(self, frame: Frame) -> Frame:
        for block in self.blocks:
            frame = block.respond(frame)
        return frame

    @property
    def beats_per_cycle(self) -> float:
        """If every block after the first keeps the number of beats."""
        return min(block.beats_per_cycle for block in self.blocks)

    @property
    def info_share(self) -> float:
        return self._first.info_share

    @property
    def frame_gap_cycles(self) -> int:
        return sum(core.frame_gap_cycles for core in self._cores)

    @property
    def tail_beats(self) -> int:
        return sum(core.tail_beats for core in self._cores)

    @property
    def longest_answer(self) -> int:
        return math.prod(core.longest_answer for core in self._cores)


@dataclass(frozen=True)
class _ChainFrames(FrameFamily):
    core: ChainCore
    first: FrameFamily

    def stimuli(self, rng: np.random.Generator, bits: int) -> Stimuli:
        return self.first.stimuli(rng, bits)

    def traffic(self, rng: np.random.Generator, bits: int, ebn0: float) -> list[Frame]:
        return self.first.traffic(rng, bits, ebn0)

    def frames_in_pieces(self, pieces: Iterable[Values]) -> NoReturn:
        self.file_layout(0, 0)

    def respond_in_pieces(self, pieces: Iterable[Values]) -> NoReturn:
        self.file_layout(0, 0)

    def file_layout(self, shorten: int, puncture: int) -> NoReturn:
        raise InputError(f"{self.core.name} does not say how a file becomes its frames; give it a `family` that does.")
