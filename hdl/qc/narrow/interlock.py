"""Holds a step back until the one whose result it needs has left the pipeline, and says how long steps then take."""

from collections.abc import Sequence

from ldpcgen.hdl.blocks.expressions import and_, below, not_, or_
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.blocks.pipeline import Stage
from ldpcgen.hdl.blocks.streams import level_counter
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Net, bits, named
from ldpcgen.hdl.qc.narrow.slicer import Slices

RETIRE_TO_READ = 2  # cycles from a step's leaving the count to the first read of one that waited for it


def farthest(gap: int) -> int:
    """No step waits for one so far back. `gap` is from a step's last read to the first that may use its result."""
    return gap + 1


def issue(stage: Stage, slices: Slices, moves: Net, retires: Net, take: Net, counts: Net | None = None) -> Logic:
    """The step goes to the slicer, once fewer than `distance` are under way. Until then all before it wait.

    With the flag `counts`, only the steps that have it are counted.
    """
    pipe, under_way = stage.pipeline, named("under_way", bits(len(stage["distance"])))
    assert pipe.rst is not None
    assert pipe.advance is not None
    may_start = and_(or_(slices.ends, not_(slices.reads)), below(under_way, stage["distance"]))
    return (
        level_counter(pipe.clk, pipe.rst, take if counts is None else and_(take, counts), retires, under_way).named(
            "steps"
        ),
        drive(take, and_(moves, stage["running"], may_start)),
        drive(pipe.advance, or_(take, not_(stage["running"]))),
    )


def step_starts(distances: Sequence[int], cycles: int, gap: int) -> list[int]:
    """The cycle of each step's first read, and last that of a step after them all."""
    starts = [0]
    for index, distance in enumerate([*distances[1:], len(distances) + 1], 1):
        needed = starts[index - distance] + cycles - 1 + gap if distance <= index else 0
        starts.append(max(starts[-1] + cycles, needed))
    return starts
