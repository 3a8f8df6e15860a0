"""Error rates of the layered decoder."""

from pathlib import Path

import ldpcgen
from benchmarks.page import table
from benchmarks.record import Record, Row
from ldpcgen.flows.ber.outputs import run_from_json
from ldpcgen.flows.reports.tables import ber_table

DEFAULT = "pncc-512-64-d3"
# By code: Eb/N0, and the most bits of a point.
CURVES = {
    DEFAULT: ("1.75:3.25:0.25", 3e10),
    "pncc-384-32-2/3": ("2.5:3.5:0.25", 5e8),
    "pncc-384-32-3/4": ("3:4:0.25", 5e8),
    "pncc-384-32-5/6": ("3.5:4.5:0.25", 5e8),
}


def _curve(code: str) -> Row:
    return ldpcgen.ber("pncc-dec-layered", code=code, ebn0=CURVES[code][0], max_bits=CURVES[code][1]).as_json()


def measure(record: Record) -> None:
    for code in CURVES:
        record.row(code, _curve, code)


def draw(record: Record, path: Path) -> None:
    ldpcgen.plot([run_from_json(row) for row in record.rows.values()], path)


def section(record: Record) -> str:
    points = ber_table(run_from_json(record.rows[DEFAULT]).points)
    return f"""The default core, and in the picture the same seven processors on the codes of higher rates.

{table(points.header[:-1], (row[:-1] for row in points.rows))}

![BER of the layered decoder at four rates](figures/layered_curves.svg)"""
