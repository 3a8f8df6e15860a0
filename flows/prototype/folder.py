"""A prototype's folder: its Verilog, its bitstream, and prototype.json, which tells the host what to expect."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ldpcgen.flows.reports.report import FORMAT_VERSION, Report
from ldpcgen.fpga.prototype.plan import Pair
from ldpcgen.hdl.catalog import make_core, make_decoder
from ldpcgen.models.codes import load_code
from ldpcgen.models.errors import InputError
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


def read_prototype(folder: Path) -> tuple[PrototypeReport, Pair]:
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
            encoder = make_core(report.encoder, code=code, **report.encoder_options)
            return report, Pair(encoder, make_decoder(report.core, code=code, **report.options))
    raise InputError(f"{folder / DESCRIPTION} is damaged; run `ldpcgen prototype` again.")
