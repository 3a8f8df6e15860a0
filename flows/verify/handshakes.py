"""The cycles in which something happens to the first frame of a run without stalls, for a timing diagram."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ldpcgen.flows.verify.beats import Beats
from ldpcgen.flows.verify.records import whole_user


@dataclass(frozen=True)
class Side:
    """One port in one cycle."""

    beat: int | None
    """The index of the beat on offer, or None while tvalid is low."""
    ready: bool
    last: bool
    user: int


@dataclass(frozen=True)
class Cycle:
    cycle: int
    s_axis: Side
    m_axis: Side


def first_frame(sent: Beats, taken: NDArray[np.uint64], output: Beats) -> tuple[Cycle, ...]:
    """`taken` has the cycle of each input handshake."""
    events = set()
    for beats, cycles in ((sent[: len(taken)], taken), (output, output["cycle"])):
        ends, marks = np.flatnonzero(beats["last"])[:1], np.flatnonzero(beats["user"])[:1]
        events |= {int(cycles[index]) for index in (0, *marks, *ends, *ends + 1) if index < len(beats)}

    def side(beats: Beats, index: int | None, ready: bool) -> Side:
        if index is None or index >= len(beats):
            return Side(None, ready, False, 0)
        return Side(index, ready, bool(beats["last"][index]), whole_user(beats[index]))

    leaving = {int(cycle): index for index, cycle in enumerate(output["cycle"])}
    shown = sorted({event + step for event in events for step in (-1, 0, 1)} - {-1})
    return tuple(
        Cycle(
            cycle,
            side(sent, int(np.searchsorted(taken, cycle)), cycle in taken),
            side(output, leaving.get(cycle), True),
        )
        for cycle in shown
    )
