"""The cycles of the stages that sort a code block's values."""

import numpy as np

from ldpcgen.hdl.nr.transport.request import WORD_LANES
from ldpcgen.models.nr.transmission import Transmission


def sorting_cycles(sent: Transmission, block: int, port_lanes: int) -> int:
    """A group of symbols takes a cycle for each symbol, for each of its spans, or for each beat of the port."""
    places = sent.places[block].reshape(-1, sent.bits_per_symbol)
    group = np.arange(len(places)) // WORD_LANES
    follows = (np.diff(places, axis=0) == 1) & (places[1:] % WORD_LANES != 0) & (np.diff(group) == 0)[:, None]
    spans = np.bincount(group, np.r_[0, -follows.sum(axis=1)] + sent.bits_per_symbol)
    symbols = np.bincount(group) * max(1, sent.bits_per_symbol / port_lanes)
    return int(np.ceil(np.maximum(spans, symbols).sum()))
