"""Registers our steps. LibreLane imports this file by its name, wherever LibreLane itself runs."""

import re
from decimal import Decimal
from pathlib import Path
from typing import Any, ClassVar, Optional

from librelane.common import Path as View
from librelane.config import Variable
from librelane.state import DesignFormat
from librelane.steps import OdbpyStep, OpenROAD, Step

__version__ = "1"

Updates = tuple[dict[Any, Any], dict[str, Any]]
"""The files and the metrics that a step gives."""


def script(name: str) -> str:
    return str(Path(__file__).absolute().with_name(name))


@Step.factory.register()
class PlacePins(OpenROAD.OpenROADStep):
    id = "Ldpcgen.PlacePins"
    name = "Pins at given places"

    def get_script_path(self) -> str:
        return script("place_pins.tcl")


@Step.factory.register()
class PlaceBeforePins(OpenROAD.GlobalPlacementSkipIO):
    id = "Ldpcgen.PlaceBeforePins"

    def get_script_path(self) -> str:
        return script("place.tcl")


@Step.factory.register()
class Place(OpenROAD.GlobalPlacement):
    id = "Ldpcgen.Place"

    def get_script_path(self) -> str:
        return script("place.tcl")


@Step.factory.register()
class CopyRegisters(OdbpyStep):
    id = "Ldpcgen.CopyRegisters"
    name = "Copies of flags with many loads"

    def get_script_path(self) -> str:
        return script("copy_registers.py")


@Step.factory.register()
class ClockLeaves(OdbpyStep):
    id = "Ldpcgen.ClockLeaves"
    name = "Clock gates at the leaves"

    def get_script_path(self) -> str:
        return script("clock_leaves.py")


@Step.factory.register()
class BufferTrees(OdbpyStep):
    id = "Ldpcgen.BufferTrees"
    name = "Buffers for signals with many loads"

    def get_script_path(self) -> str:
        return script("buffer_trees.py")


@Step.factory.register()
class ClockTree(OpenROAD.CTS):
    id = "Ldpcgen.ClockTree"
    name = "Clock tree above the gates"
    config_vars: ClassVar = [
        *OpenROAD.CTS.config_vars,
        Variable("LDPCGEN_MACRO_LATENCIES", Optional[dict[str, Decimal]], "Of each macro's own tree.", units="ns"),  # noqa: UP045
    ]

    def get_script_path(self) -> str:
        return script("clock_tree.tcl")


@Step.factory.register()
class DelayInputs(OpenROAD.ResizerStep):
    id = "Ldpcgen.DelayInputs"
    name = "Delay at the inputs, for hold"

    def get_script_path(self) -> str:
        return script("delay_inputs.tcl")


@Step.factory.register()
class RepairSetup(OpenROAD.ResizerTimingPostCTS):
    """LibreLane's own step repairs every corner, although the slow one cannot meet a clock set for the typical."""

    id = "Ldpcgen.RepairSetup"
    name = "Setup repair at one corner"

    def get_script_path(self) -> str:
        return script("repair_setup.tcl")

    def run(self, state_in: Any, **kwargs: Any) -> Any:
        return OpenROAD.OpenROADStep.run(self, state_in, **kwargs)


@Step.factory.register()
class GlobalRoute(OpenROAD.ResizerStep):
    id = "Ldpcgen.GlobalRoute"
    name = "Global route, with repair of slew, hold and antennas"
    outputs: ClassVar = [*OpenROAD.OpenROADStep.outputs, DesignFormat.OPENROAD_LEF]
    config_vars: ClassVar = OpenROAD.RepairDesignPostGPL.config_vars

    def get_script_path(self) -> str:
        return script("global_route.tcl")

    def run(self, state_in: Any, **kwargs: Any) -> Updates:
        views, metrics = super().run(state_in, **kwargs)
        # The router tells these two only in its log.
        log = Path(self.get_log_path()).read_text()
        metrics["ldpcgen__overflow"] = int(re.findall(r"^Total .*/ *(\d+)$", log, re.MULTILINE)[-1])
        if antennas := re.findall(r"Found (\d+) antenna violations", log):
            metrics["route__antenna_violation__count"] = int(antennas[-1])
        wires = Path(self.step_dir, f"wires_{self.config['DEFAULT_CORNER']}.spef")
        if wires.exists():
            # Under each name that extraction uses, so that its files replace this one.
            views[DesignFormat.SPEF] = dict.fromkeys(["nom_*", "min_*", "max_*"], View(wires))
        return views, metrics


