"""Finds the Liberty files to use, and tells what a PDK lacks for a layout."""

import os
import re
from pathlib import Path

from ldpcgen.asic.cells import PREFIX
from ldpcgen.models.errors import InputError
from ldpcgen.models.files.storage import require_file

TYPICAL = "tt_025C_1v80"
SLOW, FAST = "ss_100C_1v60", "ff_n40C_1v95"
VARIANT = "sky130A"
BUNDLED = Path(__file__).with_name("bundled") / f"ldpcgen_sky130_estimate__{TYPICAL}.lib"

_CELLS = "libs.ref/sky130_fd_sc_hd"
_FLOW = "libs.tech/*lane"  # `openlane` or `librelane`, by the PDK's age
LAYOUT_FILES = (
    *(f"{_FLOW}/{name}" for name in ("config.tcl", "rules.openrcx.sky130A.nom.*")),
    *(f"{_FLOW}/sky130_fd_sc_hd/{name}" for name in ("config.tcl", "tracks.info")),
    *(f"{_CELLS}/lib/{PREFIX}{corner}.lib" for corner in (TYPICAL, SLOW, FAST)),
    *(f"{_CELLS}/techlef/{PREFIX}{wires}.tlef" for wires in ("nom", "min", "max")),
    *(f"{_CELLS}/{kind}/sky130_fd_sc_hd.{kind}" for kind in ("lef", "gds", "spice", "cdl")),
    *(f"libs.tech/magic/sky130A.{kind}" for kind in ("magicrc", "tech", "tcl")),
    *(f"libs.tech/klayout/tech/sky130A.{kind}" for kind in ("lyt", "lyp", "map")),
    "libs.tech/klayout/drc/sky130A_mr.drc",
    "libs.tech/netgen/sky130A_setup.tcl",
)


def pdk_root() -> Path:
    """Where ciel and LibreLane keep PDKs."""
    return Path(os.environ.get("PDK_ROOT") or Path.home() / ".ciel").absolute()


def installed_corners() -> dict[str, Path]:
    files = sorted((pdk_root() / VARIANT / "libs.ref" / PREFIX.rstrip("_") / "lib").glob(f"{PREFIX}*.lib"))
    return {file.stem.removeprefix(PREFIX): file for file in files if re.search(r"_\dv\d+$", file.stem)}


def missing_for_layout() -> list[str]:
    """Liberty files alone are enough for synthesis."""
    return [name for name in LAYOUT_FILES if not any((pdk_root() / VARIANT).glob(name))]


def layout_corners(corner: str) -> dict[str, Path]:
    """Those at which a layout is checked: the report's own, and the usual three."""
    installed = installed_corners()
    return {name: installed[name] for name in (corner, TYPICAL, SLOW, FAST)}


def find_liberty(liberty: str | Path | None = None, corner: str | None = None) -> Path:
    """The given file (or `bundled`), else the PDK's, else the bundled estimate. `tt` or `ss` is enough for a corner."""
    if liberty is not None:
        if corner is not None:
            raise InputError("A Liberty file is one corner; give --liberty or --corner, not both.")
        path = BUNDLED if liberty == "bundled" else Path(liberty)
        require_file(path)
        return path
    corners = installed_corners()
    if not corners and os.environ.get("PDK_ROOT"):
        raise InputError(
            f"PDK_ROOT is {pdk_root()}, which has no Liberty file of {VARIANT}. Run `ldpcgen pdk install`, or unset it."
        )
    corners = corners or {TYPICAL: BUNDLED}
    wanted = TYPICAL if corner in (None, "tt") else str(corner)
    matches = [name for name in corners if name.lower().startswith(wanted.lower())]
    if len(matches) != 1:
        raise InputError(
            f"--corner {wanted} names {len(matches)} of the installed corners; give one of {', '.join(corners)}."
            + " `ldpcgen pdk install` gets more." * (not matches)
        )
    return corners[matches[0]]
