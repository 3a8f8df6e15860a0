"""A quick look at whether a decoder's model decodes at all. It finds collapses, and not small losses."""

import math
from dataclasses import replace

import numpy as np

from ldpcgen.models.block.link import BlockLink
from ldpcgen.models.channel.limits import shannon_limit, uncoded_ber
from ldpcgen.models.channel.noise import EBN0_RANGE
from ldpcgen.models.check_rules import SumProduct
from ldpcgen.models.link import Link
from ldpcgen.models.pncc.flooding import FloodingDecoder
from ldpcgen.models.pncc.layered import LayeredDecoder
from ldpcgen.models.pncc.link import PnccLink

STRONG_MARGIN = 4.0  # dB above the Shannon limit
HANDICAP = 1.5  # dB less for the floating-point decoder that sets the standard
MOST_PROCESSORS = 16  # the time grows with the square of their count
SHARE_LEFT = 0.1  # of the channel's errors: a decoder that leaves fewer passes, whatever the standard


def _ber(link: Link, ebn0: float) -> float:
    errors = link.trial(ebn0, np.random.SeedSequence(0))
    return float(errors.mean()) / link.frame_bits


def _in_floating_point(link: BlockLink | PnccLink) -> Link:
    """With the same schedule and iterations, so that a weak code or a short cascade is not held against the core."""
    if isinstance(link, BlockLink):
        return replace(link, decoder=replace(link.decoder, rule=SumProduct(), total_limit=None), quantiser=None)
    schedule = LayeredDecoder if link.decoder.layered else FloodingDecoder
    return replace(link, decoder=schedule(link.decoder.code, link.decoder.processors, SumProduct()), quantiser=None)


def failure_to_decode(link: Link) -> str | None:
    """What goes wrong, if anything does. A link of the user's own kind gets clean frames only."""
    if isinstance(link, BlockLink | PnccLink):
        link = replace(link, brief=True)
    if isinstance(link, PnccLink) and link.decoder.processors > MOST_PROCESSORS:
        link = replace(link, decoder=replace(link.decoder, processors=MOST_PROCESSORS))
    if wrong := _ber(link, EBN0_RANGE[1]):
        return f"{100 * wrong:.3g}% of its bits are wrong on frames without noise"
    if not isinstance(link, BlockLink | PnccLink):
        return None
    ebn0 = math.ceil(10 * (shannon_limit(link.rate) + STRONG_MARGIN)) / 10
    ber, channel_ber = _ber(link, ebn0), float(uncoded_ber(np.array(ebn0 + 10 * math.log10(link.rate))))
    excess = ber - SHARE_LEFT * channel_ber
    if excess > 0 and excess > _ber(_in_floating_point(link), ebn0 - HANDICAP):
        return f"its BER at {ebn0:g} dB is {ber:.1e}, where the channel's own is {channel_ber:.1e}"
    return None
