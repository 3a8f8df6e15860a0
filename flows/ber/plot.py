"""BER curves with their intervals, beside the uncoded curve and the Shannon limit."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from ldpcgen.flows.ber.results import BerReport
from ldpcgen.flows.reports.figures import plain
from ldpcgen.models.channel.limits import shannon_limit, uncoded_ber


def _distinctions(report: BerReport, reports: Sequence[BerReport]) -> list[str]:
    """The options that tell a run from others with the same label."""
    alike = [other for other in reports if other.label == report.label]
    return [
        f"{name} {value}"
        for name, value in report.options.items()
        if any(other.options.get(name) != value for other in alike)
    ]


def ber_figure(reports: Sequence[BerReport]) -> Figure:
    """A point without errors is drawn as its upper bound, with a triangle."""
    figure = Figure(figsize=(7.2, 4.6), layout="constrained")
    axes = figure.subplots()
    for index, report in enumerate(reports):
        points = sorted(report.points, key=lambda point: point.ebn0)
        seen, unseen = [p for p in points if p.bit_errors], [p for p in points if not p.bit_errors]
        spread = [[p.ber - p.ber_low for p in seen], [p.ber_high - p.ber for p in seen]]
        label = ", ".join([report.label, *_distinctions(report, reports)])
        x, y = [p.ebn0 for p in seen], [p.ber for p in seen]
        axes.errorbar(x, y, np.maximum(spread, 0), fmt="o-", capsize=2, label=plain(label), color=f"C{index}")
        axes.plot([p.ebn0 for p in unseen], [p.ber_high for p in unseen], "v", color=f"C{index}", fillstyle="none")
    limits = {rate: shannon_limit(rate) for rate in sorted({report.rate for report in reports})}
    for rate, limit in limits.items():
        axes.axvline(limit, color="grey", linestyle=":", label=f"Shannon limit for BPSK at rate {rate:.3g}")
    points = [point for report in reports for point in report.points]
    values = [point.ebn0 for point in points] + list(limits.values())
    span = np.linspace(min(values) - 0.2, max(values) + 0.2, 100)
    axes.plot(span, uncoded_ber(span), "--", color="grey", label="Uncoded BPSK")
    lowest = min(point.ber or point.ber_high for point in points)
    axes.set(yscale="log", xlabel="Eb/N0 (dB)", ylabel="Bit error rate", xlim=span[[0, -1]], ylim=(lowest / 10, 1))
    axes.grid(which="major", alpha=0.4)
    axes.legend(fontsize="small", loc="lower left")
    return figure
