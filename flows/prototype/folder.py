"""A prototype's folder: its Verilog, its bitstream, and prototype.json, which tells the host what to expect."""

import shlex
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

from ldpcgen.flows.reports.report import FORMAT_VERSION, Report
from ldpcgen.fpga.prototype.plan import Pair
from ldpcgen.hdl.catalog import CATALOG, core_class, make_core, make_decoder
from ldpcgen.hdl.core import Core
from ldpcgen.hdl.options import configure
from ldpcgen.models.codes import load_code
from ldpcgen.models.errors import InputError, warn
from ldpcgen.models.files.storage import read_json

DESCRIPTION, CODE = "prototype.json", "code.json"

OwnCore: TypeAlias = Core | type[Core]
"""Only the object has the fields that are no options, since prototype.json does not record them."""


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


def _core_of(name: str, report: PrototypeReport, own_cores: Collection[OwnCore]) -> OwnCore:
    if (own := report.own_classes.get(name)) is None:
        return core_class(name)
    for given in own_cores:
        if (given if isinstance(given, type) else type(given)).__qualname__ == own:
            return given
    lack = f"This prototype was built from your class {own}; give it to ldpcgen.board as classes=[{own}]."
    if name not in CATALOG:
        raise InputError(lack)
    warn(f"{lack} The self-test now expects the bits of {name}, and fails if yours differ.")
    return core_class(name)


def _is_sound(report: PrototypeReport) -> bool:
    numbers = report.baud, report.clock_mhz, report.throughput_mbps, report.modes
    texts = report.core, report.code, report.encoder, report.bitstream or "", report.load_command or "", *report.files
    tables = report.options, report.encoder_options, report.own_classes
    return (
        all(type(number) in (int, float) and number > 0 for number in numbers)
        and all(isinstance(text, str) for text in texts)
        and all(isinstance(table, dict) and "code" not in table for table in tables)
        and (not report.load_command or bool(shlex.split(report.load_command)))
    )


def _read_report(path: Path) -> PrototypeReport:
    document = read_json(path, "the file that `ldpcgen prototype` wrote", FORMAT_VERSION)
    with suppress(TypeError, ValueError):  # a key is missing, `files` is no list, or a quotation has no end
        report = PrototypeReport(
            **{key: document[key] for key in document.keys() & PrototypeReport.__dataclass_fields__}
        )
        if _is_sound(report):
            return report
    raise InputError(f"{path} is damaged; run `ldpcgen prototype` again.")


def read_prototype(folder: Path, own_cores: Collection[OwnCore] = ()) -> tuple[PrototypeReport, Pair]:
    if not (folder / DESCRIPTION).is_file():
        raise InputError(f"{folder} has no {DESCRIPTION}; give the folder that `ldpcgen prototype` wrote.")
    report = _read_report(folder / DESCRIPTION)
    code = replace(load_code(folder / CODE), name=report.code)
    encoder = configure(_core_of(report.encoder, report, own_cores), code=code, **report.encoder_options)
    decoder = configure(_core_of(report.core, report, own_cores), code=code, **report.options)
    return report, Pair(make_core(encoder), make_decoder(decoder))