def nothing_left_to_mend(state: Any) -> bool:
    return bool(state.metrics.get("ldpcgen__strengthened") == 0)


class ExtractWires(OpenROAD.RCX):
    def run(self, state_in: Any, **kwargs: Any) -> Any:
        return ({}, {}) if nothing_left_to_mend(state_in) else super().run(state_in, **kwargs)


class StrengthenDrivers(OpenROAD.ResizerStep):
    name = "Repair of slew and capacitance on the routed wires"
    config_vars: ClassVar = [
        *OpenROAD.RepairDesignPostGPL.config_vars,
        Variable("LDPCGEN_SLEW_TO_MEND", Decimal, "A little under the limit.", units="ns"),
        Variable("LDPCGEN_MOST_LOAD", Decimal, "The limit.", units="pF"),
    ]

    def get_script_path(self) -> str:
        return script("strengthen_drivers.tcl")

    def run(self, state_in: Any, **kwargs: Any) -> Any:
        if nothing_left_to_mend(state_in):
            return {}, {}
        kwargs, env = self.extract_env(kwargs)
        return super().run(state_in, env=env | {"_MOST_PARASITICS": state_in[DesignFormat.SPEF]["max_*"]}, **kwargs)


class RouteAgain(OpenROAD.DetailedRouting):
    name = "Detailed routing of the nets that the repair tore up"

    def run(self, state_in: Any, **kwargs: Any) -> Any:
        return ({}, {}) if nothing_left_to_mend(state_in) else super().run(state_in, **kwargs)


# Routing again can lengthen other wires, so there are three rounds. A run resumes by a step's id, so each has its own.
for number in (1, 2, 3):
    for step in (ExtractWires, StrengthenDrivers, RouteAgain):
        numbered = f"{step.__name__}{number}"
        Step.factory.register()(type(numbered, (step,), {"id": f"Ldpcgen.{numbered}"}))


@Step.factory.register()
class Timing(OpenROAD.MultiCornerSTA):
    id = "Ldpcgen.Timing"
    name = "Shortest period after global route"
    inputs: ClassVar = [DesignFormat.NETLIST, DesignFormat.SPEF]
    outputs: ClassVar = [DesignFormat.LIB]
    config_vars: ClassVar = [
        *OpenROAD.MultiCornerSTA.config_vars,
        Variable("LDPCGEN_TIMING_MODELS", bool, "Write the models that a design needs of a macro.", default=False),
    ]

    def get_script_path(self) -> str:
        return script("timing.tcl")

    def run_corner(self, state_in: Any, current_env: dict[str, Any], corner: str, corner_dir: str) -> Any:
        if self.config["LDPCGEN_TIMING_MODELS"]:
            if not corner.startswith("nom_"):  # the whole core is timed with the macro's other parasitics
                return {}
            current_env["_LIB_SAVE_DIR"] = corner_dir
        return super().run_corner(state_in, current_env, corner, corner_dir)

    def run(self, state_in: Any, **kwargs: Any) -> Updates:
        _, metrics = super().run(state_in, **kwargs)
        models = {path.parent.name: View(path) for path in Path(self.step_dir).glob("*/*.lib")}
        return {DesignFormat.LIB: models} if models else {}, metrics


@Step.factory.register()
class ExtractedTiming(Timing):
    id = "Ldpcgen.ExtractedTiming"
    name = "Shortest period after extraction"
