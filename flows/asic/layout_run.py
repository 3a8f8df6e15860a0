"""From a finished layout to its figures, and to the files that a chip designer takes away."""

from collections import Counter
from dataclasses import asdict
from pathlib import Path

from ldpcgen.asic import librelane
from ldpcgen.asic.final_netlist import read_final_netlist
from ldpcgen.asic.layout import Layout, read_areas, read_checks
from ldpcgen.asic.liberty import Library, read_liberty
from ldpcgen.asic.netlist import Unit
from ldpcgen.asic.pdk import layout_corners
from ldpcgen.flows.asic.energy_run import Energy, NetlistDiffers, layout_energy
from ldpcgen.flows.asic.place_and_route import Job, LaidOut
from ldpcgen.hdl.core import Core

FOLDER = "layout"
GLOBAL_ROUTE_REPORTS = {librelane.TIMING: "nom_*/*.rpt"}
ROUTED_REPORTS = {
    librelane.EXTRACTED_TIMING: "*/*.rpt",
    librelane.SIGN_OFF_TIMING: "summary.rpt",
    "OpenROAD.CheckAntennas": "reports/*.rpt",
    "Magic.DRC": "reports/*.rpt",
    "KLayout.DRC": "reports/*.json",
    librelane.LAST: "reports/*.rpt",
}


def gds_name(top: str) -> str:
    return f"{top}.gds"


def picture_name(top: str) -> str:
    return f"{top}.png"


def final_netlist(block: LaidOut) -> Unit:
    wires = block.state["spef"]["nom_*"]
    macros = {name: final_netlist(macro) for name, macro in block.macros.items()}
    return read_final_netlist(block.unit, Path(block.state["nl"]).read_text(), Path(wires).read_text(), macros)


def final_library(netlist: Unit, corner: str) -> Library:
    """With the cells that the layout has added, and no allowance for wires, since the netlist has its own."""
    return read_liberty(layout_corners(corner)[corner], wire_pf=0, more_cells=netlist.all_cell_counts)


def _simulate(core: Core, block: LaidOut, job: Job, ebn0: float, seed: int) -> Energy | None:
    netlist = final_netlist(block)
    library = final_library(netlist, job.library.corner)
    job.progress(f"Simulating the final netlist at {ebn0:g} dB")
    try:
        return layout_energy(core, netlist, library, ebn0, 1000 / block.clock_ns, seed)
    except NetlistDiffers as error:
        job.progress(str(error))
        return None


def layout_figures(core: Core, block: LaidOut, job: Job, ebn0: float, seed: int, output: Path | None) -> Layout:
    def delivered(view: str, name: str) -> str | None:
        path = block.state.get(view)
        return str((output / name).absolute()) if path and output else path

    energy = _simulate(core, block, job, ebn0, seed)
    instances = [cell.kind for cell in block.unit.cells if cell.kind in block.macros]
    macros = [block.macros[kind].metrics for kind in instances]
    checks = read_checks(
        job.stage, block.metrics, macros, job.library.corner, block.periods_ns, block.clock_ns, energy is not None
    )
    fmax = {corner: round(1000 / period, 2) for corner, period in block.periods_ns.items()}
    return Layout(
        **asdict(checks),
        **read_areas(block.metrics, macros),
        clean=not checks.violations if job.stage == "routed" else None,
        density=block.density,
        macros=dict(Counter(instances)),
        aim_mhz=round(1000 / job.aim_ns, 2),
        clock_mhz=round(1000 / block.clock_ns, 2),
        fmax_mhz=fmax[job.library.corner],
        fmax_mhz_by_corner=fmax,
        ebn0=ebn0,
        energy_pj_per_bit=energy.pj_per_bit if energy else None,
        energy_pj_per_bit_by_kind=energy.pj_per_bit_by_kind if energy else None,
        power_mw=energy.power_mw if energy else None,
        gds=delivered("gds", gds_name(block.unit.name)),
        picture=delivered("render", picture_name(block.unit.name)),
        run=str(block.run.folder),
    )


def layout_files(block: LaidOut) -> dict[str, str | bytes]:
    """By their names in the output folder. Every block's constraints are for the clock of the whole core."""
    top, state = block.unit.name, block.state
    paths = {gds_name(top): Path(state["gds"]), picture_name(top): Path(state["render"])} if "gds" in state else {}
    files: dict[str, str | bytes] = {}
    for folder, each in {FOLDER: block, **{f"{FOLDER}/{name}": each for name, each in block.macros.items()}}.items():
        paths |= _views(each, folder)
        files[f"{folder}/{each.unit.name}.sdc"] = each.limits.sdc(block.clock_ns)
    return files | {name: path.read_bytes() for name, path in paths.items()}


def _views(block: LaidOut, folder: str) -> dict[str, Path]:
    name, state, routed = block.unit.name, block.state, "gds" in block.state
    endings = {"def": "def", "lef": "lef", "nl": "v", "pnl": "powered.v"}
    files = {f"{folder}/{name}.{ending}": Path(state[view]) for view, ending in endings.items() if state.get(view)}
    for view in ("spef", "lib"):
        for corner, path in (state.get(view) or {}).items():
            label = corner.removesuffix("_*") if routed or view == "lib" else "estimated"
            files[f"{folder}/{view}/{name}.{label}.{view}"] = Path(path)
    for step, pattern in (ROUTED_REPORTS if routed else GLOBAL_ROUTE_REPORTS).items():
        if step_folder := block.run.step_folder(step):
            for path in step_folder.glob(pattern):
                corner = f"{path.parent.name}." if path.parent.name[:4] in ("nom_", "min_", "max_") else ""
                files[f"{folder}/reports/{corner}{path.name}"] = path
    return files
