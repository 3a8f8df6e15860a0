"""What LibreLane is told about a block: its steps and its variables. Checked against LibreLane 3.0.17."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeAlias

from ldpcgen.asic.constraints import MAX_LOAD_PF, MAX_SLEW_NS
from ldpcgen.asic.floorplan import HALO, Outline
from ldpcgen.asic.netlist import CLOCK

VERSION = "3.0.17"
PDK_VERSION = "8afc8346a57fe1ab7934ba5a6056ea8b43078e71"  # the build of sky130 that this LibreLane asks for
PLUGIN = Path(__file__).with_name("plugin")

Role: TypeAlias = Literal["whole", "processor", "assembly"]
"""A core in one piece, a processor that becomes a macro, or the core round such macros."""

# Steps at which a run is paused, or whose files are read.
PLACED = "OpenROAD.RepairDesignPostGPL"
GLOBAL_ROUTE = "Ldpcgen.GlobalRoute"
TIMING = "Ldpcgen.Timing"
DETAILED_ROUTE = "OpenROAD.DetailedRouting"
EXTRACTED_TIMING = "Ldpcgen.ExtractedTiming"
PREVIEW = "KLayout.Render"
SIGN_OFF_TIMING = "OpenROAD.STAPostPNR"
STREAM_OUT = "Magic.StreamOut"
LAST = "Netgen.LVS"
ROUND_OF_MENDING = ("ExtractWires", "StrengthenDrivers", "RouteAgain")

# LibreLane would take these from the LEF, which has no coupling, and so halve the wires' capacitance.
WIRE_KOHM_AND_PF_PER_UM = {
    "li1": (7.176e-2, 1.5e-4),
    "met1": (8.929e-4, 1.7e-4),
    "met2": (8.929e-4, 1.7e-4),
    "met3": (1.567e-4, 1.9e-4),
    "met4": (1.567e-4, 1.7e-4),
    "met5": (1.781e-5, 1.5e-4),
}
POWER_PITCH_UM = 153.18


@dataclass(frozen=True)
class Macro:
    """A processor that is laid out, and where its instances go."""

    state: Mapping[str, Any]
    """Of its run: its files by their kinds, and its metrics."""
    height: float
    places: Mapping[str, tuple[float, float]]


def steps(role: Role) -> list[str]:
    """There is no synthesis: the run starts from our netlist. No step stops at a violation; the report counts them."""
    pins = ["Ldpcgen.PlacePins"] if role == "processor" else ["Ldpcgen.PlaceBeforePins", "OpenROAD.IOPlacement"]
    whole_core = role != "processor"  # a macro's geometry and timing are signed off inside the core
    return [
        "OpenROAD.Floorplan",
        *["Odb.ManualMacroPlacement", "OpenROAD.CutRows"] * (role == "assembly"),
        "OpenROAD.TapEndcapInsertion",
        "OpenROAD.GeneratePDN",
        *pins,
        "Ldpcgen.Place",
        "Ldpcgen.CopyRegisters",
        "Ldpcgen.ClockLeaves",
        "Ldpcgen.BufferTrees",
        PLACED,
        "Ldpcgen.ClockTree",
        *["Ldpcgen.DelayInputs"] * (role == "assembly"),
        "Ldpcgen.RepairSetup",
        GLOBAL_ROUTE,
        TIMING,
        DETAILED_ROUTE,
        *[f"Ldpcgen.{step}{number}" for number in (1, 2, 3) for step in ROUND_OF_MENDING],
        "OpenROAD.CheckAntennas",
        "OpenROAD.FillInsertion",
        "OpenROAD.RCX",
        EXTRACTED_TIMING,
        *[SIGN_OFF_TIMING] * whole_core,
        STREAM_OUT,
        "Magic.WriteLEF",
        *["KLayout.StreamOut", PREVIEW, "KLayout.XOR", "Magic.DRC", "KLayout.DRC"] * whole_core,
        "Magic.SpiceExtraction",
        LAST,
    ]


def variables(
    role: Role, outline: Outline, period_ns: float, corner: str, libraries: Mapping[str, Path]
) -> dict[str, Any]:
    """`libraries` has the Liberty file of each corner to check, the report's `corner` among them."""
    nominal = [f"nom_{name}" for name in libraries]
    found = {
        "CLOCK_PORT": CLOCK,
        "CLOCK_PERIOD": period_ns,
        "LIB": {f"*_{name}": [str(path)] for name, path in libraries.items()},
        "DEFAULT_CORNER": f"nom_{corner}",
        "STA_CORNERS": [f"{wires}_{name}" for wires in ("nom", "min", "max") for name in libraries],
        "RSZ_CORNERS": nominal,
        "CTS_CORNERS": [f"nom_{corner}"],
        "STA_MAX_VIOLATOR_COUNT": 1000,
        "LAYERS_RC": {"*": {name: {"res": r, "cap": c} for name, (r, c) in WIRE_KOHM_AND_PF_PER_UM.items()}},
        "SIGNAL_WIRE_RC_LAYERS": ["met1", "met2"],
        "CLOCK_WIRE_RC_LAYERS": ["met3", "met4"],
        "FP_SIZING": "absolute",
        "DIE_AREA": [0, 0, outline.width, outline.height],
        "CORE_AREA": outline.core,
        "PL_TARGET_DENSITY_PCT": 0,  # the least; our placement raises it to what the cells fill
        # Repair works on estimated wires, so it keeps clear of the limits that the extracted ones must meet.
        "DESIGN_REPAIR_MAX_SLEW_PCT": 25,
        "DESIGN_REPAIR_MAX_CAP_PCT": 25,
        "LDPCGEN_SLEW_TO_MEND": round(0.96 * MAX_SLEW_NS, 3),
        "LDPCGEN_MOST_LOAD": MAX_LOAD_PF,
        "PL_RESIZER_SETUP_MAX_UTIL_PCT": 92,
        # The share of each layer that global route leaves free, from li1 up. The lowest metals must also reach pins.
        "GRT_LAYER_ADJUSTMENTS": [0.99, 0.5, 0.3, 0.15, 0.15, 0.15],
        "GRT_OVERFLOW_ITERS": 30,
        "DRT_OPT_ITERS": 40,
        # A delay cell passes for a small buffer, and repair would put it into critical paths.
        "EXTRA_EXCLUDED_CELLS": ["sky130_fd_sc_hd__clkdlybuf*", "sky130_fd_sc_hd__dlymetal*"],
    }
    if role == "processor":
        found |= {"PDN_MULTILAYER": False, "RT_MAX_LAYER": "met4"}  # the top layer is for the core's power grid
        found["DESIGN_REPAIR_BUFFER_OUTPUT_PORTS"] = False  # the next processor's input has a buffer
        found["LDPCGEN_TIMING_MODELS"] = True
    return found


