"""What `nr-tx` and `nr-rx` have in common: a frame is one transport block."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from ldpcgen.hdl.frame_family import FrameFamily
from ldpcgen.hdl.nr.family import NrCore
from ldpcgen.hdl.nr.frames.transport_blocks import TransportFrames
from ldpcgen.hdl.nr.served import PLACE_BITS
from ldpcgen.hdl.nr.transport.request import RATE_UNIT
from ldpcgen.hdl.options import option
from ldpcgen.models.errors import InputError
from ldpcgen.models.nr.segmentation import LEAST_INFO_BITS, EqualBlocks, LoneBlock, Segmentation, graph_for
from ldpcgen.models.nr.transmission import MODULATIONS, MOST_CODED_BITS, MOST_LAYERS, Transmission

PORT_LANES = 8
MOST_TRANSMISSIONS = 32
LARGEST_LONE_BLOCK = 8424


@dataclass(frozen=True, kw_only=True)
class TransportCore(NrCore):
    target_rate: str | None = option(
        str, None, "R, such as 616/1024, as first signalled. Else --info-bits over --coded-bits.", spelling="rate"
    )
    layers: int = option(int, 1, "Of MIMO.", (1, MOST_LAYERS))
    rv: str = option(str, "0", "The redundancy version. For ber, one for each transmission, such as 0,2,3,1.")
    tbs_lbrm: int = option(int, 0, "The size that limits the circular buffer, in bits.", (0, MOST_CODED_BITS))
    buffer_bits: int = option(int, 0, "Ncb of a single code block, which --code names.", (0, (1 << PLACE_BITS) - 1))

    def __post_init__(self) -> None:
        if self.target_rate is not None:
            object.__setattr__(self, "target_rate", str(self.target_rate))
        if not isinstance(self.rv, str):
            object.__setattr__(self, "rv", ",".join(map(str, np.ravel(self.rv))))
        super().__post_init__()

    def check(self) -> None:
        if self.named_block and (self.target_rate or self.tbs_lbrm or not self.info_bits):
            raise InputError(
                f"{self.code.name} is a single code block; give its --info-bits and --coded-bits, and no --rate or"
                " --tbs-lbrm."
            )
        if self.buffer_bits and not self.named_block:
            raise InputError(
                "--buffer-bits is for a single code block; give --tbs-lbrm, or a --code such as nr-bg1-z384."
            )
        super().check()

    @property
    def family(self) -> FrameFamily:
        return TransportFrames(self)

    @property
    def _versions(self) -> list[int]:
        if not re.fullmatch(rf" *[0-3]( *, *[0-3]){{0,{MOST_TRANSMISSIONS - 1}}} *", self.rv):
            raise InputError(
                f"--rv is {self.rv!r:.40}; give 0, 1, 2 or 3 (TS 38.212, 5.4.2.1),"
                f" or up to {MOST_TRANSMISSIONS} with commas."
            )
        return list(map(int, self.rv.split(",")))

    def _signalled(self, info_bits: int, coded_bits: int) -> Fraction:
        if self.target_rate is None:
            return min(Fraction(info_bits, coded_bits), 1 - Fraction(1, RATE_UNIT))
        if found := re.fullmatch(r" *(\d{0,9}\.?\d{1,20}) *(?:/ *([1-9]\d{0,9}))? *", self.target_rate):
            rate = Fraction(found[1]) / int(found[2] or 1)
            if 0 < rate < 1:
                return rate
        raise InputError(f"--rate is {self.target_rate!r:.40}; give one between 0 and 1, such as 616/1024 or 0.6.")

    def _sent(self, info_bits: int, coded_bits: int, modulation: str) -> Transmission:
        blocks: EqualBlocks
        if self.named_block:
            blocks = LoneBlock(info_bits, self.named_block.base_graph, self.named_block.z)
        else:
            blocks = Segmentation(info_bits, self._signalled(info_bits, coded_bits))
        return Transmission(
            blocks,
            coded_bits=coded_bits,
            bits_per_symbol=MODULATIONS[modulation],
            layers=self.layers,
            rv=self._versions[0],
            tbs_lbrm=self.tbs_lbrm,
            buffer_limit=self.buffer_bits,
        )

    @cached_property
    def sending(self) -> Transmission:
        """Without sizes, the largest transport block that is one code block, with four rows or a few more."""
        if self.info_bits and self.coded_bits:
            return self._sent(self.info_bits, self.coded_bits, self.modulation or "bpsk")
        modulation = self.modulation or "256qam"
        slot, expansion = self.layers * MODULATIONS[modulation], Fraction(12, 11) if 1 in self.served.graphs else 1.5
        for size in range(LARGEST_LONE_BLOCK, LEAST_INFO_BITS - 1, -8):
            coded_bits = slot * math.ceil((size + 24) * expansion / slot)
            rate = self._signalled(size, coded_bits)
            with suppress(InputError):  # several code blocks that are not equal
                if (blocks := Segmentation(size, rate)).blocks == 1 and self.served.serves(blocks.code_block):
                    break
        else:
            raise InputError(
                "No transport block has this --base-graph and so small a z. Give a larger --max-z; or for a core of"
                " single code blocks, a --code such as nr-bg1-z8 with its --info-bits and --coded-bits."
            )
        return self._sent(size, coded_bits, modulation)

    @property
    def transmissions(self) -> tuple[Transmission, ...]:
        return tuple(replace(self.sending, rv=rv) for rv in self._versions)

    def user_of(self, sent: Transmission, **more: int) -> int:
        blocks = sent.segmentation
        fields = {name: getattr(sent, name) for name in ("coded_bits", "bits_per_symbol", "layers", "rv")}
        if isinstance(blocks, Segmentation):
            # Rounding must not take the rate past a threshold, which lies between two whole numbers.
            rates = (
                min(max(1, rounded(blocks.rate * RATE_UNIT)), RATE_UNIT - 1) for rounded in (math.floor, math.ceil)
            )
            rate = next(each for each in rates if graph_for(blocks.info_bits, each / RATE_UNIT) == blocks.base_graph)
            fields |= {"rate": rate, "tbs_lbrm": sent.tbs_lbrm}
        else:
            block = blocks.code_block
            fields |= {"z": block.z, "base_graph": block.base_graph - 1, "buffer_bits": sent.buffer_limit}
        return self.beat_in.user_of(info_bits=blocks.info_bits, **fields, **more)

    @property
    def usual_user(self) -> int:
        return self.user_of(self.sending)

    def transmission_asked(self, user: int) -> Transmission | None:
        """None if a tuser is illegal, or not served."""
        asked = self.beat_in.fields_of(user)
        common = {name: asked[name] for name in ("coded_bits", "bits_per_symbol", "layers", "rv")}
        with suppress(InputError):
            if asked["z"]:
                lone = LoneBlock(asked["info_bits"], asked["base_graph"] + 1, asked["z"])
                sent = Transmission(lone, **common, buffer_limit=asked["buffer_bits"])
            else:
                whole = Segmentation(asked["info_bits"], Fraction(asked["rate"], RATE_UNIT))
                sent = Transmission(whole, **common, tbs_lbrm=asked["tbs_lbrm"])
            if self.served.serves(sent.segmentation.code_block):
                return sent
        return None

    @property
    def longest_answer(self) -> int:
        """A frame of one beat can ask for any length."""
        return MOST_CODED_BITS // self.beat_out.lanes
