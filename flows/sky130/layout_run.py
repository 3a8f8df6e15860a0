"""Place and route with LibreLane, wherever it can run; and installing the PDK that it needs."""

import json
import shutil
import subprocess
import sys
from collections.abc import Iterable, Sequence
from importlib.util import find_spec
from pathlib import Path

from ldpcgen.asic import librelane
from ldpcgen.asic.pdk import VARIANT, installed_corners, pdk_root
from ldpcgen.asic.synthesis import with_gate_cells
from ldpcgen.asic.timing import constraints
from ldpcgen.flows.cache import cached, work_folder, write_files
from ldpcgen.flows.edalize_run import run_edalize
from ldpcgen.flows.edalize_tools.librelane import FINAL
from ldpcgen.flows.tools import package_version, run_tool
from ldpcgen.hdl.convert import Design
from ldpcgen.models.errors import ToolError

METRICS = "metrics.json"
NIX_FLAKE = f"github:librelane/librelane/{librelane.VERSION}"


def has_layout_pdk() -> bool:
    """A Liberty file alone is enough for synthesis only."""
    return any(
        (pdk_root() / VARIANT / "libs.tech" / flow / "config.tcl").exists() for flow in ("librelane", "openlane")
    )


def pdk_install() -> Path:
    """Get SkyWater's PDK through ciel, unless it is there. Returns its root."""
    if not installed_corners():
        package_version("ciel", extra="asic")
        options = ["--pdk-family", "sky130", "--pdk-root", str(pdk_root()), librelane.PDK_VERSION]
        with work_folder() as folder:
            run_tool("ciel", [sys.executable, "-m", "ciel", "enable", *options], folder)
        if not installed_corners():
            raise ToolError(f"ciel ended without a {VARIANT} in {pdk_root()}. Remove that folder, and try again.")
    return pdk_root()


def _answer(*command: str) -> str | None:
    if not shutil.which(command[0]):
        return None
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=20, check=False
        )
    except subprocess.TimeoutExpired:
        return None
    return None if done.returncode else done.stdout


def librelane_command() -> list[str] | None:
    """How to start a LibreLane that can place and route: natively, in Docker, or from Nix."""
    on_path = shutil.which("librelane")
    program = [on_path] if on_path else [sys.executable, "-m", "librelane"] if find_spec("librelane") else None
    if program and shutil.which("openroad"):
        return program
    if program and _answer("docker", "info") is not None:
        return [*program, "--docker-no-tty", "--dockerized"]
    if "fossi-foundation" in (_answer("nix", "config", "show", "substituters") or ""):  # else Nix compiles for hours
        return ["nix", "run", NIX_FLAKE, "--"]
    return None


def run_librelane(
    folder: Path, design: Design, command: Sequence[str], area_um2: float, period_ns: float, corner: str
) -> None:
    files = with_gate_cells(design)
    write_files(
        folder, files | {"constraints.sdc": constraints(design.top, f"{period_ns:.3f}", sky130=True, layout=True)}
    )
    options = {
        "command": [*command, "--manual-pdk", "--pdk-root", str(pdk_root()), "--pdk", VARIANT],
        "variables": librelane.variables(design.top, area_um2, period_ns, corner),
    }
    kinds = dict.fromkeys(files, "verilogSource") | {"constraints.sdc": "SDC"}
    run_edalize("ldpcgen_librelane", folder, design.top.name, kinds, options)


def place_and_route(
    design: Design, command: Sequence[str], area_um2: float, period_ns: float, corner: str
) -> tuple[librelane.Layout, str]:
    """The layout, and LibreLane's version."""
    gds = f"{design.top.name}.gds"
    version = (_answer(*(word for word in command if not word.startswith("--docker")), "--version") or "").strip()

    def read(folder: Path) -> librelane.Layout:
        return librelane.read_layout(json.loads((folder / METRICS).read_text()), period_ns, corner, str(folder / gds))

    def build(folder: Path) -> Iterable[str]:
        run_librelane(folder, design, command, area_um2, period_ns, corner)
        made = [f"{FINAL}/{METRICS}", f"{FINAL}/gds/{gds}"]
        if missing := [name for name in made if not (folder / name).exists()]:
            raise ToolError(f"LibreLane ended without {missing[0]}; its run is incomplete.")
        read(folder / FINAL)
        return made

    settings = librelane.variables(design.top, area_um2, period_ns, corner)
    inputs = [design.files, settings, version, str((pdk_root() / VARIANT).resolve())]
    return read(cached("asic-layout", inputs, build)), version.partition("\n")[0] or "LibreLane"
