"""Co-simulation: the generated Verilog against the model, bit for bit."""

import shutil
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np

from ldpcgen.flows.cache import work_folder
from ldpcgen.flows.report import Progress, Report, silent, subject
from ldpcgen.flows.sim import icarus, verilator
from ldpcgen.flows.sim.beats import Beats, Run, to_beats
from ldpcgen.flows.sim.handshakes import Cycle, first_frame
from ldpcgen.flows.sim.records import record_type
from ldpcgen.hdl.catalog import CoreLike, make_core
from ldpcgen.hdl.convert import Design
from ldpcgen.hdl.core import Core
from ldpcgen.models.errors import InputError, require_range
from ldpcgen.models.frames import Frame
from ldpcgen.models.seeds import check_seed
from ldpcgen.models.storage import require_writable, whole_file

Simulator: TypeAlias = Literal["auto", "icarus", "verilator"]

BENCHES = {"icarus": icarus, "verilator": verilator}
DEFAULT_BITS = {"icarus": 500, "verilator": 100_000}
LEAST_OF_CLAIM = 0.95  # a gearbox makes the measured throughput a little uneven
MAX_BITS = 20_000_000
ICARUS_UP_TO_BITS = 6_000  # of storage; above this Verilator is sooner done, compilation included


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


@dataclass(frozen=True, kw_only=True)
class VerifyReport(Report):
    passed: bool
    simulator: str
    seed: int
    bits_compared: int
    mismatches: int
    info_bits_per_cycle: float | None
    latency_cycles: int | None
    scenarios: tuple[ScenarioResult, ...]
    first_frame: tuple[Cycle, ...]
    """Handshakes as simulated, for the timing diagram."""


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    sent: Beats
    expected: Beats
    gaps: float = 0.0
    stalls: float = 0.0
    reset_after: int = 0
    program: tuple[tuple[int, int], ...] = ()


def port_vectors(core: Core, frames: list[Frame]) -> tuple[Beats, Beats]:
    """What to send for frames of the core's own beats, and what the model says must come back."""
    sent = [core.beat_in.to_port(frame, core.port_in) for frame in frames]
    return to_beats(sent, core.port_in), to_beats(map(core.respond_at_ports, sent), core.port_out)


