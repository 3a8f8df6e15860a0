"""Commands that list, generate, verify and build cores."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ldpcgen.cli.common import (
    PATH,
    CoreCommand,
    core_argument,
    jobs_option,
    json_option,
    output_option,
    print_json,
    print_table,
    seed_option,
    tell,
)

if TYPE_CHECKING:
    from ldpcgen.flows.verify.command import VerifyReport


@click.command()
@json_option
def cores(as_json: bool) -> None:
    """List the cores."""
    from ldpcgen.flows.reports.tables import Table
    from ldpcgen.hdl import catalog
    from ldpcgen.hdl.options import options_of

    listed = [
        {
            "name": core.name,
            "summary": core.summary,
            "default_code": core.default_code,
            "options": {each.name: each.default for each in options_of(core)},
            "presets": list(core.presets),
        }
        for core in catalog.cores()
    ]
    if as_json:
        print_json({"cores": listed})
    else:
        print_table(Table([(core.name, core.summary) for core in catalog.cores()], ("Core", "What it is")))


@click.command(cls=CoreCommand)
@core_argument
@output_option("The folder to write.")
@seed_option()
@json_option
def generate(as_json: bool, output: Path, **options: Any) -> None:
    """Write Verilog, core.json, a FuseSoC file, constraints and a test bench."""
    from ldpcgen.flows.generate.command import generate

    description = generate(options.pop("core"), output, **options)
    if as_json:
        print_json(description.as_json())
    else:
        click.echo(f"Wrote {description.top} ({len(description.files)} modules) to {output}")
        if options.get("target") is None and any("clock_gate" in name for name in description.files):
            click.echo("This is the form for a chip, with clock gates. For an FPGA, give --target fpga.")


def _verdict(report: "VerifyReport") -> str:
    if report.passed:
        return (
            f"Passed: {report.bits_compared:,} bits equal the model. {report.info_bits_per_cycle:g} information bits"
            f" a cycle; latency {report.latency_cycles} cycles."
        )
    failed = next((each for each in report.scenarios if each.problem), None)
    if failed is None:
        return "FAILED in lint: the Verilog may not do what its source says. Mend the warnings that --json lists."
    return f"FAILED in '{failed.name}': {failed.problem}. `ldpcgen verify --waveform FILE.vcd` records it."


@click.command(cls=CoreCommand)
@core_argument
@click.option("--simulator", type=click.Choice(["auto", "icarus", "verilator"]), default="auto", help="auto: by size.")
@click.option("--bits", type=float, help="Information bits in the steady stream, such as 1e6.")
@click.option("--waveform", type=PATH, help="Write a VCD of the first scenario that fails, or else of the first.")
@seed_option()
@json_option
def verify(as_json: bool, **options: Any) -> int:
    """Co-simulate the Verilog against the model."""
    from ldpcgen.flows.reports.tables import verify_table
    from ldpcgen.flows.verify.command import verify

    report = verify(options.pop("core"), progress=tell, **options)
    if as_json:
        print_json(report.as_json())
    else:
        print_table(verify_table(report))
    click.echo(_verdict(report), err=as_json)
    return 0 if report.passed else 1


@click.command(cls=CoreCommand)
@core_argument
@output_option("The folder to write.")
@click.option("--flows", type=click.Choice(["none", "fpga", "asic", "all"]), default="all", show_default=True)
@click.option("--device", default="ecp5-85k", show_default=True, help="The FPGA.")
@click.option("--route", is_flag=True, help="Also place and route, which can take long.")
@click.option("--logic-only", is_flag=True, help="Leave the RAMs out of the ASIC figures, which then have no energy.")
@click.option("--ebn0", help="Points of the BER curve, such as 2:3:0.25.")
@click.option("--max-bits", type=float, help="Bits after which a point of the curve stops.")
@seed_option()
@jobs_option
@json_option
def build(as_json: bool, output: Path, **options: Any) -> int:
    """Generate, verify, simulate BER, run the flows, and write a datasheet."""
    from ldpcgen.flows.build import DATASHEET, build

    report = build(options.pop("core"), output, progress=tell, **options)
    if as_json:
        print_json(report.as_json())
    for note in report.asic.notes if report.asic else ():
        tell(note)
    verdict = _verdict(report.verify)
    if report.verify.passed and not report.passed:
        verdict = "FAILED: the Verilog equals its model, but see the warning or the note above."
    click.echo(f"{verdict}\nThe datasheet is {output / DATASHEET}", err=as_json)
    return 0 if report.passed else 1


COMMANDS = [cores, generate, verify, build]
