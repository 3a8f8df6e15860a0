"""The files that an error-rate run leaves, and reading a saved run again."""

import csv
import io
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from ldpcgen.flows.ber.results import BerPoint, BerReport, Transmitted
from ldpcgen.flows.reports.report import FORMAT_VERSION
from ldpcgen.models.errors import InputError
from ldpcgen.models.files.storage import (
    json_text,
    picture_format,
    read_json,
    refuse_overwriting,
    require_writable,
    write_text,
)


def _points_from_json(points: list[dict[str, Any]]) -> tuple[BerPoint, ...]:
    return tuple(
        BerPoint(**{each.name: point[each.name] + 0 for each in fields(BerPoint) if point.get(each.name) is not None})
        for point in points
    )


def run_from_json(run: dict[str, Any]) -> BerReport:
    """A search's trials are left out."""
    known = {each.name: run[each.name] for each in fields(BerReport) if each.name in run.keys() - {"target"}}
    earlier = (
        Transmitted(each["rv"], _points_from_json(each["points"])) for each in run.get("earlier_transmissions", ())
    )
    known |= {"points": _points_from_json(run["points"]), "earlier_transmissions": tuple(earlier)}
    return BerReport(**known)


def read_run(path: str | Path) -> BerReport:
    """A run that `ber` saved, or the one in a build's report.json."""
    document = read_json(Path(path), "the JSON of `ldpcgen ber`", FORMAT_VERSION)
    with suppress(KeyError, TypeError, AttributeError, InputError):
        report = run_from_json(document.get("ber") or document)
        sound = [abs(p.ebn0) < 100 and 0 <= p.ber_low <= p.ber <= p.ber_high <= 1 and p.ber_high for p in report.points]
        if sound and all(sound) and 0.001 < report.rate < 0.999 and report.label:
            return report
    raise InputError(f"{path} holds no BER run; give the JSON of `ldpcgen ber`, or a build's report.json.")


def plot(runs: Sequence[BerReport | str | Path], output: str | Path) -> None:
    """Draw runs, or their saved JSON files, into one PNG or SVG picture."""
    from ldpcgen.flows.ber.plot import ber_figure
    from ldpcgen.flows.reports.figures import save_figure

    if not runs:
        raise InputError("There is nothing to draw; give at least one run.")
    refuse_overwriting(runs, [output])
    reports = [run if isinstance(run, BerReport) else read_run(run) for run in runs]
    save_figure(ber_figure([each for report in reports for each in report.by_transmission]), Path(output))


def csv_text(report: BerReport) -> str:
    text = io.StringIO()
    names = [each.name for each in fields(BerPoint) if each.name != "esn0" or report.shows_esn0]
    names += ["transmissions"] * bool(report.earlier_transmissions)
    writer = csv.DictWriter(text, names, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    for count, each in enumerate(report.by_transmission, 1):
        writer.writerows(asdict(point) | {"transmissions": count} for point in each.points)
    return text.getvalue()


@dataclass(frozen=True)
class Outputs:
    """Checked before the run, so that no hour of simulation ends in a wrong file name."""

    json: Path | None
    csv: Path | None
    picture: Path | None
    overlay: tuple[BerReport, ...]

    @classmethod
    def checked(
        cls,
        output: str | Path | None,
        csv: str | Path | None,
        picture: str | Path | None,
        overlay: Sequence[str | Path],
        checkpoint: str | Path | None,
    ) -> "Outputs":
        kind = Path(output or "").suffix.lower()
        if (kind == ".csv" and csv) or (kind in (".png", ".svg") and picture):
            raise InputError(f"-o {output} and --{'csv' if kind == '.csv' else 'plot'} ask for the same; give one.")
        if kind == ".csv":
            output, csv = None, output
        elif kind in (".png", ".svg"):
            output, picture = None, output
        if overlay and not picture:
            raise InputError("--overlay needs a --plot to draw into.")
        if picture:
            picture_format(Path(picture))
        paths = [None if name is None else Path(name) for name in (output, csv, picture, checkpoint)]
        written = [path.resolve() for path in paths if path]
        if len(set(written)) < len(written):
            raise InputError("Two of -o, --csv, --plot and --checkpoint name one file; give each its own.")
        for path in written:
            require_writable(path)
        return cls(paths[0], paths[1], paths[2], tuple(map(read_run, overlay)))

    def write(self, report: BerReport) -> None:
        if self.json:
            write_text(self.json, json_text(report.as_json()))
        if self.csv:
            write_text(self.csv, csv_text(report))
        if self.picture:
            plot([report, *self.overlay], self.picture)
