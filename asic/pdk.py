"""Finds the Liberty file to use."""

import os
import re
from pathlib import Path

from ldpcgen.asic.cells import PREFIX
from ldpcgen.models.errors import InputError
from ldpcgen.models.storage import require_file

TYPICAL = "tt_025C_1v80"
VARIANT = "sky130A"
BUNDLED = Path(__file__).with_name("bundled") / f"ldpcgen_sky130_estimate__{TYPICAL}.lib"


def pdk_root() -> Path:
    """Where ciel and LibreLane keep PDKs."""
    return Path(os.environ.get("PDK_ROOT") or Path.home() / ".ciel").absolute()


def installed_corners() -> dict[str, Path]:
    files = sorted((pdk_root() / VARIANT / "libs.ref" / PREFIX.rstrip("_") / "lib").glob(f"{PREFIX}*.lib"))
    return {file.stem.removeprefix(PREFIX): file for file in files if re.search(r"_\dv\d+$", file.stem)}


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
