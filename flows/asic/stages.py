"""How far `asic` goes: what the user asked for, what the tools allow, and what ends in time."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias, get_args

from ldpcgen.asic.layout import LayoutStage
from ldpcgen.flows.asic.layout_tools import Launcher, find_launcher, require_layout_pdk
from ldpcgen.flows.asic.librelane_run import check_run_folder
from ldpcgen.models.errors import InputError, LdpcgenError

Stage: TypeAlias = Literal["auto", "synthesis", "global-route", "routed"]

AUTO_MINUTES = 30


@dataclass(frozen=True)
class Reach:
    asked: Stage
    launchers: dict[LayoutStage, Launcher]
    """For the stages that can run."""
    obstacle: str | None = None
    """To the first that cannot."""

    def choose(self, minutes: Mapping[str, int]) -> tuple[LayoutStage | None, str | None]:
        """The stage to run, if any; and for `auto`, what the one after it would take."""
        if self.asked != "auto":
            return next(iter(self.launchers), None), None
        chosen = None
        for stage in get_args(LayoutStage):
            cost = f"The next stage, {stage}, would take about {minutes[stage]} minutes on two cores"
            if stage not in self.launchers:
                return chosen, f"{cost}, but cannot run here. {self.obstacle}"
            if minutes[stage] > AUTO_MINUTES:
                return chosen, f"{cost}; --stage {stage} runs it."
            chosen = stage
        return chosen, None


def _launcher(stage: LayoutStage, liberty: str | Path | None, runs: Path) -> Launcher:
    if liberty is not None:
        raise InputError("A layout needs the PDK's own Liberty files; give --corner in place of --liberty.")
    require_layout_pdk()
    check_run_folder(runs)
    return find_launcher(stage)


def check_reach(stage: Stage, liberty: str | Path | None, runs: Path) -> Reach:
    """A stage that was asked for by name, and cannot run, is refused."""
    if stage not in get_args(Stage):
        raise InputError(f"--stage is {stage!r}; give one of {', '.join(get_args(Stage))}.")
    if stage == "synthesis":
        return Reach(stage, {})
    if stage != "auto":
        return Reach(stage, {stage: _launcher(stage, liberty, runs)})
    launchers = {}
    for each in get_args(LayoutStage):
        try:
            launchers[each] = _launcher(each, liberty, runs)
        except LdpcgenError as error:
            return Reach(stage, launchers, str(error))
    return Reach(stage, launchers)
