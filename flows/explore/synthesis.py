"""The real figures of a candidate, kept in the cache."""

import json
from dataclasses import asdict
from pathlib import Path

from ldpcgen.asic.estimate import CALIBRATION
from ldpcgen.asic.liberty import read_liberty
from ldpcgen.asic.pdk import find_liberty
from ldpcgen.flows.asic.command import asic_tools, measure_asic
from ldpcgen.flows.explore.requirement import Requirement
from ldpcgen.flows.explore.results import Figures
from ldpcgen.flows.fpga import fpga_tools, measure_fpga
from ldpcgen.flows.tools.cache import cached
from ldpcgen.hdl.core import Decoder
from ldpcgen.models.files.storage import json_text
from ldpcgen.models.version import VERSION

FIGURES = "figures.json"
_OF_ASIC: tuple[str, ...] = ("library", "library_is_estimate", "area_mm2", "energy_pj_per_bit")
_OF_FPGA: tuple[str, ...] = ("luts", "brams", "fits")


def tools_for(requirement: Requirement) -> dict[str, str]:
    """Fails at once if one is missing."""
    if requirement.chip:
        return fpga_tools(requirement.chip, route=True) | {"device": requirement.chip.name}
    return asic_tools() | {"library": read_liberty(find_liberty()).sha256}


def figures_of(core: Decoder, requirement: Requirement, seed: int) -> Figures:
    ebn0 = requirement.bpsk_ebn0_at(core.rate)

    def build(folder: Path) -> list[str]:
        if requirement.device:
            report, own = measure_fpga(core, device=requirement.device).as_json(), _OF_FPGA
        else:
            report = measure_asic(core, stage="synthesis", energy=True, ebn0=ebn0, seed=seed).as_json()
            own = _OF_ASIC
        fmax, estimate = report["fmax_mhz"], report.get("layout_estimate", {})
        figures = Figures(
            **{key: report[key] for key in ("stage", "fmax_mhz", "throughput_mbps", "tools", *own)},
            latency_us=core.latency_cycles / fmax if fmax else None,
            info_bits_per_cycle=core.info_bits_per_cycle,
            estimated_core_area_mm2=estimate.get("core_area_mm2"),
            estimated_throughput_mbps=estimate.get("throughput_mbps"),
        )
        (folder / FIGURES).write_text(json_text(asdict(figures)))
        return [FIGURES]

    data = None if requirement.device else [ebn0, seed, core.quantiser.step, CALIBRATION]
    folder = cached("explore-figures", [VERSION, core.design.files, tools_for(requirement), data], build)
    return Figures(**json.loads((folder / FIGURES).read_text()))
