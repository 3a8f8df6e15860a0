"""What `nr-enc` and `nr-dec` have in common: a frame is one code block."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from ldpcgen.hdl.frame_family import FrameFamily
from ldpcgen.hdl.nr.family import LEAST_LANES, NrCore
from ldpcgen.hdl.nr.frames.code_blocks import CodeBlockFrames
from ldpcgen.hdl.nr.served import FILLER_BITS
from ldpcgen.hdl.options import option
from ldpcgen.models.codes.standards import NR_CORE_ROWS
from ldpcgen.models.errors import InputError
from ldpcgen.models.nr.code_block import CodeBlock
from ldpcgen.models.nr.segmentation import LoneBlock
from ldpcgen.models.nr.transmission import MODULATIONS, Transmission


@dataclass(frozen=True, kw_only=True)
class CodeBlockCore(NrCore):
    fillers: int = option(int, 0, "Of the block that --code names.", (0, (1 << FILLER_BITS) - 1))

    def check(self) -> None:
        if self.info_bits and (self.named_block or self.fillers):
            raise InputError(
                "--info-bits and --coded-bits choose the code and the fillers; give --code nr, and no --fillers."
            )
        super().check()

    @cached_property
    def sending(self) -> CodeBlock | Transmission:
        if self.info_bits is None or self.coded_bits is None:
            return replace(self.named_block or self.served.usual_block, fillers=self.fillers)
        block = LoneBlock.without_crc(self.info_bits, self.coded_bits)
        return Transmission(block, coded_bits=self.coded_bits, bits_per_symbol=MODULATIONS[self.modulation or "bpsk"])

    @property
    def family(self) -> FrameFamily:
        return CodeBlockFrames(self)

    def port_lanes(self, given: int | None, share: int) -> int:
        """A power of two, up to that share of the lanes."""
        return given or 1 << max(LEAST_LANES, self.working_lanes // share).bit_length() - 1

    def user_of(self, block: CodeBlock, **more: int) -> int:
        fields = {"base_graph": block.base_graph - 1, "z": block.z, "rows": block.rows, "fillers": block.fillers}
        return self.beat_in.user_of(**fields, **more)

    @property
    def usual_user(self) -> int:
        return self.user_of(self.code_block)

    def block_asked(self, user: int) -> tuple[CodeBlock, bool]:
        """The block that a tuser gives, and whether it stands in for an illegal one."""
        asked = self.beat_in.fields_of(user)
        with suppress(InputError):
            block = CodeBlock(
                asked["base_graph"] + 1, asked["z"] or self.max_z, asked["rows"] or NR_CORE_ROWS, asked["fillers"]
            )
            if self.served.serves(block):
                return block, False
        return self.served.usual_block, True

    @property
    def longest_answer(self) -> int:
        return -(-self.served.longest_block.sent_bits // self.beat_out.lanes)