def scenarios(core: Core, seed: int, bits: int) -> list[Scenario]:
    rng = np.random.default_rng(seed)
    stimuli = core.stimuli(rng, bits)
    frames, extremes = port_vectors(core, stimuli.frames), port_vectors(core, stimuli.extremes)
    plan = [
        Scenario("steady stream", *port_vectors(core, stimuli.steady)),
        Scenario("frames back to back", *frames),
        Scenario("frames with gaps and back-pressure", *frames, gaps=0.3, stalls=0.3),
        Scenario("full scale and malformed, with gaps", *extremes, gaps=0.5),
        Scenario("reset in mid-stream, with back-pressure", *extremes, stalls=0.5, reset_after=len(extremes[0]) // 3),
    ]
    if (other := core.reprogrammed(rng)) is not core:
        vectors = port_vectors(other, other.stimuli(rng, 1).frames)
        plan.append(Scenario("programmed with another code", *vectors, program=tuple(other.program.items())))
    return plan


def verify(
    core: CoreLike,
    *,
    simulator: Simulator = "auto",
    bits: float | None = None,
    seed: int = 0,
    waveform: str | Path | None = None,
    design: Design | None = None,
    progress: Progress = silent,
    **options: Any,
) -> VerifyReport:
    """Run the Verilog on noisy data, with stalls and resets, and compare every output beat with the model.

    `bits` sets the length of the steady stream. `waveform` gets a VCD of the first scenario that fails, or else
    of the first. `design` is Verilog to test in place of the core's own.
    """
    core = make_core(core, **options)
    check_seed(seed)
    if waveform is not None:
        require_writable(Path(waveform))
    require_range("--bits", 1 if bits is None else bits, 1, MAX_BITS)
    if simulator == "auto":
        simulator = "icarus" if core.storage_bits <= ICARUS_UP_TO_BITS and (bits or 0) < 20_000 else "verilator"
    if simulator not in BENCHES:
        raise InputError(f"--simulator is {simulator!r}; give auto, icarus or verilator.")
    bench, design = BENCHES[simulator], design or core.design
    tools = bench.versions()
    plan = scenarios(core, seed, int(bits or DEFAULT_BITS[simulator]))
    with work_folder() as folder:
        runs = []
        for index, each in enumerate(plan):
            files = folder / f"{index}.in", folder / f"{index}.out"
            each.sent.tofile(files[0])
            run = Run(*files, each.gaps, each.stalls, each.reset_after, (seed + 2 * index) % 2**31)
            runs.append(replace(run, expected=len(each.expected), program=each.program))
        progress(f"Co-simulating {core.name} with {simulator}")
        faults = bench.simulate(core, design, runs)
        outputs = [np.fromfile(run.sink, record_type(core.port_out.port_bytes)) for run in runs]
        results = tuple(_judge(core, *case) for case in zip(plan, outputs, faults, strict=True))
        throughput = _throughput(core, outputs[0])
        if not results[0].problem and (throughput or 0) < LEAST_OF_CLAIM * core.info_bits_per_cycle:
            slow = f"{throughput} information bits a cycle, where the core claims {core.info_bits_per_cycle:g}"
            results = (replace(results[0], fault=slow), *results[1:])
        timing = first_frame(plan[1].sent, np.fromfile(runs[1].taken, "<u8"), outputs[1])
        if waveform is not None:
            shown = next((run for run, result in zip(runs, results, strict=True) if result.problem), runs[0])
            bench.simulate(core, design, [replace(shown, waveform=folder / "waves.vcd")])
            with (folder / "waves.vcd").open("rb") as waves, whole_file(Path(waveform)) as file:
                shutil.copyfileobj(waves, file)
    return VerifyReport(
        **subject(core),
        tools=tools,
        passed=not any(result.problem for result in results),
        simulator=simulator,
        seed=seed,
        bits_compared=sum(result.bits_compared for result in results),
        mismatches=sum(result.mismatches for result in results),
        info_bits_per_cycle=throughput,
        latency_cycles=int(outputs[0]["cycle"][0]) if len(outputs[0]) else None,
        scenarios=results,
        first_frame=timing,
    )


def _judge(core: Core, scenario: Scenario, output: Beats, fault: str | None) -> ScenarioResult:
    """The padding of `tdata` is compared too. Each missing or extra beat counts as one mismatch."""
    port, common = core.port_out, min(len(scenario.expected), len(output))
    expected, actual = (
        np.column_stack([port.unpack(beats["data"][:common]), beats["last"][:common], beats["user"][:common]])
        for beats in (scenario.expected, output)
    )
    wrong = np.argwhere(expected != actual)
    first = None
    if len(wrong):
        beat, column = wrong[0].tolist()
        signal = {1: "tuser", 2: "tlast"}.get(expected.shape[1] - column, "tdata")
        lane = column if signal == "tdata" else None
        first = Mismatch(beat, signal, lane, int(expected[beat, column]), int(actual[beat, column]))
    elif len(output) != len(scenario.expected):
        first = Mismatch(common, "tvalid", None, int(len(output) == common), int(len(output) > common))
    mismatches = len(wrong) + abs(len(output) - len(scenario.expected))
    return ScenarioResult(scenario.name, len(output), common * port.lanes, mismatches, first, fault)


def _throughput(core: Core, output: Beats) -> float | None:
    """Between the ends of the first and last frames; of an endless stream, after its first quarter."""
    ends = np.flatnonzero(output["last"])
    first, last = (ends[0], ends[-1]) if len(ends) > 1 else (len(output) // 4, len(output) - 1)
    if last <= first:
        return None
    cycles = int(output["cycle"][last] - output["cycle"][first])
    return round(float(last - first) * core.port_out.lanes * core.info_share / cycles, 4)
