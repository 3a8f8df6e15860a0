"""What LibreLane is told about a core, and what its metrics mean. Checked against LibreLane 3.0.17."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ldpcgen.hdl.convert import VerilogModule
from ldpcgen.models.errors import ToolError

VERSION = "3.0.17"
PDK_VERSION = "8afc8346a57fe1ab7934ba5a6056ea8b43078e71"  # the build of sky130 that this LibreLane asks for

UTILISATION = 0.4  # the rotations between banks need room for wires
PIN_PITCH_UM = 2.0
MARGIN_UM = 12.0
LEAST_SIDE_UM = 100.0  # room for the power grid

METRICS = {
    "cell_area": "design__instance__area",
    "die_area": "design__die__area",
    "setup_slack": "timing__setup__ws",
    "hold_slack": "timing__hold__ws",
    "power": "power__total",
    "routing_drc": "route__drc_errors",
    "magic_drc": "magic__drc_error__count",
    "klayout_drc": "klayout__drc_error__count",
    "lvs": "design__lvs_error__count",
}


@dataclass(frozen=True)
class Layout:
    die_area_mm2: float
    cell_area_mm2: float
    """With all that the layout adds: clock tree, repairs, taps and fill."""
    fmax_mhz: float
    """At the report's corner."""
    worst_setup_slack_ns: float
    worst_hold_slack_ns: float
    """These two are over all of the PDK's corners."""
    power_mw: float
    """LibreLane's own estimate, from default activities and not from data."""
    drc_errors: int
    lvs_errors: int
    gds: str

    @property
    def clean(self) -> bool:
        return not self.drc_errors and not self.lvs_errors and self.worst_hold_slack_ns >= 0


def die_side_um(top: VerilogModule, cell_area_um2: float) -> int:
    """A square that holds the cells, and whose edges hold the pins."""
    pins = sum(port.width for port in top.ports.values())
    return math.ceil(
        max(math.sqrt(cell_area_um2 / UTILISATION), pins * PIN_PITCH_UM / 4, LEAST_SIDE_UM) + 2 * MARGIN_UM
    )


def variables(top: VerilogModule, cell_area_um2: float, period_ns: float, corner: str) -> dict[str, Any]:
    side = die_side_um(top, cell_area_um2)
    return {
        "CLOCK_PORT": "clk",
        "CLOCK_PERIOD": round(period_ns, 3),
        "DEFAULT_CORNER": f"nom_{corner}",
        "FP_SIZING": "absolute",
        "DIE_AREA": [0, 0, side, side],
        "PL_TARGET_DENSITY_PCT": round(100 * UTILISATION) + 15,
        "SYNTH_HIERARCHY_MODE": "flatten",
        "SYNTH_CLOCKGATE_MIN_WIDTH": None,  # the Verilog has the gates that the core is meant to have
        "LINTER_ERROR_ON_LATCH": False,  # latches are storage in some cores
        # Violations are counted in our report. As errors they would stop the run before it saves anything.
        **dict.fromkeys(["ERROR_ON_TR_DRC", "ERROR_ON_MAGIC_DRC", "ERROR_ON_KLAYOUT_DRC", "ERROR_ON_LVS_ERROR"], False),
        **{key: [""] for key in ("SETUP_VIOLATION_CORNERS", "HOLD_VIOLATION_CORNERS")},
    }


def read_layout(metrics: Mapping[str, Any], period_ns: float, corner: str, gds: str) -> Layout:
    def metric(name: str, suffix: str = "") -> float:
        value = metrics.get(METRICS[name] + suffix)
        if not isinstance(value, int | float) or not math.isfinite(value) or (name.endswith("area") and value <= 0):
            raise ToolError(f"LibreLane's metrics have no usable {METRICS[name]}{suffix}; its run is incomplete.")
        return value

    return Layout(
        die_area_mm2=metric("die_area") / 1e6,
        cell_area_mm2=metric("cell_area") / 1e6,
        fmax_mhz=1000 / (period_ns - metric("setup_slack", f"__corner:nom_{corner}")),
        worst_setup_slack_ns=metric("setup_slack"),
        worst_hold_slack_ns=metric("hold_slack"),
        power_mw=metric("power") * 1000,
        drc_errors=int(metric("routing_drc") + metric("magic_drc") + metric("klayout_drc")),
        lvs_errors=int(metric("lvs")),
        gds=gds,
    )
