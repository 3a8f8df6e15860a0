"""Decoders that work in passes."""

from ldpcgen.hdl.qc.passes.core import CYCLES_BETWEEN_FRAMES, PassDecoderCore
from ldpcgen.hdl.qc.passes.top import Pass, Passes, pass_counter, pass_decoder

__all__ = ["CYCLES_BETWEEN_FRAMES", "Pass", "PassDecoderCore", "Passes", "pass_counter", "pass_decoder"]
