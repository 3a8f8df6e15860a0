"""Runs scenarios in a simulator, and compares what comes out with the model."""

import time
import zlib
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType

import numpy as np
from numpy.typing import NDArray

from ldpcgen.flows.reports.report import Progress, silent
from ldpcgen.flows.tools.cache import work_folder
from ldpcgen.flows.verify.beats import Beats, Run
from ldpcgen.flows.verify.records import record_type
from ldpcgen.flows.verify.scenarios import Scenario
from ldpcgen.hdl.convert import Design
from ldpcgen.hdl.core import Core

QUIET_SECONDS = 5


@dataclass(frozen=True)
class Mismatch:
    """The first difference in a scenario. A missing or extra beat is one in `tvalid`."""

    beat: int
    signal: str
    lane: int | None
    expected: int
    actual: int

    def __str__(self) -> str:
        if self.signal == "tvalid":
            return f"beat {self.beat} " + ("never came" if self.expected else "came, and the model has none")
        where = self.signal if self.lane is None else f"lane {self.lane}"
        return f"beat {self.beat}, {where}: expected {self.expected}, got {self.actual}"


@dataclass(frozen=True)
class ScenarioResult:
    name: str
    beats: int
    bits_compared: int
    mismatches: int
    first_mismatch: Mismatch | None
    fault: str | None
    """A broken rule of the stream, or a hang."""

    @property
    def problem(self) -> str | None:
        return self.fault or (str(self.first_mismatch) if self.first_mismatch else None)


@dataclass(frozen=True, eq=False)
class Outcome:
    result: ScenarioResult
    output: Beats
    taken: NDArray[np.uint64]
    """These two are of the scenario's last pass: what came out, and the cycle of each input handshake."""


def runs_of(scenario: Scenario, folder: Path, seed: int) -> list[Run]:
    """Writes the files of each pass. A scenario runs the same way alone as among others."""
    runs, key = [], zlib.crc32(scenario.name.encode())
    for index, each in enumerate(scenario.passes):
        source, sink, expected = (folder / f"{key}-{index}.{ending}" for ending in ("in", "out", "expected"))
        each.sent.tofile(source)
        each.expected.tofile(expected)
        run = Run(source, sink, each.gaps, each.stalls, each.cycles, seed=(seed + key + index) % 2**31)
        runs.append(replace(run, expected=expected, linger=each.linger, powers_up=not index, program=each.program))
    return runs


def run_scenarios(
    core: Core, design: Design, plan: list[Scenario], bench: ModuleType, seed: int, progress: Progress = silent
) -> list[Outcome]:
    with work_folder() as folder:
        runs = [runs_of(scenario, folder, seed) for scenario in plan]
        told_at = time.monotonic()

        def tell_now_and_then() -> None:
            nonlocal told_at
            if time.monotonic() - told_at > QUIET_SECONDS:
                done = sum(each[-1].sink.exists() and each[-1].sink.stat().st_size > 0 for each in runs[:-1])
                progress(f"Scenario {done + 1} of {len(plan)}: {plan[done].name}")
                told_at = time.monotonic()

        watch = None if progress is silent else tell_now_and_then
        faults = iter(bench.simulate(core, design, [run for each in runs for run in each], watch))
        return [
            _outcome(core, scenario, its_runs, [next(faults) for _ in its_runs])
            for scenario, its_runs in zip(plan, runs, strict=True)
        ]


def _outcome(core: Core, scenario: Scenario, runs: list[Run], faults: list[str | None]) -> Outcome:
    results = []
    for each, run, fault in zip(scenario.passes, runs, faults, strict=True):
        output = np.fromfile(run.sink, record_type(core.port_out.port_bytes))
        wanted = each.expected[: len(output)] if each.cycles else each.expected
        results.append(_judge(core, scenario.name, wanted, output, fault))
    result = replace(
        next((each for each in results if each.problem), results[0]),
        beats=sum(each.beats for each in results),
        bits_compared=sum(each.bits_compared for each in results),
        mismatches=sum(each.mismatches for each in results),
    )
    return Outcome(result, output, np.fromfile(runs[-1].taken, "<u8"))


def _judge(core: Core, name: str, wanted: Beats, output: Beats, fault: str | None) -> ScenarioResult:
    """The padding of `tdata` is compared too. Each missing or extra beat counts as one mismatch."""
    port, common = core.port_out, min(len(wanted), len(output))
    expected, actual = (
        np.column_stack([port.unpack(beats["data"][:common]), beats["last"][:common], beats["user"][:common]])
        for beats in (wanted, output)
    )
    wrong = np.argwhere(expected != actual)
    first = None
    if len(wrong):
        beat, column = wrong[0].tolist()
        signal = {1: "tuser", 2: "tlast"}.get(expected.shape[1] - column, "tdata")
        lane = column if signal == "tdata" else None
        first = Mismatch(beat, signal, lane, int(expected[beat, column]), int(actual[beat, column]))
    elif len(output) != len(wanted):
        first = Mismatch(common, "tvalid", None, int(len(output) == common), int(len(output) > common))
    mismatches = len(wrong) + abs(len(output) - len(wanted))
    return ScenarioResult(name, len(output), common * port.lanes, mismatches, first, fault)
