"""The main job: the folder that an engineer takes away."""

from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, TypeAlias, get_args

from ldpcgen.asic.macro_stand_ins import require_macro_rams
from ldpcgen.asic.pdk import find_liberty
from ldpcgen.flows.asic.command import asic_tools, measure_asic
from ldpcgen.flows.ber.pools import MAX_JOBS
from ldpcgen.flows.ber.ranges import Ebn0Like, above_the_limit, ebn0_values
from ldpcgen.flows.ber.simulation import Limits
from ldpcgen.flows.ber.sweep import ber
from ldpcgen.flows.fpga import DEFAULT_DEVICE, fpga_tools, measure_fpga
from ldpcgen.flows.generate.command import core_files, describe
from ldpcgen.flows.reports.build_report import BuildReport
from ldpcgen.flows.reports.report import Progress, silent, subject
from ldpcgen.flows.tools.output_folder import check_folder, write_folder
from ldpcgen.flows.verify.command import verify
from ldpcgen.fpga.devices import find_device
from ldpcgen.hdl.catalog import CoreLike, make_core, make_decoder, usual_partner
from ldpcgen.hdl.core import Core, Decoder
from ldpcgen.models.errors import InputError, require_range
from ldpcgen.models.files.storage import json_text

Flows: TypeAlias = Literal["none", "fpga", "asic", "all"]

DATASHEET, REPORT, ASIC_FOLDER = "datasheet.html", "report.json", "asic"
CURVE_MAX_BITS = {"native": 3e8, "numpy": 4e6}
CURVE_FROM_LIMIT = (1.0, 1.25, 1.5, 1.75, 2.0, 2.25, 2.5)  # dB above the Shannon limit


def _decoder_for(core: Core) -> Decoder | None:
    if isinstance(core, Decoder):
        return core
    try:
        return make_decoder(usual_partner(core), **core.partner_options)
    except InputError:
        return None


def build(
    core: CoreLike,
    output: str | Path,
    *,
    flows: Flows = "all",
    device: str = DEFAULT_DEVICE,
    route: bool = False,
    logic_only: bool = False,
    ebn0: Ebn0Like | None = None,
    max_bits: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress = silent,
    **options: Any,
) -> BuildReport:
    """Generate, verify, simulate the BER curve and run the flows; then write all of it, with a datasheet."""
    core, folder = make_core(core, **options), Path(output)
    if flows not in get_args(Flows):
        raise InputError(f"--flows is {flows!r}; give one of {', '.join(get_args(Flows))}.")
    # What can be refused is refused before the long steps.
    chip = find_device(device)
    with_fpga, with_asic = flows in ("fpga", "all"), flows in ("asic", "all")
    if with_asic:
        asic_tools()
        find_liberty()
    if logic_only:
        if route or not with_asic:
            raise InputError(
                "--logic-only is for ASIC synthesis; give it with --flows asic or all, and without --route."
            )
        require_macro_rams(core.design)
    if with_fpga:
        fpga_tools(chip, route)
    points = above_the_limit(core.rate, CURVE_FROM_LIMIT) if ebn0 is None else ebn0_values(ebn0)
    if max_bits is not None:
        Limits.checked(max_bits)
    require_range("--jobs", 1 if jobs is None else jobs, 1, MAX_JOBS)
    files = core_files(core, seed)
    check_folder(folder, [*files, DATASHEET, REPORT])

    verified = verify(core, seed=seed, progress=progress)
    curve = None
    if decoder := _decoder_for(core):
        progress(f"Simulating the BER of {decoder.name}")
        limit = max_bits or CURVE_MAX_BITS[decoder.link.engine if not decoder.interleaves else "numpy"]
        curve = ber(decoder, ebn0=points, max_bits=limit, seed=seed, jobs=jobs)
    report = BuildReport(
        **subject(core),
        passed=verified.passed and not (isinstance(core, Decoder) and core.cannot_decode),
        description=describe(core),
        verify=verified,
        ber=curve,
        fpga=measure_fpga(core, device=device, route=route, progress=progress) if with_fpga else None,
        asic=measure_asic(
            core, stage="synthesis", logic_only=logic_only, energy=not logic_only, seed=seed, progress=progress
        )
        if with_asic
        else None,
    )
    from ldpcgen.flows.reports.datasheet import datasheet  # Matplotlib takes a second to load

    def save() -> None:
        write_folder(folder, files | {REPORT: json_text(report.as_json()), DATASHEET: datasheet(core, report)})

    save()  # a layout that fails, or is stopped, must not cost the rest
    if with_asic and route:
        chip_report = measure_asic(core, energy=True, seed=seed, output=folder / ASIC_FOLDER, progress=progress)
        report = replace(report, asic=chip_report, passed=report.passed and chip_report.passed)
        save()
    return report
