"""What the encoders' and the decoders' ladders share: every version on every code, at one clock."""

from collections.abc import Sequence
from pathlib import Path
from statistics import mean
from typing import Any

from matplotlib.figure import Figure

from benchmarks.asic_rows import asic_row
from benchmarks.page import table
from benchmarks.record import Record, Row
from ldpcgen.flows.reports.figures import save_figure

CODES = ["pncc-192-16", "pncc-288-24", "pncc-768-64", "pncc-288-4"]


def _rung(core: str, **options: Any) -> Row:
    """Area and energy are those of the largest block: a processor, or an encoder's data path."""
    row = asic_row(core, framing=False, energy=True, **options)
    block = max(row["blocks"], key=lambda each: each["name"] != "streams and control")
    return row | {"area": block["area_mm2"], "energy_pj": row["energy"]["pj_per_bit_by_block"][block["name"]]}


def measure_ladder(record: Record, cores: Sequence[str], **options: Any) -> None:
    for code in CODES:
        for core in cores:
            record.row(f"{core} on {code}", _rung, core, code=code, **options)


def ratio(record: Record, key: str, core: str, base: str, codes: Sequence[str] = CODES) -> float:
    return mean(record.rows[f"{core} on {code}"][key] / record.rows[f"{base} on {code}"][key] for code in codes)


def figures_table(record: Record, cores: Sequence[str]) -> str:
    def cell(row: Row) -> str:
        return f"{row['area']:.3g} / {row['fmax_mhz']:.0f} / {row['energy_pj']:.3g}"

    lines = [[f"`{core}`", *(cell(record.rows[f"{core} on {code}"]) for code in CODES)] for core in cores]
    return table(["mm² / fmax in MHz / pJ a bit", *(f"`{code}`" for code in CODES)], lines)


def draw_ladder(record: Record, cores: Sequence[str], base: str, thesis: dict[str, list[float]], path: Path) -> None:
    """`thesis` has, for `area` and `energy_pj`, his figures relative to the base, from the base on."""
    figure, names = Figure(figsize=(9, 3.4), layout="constrained"), [core.rpartition("-")[2] for core in cores]
    for axes, (key, title) in zip(
        figure.subplots(1, 2), {"area": "Area", "energy_pj": "Energy a bit"}.items(), strict=True
    ):
        for code in CODES:
            axes.plot(names, [ratio(record, key, core, base, [code]) for core in cores], "o-", label=code)
        first = cores.index(base)
        axes.plot(names[first : first + len(thesis[key])], thesis[key], "ks--", label="Brandon, 90 nm")
        axes.set(title=f"{title}, relative to {names[first]}", ylim=(0, None))
        axes.grid(alpha=0.4)
    axes.legend(fontsize="small")
    save_figure(figure, path)
