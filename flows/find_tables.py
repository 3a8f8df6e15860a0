"""`find-tables`: thresholds and values for each processor of the layered decoder, by a search on random data."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from ldpcgen.flows.reports.report import Progress, Report, silent, subject
from ldpcgen.hdl.catalog import CoreLike, make_core
from ldpcgen.hdl.pncc.layered.core import PnccDecLayered
from ldpcgen.models.channel.noise import EBN0_RANGE
from ldpcgen.models.check_rules import Levels, MinSum
from ldpcgen.models.errors import InputError, require_range
from ldpcgen.models.pncc.tables import fault_of, tables_text
from ldpcgen.models.seeds import check_seed

LEAST_ERRORS = 200  # with fewer, the search would follow the noise
LEAST_GAIN = 0.03
STEP_FACTORS = (0.93, 1.07)
CHECK_TRIALS = 4  # of the result, on data that the search has not seen


@dataclass(frozen=True, kw_only=True)
class TablesReport(Report):
    ebn0: float
    tables: str
    input_step: float
    ber_before: float
    ber: float
    """Both on the same data, which the search has not seen."""
    bits: int


def find_tables(
    core: CoreLike,
    *,
    ebn0: float,
    trial_bits: float = 2e7,
    sweeps: int = 2,
    seed: int = 0,
    progress: Progress = silent,
    **options: Any,
) -> TablesReport:
    """Change one number at a time, and keep what lowers the BER. No change makes a processor wider."""
    given = make_core(core, **options)
    if not isinstance(given, PnccDecLayered):
        raise InputError(f"{given.name} has no tables; give {PnccDecLayered.name}.")
    require_range("--ebn0", ebn0, *EBN0_RANGE)
    require_range("--trial-bits", trial_bits, 1, 1e10)
    require_range("--sweeps", sweeps, 1, 100)
    check_seed(seed)
    batches = math.ceil(trial_bits / given.link.batch_frames / given.link.frame_bits)
    bits = batches * given.link.batch_frames * given.link.frame_bits

    def errors(candidate: PnccDecLayered, trial: int) -> int:
        """All candidates of a trial meet the same noise."""
        seeds = np.random.SeedSequence([seed, trial]).spawn(batches)
        return sum(int(candidate.link.trial(ebn0, each).sum()) for each in seeds)

    best = start = _with_tables(given, _first_tables(given))
    for sweep in range(sweeps):
        least = errors(best, sweep)
        if least < LEAST_ERRORS and not sweep:
            raise InputError(
                f"Only {least} of {bits:.3g} bits are wrong at {ebn0:g} dB, too few to compare tables;"
                " give a lower --ebn0, or more --trial-bits."
            )
        for processor in (None, *range(given.processors)):
            what = "the input's step" if processor is None else f"processor {processor + 1}"
            progress(f"Sweep {sweep + 1} of {sweeps}, {what}: BER {least / bits:.2e}")
            while better := next(
                (
                    (count, each)
                    for each in _neighbours(best, processor, start)
                    if (count := errors(each, sweep)) < (1 - LEAST_GAIN) * least
                ),
                None,
            ):
                least, best = better
    before, after = (sum(errors(each, sweeps + trial) for trial in range(CHECK_TRIALS)) for each in (start, best))
    if after >= before:
        best, after = start, before
    return TablesReport(
        **subject(given),
        ebn0=ebn0,
        tables=str(best.tables),
        input_step=best.quantiser.step,
        ber_before=before / CHECK_TRIALS / bits,
        ber=after / CHECK_TRIALS / bits,
        bits=CHECK_TRIALS * bits,
    )


def _first_tables(core: PnccDecLayered) -> list[Levels]:
    """The core's own arithmetic."""

    def as_levels(rule: MinSum | Levels) -> Levels:
        shaped = rule.shape(np.arange(rule.top + 1))
        thresholds = np.flatnonzero(np.diff(shaped)) + 1
        return Levels(tuple(thresholds.tolist()), tuple(shaped[thresholds].tolist()))

    tables = [as_levels(each.new.rule) for each in core.iterations]
    if any(map(fault_of, tables)):
        raise InputError("These messages are too wide for a table; give fewer --llr-bits, or start from --tables.")
    return tables


def _with_tables(core: PnccDecLayered, tables: list[Levels]) -> PnccDecLayered:
    return replace(core, tables=tables_text(tables), input_step=core.quantiser.step, message_bits=None, offset=None)


def _neighbours(core: PnccDecLayered, processor: int | None, start: PnccDecLayered) -> Iterator[PnccDecLayered]:
    """Another step of the input, or one processor's level moved: its threshold, its value, or both."""
    if processor is None:
        yield from (replace(core, input_step=float(f"{core.quantiser.step * each:.3g}")) for each in STEP_FACTORS)
        return
    tables = _first_tables(core)
    own = tables[processor]
    # Values that are all even leave the totals' lowest bit out of the adders, so they stay even.
    unit = math.gcd(*_first_tables(start)[processor].values, 16)
    for level, way, (threshold, value) in product(range(len(own.values)), (1, -1), ((1, 0), (0, unit), (1, unit))):
        moved = Levels(_moved(own.thresholds, level, way * threshold), _moved(own.values, level, way * value))
        if not fault_of(moved):
            changed = _with_tables(
                replace(core, total_bits=None), [*tables[:processor], moved, *tables[processor + 1 :]]
            )
            widths = zip(changed.iterations, start.iterations, strict=True)
            if all(
                new.total_bits <= old.total_bits and new.extrinsic_bits <= old.extrinsic_bits for new, old in widths
            ):
                yield changed


def _moved(numbers: tuple[int, ...], index: int, change: int) -> tuple[int, ...]:
    return tuple(number + change * (place == index) for place, number in enumerate(numbers))
