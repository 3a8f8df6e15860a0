"""The block models' results by the quickest way: the native kernel where it serves, and else NumPy."""

from typing import get_args

import numpy as np

from ldpcgen.models import native
from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.block.decoders import BlockDecoder, Decoded, FloodingBlockDecoder, LayeredBlockDecoder
from ldpcgen.models.block.encoder import encoder_of
from ldpcgen.models.check_rules import FixedRule, FloatRule
from ldpcgen.models.codes.block import BlockCode


def kernel_serves(decoder: BlockDecoder, fixed_point: bool) -> bool:
    """The kernel has its own copy of the arithmetic, so it cannot stand in for a subclass."""
    degree = np.bincount(decoder.code.circulants[:, 0]).max()
    return (
        type(decoder) in (LayeredBlockDecoder, FloodingBlockDecoder)
        and type(decoder.rule) in get_args(FixedRule if fixed_point else FloatRule)
        and (fixed_point or decoder.total_limit is None)
        and degree <= (native.MAX_DEGREE if fixed_point else native.MAX_FLOAT_DEGREE)
        and bool(native.paths())
    )


def codewords(code: BlockCode, info: Bits) -> Bits:
    if not native.paths():
        return encoder_of(code).codewords(info)
    from ldpcgen.models.native.block import encode_frames

    return encode_frames(code, info)


def decode_lanes(decoder: BlockDecoder, values: Values, limit: int, kept: int) -> Decoded:
    """[frame, n] values within ±`limit` to at least the first `kept` totals, exact as far as a byte holds them."""
    if not kernel_serves(decoder, fixed_point=True):
        return decoder.decode(values)
    from ldpcgen.models.native.block import decode_frames

    return decode_frames(decoder, values, limit, kept)


def float_totals(decoder: BlockDecoder, llrs: Values) -> Values:
    if not kernel_serves(decoder, fixed_point=False):
        return decoder.decode(llrs).totals
    from ldpcgen.models.native.reals import block_totals

    return block_totals(decoder, llrs)
