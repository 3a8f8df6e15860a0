"""What the layout benchmarks share. They need the tools of docs/layout.md, and keep their runs in the cache."""

from dataclasses import asdict, replace
from typing import Any

import ldpcgen
from benchmarks import verilog
from benchmarks.chained_timing import chained_period
from benchmarks.record import Row
from ldpcgen.asic.cascade import Cascade, find_cascade
from ldpcgen.asic.estimate import column_like
from ldpcgen.asic.layout import OVERFLOW, read_areas
from ldpcgen.asic.liberty import Library, read_liberty
from ldpcgen.asic.pdk import SLOW, find_liberty
from ldpcgen.flows.asic.command import runs_folder, synthesise
from ldpcgen.flows.asic.energy_run import layout_energy
from ldpcgen.flows.asic.layout_run import final_library, final_netlist
from ldpcgen.flows.asic.layout_tools import find_launcher
from ldpcgen.flows.asic.mapping import block_name
from ldpcgen.flows.asic.place_and_route import Job, LaidOut, aim_ns
from ldpcgen.flows.reports.tables import tools_text
from ldpcgen.hdl.core import Core

EBN0, QUIET_EBN0 = 2.5, 4.0


def layout_row(core: str, stage: str = "global-route", **options: Any) -> Row:
    report = ldpcgen.measure_asic(core, stage=stage, ebn0=EBN0, progress=print, **options).as_json()
    layout = {key: value for key, value in report["layout"].items() if key not in ("gds", "picture", "run")}
    kept = ["stage", "library_sha256", "tools", "area_mm2", "synthesis_fmax_mhz", "throughput_mbps"]
    return {key: report[key] for key in kept} | layout | verilog.of_core(core, **options)


def _scaled_energy(core: Core, cascade: Cascade, middle: LaidOut, library: Library, ebn0: float) -> float:
    """In pJ a bit: that of synthesis, times the factor by which the middle processor's has grown in its layout."""
    top, name, clock_mhz = cascade.top, cascade.middle.name, 1000 / middle.clock_ns
    mixed = replace(top, children={**top.children, name: final_netlist(middle)})
    before = layout_energy(core, top, library, ebn0, clock_mhz, seed=0)
    after = layout_energy(core, mixed, final_library(mixed, library.corner), ebn0, clock_mhz, seed=0)
    block = block_name(core.design, name)
    return before.pj_per_bit * after.pj_per_bit_by_block[block] / before.pj_per_bit_by_block[block]


def processor_row(core: str, density: float, clock_mhz: float | None = None, **options: Any) -> Row:
    """A middle processor alone through global route, and the core that a column of them would take."""
    made, library = ldpcgen.make_core(core, **options), read_liberty(find_liberty())
    mapped, period, _ = synthesise(made.design, library, clock_mhz)
    cascade, launcher = find_cascade(made.design, mapped.top, made.lane_grid), find_launcher("global-route")
    aim = aim_ns(period, mapped.area_mm2(cascade.middle.cell_counts), clock_mhz)
    job = Job("global-route", runs_folder(None), launcher, library, aim, None, density, True, print)
    block = job.middle_processor(cascade)
    column = column_like(block.outline, block.density, cascade, library)
    fmax = {
        corner: round(1000 / chained_period(cascade, block, find_liberty(corner=corner)), 2)
        for corner in (library.corner, SLOW)
    }
    return {
        "stage": "one processor",
        "library_sha256": library.sha256,
        "tools": launcher.versions,
        "area_mm2": mapped.area_mm2(mapped.cell_counts),
        "synthesis_fmax_mhz": round(1000 / period, 2),
        "throughput_mbps": round(fmax[library.corner] * made.info_bits_per_cycle, 1),
        "processor": read_areas(block.metrics, []) | {"synthesis_mm2": mapped.area_mm2(cascade.middle.cell_counts)},
        "core_area_mm2": column.core_area / 1e6,
        "density": block.density,
        "overflow": block.metrics[OVERFLOW],
        "fmax_mhz": fmax[library.corner],
        "fmax_mhz_by_corner": fmax,
        "energy_pj_per_bit": _scaled_energy(made, cascade, block, library, EBN0),
        "quiet_energy_pj_per_bit": _scaled_energy(made, cascade, block, library, QUIET_EBN0),
    } | verilog.of_core(core, **options)


def estimate_row(core: str, **options: Any) -> Row:
    for key in ("stage", "density"):
        options.pop(key, None)
    estimate = ldpcgen.measure_asic(core, stage="synthesis", **options).layout_estimate
    return asdict(estimate) | verilog.of_core(core, **options)


def tools_of(row: Row) -> str:
    return tools_text({name: version[:17] for name, version in row["tools"].items() if name != "edalize"})
