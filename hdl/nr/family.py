"""What the four 5G cores have in common: the sizes that they serve, dense ports, and their usual block.

The hardware takes any block. The usual one is what files, arrays, error rates and the figures are about.
"""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from ldpcgen.hdl.beats import BeatFormat, UserField
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.core import MAX_USER_BITS, Core
from ldpcgen.hdl.frame_family import Answers
from ldpcgen.hdl.nr.served import Served
from ldpcgen.hdl.options import option, options_of
from ldpcgen.models.arrays import Values
from ldpcgen.models.codes import Code
from ldpcgen.models.codes.block import BlockCode, BlockModes
from ldpcgen.models.codes.standards import NR_SHAPES, NR_Z, block_code
from ldpcgen.models.errors import InputError
from ldpcgen.models.frames import Frame, FrameSize
from ldpcgen.models.nr.code_block import CodeBlock, block_of
from ldpcgen.models.nr.segmentation import MOST_INFO_BITS
from ldpcgen.models.nr.transmission import MODULATIONS, MOST_CODED_BITS, Transmission

LEAST_LANES, MOST_PORT_LANES = 8, 384
MALFORMED = UserField("malformed", 1, "The frame was too short or too long, or its parameters are illegal.")
OWN_OPTIONS = ("lanes_in", "lanes_out", "top", "target", "scan", "tag_bits")


def port_option(side: str) -> Any:
    return option(int, None, f"Lanes in an {side} beat. Enough for the core if not given.", (1, MOST_PORT_LANES))


@dataclass(frozen=True, kw_only=True)
class NrCore(Core):
    code_kinds: ClassVar = (BlockCode, BlockModes)
    default_code: ClassVar[str] = "nr"

    lanes_in: int | None = port_option("input")
    lanes_out: int | None = port_option("output")
    tag_bits: int = option(int, 8, "Bits of a tag on top of tuser, which travels with each frame.", (0, MAX_USER_BITS))
    lanes: int = option(int, 32, "Checks at work at once.", (LEAST_LANES, max(NR_Z)))
    max_z: int = option(int, max(NR_Z), "The largest lifting size that is served.", (LEAST_LANES, max(NR_Z)))
    base_graph: int | None = option(int, None, "Serve only this base graph.", (1, 2))
    info_bits: int | None = option(int, None, "Of the block for files, error rates and figures.", (1, MOST_INFO_BITS))
    coded_bits: int | None = option(int, None, "What that block is rate-matched to.", (1, MOST_CODED_BITS))
    modulation: str | None = option(
        str, None, "For its bit interleaver; bpsk if not given.", choices=tuple(MODULATIONS)
    )

    def check(self) -> None:
        if self.max_z not in NR_Z:
            below, above = (
                pick(z for z in NR_Z if side * z > side * self.max_z) for pick, side in ((max, -1), (min, 1))
            )
            raise InputError(f"--max-z {self.max_z} is no lifting size (TS 38.212, 5.3.2); give {below} or {above}.")
        if self.code != block_code("nr") and self.named_block is None:
            raise InputError(
                f"{self.name} serves 5G's codes, and {self.code.name} is none; give nr, or one such as nr-bg2-z52,"
                " or use qc-enc and qc-dec-layered."
            )
        if (self.info_bits is None) != (self.coded_bits is None):
            raise InputError("--info-bits and --coded-bits describe a block together; give both.")
        if not self.served.serves(block := self.code_block):
            raise InputError(
                f"This block has base graph {block.base_graph} and z = {block.z}, which --base-graph and --max-z"
                " leave out; give others."
            )
        super().check()  # type: ignore[safe-super]

    @classmethod
    def refuse_shortening(cls, shorten: int, puncture: int) -> None:
        if shorten or puncture:
            raise InputError(
                "5G has its own rate matching; give --info-bits and --coded-bits, and no --shorten or --puncture."
            )

    def unmatched(self, shorten: int = 0, puncture: int = 0) -> tuple[Self, int, int]:
        self.refuse_shortening(shorten, puncture)
        return self, 0, 0

    @cached_property
    def named_block(self) -> CodeBlock | None:
        """That which `--code` names, if it names one."""
        return block_of(self.code) if isinstance(self.code, BlockCode) else None

    @property
    def served(self) -> Served:
        return Served((self.base_graph,) if self.base_graph else tuple(NR_SHAPES), self.max_z)

    @property
    def working_lanes(self) -> int:
        return min(self.lanes, self.max_z)

    @property
    def hold(self) -> Hold:
        return Hold.gated_on(self.target)

    @property
    @abstractmethod
    def sending(self) -> CodeBlock | Transmission:
        """The usual block, as it goes over the air."""

    @property
    def code_block(self) -> CodeBlock:
        """Of the usual block."""
        return self.sending if isinstance(self.sending, CodeBlock) else self.sending.code_block

    @property
    def interleaves(self) -> bool:
        return isinstance(self.sending, Transmission)

    @abstractmethod
    def answer_all(self, inputs: Values) -> Answers:
        """The model on [frame, lane] of the usual block, at the ports and by the quickest way."""

    def to_port(self, inputs: Values) -> Values:
        """[frame, lane] of a file or an array, as the port takes them."""
        return inputs

    def from_port(self, outputs: Values) -> Values:
        return outputs

    @property
    def _user_bits_beside_tag(self) -> int:
        return self.beat_out.user_bits

    @property
    def partner_options(self) -> dict[str, Any]:
        from ldpcgen.hdl.catalog import core_class

        theirs = {each.name for each in options_of(core_class(self.partner or self.name))} - set(OWN_OPTIONS)
        return {"code": self.code} | {name: value for name, value in self.options.items() if name in theirs}

    @property
    def modes(self) -> list[Code]:
        return [self.code_block.code]

    @property
    def rate(self) -> float:
        return self.sending.rate

    def sent_and_information_bits(self, mode: int) -> tuple[int, int]:
        lengths = self.beat_in.sizes[0].length, self.beat_out.sizes[0].length
        return lengths if self.beat_in.soft else lengths[::-1]

    @property
    @abstractmethod
    def cycles_per_frame(self) -> int:
        """In a steady stream of the usual block."""

    @property
    def beats_per_cycle(self) -> float:
        return self.beat_out.sizes[0].beats / self.cycles_per_frame

    @property
    def info_bits_per_cycle(self) -> float:
        return self.sending.data_bits / self.cycles_per_frame

    @property
    def info_share(self) -> float:
        return self.sending.data_bits / (self.beat_out.sizes[0].beats * self.beat_out.lanes)

    @property
    def frames_inside(self) -> int:
        return 8


def dense(lanes: int, lane_bits: int, user: tuple[UserField, ...], usual_length: int) -> BeatFormat:
    return BeatFormat(lanes, lane_bits, user, (FrameSize(lanes, usual_length),))


def as_long_as(frame: Frame, length: int) -> tuple[Values, bool]:
    """Its values, cut or filled with zeros, and whether it had the wrong number of beats for them."""
    values = frame.lanes.ravel()[:length]
    return np.pad(values, (0, length - len(values))), len(frame) != -(-length // frame.lanes.shape[1])


def no_answer(beat: BeatFormat) -> Frame:
    """To a frame that has not ended."""
    return Frame.of(np.zeros((0, beat.lanes), np.uint8), ended=False)