def with_macros(macros: Mapping[str, Macro], links: list[str]) -> dict[str, Any]:
    """`links` are the nets from one macro to the next. There is no room for a buffer on them."""

    def described(macro: Macro) -> dict[str, Any]:
        views = macro.state
        lef = views.get("lef") or views["openroad_lef"]
        return {
            "gds": [views.get("gds") or lef],  # LibreLane asks for one before it needs it
            "lef": [lef],
            "nl": [views["nl"]],
            "spef": {corner: [path] for corner, path in views["spef"].items()},
            "lib": {corner.replace("nom_", "*_"): [path] for corner, path in views["lib"].items()},
            "instances": {name: {"location": place, "orientation": "N"} for name, place in macro.places.items()},
        }

    instances = [name for macro in macros.values() for name in macro.places]
    return {
        "MACROS": {name: described(macro) for name, macro in macros.items()},
        "LDPCGEN_MACRO_LATENCIES": {
            name: macro.state["metrics"]["ldpcgen__clock_latency"] for name, macro in macros.items()
        },
        "RSZ_DONT_TOUCH_LIST": links,
        "PL_RESIZER_SETUP_MAX_UTIL_PCT": 100,  # the macros count as cells, and alone can pass a block's limit
        "PDN_MACRO_CONNECTIONS": [f"{name} VPWR VGND VPWR VGND" for name in instances],
        "PDN_HPITCH": round(min(POWER_PITCH_UM, *(macro.height // 2 for macro in macros.values())), 2),
        **dict.fromkeys(["FP_MACRO_HORIZONTAL_HALO", "FP_MACRO_VERTICAL_HALO"], HALO),
        **dict.fromkeys(["PDN_HORIZONTAL_HALO", "PDN_VERTICAL_HALO"], 2),
        "PL_TARGET_DENSITY_PCT": 55,
        "DESIGN_REPAIR_MAX_WIRE_LENGTH": 600,
        "GRT_LAYER_ADJUSTMENTS": [
            0.99,
            0.3,
            0.1,
            0.1,
            0.1,
            0.1,
        ],  # the wires between processors are straight, and may take nearly every track
    }
