"""Zhang and Parhi: k² elements and 3k check units, whose counters and shuffles define the code."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.options import option
from ldpcgen.hdl.qc.arithmetic.log_domain import (
    LLR_STEP,
    MESSAGE_BITS,
    RULE,
)
from ldpcgen.hdl.qc.decoder_family import MAX_ITERATIONS
from ldpcgen.hdl.qc.frames.unloader import Output, gather_outputs
from ldpcgen.hdl.qc.passes.core import PassDecoderCore
from ldpcgen.hdl.qc.passes.joint_engine import CHECK_LAG, HYBRID_BITS, VARIABLE_LAG, joint_engine
from ldpcgen.hdl.qc.passes.top import Pass, Passes
from ldpcgen.models.block.decoders import FloodingBlockDecoder
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.codes.joint import GROUPS, Joint, JointCode


@dataclass(frozen=True, kw_only=True)
class JointDec(PassDecoderCore):
    name: ClassVar[str] = "joint-dec"
    summary: ClassVar[str] = "Block decoder designed jointly with its (3, k) code (Zhang and Parhi)"
    default_code: ClassVar[str] = "joint-9216"
    presets: ClassVar = {"small": {"code": "joint-144", "iterations": 3}}

    llr_bits: int = option(int, MESSAGE_BITS, "Bits of a channel value.", (3, 8))
    iterations: int = option(int, 18, "The most iterations, unless a frame asks for others.", (1, MAX_ITERATIONS))

    @property
    def joint(self) -> Joint:
        if not isinstance(self.code, JointCode):
            raise self.refusal("it needs one code from `ldpcgen code design joint`, in its .json file")
        return self.code.joint

    def check(self) -> None:
        super().check()
        self.beat_lanes(self.codes[0])

    def beat_lanes(self, code: BlockCode) -> int:
        """A diagonal of the array."""
        return self.joint.side

    @cached_property
    def passes(self) -> Passes:
        k, words, plain = self.joint.side, self.joint.words, super().passes
        stripes = replace(plain.inputs, count=k, words=words)
        output = Output(
            k, self.codes[0].info_columns, 1, {word: stripes.output_address(word) for word in range(k * words)}
        )
        return replace(plain, inputs=stripes, outputs=stripes, gathering=gather_outputs([output]))

    def model(self, mode: int = 0) -> FloodingBlockDecoder:
        return FloodingBlockDecoder(self.codes[0], RULE, self.iterations, self.early_stop)

    @property
    def wanted_llr_step(self) -> float:
        return LLR_STEP

    def engine(self, clk: Sig, rst: Sig, at: Pass) -> Logic:
        return joint_engine(clk, rst, at, self.joint, Hold.gated_on(self.target))

    def pass_cycles(self, mode: int = 0) -> int:
        return 2 * self.joint.words + VARIABLE_LAG + CHECK_LAG

    @property
    def engine_bits(self) -> int:
        return self.codes[0].ones * HYBRID_BITS

    @property
    def block_diagram(self) -> list[str]:
        k = self.joint.side
        return [
            "Loader\nChannel RAMs",
            f"{k} × {k} elements",
            f"Shuffles\n{GROUPS * k} check units",
            "Output RAMs\nUnloader",
        ]
