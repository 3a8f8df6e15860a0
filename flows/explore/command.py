"""`explore`: checks the request, runs the search, and writes what it found."""

import math
import os
import shlex
import time
from dataclasses import asdict, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from ldpcgen.flows.ber.pools import open_pool
from ldpcgen.flows.channels import for_code, take_channel
from ldpcgen.flows.explore.error_rates import Outcome
from ldpcgen.flows.explore.requirement import Requirement, parse_rate
from ldpcgen.flows.explore.results import ExploredDesign, ExploreReport, Figures, pareto_front
from ldpcgen.flows.explore.search import OutOfTime, Search
from ldpcgen.flows.explore.space import Candidate, candidates
from ldpcgen.flows.explore.synthesis import tools_for
from ldpcgen.flows.fpga import DEFAULT_DEVICE
from ldpcgen.flows.reports.report import Progress, silent
from ldpcgen.flows.tools.cache import digest
from ldpcgen.flows.tools.running import available_cores
from ldpcgen.hdl.blocks.registers import Target
from ldpcgen.hdl.options import flag_of, with_code_loaded
from ldpcgen.models.channel.modem import Channel
from ldpcgen.models.code_families import family_of
from ldpcgen.models.codes import Code, CodeLike, OneCodeLike, is_builtin, is_matrix, load_code
from ldpcgen.models.codes.block import BlockModes
from ldpcgen.models.errors import InputError, require_range
from ldpcgen.models.files.storage import json_text, picture_format, refuse_overwriting, require_writable, write_text
from ldpcgen.models.seeds import check_seed

LOWEST_RATE = 0.2  # among the built-in candidates
LEAST_MARGIN, MARGIN_BER = 0.9, 1e-4  # at that BER none of them comes so many dB near the Shannon limit


def explore(
    *,
    ber: float,
    ebn0: float | None = None,
    esn0: float | None = None,
    min_throughput: float | None = None,
    max_latency: float | None = None,
    max_area: float | None = None,
    max_luts: int | None = None,
    rate: str | float | Fraction | None = None,
    code: CodeLike | None = None,
    mode: int | None = None,
    target: Target | None = None,
    device: str | None = None,
    designs: int = 3,
    time_limit: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    output: str | Path | None = None,
    plot: str | Path | None = None,
    progress: Progress = silent,
    **hints: Any,
) -> ExploreReport:
    """The Pareto front of the `designs` most promising decoders for a requirement. docs/choosing.md has the method.

    `min_throughput` is in Mb/s, `max_latency` in µs, `max_area` in mm² and `time_limit` in seconds. Of a code with
    several modes, `mode` is judged. `hints` are as in `load_code`, and the options of a channel as in `ber`.
    """
    started, target = time.monotonic(), target or ("fpga" if device else "asic")
    device = device or (DEFAULT_DEVICE if target == "fpga" else None)
    channel = take_channel(hints)
    if channel is not None and type(channel) is not Channel:
        raise InputError("explore must know a channel's limit; give a --modulation, and use `ber` for your own.")
    requirement = Requirement(
        ebn0,
        ber,
        min_throughput,
        max_latency,
        parse_rate(rate),
        target,
        device,
        esn0,
        channel,
        max_area,
        max_luts,
        mode,
    )
    require_range("--designs", designs, 1, 1000)
    require_range("--time-limit", 1 if time_limit is None else time_limit, 0.001, 1e9)
    check_seed(seed)
    codes = _as_list(code)
    _check_outputs(output, plot, codes)
    given = with_code_loaded({"code": code, **hints})
    for name in given.keys() - {"code"}:
        raise InputError(f"explore has no option {flag_of(name)}; it chooses a core's options itself.")
    possible = _possible(requirement, _with_judged_mode_first(given["code"], mode))
    tools_for(requirement)

    search, complete = Search(requirement, progress, started + (time_limit or math.inf)), True
    with open_pool(jobs, scheduler) as pool:
        try:
            search.run(possible, pool, seed, designs, jobs or available_cores())
        except OutOfTime:
            complete = False
    words = [word for each in codes for word in ("--code", _code_word(each, hints))] + _flags(hints)
    found = [_design(proof, figures, words, device) for proof, figures in search.measured if search.meets(figures)]
    front = pareto_front(found, lambda design: design.costs)
    report = ExploreReport(
        requirement=requirement,
        seed=seed,
        designs=tuple(front),
        dominated=tuple(sorted((each for each in found if each not in front), key=lambda design: design.costs)),
        nearest=None if front else search.nearest,
        candidates=len(possible),
        synthesised=len(search.measured),
        complete=complete,
    )
    if output is not None:
        write_text(Path(output), json_text(report.as_json()))
    if plot is not None and front:
        from ldpcgen.flows.explore.plot import draw_front

        draw_front(report, Path(plot))
    return report


