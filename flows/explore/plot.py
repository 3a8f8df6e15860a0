"""The front as a picture."""

from pathlib import Path

from matplotlib.figure import Figure

from ldpcgen.flows.explore.results import ExploreReport
from ldpcgen.flows.reports.figures import plain, save_figure


def draw_front(report: ExploreReport, path: Path) -> None:
    """Throughput and the second cost against size. Dominated designs are hollow."""
    asked, figure = report.requirement, Figure(figsize=(9, 4.6), layout="constrained")
    speed, cost = figure.subplots(1, 2, sharex=True)
    for index, design in enumerate([*report.designs, *report.dominated]):
        size, second, slowness = design.costs
        fill = "full" if index < len(report.designs) else "none"
        label = plain(f"{index + 1}: {design.core}, {design.code}")
        speed.plot(size, -slowness, "o", color=f"C{index}", fillstyle=fill, label=label)
        cost.plot(size, second, "o", color=f"C{index}", fillstyle=fill)
    clocked = report.designs[0].throughput_mbps is not None
    throughput = "Throughput (Mb/s)" if asked.device else "Throughput after layout (Mb/s, estimated)"
    speed.set(yscale="log", ylabel=throughput if clocked else "Information bits a clock")
    cost.set(ylabel="Block RAMs" if asked.device else "Energy (pJ a bit)", ylim=(0, None))
    for axes in (speed, cost):
        axes.set(xlabel="LUTs" if asked.device else "Core area after layout (mm², estimated)", xlim=(0, None))
        axes.grid(alpha=0.4)
    figure.suptitle(f"BER {asked.ber:g} at {asked.point_text}, on {asked.device or 'SkyWater 130 nm'}")
    figure.legend(loc="outside lower center", ncols=2, fontsize="small")
    save_figure(figure, path)
