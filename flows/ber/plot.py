"""BER curves with their intervals, beside the uncoded curve and the Shannon limit."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ldpcgen.flows.ber.results import BerReport
from ldpcgen.flows.reports.figures import plain
from ldpcgen.models.channel.modem import esn0_offset
from ldpcgen.models.channel.modem_limits import limit_of, uncoded_ber


def _settings(report: BerReport) -> dict[str, object]:
    return report.options | {"mapping": report.mapping}


def _distinctions(report: BerReport, reports: Sequence[BerReport]) -> list[str]:
    """The options that tell a run from others with the same label."""
    alike = [other for other in reports if other.label == report.label]
    return [
        f"{name} {value}"
        for name, value in _settings(report).items()
        if any(_settings(other).get(name) != value for other in alike)
    ]


def _offset(report: BerReport) -> float:
    """Es/N0 less Eb/N0. Runs of the first release have no Es/N0."""
    point = report.points[0]
    return esn0_offset(None, report.rate) if point.esn0 is None else point.esn0 - point.ebn0


def _draw_bounds(axes: Axes, reports: Sequence[BerReport], by_symbol: bool) -> None:
    """Of each modulation: the limit at each rate, and the curve without a code."""
    known = [(report, modem) for report in reports if (modem := report.modem)]
    limits = {
        f"Shannon limit for {modem.label} at rate {report.rate:.3g}": limit_of(modem, report.rate)
        + by_symbol * _offset(report)
        for report, modem in known
    }
    for label, limit in limits.items():
        axes.axvline(limit, color="grey", linestyle=":", label=label)
    values = [point.ebn0 + by_symbol * _offset(report) for report in reports for point in report.points]
    span = np.linspace(min([*values, *limits.values()]) - 0.2, max([*values, *limits.values()]) + 0.2, 100)
    for style, (label, modem) in zip(cycle(["--", "-."]), {modem.label: modem for _, modem in known}.items()):
        curve = uncoded_ber(modem, span - by_symbol * esn0_offset(modem, 1))
        axes.plot(span, curve, style, color="grey", label=f"Uncoded {label}")
    axes.set(xlim=span[[0, -1]], xlabel="Es/N0 (dB)" if by_symbol else "Eb/N0 (dB)")


def ber_figure(reports: Sequence[BerReport]) -> Figure:
    """A point without errors is drawn as its upper bound, with a triangle."""
    figure = Figure(figsize=(7.2, 4.6), layout="constrained")
    axes, by_symbol = figure.subplots(), reports[0].axis == "esn0"
    for index, report in enumerate(reports):
        points = sorted(report.points, key=lambda point: point.ebn0)
        seen, unseen = [p for p in points if p.bit_errors], [p for p in points if not p.bit_errors]
        spread = [[p.ber - p.ber_low for p in seen], [p.ber_high - p.ber for p in seen]]
        label = ", ".join([report.label, *_distinctions(report, reports)])
        shift = by_symbol * _offset(report)
        x, y = [p.ebn0 + shift for p in seen], [p.ber for p in seen]
        axes.errorbar(x, y, np.maximum(spread, 0), fmt="o-", capsize=2, label=plain(label), color=f"C{index}")
        axes.plot(
            [p.ebn0 + shift for p in unseen], [p.ber_high for p in unseen], "v", color=f"C{index}", fillstyle="none"
        )
    _draw_bounds(axes, reports, by_symbol)
    lowest = min(point.ber or point.ber_high for report in reports for point in report.points)
    axes.set(yscale="log", ylabel="Bit error rate", ylim=(lowest / 10, 1))
    axes.grid(which="major", alpha=0.4)
    axes.legend(fontsize="small", loc="lower left")
    return figure
