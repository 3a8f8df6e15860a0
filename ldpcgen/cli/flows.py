"""Commands that measure a core with synthesis tools."""

from typing import Any

import click

from ldpcgen.cli.common import PATH, CoreCommand, core_argument, json_option, print_json, print_table, seed_option, tell


@click.command(cls=CoreCommand)
@core_argument
@click.option("--device", default="ecp5-85k", show_default=True, help="ecp5-85k, ice40-hx8k, or xc7 (synthesis only).")
@click.option("--route/--no-route", default=True, help="Place and route after synthesis.  [default: route]")
@click.option("--clock-mhz", type=float, default=100.0, show_default=True, help="The clock that nextpnr aims for.")
@seed_option(1)
@json_option
def fpga(as_json: bool, **options: Any) -> None:
    """FPGA resources and fmax, from Yosys and nextpnr."""
    from ldpcgen.flows.fpga import measure_fpga
    from ldpcgen.flows.reports.tables import fpga_table

    report = measure_fpga(options.pop("core"), progress=tell, **options)
    if as_json:
        print_json(report.as_json())
    else:
        print_table(fpga_table(report))


@click.command(cls=CoreCommand)
@core_argument
@click.option(
    "--stage",
    type=click.Choice(["auto", "synthesis", "global-route", "routed"]),
    default="auto",
    help="auto: as far as the tools go in about half an hour.",
)
@click.option(
    "--density", type=float, help="The share of the core for synthesis's cells.  [default: the most that routes]"
)
@click.option("--clock-mhz", type=float, help="The least area that meets this clock.  [default: as fast as it goes]")
@click.option("--logic-only", is_flag=True, help="Leave out the RAMs, for which a chip would have SRAM macros.")
@click.option("--energy", is_flag=True, help="Simulate synthesis's netlist too. A layout's always is.")
@click.option("--ebn0", type=float, default=1.8, show_default=True, help="Of the data for the energy, in dB.")
@click.option("--simulated-processors", type=int, default=3, show_default=True, help="Of a cascade, for --energy.")
@click.option("--liberty", help="A Liberty file of sky130_fd_sc_hd, or `bundled`.  [default: the PDK's]")
@click.option("--corner", help="One of the PDK's, such as ss_100C_1v60.  [default: tt_025C_1v80]")
@click.option("-o", "--output", type=PATH, help="A folder for the report, the netlist, the layout and its runs.")
@seed_option()
@json_option
def asic(as_json: bool, **options: Any) -> int:
    """Area, timing and energy on SkyWater 130 nm."""
    from ldpcgen.flows.asic.command import measure_asic
    from ldpcgen.flows.reports.tables import asic_table

    report = measure_asic(options.pop("core"), progress=tell, **options)
    if as_json:
        print_json(report.as_json())
    else:
        print_table(asic_table(report))
    for note in report.notes:
        tell(note)
    return 0 if report.passed else 1


@click.group()
def pdk() -> None:
    """SkyWater's process design kit."""


@pdk.command()
@json_option
def install(as_json: bool) -> None:
    """Get the PDK through ciel, into PDK_ROOT or ~/.ciel."""
    from ldpcgen.flows.asic.layout_tools import pdk_install

    root = pdk_install()
    if as_json:
        print_json({"pdk_root": str(root)})
    else:
        click.echo(f"The PDK is in {root}")


COMMANDS = [fpga, asic, pdk]
