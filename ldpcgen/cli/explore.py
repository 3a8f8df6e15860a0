"""`ldpcgen explore`."""

from typing import Any

import click

from ldpcgen.cli.common import (
    PATH,
    channel_options,
    jobs_option,
    json_option,
    matrix_options,
    print_json,
    print_table,
    seed_option,
    tell,
)


@click.command(params=[*matrix_options()])
@click.option("--ebn0", type=float, help="In dB.")
@click.option("--esn0", type=float, help="In place of --ebn0: the energy of a symbol over N0.")
@channel_options
@click.option("--ber", type=float, required=True, help="The most bit errors there, such as 1e-6.")
@click.option("--min-throughput", type=float, help="In Mb/s of information.")
@click.option("--max-latency", type=float, help="In µs, from the first input to the first output.")
@click.option("--max-area", type=float, help="In mm² of core, as estimated after layout.")
@click.option("--max-luts", type=int, help="The same for an FPGA.")
@click.option("--rate", help="Only codes of this rate, such as 3/4.  [default: any]")
@click.option("--code", multiple=True, help="Only this built-in code or file; several are modes.")
@click.option("--mode", type=int, help="The one that must meet the requirement, of a code with several.")
@click.option("--target", type=click.Choice(["asic", "fpga"]), help="SkyWater 130 nm, or an FPGA.  [default: asic]")
@click.option("--device", help="The FPGA.  [default: ecp5-85k]")
@click.option("--designs", default=3, show_default=True, help="How many to prove and synthesise.")
@click.option("--time-limit", type=float, help="In seconds. The same command goes on from there.")
@click.option("--scheduler", metavar="ADDRESS", help="Simulate error rates on this Dask cluster.")
@click.option("-o", "--output", type=PATH, help="Save the report as JSON.")
@click.option("--plot", type=PATH, help="Draw the front into a .png or .svg file.")
@seed_option()
@jobs_option
@json_option
def explore(as_json: bool, code: tuple[str, ...], **options: Any) -> int:
    """Find the cheapest decoders that meet a BER."""
    from ldpcgen.flows.explore.command import explore
    from ldpcgen.flows.reports.tables import explore_notes, explore_table

    report = explore(code=code or None, progress=tell, **options)
    if as_json:
        print_json(report.as_json())
    elif report.designs:
        print_table(explore_table(report))
        click.echo("".join(f"\n{index}: {each.command}" for index, each in enumerate(report.designs, 1)) + "\n")
    click.echo(explore_notes(report), err=as_json)
    return 0 if report.designs else 1


COMMANDS = [explore]
