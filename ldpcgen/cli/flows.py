"""Commands that measure a core with synthesis tools."""

from typing import Any

import click

from ldpcgen.cli.common import CoreCommand, core_argument, json_option, print_json, print_table, seed_option, tell


@click.command(cls=CoreCommand)
@core_argument
@click.option("--device", default="ecp5-85k", show_default=True, help="ecp5-85k, ice40-hx8k, or xc7 (synthesis only).")
@click.option("--route/--no-route", default=True, help="Place and route after synthesis.  [default: route]")
@click.option("--clock-mhz", type=float, default=100.0, show_default=True, help="The clock that nextpnr aims for.")
@seed_option(1)
@json_option
def fpga(as_json: bool, **options: Any) -> None:
    """FPGA resources and fmax, from Yosys and nextpnr."""
    from ldpcgen.flows.fpga_flow import measure_fpga
    from ldpcgen.flows.tables import fpga_table

    report = measure_fpga(options.pop("core"), progress=tell, **options)
    if as_json:
        print_json(report.as_json())
    else:
        print_table(fpga_table(report))


COMMANDS = [fpga]
