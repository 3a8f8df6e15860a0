"""Beats as both benches read and write them, and what a bench is asked to do."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ldpcgen.flows.verify.records import USER_WORD_BITS, record_type
from ldpcgen.hdl.core import Core
from ldpcgen.hdl.shell import BeatFormat
from ldpcgen.models.frames import Frame

Beats: TypeAlias = NDArray[Any]
"""Records of `record_type`."""


def to_beats(frames: Iterable[Frame], port: BeatFormat) -> Beats:
    pieces = []
    for frame in frames:
        beats = np.zeros(len(frame), record_type(port.port_bytes, port.user_bits))
        beats["data"] = port.pack(frame.lanes)
        for number, word in enumerate([beats["user"], *beats["more_user"].T]):
            word[:] = frame.user >> USER_WORD_BITS * number & (1 << USER_WORD_BITS) - 1
        beats["last"][-1:] = frame.ended
        pieces.append(beats)
    return np.concatenate(pieces)


@dataclass(frozen=True)
class Run:
    """One pass from reset: the bench sends the file `source`, and writes what comes out to `sink`."""

    source: Path
    sink: Path
    gaps: float = 0.0
    """The share of cycles in which the source pauses."""
    stalls: float = 0.0
    """The share of cycles in which the sink is not ready."""
    cycles: int = 0
    """If not 0, the run is cut short after so many."""
    seed: int = 0
    expected: Path | None = None
    """The output beats, if they are known. The sink takes its pauses from them."""
    linger: int = 0
    """Once those have come, the cycles to wait for one too many."""
    powers_up: bool = True
    """Else the core must be the one that the run before has left."""
    waveform: Path | None = None
    program: tuple[tuple[int, int], ...] = ()
    """Addresses and words, written to the control bus after the reset."""

    @property
    def taken(self) -> Path:
        """The bench also writes the cycle of each input handshake, as 64-bit integers."""
        return Path(f"{self.sink}.taken")


def patience(core: Core) -> int:
    """Cycles without any activity after which a core has finished, or hangs."""
    return 2 * (core.latency_cycles + core.frame_gap_cycles + core.tail_beats) + core.startup_cycles + 100


def output_limit(core: Core) -> int:
    """Output beats for each input beat that no sound core passes. It stops one that never falls silent."""
    return 4 * (core.longest_answer + 1) * (-(-core.port_in.lanes // core.beat_in.lanes)) * core.beat_out.lanes
