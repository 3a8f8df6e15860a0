"""Co-simulation: the generated Verilog against the model, bit for bit."""

import shutil
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType
from typing import Any, Literal, TypeAlias

import numpy as np

from ldpcgen.flows.reports.report import Progress, Report, silent, subject
from ldpcgen.flows.tools.cache import work_folder
from ldpcgen.flows.verify import icarus, verilator
from ldpcgen.flows.verify.beats import Beats
from ldpcgen.flows.verify.comparison import ScenarioResult, run_scenarios, runs_of
from ldpcgen.flows.verify.handshakes import Cycle, first_frame
from ldpcgen.flows.verify.lint import can_change_behaviour, lint_if_possible
from ldpcgen.flows.verify.outside_memory import on_bench
from ldpcgen.flows.verify.plain_rams import check_ram, simplified
from ldpcgen.flows.verify.scenarios import SHORT_BITS, Scenario, scenarios
from ldpcgen.hdl.catalog import CoreLike, make_core
from ldpcgen.hdl.convert import Design
from ldpcgen.hdl.core import Core
from ldpcgen.models.errors import InputError, require_range
from ldpcgen.models.files.storage import refuse_overwriting, require_writable, whole_file
from ldpcgen.models.seeds import check_seed

Simulator: TypeAlias = Literal["auto", "icarus", "verilator"]

BENCHES = {"icarus": icarus, "verilator": verilator}
DEFAULT_BITS = {"icarus": SHORT_BITS, "verilator": 100_000}
LEAST_OF_CLAIM = 0.95  # a gearbox makes the measured throughput a little uneven
MAX_BITS = 20_000_000
ICARUS_UP_TO_BITS = 6_000  # of storage; above this Verilator is sooner done, compilation included
ICARUS_UP_TO_LINES = 100_000  # a core of little storage can still have long tables, which Icarus searches word by word


@dataclass(frozen=True, kw_only=True)
class VerifyReport(Report):
    passed: bool
    """Every scenario equals the model, and lint finds nothing that can change behaviour."""
    lint_passed: bool | None
    """Verilator's -Wall finds nothing at all. None without Verilator."""
    lint_warnings: tuple[str, ...]
    simulator: str
    seed: int
    bits_compared: int
    mismatches: int
    info_bits_per_cycle: float | None
    latency_cycles: int | None
    scenarios: tuple[ScenarioResult, ...]
    first_frame: tuple[Cycle, ...]
    """Handshakes as simulated, for the timing diagram."""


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
    """Run the Verilog on noisy data, with stalls and resets, compare every output beat with the model, and lint it.

    `bits` sets the length of the steady stream. `waveform` gets a VCD of the first scenario that fails, or else
    of the first. `design` is Verilog to test in place of the core's own.
    """
    refuse_overwriting([options.get("code")], [waveform])
    core = make_core(core, **options)
    check_seed(seed)
    if waveform is not None:
        require_writable(Path(waveform))
    require_range("--bits", 1 if bits is None else bits, 1, MAX_BITS)
    if simulator == "auto":
        simulator = "icarus" if (bits or 0) < 20_000 and _is_small(core) else "verilator"
    if simulator not in BENCHES:
        raise InputError(f"--simulator is {simulator!r}; give auto, icarus or verilator.")
    bench, parts = BENCHES[simulator], simplified(design or core.design)
    design = on_bench(core, parts.design) if bench is verilator else parts.design
    tools = bench.versions()
    plan = scenarios(core, seed, int(bits or DEFAULT_BITS[simulator]))
    progress(f"Co-simulating {core.name} with {simulator}")
    outcomes = run_scenarios(core, design, plan, bench, seed, progress)
    results = [outcome.result for outcome in outcomes]
    steady, back_to_back = outcomes[0].output, outcomes[1]
    throughput = steady_throughput(core, steady)
    if not results[0].problem and (throughput or 0) < LEAST_OF_CLAIM * core.info_bits_per_cycle:
        slow = f"{throughput} information bits a cycle, where the core claims {core.info_bits_per_cycle:g}"
        results[0] = replace(results[0], fault=slow)
    if waveform is not None:
        shown = next((index for index, result in enumerate(results) if result.problem), 0)
        _record(core, design, plan[shown], bench, seed, Path(waveform))
    results += [check_ram(ram, seed) for ram in parts.rams]
    complaints = lint_if_possible([parts.design, *parts.rams], progress)
    return VerifyReport(
        **subject(core),
        tools=tools,
        passed=not any(result.problem for result in results) and not any(map(can_change_behaviour, complaints or ())),
        lint_passed=None if complaints is None else not complaints,
        lint_warnings=tuple(complaints or ()),
        simulator=simulator,
        seed=seed,
        bits_compared=sum(result.bits_compared for result in results),
        mismatches=sum(result.mismatches for result in results),
        info_bits_per_cycle=throughput,
        latency_cycles=int(steady["cycle"][0]) if len(steady) else None,
        scenarios=tuple(results),
        first_frame=first_frame(plan[1].passes[0].sent, back_to_back.taken, back_to_back.output),
    )


def _is_small(core: Core) -> bool:
    lines = sum(text.count("\n") for text in core.design.files.values())
    return core.storage_bits <= ICARUS_UP_TO_BITS and lines <= ICARUS_UP_TO_LINES


def _record(core: Core, design: Design, scenario: Scenario, bench: ModuleType, seed: int, waveform: Path) -> None:
    with work_folder() as folder:
        first, *rest = runs_of(scenario, folder, seed)
        bench.simulate(core, design, [replace(first, waveform=folder / "waves.vcd"), *rest])
        with (folder / "waves.vcd").open("rb") as waves, whole_file(waveform) as file:
            shutil.copyfileobj(waves, file)


def steady_throughput(core: Core, output: Beats) -> float | None:
    """Between the ends of the first and last frames; of an endless stream, after its first quarter."""
    ends = np.flatnonzero(output["last"])
    first, last = (ends[0], ends[-1]) if len(ends) > 1 else (len(output) // 4, len(output) - 1)
    if last <= first:
        return None
    cycles = int(output["cycle"][last] - output["cycle"][first])
    return round(float(last - first) * core.port_out.lanes * core.info_share / cycles, 4)
