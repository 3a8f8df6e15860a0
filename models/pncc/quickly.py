"""The convolutional models' results by the quickest way: the native kernel where it serves, and else NumPy."""

from collections.abc import Iterable, Iterator
from typing import get_args

import numpy as np

from ldpcgen.models import native
from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.check_rules import FloatRule, Levels, MinSum
from ldpcgen.models.codes.pncc import PnccCode
from ldpcgen.models.pncc.encoder import PnccEncoder, encode_frame
from ldpcgen.models.pncc.flooding import FloodingDecoder, PresetFloodingDecoder
from ldpcgen.models.pncc.frames import Cascade
from ldpcgen.models.pncc.layered import LayeredDecoder

FEW_FRAMES = 8  # each by itself is then quicker than all side by side


def kernel_serves(decoder: Cascade, fixed_point: bool) -> bool:
    """The kernel has its own copy of the arithmetic, so it cannot stand in for a subclass."""
    if not native.paths() or type(decoder) not in (LayeredDecoder, FloodingDecoder, PresetFloodingDecoder):
        return False
    if fixed_point:
        return all(type(rule) in (MinSum, Levels) for rule in decoder.rules)
    return type(decoder.rule) in get_args(FloatRule) and decoder == type(decoder)(
        decoder.code, decoder.processors, decoder.rule
    )


def encode_frames(code: PnccCode, info: Bits, kind: type[PnccEncoder] = PnccEncoder) -> Bits:
    """[frame, group, information bit] to [frame, group, coded bit], with the tail."""
    if kind is not PnccEncoder or not native.paths():
        return np.array([encode_frame(code, frame, kind) for frame in info])
    from ldpcgen.models.native import pncc

    return pncc.encode_frames(code, info)


def decode_chunks(decoder: Cascade, chunks: Iterable[Values], limit: int) -> Iterator[Bits]:
    """As `Cascade.decode_chunks`, for values within ±`limit`."""
    if not kernel_serves(decoder, fixed_point=True):
        return decoder.decode_chunks(chunks)
    from ldpcgen.models.native.pncc import decode_streams

    return (piece[0] for piece in decode_streams(decoder, (chunk[None] for chunk in chunks), 1, limit))


def decode_frames(decoder: Cascade, values: Values, limit: int) -> Bits:
    """[frame, group, value] to [frame, group, decided information bit]."""
    if len(values) < FEW_FRAMES or not kernel_serves(decoder, fixed_point=True):
        return np.array([np.concatenate(list(decode_chunks(decoder, [frame], limit))) for frame in values])
    from ldpcgen.models.native.pncc import decode_streams

    batches = np.array_split(values, -(-len(values) // native.STREAMS))
    return np.concatenate([np.hstack(list(decode_streams(decoder, [each], len(each), limit))) for each in batches])


def float_decisions(decoder: Cascade, llrs: Values) -> Bits:
    if not kernel_serves(decoder, fixed_point=False):
        return decoder.decode(llrs)
    from ldpcgen.models.native.reals import stream_decisions

    return stream_decisions(decoder, llrs)
