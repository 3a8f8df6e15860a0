"""Options and printing that the commands share."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import click

if TYPE_CHECKING:
    from ldpcgen.flows.reports.tables import Table
    from ldpcgen.hdl.options import Option

PATH = click.Path(path_type=Path, readable=False)

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object, and nothing else.")
core_argument = click.argument("core")
jobs_option = click.option("--jobs", type=int, help="Work done at once.  [default: every processor core]")


def seed_option(default: int = 0) -> Callable[[Any], Any]:
    return click.option("--seed", type=int, default=default, show_default=True, help="Seed of every random choice.")


def output_option(what: str) -> Callable[[Any], Any]:
    return click.option("-o", "--output", type=PATH, required=True, help=what)


def rate_matching_options(command: Callable[..., Any]) -> Any:
    shorten = click.option(
        "--shorten", default=0, help="Of a block code: the last information bits, zero and not sent."
    )
    puncture = click.option("--puncture", default=0, help="Of a block code: the last parity bits, not sent.")
    return shorten(puncture(command))


def channel_options(command: Callable[..., Any]) -> Any:
    modulations = ["bpsk", "qpsk", "8psk", "16apsk", "32apsk", "16qam", "64qam", "256qam", "1024qam"]
    choices = {
        "--modulation": (modulations, "[default: bpsk]"),
        "--fading": (["none", "rayleigh"], "A gain for each symbol, known to the receiver.  [default: none]"),
        "--demapper": (["exact", "max-log"], "[default: exact]"),
        "--mapping": (["plain", "nr", "wifi", "wimax", "dvb"], "Whose labels and interleaver.  [default: the code's]"),
    }
    for flag, (names, text) in reversed(choices.items()):
        command = click.option(flag, type=click.Choice(names, case_sensitive=False), help=text)(command)
    return command


mode_option = click.option("--mode", type=int, help="Which code of a core with several, as core.json numbers them.")


def matrix_options() -> list[click.Option]:
    """What a matrix file may leave open."""
    layouts = click.Choice(["base", "dense", "columns-first", "rows-first", "row-lists"])
    return [
        click.Option(["--z"], type=int, help="The size of a circulant, for the file of a base matrix."),
        click.Option(["--layout"], type=layouts, help="How to read a matrix file that could be read in two ways."),
        click.Option(
            ["--scaling"], type=click.Choice(["floor", "modulo"]), help="Fit shifts to --z; floor is from 96."
        ),
        click.Option(["--entry"], help="Which matrix to take from a file that holds several."),
        click.Option(["--code-length"], type=int, help="The file is a DVB or ATSC table of addresses, of this length."),
    ]


def click_option(option: "Option") -> click.Option:
    """An option that is not given stays None, so that a preset or the core can fill it in."""
    text = option.help if option.default is None else f"{option.help}  [default: {option.default}]"
    if option.kind is bool:
        return click.Option([f"{option.flag}/--no-{option.flag[2:]}"], default=None, help=text)
    return click.Option([option.flag], type=click.Choice(option.choices) if option.choices else option.kind, help=text)


class CoreCommand(click.Command):
    """A command that also takes the options of the core that its arguments name."""

    role: Literal["encoder", "decoder"] | None = None
    """Set where the core is named by --core, and has a default."""

    def _named_core(self, args: list[str]) -> Any:
        from ldpcgen.hdl.catalog import default_core
        from ldpcgen.hdl.options import with_code_loaded

        values = self._split(args)
        name = values.get("--core" if self.role else "")
        if self.role and not name:
            reading = {each.name: each.type(values.get(each.opts[0]), each) for each in matrix_options() if each.name}
            name = default_core(self.role, with_code_loaded(reading | {"code": values.get("--code")})["code"])
        return name and self.kind_named(name)

    def kind_named(self, name: str) -> Any:
        from ldpcgen.hdl.catalog import core_class

        return core_class(name)

    def _split(self, args: list[str]) -> dict[str, str]:
        """Options with their values, and under "" the first argument that is neither."""
        from ldpcgen.hdl.catalog import switches

        bare = {"-h", "--help", *switches()}
        bare |= {
            name for each in self.params if getattr(each, "is_flag", False) for name in each.opts + each.secondary_opts
        }
        values: dict[str, str] = {}
        rest = iter(args)
        for word in rest:
            if not word.startswith("-"):
                values.setdefault("", word)
            elif "=" in word:
                values.update([word.partition("=")[::2]])
            elif word not in bare and (word.startswith("--") or len(word) == 2):
                values[word] = next(rest, "")
        return values

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["core options"] = []
        if (self.role or args not in ([], ["-h"], ["--help"])) and (kind := self._named_core(args)):
            ctx.meta["core options"] = self.options_of(kind)
        return super().parse_args(ctx, args)

    def options_of(self, kind: Any) -> list[click.Option]:
        from ldpcgen.hdl.catalog import file_code
        from ldpcgen.hdl.options import options_of

        own = {each.name for each in self.params}
        code = file_code(kind) if self.role else kind.default_code
        return [
            click.Option(
                ["--code"], multiple=True, help=f"A built-in code or a file; several are modes.  [default: {code}]"
            ),
            *matrix_options(),
            click.Option(["--preset"], help=f"A named design point: {', '.join(kind.presets)}."),
            *(click_option(each) for each in options_of(kind) if each.name not in own),
        ]

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        return [*super().get_params(ctx), *ctx.meta.get("core options", [])]


def tell(message: str) -> None:
    """Progress goes to standard error."""
    click.echo(message, err=True)


def print_json(document: object) -> None:
    from ldpcgen.models.files.storage import json_text

    click.echo(json_text(document), nl=False)


def rich_table(table: "Table") -> Any:
    from rich import box
    from rich.table import Table as RichTable
    from rich.text import Text

    result = RichTable(
        *table.header, show_header=bool(table.header), box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False
    )
    for row in table.rows:
        result.add_row(*map(Text, row))
    return result


def print_table(table: "Table") -> None:
    from rich.console import Console

    Console(width=None if os.isatty(1) else 200).print(rich_table(table))
