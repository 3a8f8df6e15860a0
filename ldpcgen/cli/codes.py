"""`ldpcgen code`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ldpcgen.cli.common import (
    PATH,
    json_option,
    matrix_options,
    output_option,
    print_json,
    print_table,
    rate_matching_options,
    seed_option,
)

if TYPE_CHECKING:
    from ldpcgen.models.codes import Code


@click.group()
def code() -> None:
    """List, inspect, export and construct codes."""


@code.command("list")
@json_option
def list_codes(as_json: bool) -> None:
    """List the built-in codes, with the rates that their shapes give."""
    from ldpcgen.flows.codes import code_list
    from ldpcgen.flows.reports.tables import Table
    from ldpcgen.models.code_families import family_of

    codes = [(each.name, each.kind, family_of(each).listed_rate) for each in code_list()]
    if as_json:
        print_json({"codes": [{"name": name, "kind": kind, "rate": float(rate)} for name, kind, rate in codes]})
    else:
        print_table(Table([(name, kind, str(rate)) for name, kind, rate in codes], ("Code", "Kind", "Rate")))


@code.command(params=[*matrix_options()])
@click.argument("name", metavar="CODE")
@click.option("--plot", type=PATH, help="Draw the parity-check matrix into a .png or .svg file.")
@json_option
def info(name: str, plot: Path | None, as_json: bool, **hints: Any) -> None:
    """Sizes, degrees and girth."""
    _print_info(name, as_json, plot=plot, **hints)


def _plain(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{count} of {degree}" for degree, count in value.items()) or "none"
    return ", ".join(map(str, value)) or "none" if isinstance(value, list) else "none" if value is None else str(value)


def _print_info(described: "Code | str", as_json: bool, **options: Any) -> None:
    from ldpcgen.flows.codes import code_info
    from ldpcgen.flows.reports.tables import Table

    facts = code_info(described, **options).as_json()
    if as_json:
        print_json(facts)
    else:
        print_table(Table([(key.replace("_", " "), _plain(value)) for key, value in facts.items()]))


@code.command(params=[*matrix_options()])
@click.argument("name", metavar="CODE")
@output_option("The file: .json, or for a block code .alist, .qc or .mtx.")
@rate_matching_options
@json_option
def export(name: str, output: Path, as_json: bool, **hints: Any) -> None:
    """Write a code to a file."""
    from ldpcgen.flows.codes import code_export

    code_export(name, output, **hints)
    if as_json:
        print_json({"code": name, "file": str(output)})


@code.group()
def design() -> None:
    """Construct a code."""


def _add_family(family: str, summary: str, *options: Callable[[Any], Any]) -> None:
    def construct(as_json: bool, **parameters: Any) -> None:
        from ldpcgen.flows.codes import code_design

        _print_info(code_design(family, **parameters), as_json)

    for option in reversed(
        [*options, output_option("The file: .json, or for a plain block code .alist, .qc or .mtx."), json_option]
    ):
        construct = option(construct)
    design.command(family, help=summary)(construct)


_add_family(
    "pncc",
    "A parallel-node convolutional code with few short cycles.",
    click.option("--period", type=int, required=True, help="The period, in checks."),
    click.option("--rho", type=int, required=True, help="Checks in a group; it divides the period."),
    click.option("--rate", default="1/2", show_default=True, help="1/2, 2/3, and so on up to 7/8."),
    click.option("--spacing", type=int, help="For pncc-dec-layered: the shortest delays that allow this --depth."),
    click.option("--rotations", type=int, help="The most different shifts of one edge; fewer make smaller hardware."),
    seed_option(),
)
_add_family(
    "fixed",
    "A convolutional code of fixed permutations, with short wires, for pncc-dec-layered.",
    click.option("--rho", type=int, required=True, help="Checks in a group."),
    click.option("--rate", default="1/2", show_default=True, help="1/2, 2/3, and so on up to 7/8."),
    click.option("--spacing", default=3, show_default=True, help="The deepest --depth that the decoder may have."),
    click.option("--memory", type=int, help="The longest delay.  [default: the least that --spacing allows]"),
    click.option("--rows", type=int, help="Of the grid in which the lanes stand on a chip.  [default: 4]"),
    click.option("--hop", type=float, help="The mean distance there between a bit's checks.  [default: any]"),
    click.option("--draws", default=3, show_default=True, help="The code with the least trapping sets is kept."),
    seed_option(),
)
_add_family(
    "qc",
    "A quasi-cyclic block code with few short cycles.",
    click.option("--z", type=int, required=True, help="The size of a circulant."),
    click.option("--rows", type=int, required=True, help="Block rows."),
    click.option("--columns", type=int, required=True, help="Block columns."),
    click.option(
        "--column-weight", type=int, help="Of the information, with dual-diagonal parity.  [default: all rows]"
    ),
    seed_option(),
)
_add_family(
    "cc",
    "A convolutional code for the serial cores.",
    click.option("--period", default=128, show_default=True, help="The period, in checks."),
    seed_option(),
)
_add_family(
    "aa",
    "An architecture-aware code of rate 1/2, for tdmp-dec.",
    click.option("--size", default=64, show_default=True, help="Of a permutation matrix: a power of two."),
    click.option("--rows", default=16, show_default=True, help="Block rows."),
    click.option("--permutations", type=click.Choice(["rotations", "random"]), default="rotations", show_default=True),
    seed_option(),
)
_add_family(
    "joint",
    "A (3, k)-regular code of L·k² bits, for joint-dec.",
    click.option("--row-weight", default=6, show_default=True, help="k."),
    click.option("--words", default=256, show_default=True, help="L, the bits of a processing element."),
    seed_option(),
)
for _family, _summary in {
    "array": "An array code.",
    "array-rc": "A rate-compatible array code, whose parity part is triangular.",
    "cyclotomic": "A regular code whose shifts are cyclotomic cosets.",
}.items():
    _add_family(
        _family,
        _summary,
        click.option("--p", type=int, required=True, help="The size of a circulant: a prime."),
        click.option("--column-weight", type=int, required=True, help="Block rows."),
        click.option("--row-weight", type=int, required=True, help="Block columns."),
    )


COMMANDS = [code]