def _as_list(code: Any) -> list[OneCodeLike]:
    if isinstance(code, list | tuple) and not is_matrix(code):
        return list(code)
    return [] if code is None else [code]


def _check_outputs(output: str | Path | None, plot: str | Path | None, codes: list[OneCodeLike]) -> None:
    written = [Path(each).resolve() for each in (output, plot) if each is not None]
    refuse_overwriting(codes, written)
    read = {Path(code).resolve() for code in codes if isinstance(code, str | os.PathLike)}
    if len(set(written) - read) < len(written):
        raise InputError("Two of -o, --plot and --code name one file; give each its own.")
    if plot is not None:
        picture_format(Path(plot))
    for path in written:
        require_writable(path)


def _with_judged_mode_first(code: Code | None, mode: int | None) -> Code | None:
    """Links, throughput and energy are those of a core's first mode. The order changes only that of its tables."""
    if not isinstance(code, BlockModes):
        if mode:
            raise InputError("--mode chooses among a code's modes; give a family such as --code wifi, or leave it out.")
        return code
    if mode is None:
        raise InputError(
            f"One Eb/N0 cannot judge all modes of {code.name}; give the --mode that must meet it, from 0"
            f" ({code.modes[0].name}) to {len(code.modes) - 1}. `ldpcgen code info` lists them."
        )
    require_range("--mode", mode, 0, len(code.modes) - 1)
    return replace(code, modes=(*code.modes[mode:], *code.modes[:mode]))


def _possible(requirement: Requirement, code: Code | None) -> list[Candidate]:
    if code and not requirement.takes_rate(float(code.rate)):
        raise InputError(f"{code.name} has rate {float(code.rate):.3g}; give --rate or --code, and not both.")
    if code and not 0 < code.rate < 1:
        raise InputError(f"{code.name} has rate {code.rate}; give the parity-check matrix of a code with data.")
    requirement.require_possible(float(code.rate) if code else requirement.rate or LOWEST_RATE)
    if code and requirement.channel:
        for_code(
            requirement.channel,
            family_of(code).modes[0],
            float(code.rate),
            None if code.kind == "pncc" else code.sent_and_information_bits[0],
        )
    found = candidates(requirement, code)
    if not found:
        raise InputError(
            f"No decoder serves {code.name}; `ldpcgen generate` with this code says why."
            if code
            else "No built-in candidate has this --rate; give a usual one, such as 1/2 or 5/6, or a --code."
        )
    rates = {float(each.core.code.rate) for each in found}
    margin = LEAST_MARGIN if requirement.ber <= MARGIN_BER else 0
    in_reach = {rate for rate in rates if requirement.least_ebn0(rate) + margin <= requirement.ebn0_at(rate)} or {
        min(rates)
    }
    return [each for each in found if float(each.core.code.rate) in in_reach]


def _code_word(code: OneCodeLike, hints: dict[str, Any]) -> str:
    """As the user gave it, so that a command finds the same file."""
    if isinstance(code, str | os.PathLike):
        return os.fspath(code)
    loaded = load_code(code, **hints)
    return loaded.name if is_builtin(loaded) else f"{loaded.name}.json"


def _flags(options: dict[str, Any]) -> list[str]:
    return [word for name, value in options.items() if value is not None for word in (flag_of(name), str(value))]


def _design(proof: Outcome, figures: Figures, code_words: list[str], device: str | None) -> ExploredDesign:
    core, options = proof.candidate.core, proof.candidate.options
    flows = ["--flows", "fpga", "--device", device, "--route"] if device else ["--flows", "asic"]
    words = [core.name, *(code_words or ["--code", core.code.name]), *_flags(options), *flows]
    return ExploredDesign(
        **asdict(figures),
        core=core.name,
        code=core.code.name,
        mode_code=core.modes[0].name,
        rate=float(core.code.rate),
        options=options,
        command=shlex.join(["ldpcgen", "build", *words, "-o", f"{core.name}-{digest(words)[:4]}"]),
        ber=proof.point.ber,
        ber_high=proof.point.ber_high,
        bits=proof.point.bits,
    )
