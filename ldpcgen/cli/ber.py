"""`ldpcgen ber`, `plot` and `find-tables`."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ldpcgen.cli.common import (
    PATH,
    CoreCommand,
    channel_options,
    core_argument,
    jobs_option,
    json_option,
    output_option,
    print_json,
    print_table,
    rate_matching_options,
    rich_table,
    seed_option,
    tell,
)

if TYPE_CHECKING:
    from ldpcgen.flows.ber.results import Trial
    from ldpcgen.flows.ber.sweep import Watch

LOG_SECONDS = 10


class _BerCommand(CoreCommand):
    def kind_named(self, name: str) -> Any:
        from ldpcgen.flows.ber.reference import Reference

        return Reference if name.lower() == Reference.name else super().kind_named(name)


@contextmanager
def live_progress() -> Iterator["Watch"]:
    """A live table on a terminal; in a log, a line now and then."""
    from rich.console import Console
    from rich.live import Live

    from ldpcgen.flows.reports.tables import trial_table

    latest: list[Trial] = []
    logged = time.monotonic()

    def watch(trials: list["Trial"]) -> None:
        nonlocal latest, logged
        latest = trials
        if not sys.stderr.isatty() and time.monotonic() - logged > LOG_SECONDS:
            point, logged = trials[-1].point, time.monotonic()
            tell(f"{point.ebn0:g} dB: BER {point.ber_text} after {point.bits:.3g} bits")

    if not sys.stderr.isatty():
        yield watch
        return
    with Live(get_renderable=lambda: rich_table(trial_table(latest)), console=Console(stderr=True), transient=True):
        yield watch


def run_options(command: Callable[..., Any]) -> Any:
    """Of every command that measures a curve."""
    options = [
        click.option(
            "--ebn0", help="In dB: 2.5, or 2,3, or start:end:step.  [default: five points that suit the rate]"
        ),
        click.option("--frame-errors", type=int, default=100, show_default=True, help="Stop a point after this many."),
        click.option(
            "-o", "--output", type=PATH, help="Save the run as JSON, or as the .csv, .png or .svg that the name says."
        ),
        click.option("--csv", type=PATH, help="Save the points as CSV."),
        click.option("--plot", type=PATH, help="Draw the curve into a .png or .svg file."),
        click.option("--overlay", type=PATH, multiple=True, help="Draw this saved run too."),
        seed_option(),
    ]
    for option in reversed(options):
        command = option(command)
    return command


@click.command(cls=_BerCommand)
@core_argument
@run_options
@click.option("--esn0", help="In place of --ebn0: the energy of a symbol over N0.")
@channel_options
@click.option("--max-bits", type=float, help="Stop a point after this many bits.  [default: 1e9; 1e7 for reference]")
@click.option("--target-ber", type=float, help="Find the least processors at one --ebn0, or else the least Eb/N0.")
@click.option("--find", type=click.Choice(["processors", "ebn0"]), help="What --target-ber looks for.")
@click.option("--checkpoint", type=PATH, help="Keep the counts here, and go on from them.  [default: in the cache]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option("--mode", default=0, help="Which code of a core with several, as core.json numbers them.")
@rate_matching_options
@jobs_option
@json_option
def ber(as_json: bool, **options: Any) -> int:
    """Simulate bit-true error rates. The core `reference` is a floating-point decoder."""
    from ldpcgen.flows.ber.results import Trial
    from ldpcgen.flows.ber.sweep import ber
    from ldpcgen.flows.reports.tables import trial_table

    with live_progress() as watch:
        report = ber(options.pop("core"), watch=watch, **options)
    if report.engine == "numpy":
        tell("This ran in the NumPy model, without a native kernel.")
    if as_json:
        print_json(report.as_json())
    else:
        for each in report.by_transmission:
            click.echo(each.label)
            trials = each.target.trials if each.target else [Trial(None, point) for point in each.points]
            print_table(trial_table(trials, each.shows_esn0))
    if report.target:
        click.echo(report.target.text, err=as_json)
    return int(report.target is not None and report.target.value is None)


@click.command()
@click.argument("runs", metavar="RUN.json...", type=PATH, nargs=-1, required=True)
@output_option("The .png or .svg file.")
@json_option
def plot(runs: tuple[Path, ...], output: Path, as_json: bool) -> None:
    """Draw saved BER runs in one picture."""
    from ldpcgen.flows.ber.outputs import plot

    plot(runs, output)
    if as_json:
        print_json({"plot": str(output)})


@click.command("find-tables", cls=CoreCommand)
@core_argument
@click.option("--ebn0", type=float, required=True, help="In dB, where the BER is about 1e-4.")
@click.option("--trial-bits", type=float, default=2e7, show_default=True, help="Decoded for each table that is tried.")
@click.option("--sweeps", default=2, show_default=True, help="Through all processors.")
@seed_option()
@json_option
def tables(as_json: bool, **options: Any) -> None:
    """Find thresholds and values for each processor of pncc-dec-layered."""
    from ldpcgen.flows.find_tables import find_tables

    report = find_tables(options.pop("core"), progress=tell, **options)
    if as_json:
        print_json(report.as_json())
    else:
        tell(f"On {report.bits:.3g} new bits the BER is {report.ber:.2e}; it was {report.ber_before:.2e}.")
        click.echo(f"--tables {report.tables} --input-step {report.input_step:g}")


COMMANDS = [ber, plot, tables]
