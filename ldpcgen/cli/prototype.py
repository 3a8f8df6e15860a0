"""`ldpcgen prototype` and `ldpcgen board`."""

import shlex
from pathlib import Path
from typing import Any

import click

from ldpcgen.cli.ber import live_progress, run_options
from ldpcgen.cli.common import (
    PATH,
    CoreCommand,
    core_argument,
    json_option,
    output_option,
    print_json,
    print_table,
    rate_matching_options,
    seed_option,
    tell,
)


@click.command(cls=CoreCommand)
@core_argument
@output_option("The folder to write.")
@click.option("--board", default="ulx3s", show_default=True, help="ulx3s, ice40-hx8k-evn, or a board file.")
@click.option("--partner", help="The encoder for a decoder, or the reverse.  [default: the best for the code]")
@click.option("--clock-mhz", type=float, help="[default: the board's, or less if the design needs it]")
@click.option("--simulate", is_flag=True, help="Run the top level and the host program in Verilator; no bitstream.")
@click.option("--ebn0", help="With --simulate: the points, in dB.")
@click.option("--max-bits", type=float, help="With --simulate: stop a point after this many bits.  [default: 1e5]")
@seed_option(1)
@json_option
def prototype(as_json: bool, output: Path, **options: Any) -> int:
    """Build a bitstream that measures its own error rates."""
    from ldpcgen.flows.prototype.build import prototype
    from ldpcgen.flows.reports.tables import ber_table

    report = prototype(options.pop("core"), output, progress=tell, **options)
    if as_json:
        print_json(report.as_json())
    elif report.ber:
        print_table(ber_table(report.ber.points))
    if report.timing_met is False:
        tell(
            f"The clock of {report.clock_mhz:g} MHz is not met: fmax is {report.fmax_mhz:g}. Give a lower --clock-mhz."
        )
        return 1
    if report.bitstream:
        click.echo(
            f"{report.luts:,} LUTs and {report.brams} block RAMs meet {report.clock_mhz:g} MHz, and test"
            f" {report.throughput_mbps:,.0f} Mb/s. Next:\n  {report.load_command}\n"
            f"  ldpcgen board {shlex.quote(str(output))} --port /dev/ttyUSB0",
            err=as_json,
        )
    return 0


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--port", help="The board's serial port, such as /dev/ttyUSB0.")
@click.option("--simulate", is_flag=True, help="In place of a board, the folder's Verilog in Verilator.")
@click.option("--max-bits", type=float, help="Stop a point after this many bits.  [default: 1e10; 1e5 if simulated]")
@click.option("--mode", default=0, help="Which code of several; `ldpcgen code info DIR/code.json` lists them.")
@run_options
@rate_matching_options
@json_option
def board(as_json: bool, **options: Any) -> None:
    """Measure error rates on the prototype in DIR."""
    from ldpcgen.flows.prototype.host import board
    from ldpcgen.flows.reports.tables import ber_table

    with live_progress() as watch:
        report = board(progress=tell, watch=watch, **options)
    if as_json:
        print_json(report.as_json())
    else:
        if report.mode_code != report.code:
            click.echo(f"Mode {report.mode}: {report.mode_code}")
        print_table(ber_table(report.points))


COMMANDS = [prototype, board]
