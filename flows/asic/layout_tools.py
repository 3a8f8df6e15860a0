"""Finds a LibreLane that can place and route, and checks its tools and the PDK before a long run starts."""

import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from ldpcgen.asic import librelane
from ldpcgen.asic.layout import LayoutStage
from ldpcgen.asic.pdk import VARIANT, installed_corners, missing_for_layout, pdk_root
from ldpcgen.flows.tools.cache import work_folder
from ldpcgen.flows.tools.running import package_version, run_tool
from ldpcgen.models.errors import ToolError

NIX_FLAKE = f"github:librelane/librelane/{librelane.VERSION}"
HOW_TO_GET = (
    "LibreLane brings its tools in Docker or Nix, and docs/layout.md lists those of a native install;"
    " --stage synthesis needs none."
)


@dataclass(frozen=True)
class Program:
    name: str
    version_command: tuple[str, ...]
    least: str
    routed_only: bool = True


PROGRAMS = (
    Program("OpenSTA", ("sta", "-version"), "2.7.0", routed_only=False),
    Program("Magic", ("magic", "--version"), "8.3.595"),  # LibreLane's scripts call `units`
    Program("Netgen", ("netgen", "-batch", "quit"), "1.5.300"),
    Program("KLayout", ("klayout", "-b", "-v"), "0.28.5"),
)
SIGN_OFF_TOOLS = {program.name for program in PROGRAMS if program.routed_only}
# OpenROAD's version is a commit, so its age shows only in what it can do.
OPENROAD_REVISION = "dcf36133"
OPENROAD_COMMANDS = ("set_cts_config", "cts::set_skip_clock_nets", "est::dblayer_wire_rc", "insert_buffer")
OPENROAD_MODULES = "odb, click, rich, yaml"


@dataclass(frozen=True)
class Launcher:
    command: tuple[str, ...]
    versions: dict[str, str]
    in_container: bool = False


def pdk_install() -> Path:
    """Get SkyWater's PDK through ciel, unless all of it is there. Returns its root."""
    if missing := missing_for_layout():
        package_version("ciel", extra="asic")
        if (folder := pdk_root() / VARIANT).is_dir() and not folder.is_symlink():  # ciel's own is a link
            raise ToolError(f"{folder} lacks {missing[0]}, and is not ciel's to replace. Set PDK_ROOT to a new folder.")
        options = ["--pdk-family", "sky130", "--pdk-root", str(pdk_root()), librelane.PDK_VERSION]
        with work_folder() as work:
            run_tool("ciel", [sys.executable, "-m", "ciel", "enable", *options], work)
        if not installed_corners():
            raise ToolError(f"ciel ended without a {VARIANT} in {pdk_root()}. Remove that folder, and try again.")
    return pdk_root()


def require_layout_pdk() -> None:
    if missing := missing_for_layout():
        more = f" and {len(missing) - 1} more files" * (len(missing) > 1)
        raise ToolError(
            f"Place and route needs the whole PDK, and {pdk_root() / VARIANT} lacks {missing[0]}{more}."
            " Run `ldpcgen pdk install`, with PDK_ROOT unset or a new folder, or give --stage synthesis."
        )


def answer(*command: str, seconds: float = 60) -> str | None:
    """What a program prints, or None if it is missing or fails."""
    if not shutil.which(command[0]):
        return None
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=seconds, check=False
        )
    except subprocess.TimeoutExpired:
        return None
    return None if done.returncode else done.stdout


def _version_in(text: str | None) -> str | None:
    found = re.search(r"\d+\.\d+\.\d+", text or "")
    return found[0] if found else None


def _numbers(version: str) -> list[int]:
    return list(map(int, version.split(".")))


def _openroad_version() -> str:
    if (version := answer("openroad", "-version")) is None:
        raise ToolError(f"OpenROAD is not on the path, and neither Docker nor Nix can start LibreLane. {HOW_TO_GET}")
    with work_folder() as folder:
        (folder / "probe.tcl").write_text("".join(f"puts [namespace which {name}]\n" for name in OPENROAD_COMMANDS))
        (folder / "probe.py").write_text(f"import {OPENROAD_MODULES}\nprint('imported')\n")
        start = ("openroad", "-no_splash", "-no_init", "-exit")
        commands = answer(*start, str(folder / "probe.tcl")) or ""
        modules = answer(*start, "-python", str(folder / "probe.py")) or ""
    if lacking := [name for name in OPENROAD_COMMANDS if name not in commands]:
        raise ToolError(
            f"OpenROAD {version.strip()} has no {lacking[0]}; revision {OPENROAD_REVISION} has. {HOW_TO_GET}"
        )
    if "imported" not in modules:
        raise ToolError(f"`openroad -python` cannot import {OPENROAD_MODULES}, which LibreLane needs. {HOW_TO_GET}")
    return version.strip()


def _native_versions(stage: LayoutStage) -> dict[str, str]:
    versions = {"OpenROAD": f"OpenROAD {_openroad_version()}"}
    for program in PROGRAMS:
        version = _version_in(answer(*program.version_command))
        if version and _numbers(version) >= _numbers(program.least):
            versions[program.name] = version
        elif stage == "routed" or not program.routed_only:
            state = f"is {version}" if version else "is not on the path, or does not start"
            raise ToolError(f"{program.name} {state}, and --stage {stage} needs {program.least} or newer. {HOW_TO_GET}")
    return versions


def find_launcher(stage: LayoutStage) -> Launcher:
    """Native tools if they will do, else LibreLane's own in Docker or from Nix."""
    on_path = shutil.which("librelane")
    program = (sys.executable, "-m", "librelane") if find_spec("librelane") else (on_path,) if on_path else ()
    version = _version_in(answer(*program, "--version")) if program else None
    if version and _numbers(version)[:2] == _numbers(librelane.VERSION)[:2]:
        try:
            return Launcher(program, {"librelane": f"LibreLane {version}"} | _native_versions(stage))
        except ToolError as error:
            problem = error
        if answer("docker", "info", seconds=20) is not None:
            return Launcher(program, {"librelane": f"LibreLane {version} in Docker"}, in_container=True)
    else:
        state = f"is {version}" if version else "is not installed"
        problem = ToolError(f"LibreLane {state}, and {librelane.VERSION} is needed. Run: pip install 'ldpcgen[asic]'")
    if "fossi-foundation" in (answer("nix", "config", "show", "substituters") or ""):  # else Nix compiles for hours
        return Launcher(("nix", "run", NIX_FLAKE, "--"), {"librelane": f"LibreLane {librelane.VERSION} from Nix"})
    raise problem
