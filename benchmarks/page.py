"""docs/results.md, written from the reports."""

from collections.abc import Iterable, Sequence
from importlib import import_module
from pathlib import Path
from types import ModuleType

from benchmarks.record import Record

PAGE = Path(__file__).parents[1] / "docs" / "results.md"
NAMES = [
    "layouts",
    "layout_estimate",
    "comparison",
    "published_claims",
    "exploration",
    "layered_asic",
    "layered_fpga",
    "layered_curves",
    "layered_floors",
    "layered_levers",
    "prototypes",
    "block_rules",
    "block_cycles",
    "block_programs",
    "block_fpga",
    "block_asic",
    "block_quantisation",
    "nr_fpga",
    "nr_curves",
    "nr_checks",
    "satellite_fpga",
    "satellite_curves",
    "satellite_checks",
    "shifters",
    "reference_curves",
    "decoder_ladder",
    "encoder_ladder",
    "truncation_gain",
    "thesis_processor",
    "processors_for_ber",
    "frame_position",
    "quantiser_steps",
    "code_selection",
    "library_accuracy",
    "mutation",
    "link_speed",
    "tool_speed",
]
INTRODUCTION = """# Results

This page is written from `benchmarks/reports/`. The command under each heading makes its figures again; without
`--fresh` it measures only the rows that a report lacks. Error rates are bit-true, on random data.
A pair such as 192/16 is [a convolutional code's period and ρ](glossary.md#codes).

A row of hardware records the hash of its Verilog. **Stale** marks one that was measured on other Verilog than ldpcgen
makes today, or with another synthesis script. `--stale` in place of `--fresh` measures those rows again.
"""


def module_of(name: str) -> ModuleType:
    """A benchmark has a title as its docstring, `measure(record)`, and `section(record)`, which gives Markdown."""
    return import_module(f"benchmarks.{name}")


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def stale_mark(record: Record) -> str:
    measured = {key: row["verilog"]["stale"] for key, row in record.rows.items() if "verilog" in row}
    stale = [key for key in measured if measured[key]]
    rows = "every figure of hardware here" if all(measured.values()) else "; ".join(stale)
    return f"**Stale:** {rows}.\n\n" if stale else ""


def page_text() -> str:
    sections = [INTRODUCTION]
    for name in NAMES:
        benchmark, record = module_of(name), Record(name)
        if record.complete:
            title = (benchmark.__doc__ or name).splitlines()[0].removesuffix(".")
            sections.append(
                f"## {title}\n\n`python -m benchmarks --fresh {name}`\n\n{stale_mark(record)}{benchmark.section(record)}\n"
            )
    return "\n".join(sections)
