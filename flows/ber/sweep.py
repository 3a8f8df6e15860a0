"""`ber`: a sweep of Eb/N0, or a search for what reaches a target."""

import secrets
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np

from ldpcgen.flows.ber.checkpoint import Checkpoint
from ldpcgen.flows.ber.outputs import Outputs
from ldpcgen.flows.ber.pools import open_pool, require_sendable
from ldpcgen.flows.ber.ranges import Ebn0Like, above_the_limit, ebn0_values, points_in_ebn0
from ldpcgen.flows.ber.reference import Reference
from ldpcgen.flows.ber.results import BerPoint, BerReport, Target, Transmitted, Trial
from ldpcgen.flows.ber.search import least_that
from ldpcgen.flows.ber.settings import Simulated, as_begun, probed, settings_of
from ldpcgen.flows.ber.simulation import Limits, Simulation
from ldpcgen.flows.channels import ChannelFacts, take_channel_for, with_channel
from ldpcgen.flows.reports.report import silent, subject
from ldpcgen.flows.tools.cache import cache_root, digest
from ldpcgen.hdl.catalog import CoreLike, make_decoder
from ldpcgen.hdl.options import configure, options_of
from ldpcgen.models.channel.modem import Channel, esn0_offset
from ldpcgen.models.channel.modem_limits import limit_of
from ldpcgen.models.errors import InputError, require_range
from ldpcgen.models.files.storage import refuse_overwriting
from ldpcgen.models.link import Link, source_of
from ldpcgen.models.nr.link import NrLink
from ldpcgen.models.seeds import check_seed
from ldpcgen.models.version import VERSION

Watch: TypeAlias = Callable[[list[Trial]], None]

DEFAULT_MARGINS = (1.25, 1.5, 1.75, 2.0, 2.25)  # dB above the Shannon limit, to the nearest quarter
DEFAULT_MAX_BITS = {"native": 1e9, "numpy": 1e7}
TARGET_ERRORS = 500  # a search's default --max-bits gives this many bit errors at the target
UNSEEN_BURSTS = 4  # or this many bursts, if that is more: a point without errors is bounded by 3.7 of them
SEARCH_STEP, SEARCH_SPAN = 0.05, 10.0  # in dB, from the Shannon limit up
CHANNEL_SEARCH_SPAN = 25.0


def ber(
    core: CoreLike | Reference,
    *,
    ebn0: Ebn0Like | None = None,
    esn0: Ebn0Like | None = None,
    max_bits: float | None = None,
    frame_errors: int = 100,
    target_ber: float | None = None,
    find: Literal["processors", "ebn0"] | None = None,
    mode: int = 0,
    shorten: int = 0,
    puncture: int = 0,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    output: str | Path | None = None,
    csv: str | Path | None = None,
    plot: str | Path | None = None,
    overlay: Sequence[str | Path] = (),
    watch: Watch = silent,
    **options: Any,
) -> BerReport:
    """Error rates on random data, of a decoder's bit-true model or of `"reference"`. docs/ber.md has the method.

    `options` are the core's, and either a `channel` or the `modulation`, `fading`, `demapper` and `mapping` of one.
    `watch` sees the points so far after every batch.
    """
    refuse_overwriting([options.get("code"), list(overlay)], [output, csv, plot, checkpoint])
    channel = take_channel_for(core, options)
    decoder: Simulated
    if isinstance(core, Reference) or (isinstance(core, str) and core.lower() == Reference.name):
        decoder = configure(core if isinstance(core, Reference) else Reference, **options)
    else:
        decoder, shorten, puncture = make_decoder(core, **options).unmatched(shorten, puncture)
    matching = {name: count for name, count in (("mode", mode), ("shorten", shorten), ("puncture", puncture)) if count}
    outputs = Outputs.checked(output, csv, plot, overlay, checkpoint)

    def link_of(decoder: Simulated) -> Link:
        link = decoder.link_of(**matching)
        return with_channel(link, channel, decoder.modes[mode], getattr(decoder, "llr_step", None))

    settings = settings_of(decoder, link_of(decoder), matching, seed)
    if checkpoint is not None:
        decoder, settings = as_begun(Path(checkpoint), decoder, settings | probed(link_of(decoder)))
    link = link_of(decoder)
    channel = getattr(link, "channel", None)
    values = points_in_ebn0(ebn0, esn0, esn0_offset(channel, link.rate))
    if target_ber is not None:
        require_range("--target-ber", target_ber, 1e-15, 0.4)
        find = _what_to_find(find, values)
    elif find is not None:
        raise InputError("--find needs a --target-ber; give one, such as 1e-6.")
    if max_bits is None:
        max_bits = DEFAULT_MAX_BITS[source_of(link)] if target_ber is None else _bits_to_prove(target_ber, link)
    limits = Limits.checked(max_bits, frame_errors)
    check_seed(seed)
    if scheduler is not None:
        require_sendable(link)

    defaults = {each.name: each.default for each in options_of(decoder) if each.always_listed}
    # A user's channel may have changed in ways that nothing shows, so its unnamed runs are never resumed.
    once = None if channel is None or type(channel) is Channel else secrets.token_hex()
    question = [VERSION, repr(link), once, values, limits.max_bits, limits.frame_errors, target_ber, find]
    with _checkpoint(checkpoint, settings, defaults, question) as saved, open_pool(jobs, scheduler) as pool:
        run = _Run(Simulation(pool, seed, limits, saved), watch, link_of)
        target, earlier = None, list[Transmitted]()
        if target_ber is None:
            values = values or above_the_limit(link.rate, DEFAULT_MARGINS, channel)
            earlier = run.earlier_transmissions(decoder, values)
            points = [run.point(decoder, value) for value in values]
        elif find == "ebn0":
            points, target = _find_ebn0(run, decoder, target_ber, values)
        else:
            decoder, points, target = _find_processors(run, decoder, target_ber, (values or [])[0])
        quantiser = getattr(link, "quantiser", None)
        report = BerReport(
            **subject(decoder, matching),
            tools={"numpy": np.__version__},
            engine=link.engine,
            seed=seed,
            rate=link.rate,
            frame_bits=link.frame_bits,
            mode=mode,
            mode_code=decoder.modes[mode].name,
            input_step=quantiser.step if quantiser and not channel and not isinstance(link, NrLink) else None,
            **ChannelFacts.of(channel),
            axis="ebn0" if esn0 is None else "esn0",
            points=tuple(points),
            target=target,
            earlier_transmissions=tuple(earlier),
        )
        outputs.write(report)
    return report


