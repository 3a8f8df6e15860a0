"""A core's datasheet: one HTML file that needs nothing else."""

import base64
from collections.abc import Callable, Container
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from markupsafe import Markup

from ldpcgen.flows.ber.plot import ber_figure
from ldpcgen.flows.reports import tables
from ldpcgen.flows.reports.build_report import BuildReport
from ldpcgen.flows.reports.figures import figure_bytes
from ldpcgen.flows.reports.templating import render
from ldpcgen.flows.verify.handshakes import Cycle, Side
from ldpcgen.hdl.core import Core

BREAK = "…"
LONGEST_LABEL = 100_000  # that fits into a cycle


@dataclass(frozen=True)
class Wave:
    """A cell is "0" or "1" for a level, a label or "" for a bus, or BREAK for cycles left out."""

    name: str
    cells: list[str]
    is_bus: bool


def _waves(cycles: tuple[Cycle, ...], ports: Container[str]) -> list[Wave]:
    columns: list[Cycle | None] = []
    for before, each in zip((None, *cycles), cycles, strict=False):
        columns += [None, each] if before and each.cycle > before.cycle + 1 else [each]
    cells: dict[str, Callable[[Side], object]] = {
        "tvalid": lambda side: int(side.beat is not None),
        "tready": lambda side: int(side.ready),
        "tdata": lambda side: "" if side.beat is None else side.beat,
        "tlast": lambda side: int(side.last),
        "tuser": lambda side: "" if side.beat is None else side.user if side.user < LONGEST_LABEL else "user",
    }
    waves = [Wave("cycle", [str(each.cycle) if each else BREAK for each in columns], is_bus=True)]
    for port in ("s_axis", "m_axis"):
        for signal, cell in cells.items():
            row = [str(cell(getattr(each, port))) if each else BREAK for each in columns]
            waves.append(Wave(f"{port}_{signal}", row, is_bus=signal in ("tdata", "tuser")))
    return [wave for wave in waves if wave.name == "cycle" or wave.name in ports]


def _port_meanings(core: Core) -> dict[str, str]:
    meanings = dict(core.design.top.port_notes)
    for name, port in (("s_axis_tuser", core.port_in), ("m_axis_tuser", core.port_out)):
        meanings[name] = " ".join(f"{field.name} ({field.width} bit): {field.meaning}" for field in port.user)
    return meanings


def _stages(core: Core) -> list[list[str]]:
    before = [f"Saturation\nto {core.port_in.lane_bits} bits"] if core.port_in.soft else []
    before += [f"Gearbox\n{core.port_in.lanes} to {core.beat_in.lanes}"] if core.has_gearbox_in else []
    after = [f"Gearbox\n{core.beat_out.lanes} to {core.port_out.lanes}"] if core.has_gearbox_out else []
    return [stage.split("\n") for stage in (*before, *core.all_stages, *after)]


def _layout_picture(report: BuildReport) -> str | None:
    layout = report.asic.layout if report.asic else None
    return base64.b64encode(Path(layout.picture).read_bytes()).decode() if layout and layout.picture else None


def datasheet(core: Core, report: BuildReport) -> str:
    curve = None
    if report.ber:
        drawing = figure_bytes(ber_figure([report.ber]), "svg").decode()
        curve = Markup(drawing[drawing.index("<svg") :])  # Matplotlib has escaped the labels
    return render(
        "datasheet.html",
        report=report,
        summary=core.summary,
        rate=Fraction(core.rate).limit_denominator(1 << 20),
        command=f"{core.recipe} -o again",
        meanings=_port_meanings(core),
        stages=_stages(core),
        waves=_waves(report.verify.first_frame, report.description.ports),
        curve=curve,
        layout_picture=_layout_picture(report),
        tables=tables,
    )
