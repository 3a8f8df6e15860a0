"""A prototype's folder: its Verilog, its bitstream, and prototype.json, which tells the host what to expect."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ldpcgen.flows.reports.report import FORMAT_VERSION, Report
from ldpcgen.fpga.prototype.plan import Pair
from ldpcgen.hdl.catalog import CATALOG, core_class, make_core, make_decoder
from ldpcgen.hdl.core import Core
from ldpcgen.hdl.options import configure
from ldpcgen.models.codes import load_code
from ldpcgen.models.errors import InputError, warn
from ldpcgen.models.files.storage import read_json

DESCRIPTION, CODE = "prototype.json", "code.json"


@dataclass(frozen=True, kw_only=True)
class PrototypeReport(Report):
    """The content of prototype.json. `core` and `options` are the decoder's."""

    encoder: str
    encoder_options: dict[str, Any]
    board: str
    identity: int
    files: list[str]
    clock_mhz: float
    baud: int
    throughput_mbps: float
    """Information bits tested, at `clock_mhz` and the full count of iterations."""
    modes: int = 1
    """How many the host can choose from."""
    own_classes: dict[str, str] = field(default_factory=dict)
    """The user's class, by the name of each core that is not the catalog's."""
    bitstream: str | None = None
    """Its path; in prototype.json, from that folder."""
    load_command: str | None = None
    timing_met: bool | None = None
    fmax_mhz: float | None = None
    luts: int | None = None
    ffs: int | None = None
    brams: int | None = None
    ber: Any = None
    """With `simulate`, the BerReport of the simulated board."""


def _class_of(name: str, report: PrototypeReport, classes: Sequence[type[Core]]) -> type[Core]:
    if (own := report.own_classes.get(name)) is None:
        return core_class(name)
    if given := next((each for each in classes if each.__qualname__ == own), None):
        return given
    lack = f"This prototype was built from your class {own}; give it to ldpcgen.board as classes=[{own}]."
    if name not in CATALOG:
        raise InputError(lack)
    warn(f"{lack} The self-test now expects the bits of {name}, and fails if yours differ.")
    return core_class(name)


def read_prototype(folder: Path, classes: Sequence[type[Core]] = ()) -> tuple[PrototypeReport, Pair]:
    if not (folder / DESCRIPTION).is_file():
        raise InputError(f"{folder} has no {DESCRIPTION}; give the folder that `ldpcgen prototype` wrote.")
    document = read_json(folder / DESCRIPTION, "the file that `ldpcgen prototype` wrote", FORMAT_VERSION)
    with suppress(TypeError, AttributeError):
        report = PrototypeReport(
            **{key: document[key] for key in document.keys() & PrototypeReport.__dataclass_fields__}
        )
        code = replace(load_code(folder / CODE), name=report.code)
        if all(
            type(number) in (int, float) and number > 0
            for number in (report.baud, report.clock_mhz, report.throughput_mbps, report.modes)
        ):
            encoder = configure(_class_of(report.encoder, report, classes), code=code, **report.encoder_options)
            decoder = configure(_class_of(report.core, report, classes), code=code, **report.options)
            return report, Pair(make_core(encoder), make_decoder(decoder))
    raise InputError(f"{folder / DESCRIPTION} is damaged; run `ldpcgen prototype` again.")
