"""What is sent to a core, and how. `verify` and the generated test bench both run these."""

import zlib
from dataclasses import dataclass, replace

import numpy as np

from ldpcgen.flows.verify.beats import Beats, patience, to_beats
from ldpcgen.hdl.core import Core
from ldpcgen.models.frames import Frame

SHORT_BITS = 500  # in the steady stream of a run that an event-driven simulator can afford
REPEATS, FEW_REPEATS = 10, 2  # of sleeps and of resets; the few are for a run that is asked to be shorter still
LONGEST_SLEEP_FRAMES = 6  # more than any core holds
LONGEST_LINGER = 2000


@dataclass(frozen=True, eq=False)
class Pass:
    """From one reset to the next."""

    sent: Beats
    expected: Beats
    """The `pause` of a beat is how long the source holds it back, or the sink lets it wait."""
    linger: int
    """Cycles to wait for a beat too many."""
    gaps: float = 0.0
    stalls: float = 0.0
    """The shares of cycles in which the source pauses at random, and the sink."""
    cycles: int = 0
    """If not 0, the next reset cuts the pass short after so many."""
    program: tuple[tuple[int, int], ...] = ()


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    passes: list[Pass]


def port_vectors(core: Core, frames: list[Frame]) -> tuple[Beats, Beats]:
    """What to send for frames of the core's own beats, and what the model says must come back."""
    # The tags have a generator of their own, so that the data is the same with them and without.
    tags = np.random.default_rng([zlib.crc32(frame.lanes.tobytes()) for frame in frames])
    sent = [core.at_port(frame, tags) for frame in frames]
    return to_beats(sent, core.port_in), to_beats(core.respond_to_run(sent), core.port_out)


def _frame_cycles(core: Core) -> int:
    """About how long a frame stays in the core."""
    return max(core.latency_cycles, core.frame_gap_cycles) + core.tail_beats + 10


def _pass_of(core: Core, frames: list[Frame]) -> Pass:
    return Pass(*port_vectors(core, frames), linger=min(patience(core), LONGEST_LINGER))


def _in_a_row(core: Core, frames: list[Frame], passes: list[Pass]) -> Pass:
    """`passes` are those of each frame alone."""
    if core.remembers:
        return _pass_of(core, frames)
    sent, expected = np.concatenate([each.sent for each in passes]), np.concatenate([each.expected for each in passes])
    return replace(passes[0], sent=sent, expected=expected)


def _with_sleeps(beats: Beats, frame_cycles: int, count: int, rng: np.random.Generator) -> Beats:
    """Some sleeps come at the edges of frames, where the control has the most to do. The first is the longest."""
    ends = np.flatnonzero(beats["last"][:-1])
    edges = rng.permutation(np.concatenate([ends, ends + 1]))[: count // 2]
    places = np.unique([*edges, *rng.integers(0, len(beats), count - len(edges))])
    sleepy = beats.copy()
    sleepy["pause"][places] = rng.integers(frame_cycles // 4, 3 * frame_cycles, len(places))
    sleepy["pause"][places[0]] = LONGEST_SLEEP_FRAMES * frame_cycles
    return sleepy


def _with_resets(
    core: Core, frames: list[Frame], singles: list[Pass], count: int, rng: np.random.Generator
) -> list[Pass]:
    """Each reset finds the core at other work, and a whole frame then shows what was left behind."""
    passes, frame_cycles = [], _frame_cycles(core)
    for index in range(count):
        first = int(rng.integers(max(1, len(frames) - 3)))
        cycles = int(rng.integers(1, core.startup_cycles + 2 * frame_cycles))
        some = slice(first, first + 4)
        passes.append(replace(_in_a_row(core, frames[some], singles[some]), stalls=0.8 * (index % 2), cycles=cycles))
        passes.append(replace(singles[rng.integers(len(frames))], linger=min(frame_cycles, LONGEST_LINGER)))
    return passes


def scenarios(core: Core, seed: int, bits: int) -> list[Scenario]:
    rng = np.random.default_rng(seed)
    stimuli, frame_cycles = core.stimuli(rng, bits), _frame_cycles(core)
    repeats = REPEATS if bits >= SHORT_BITS else FEW_REPEATS
    singles = [_pass_of(core, [frame]) for frame in stimuli.frames]
    frames, extremes = _in_a_row(core, stimuli.frames, singles), _pass_of(core, stimuli.extremes)
    interrupted = replace(extremes, stalls=0.5, cycles=core.startup_cycles + len(extremes.sent))
    plan = {
        "steady stream": [_pass_of(core, stimuli.steady)],
        "frames back to back": [frames],
        "frames with gaps and back-pressure": [replace(frames, gaps=0.3, stalls=0.3)],
        "full scale and malformed, with gaps": [replace(extremes, gaps=0.5)],
        "reset in mid-stream, with back-pressure": [interrupted, replace(extremes, stalls=0.5)],
    }
    if (other := core.reprogrammed(rng)) is not core:
        programmed = _pass_of(other, other.stimuli(rng, 1).frames)
        plan["programmed with another code"] = [replace(programmed, program=tuple(other.program.items()))]
    plan["sink asleep"] = [replace(frames, expected=_with_sleeps(frames.expected, frame_cycles, repeats, rng))]
    plan["source asleep"] = [replace(frames, sent=_with_sleeps(frames.sent, frame_cycles, repeats, rng), stalls=0.1)]
    plan["resets at random cycles"] = _with_resets(core, stimuli.frames, singles, repeats, rng)
    if stimuli.other_modes:
        plan["every other mode"] = [_pass_of(core, stimuli.other_modes)]
    return [Scenario(name, passes) for name, passes in plan.items()]