@contextmanager
def _checkpoint(
    given: str | Path | None, settings: dict[str, Any], defaults: dict[str, Any], question: object
) -> Iterator[Checkpoint]:
    """Without a name, an unfinished run is kept in the cache, where the same command finds it."""
    unnamed = cache_root() / "ber" / f"{digest([settings, question])}.json"
    checkpoint = (
        Checkpoint.in_cache(unnamed, settings) if given is None else Checkpoint(Path(given), settings, defaults)
    )
    if given is not None:
        checkpoint.save()  # a path that cannot be written is told now
    try:
        yield checkpoint
    except BaseException:
        checkpoint.save()
        raise
    if given is None:
        unnamed.unlink(missing_ok=True)
    else:
        checkpoint.save()


class _Run:
    def __init__(self, simulation: Simulation, watch: Watch, link_of: Callable[[Simulated], Link]) -> None:
        self._simulation, self._watch, self.link_of = simulation, watch, link_of
        self.trials: list[Trial] = []

    def point(
        self, decoder: Simulated, ebn0: float, count: int | None = None, against: float | None = None
    ) -> BerPoint:
        variant = f"{count} at " if count else ""
        point = self._simulation.point(self.link_of(decoder), ebn0, self._shown(count), variant, against)
        self.trials.append(Trial(count, point))
        return point

    def earlier_transmissions(self, decoder: Simulated, values: list[float]) -> list[Transmitted]:
        """Each is counted to its own limits, on the same frames."""
        link, found = self.link_of(decoder), []
        if not isinstance(link, NrLink):
            return []
        for count in range(1, len(link.transmissions)):
            sooner = replace(link, transmissions=link.transmissions[:count])
            points = (self._simulation.point(sooner, value, self._shown(None), f"{count} sent at ") for value in values)
            found.append(Transmitted(",".join(str(each.rv) for each in sooner.transmissions), tuple(points)))
        return found

    def _shown(self, count: int | None) -> Callable[[BerPoint], None]:
        return lambda point: self._watch([*self.trials, Trial(count, point)])

    def target(self, ber: float, find: str, value: float | None, neighbours: list[BerPoint]) -> Target:
        return Target(ber, find, value, all(point.settles(ber) for point in neighbours), tuple(self.trials))


def _bits_to_prove(target_ber: float, link: Link) -> float:
    return max(1e7, max(TARGET_ERRORS, UNSEEN_BURSTS * link.unseen_burst) / target_ber)


def _what_to_find(find: str | None, values: list[float] | None) -> Literal["processors", "ebn0"]:
    one_point = values is not None and len(values) == 1
    if find not in (None, "processors", "ebn0") or (find == "processors" and not one_point):
        raise InputError("--find takes processors, with one --ebn0, or ebn0.")
    return "processors" if one_point and find != "ebn0" else "ebn0"


def _find_ebn0(
    run: _Run, decoder: Simulated, target: float, values: list[float] | None
) -> tuple[list[BerPoint], Target]:
    if values is None or len(values) == 1:
        link = run.link_of(decoder)
        channel = getattr(link, "channel", None)
        first = int(limit_of(channel, link.rate) / SEARCH_STEP)
        span = SEARCH_SPAN if channel is None else CHANNEL_SEARCH_SPAN
        values = ebn0_values((first + step) * SEARCH_STEP for step in range(round(span / SEARCH_STEP)))
    grid, seen = sorted(values), dict[int, BerPoint]()

    def passes(index: int) -> bool:
        seen[index] = run.point(decoder, grid[index], against=target)
        return seen[index].reaches(target)

    index = least_that(passes, len(grid) // 8, 0, len(grid) - 1)
    near = [point for at, point in seen.items() if at in ((len(grid) - 1,) if index is None else (index - 1, index))]
    return [seen[at] for at in sorted(seen)], run.target(target, "ebn0", None if index is None else grid[index], near)


def _find_processors(
    run: _Run, decoder: Simulated, target: float, ebn0: float
) -> tuple[Simulated, list[BerPoint], Target]:
    knob = next(each for each in options_of(decoder) if each.name in ("processors", "iterations"))
    low, high = map(int, knob.limits or (1, 1))
    seen: dict[int, BerPoint] = {}

    def with_count(count: int) -> Simulated:
        changes: dict[str, Any] = {knob.name: count}
        return replace(decoder, **changes)

    def passes(count: int) -> bool:
        seen[count] = run.point(with_count(count), ebn0, count, against=target)
        return seen[count].reaches(target)

    count = least_that(passes, getattr(decoder, knob.name), low, high)
    near = [point for at, point in seen.items() if at in ((high,) if count is None else (count - 1, count))]
    return with_count(count or high), [seen[count or high]], run.target(target, knob.name, count, near)
