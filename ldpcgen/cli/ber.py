"""`ldpcgen ber`."""

from typing import Any

import click

from ldpcgen.cli.common import (
    CoreCommand,
    core_argument,
    jobs_option,
    json_option,
    print_json,
    print_table,
    seed_option,
)


@click.command(cls=CoreCommand)
@core_argument
@click.option("--ebn0", default="1.5:2.5:0.25", show_default=True, help="In dB: 2.5, or 2,3, or start:end:step.")
@click.option("--max-bits", type=float, help="Stop a point after this many information bits.")
@click.option("--frame-errors", type=int, default=100, show_default=True, help="Stop a point after this many.")
@seed_option()
@jobs_option
@json_option
def ber(as_json: bool, **options: Any) -> None:
    """Simulate bit-true error rates."""
    from ldpcgen.flows.ber.sweep import ber
    from ldpcgen.flows.tables import ber_table

    report = ber(options.pop("core"), **options)
    if as_json:
        print_json(report.as_json())
    else:
        print_table(ber_table(report.points))


COMMANDS = [ber]
