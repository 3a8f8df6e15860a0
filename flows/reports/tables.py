"""Reports as tables of text, which the terminal and the datasheet both show."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ldpcgen.asic.layout import Layout
    from ldpcgen.flows.asic.command import AsicReport
    from ldpcgen.flows.ber.results import BerPoint, Trial
    from ldpcgen.flows.explore.results import ExploredDesign, ExploreReport
    from ldpcgen.flows.fpga import FpgaReport
    from ldpcgen.flows.verify.command import VerifyReport

MOST_LINT_WARNINGS = 5


@dataclass(frozen=True)
class Table:
    rows: list[tuple[str, ...]]
    header: tuple[str, ...] = ()


def tools_text(tools: dict[str, str]) -> str:
    return ", ".join(version if version[:1].isalpha() else f"{name} {version}" for name, version in tools.items())


def ber_table(points: Sequence[BerPoint], with_speed: bool = True, with_esn0: bool = False) -> Table:
    """The speed is that of the run, and says nothing about the core."""
    rows: list[tuple[str, ...]] = [
        (
            f"{point.ebn0:g}",
            *([f"{point.esn0:g}"] if with_esn0 else []),
            point.ber_text,
            f"{point.ber_low:.1e} to {point.ber_high:.1e}",
            f"{point.bits:.3g}",
            f"{point.bit_errors:,}",
            f"{point.frame_errors:,}",
            f"{point.fer:.2e}" if point.frame_errors else f"0 of {point.frames:,}",
            *[f"{point.bits / max(point.seconds, 1e-3) / 1e6:.3g}"] * with_speed,
        )
        for point in points
    ]
    return Table(
        rows,
        (
            "Eb/N0",
            *["Es/N0"] * with_esn0,
            "BER",
            "95% interval",
            "Bits",
            "Errors",
            "Bad frames",
            "FER",
            *["Run's Mb/s"] * with_speed,
        ),
    )


def trial_table(trials: Sequence[Trial], with_esn0: bool = False) -> Table:
    table = ber_table([trial.point for trial in trials], with_esn0=with_esn0)
    if not any(trial.processors for trial in trials):
        return table
    rows = [(str(trial.processors), *row) for trial, row in zip(trials, table.rows, strict=True)]
    return Table(rows, ("Iterations", *table.header))


def verify_table(report: VerifyReport) -> Table:
    rows: list[tuple[str, ...]] = [
        (each.name, f"{each.bits_compared:,}", f"{each.mismatches:,}", each.problem or "equal")
        for each in report.scenarios
    ]
    findings = "\n".join(report.lint_warnings[:MOST_LINT_WARNINGS]) or ("clean" if report.lint_passed else "not run")
    return Table([*rows, ("lint", "", "", findings)], ("Scenario", "Bits", "Mismatches", "Verilog against model"))


def fpga_table(report: FpgaReport) -> Table:
    stages = {
        "synthesis": "synthesis only",
        "routed": "placed and routed",
        "routed-one-processor": "whole core synthesised; one processor placed and routed",
    }
    rows: list[tuple[str, ...]] = [
        ("Device", f"{report.device} ({report.fit_text})"),
        ("Stage", stages[report.stage]),
        ("LUTs", f"{report.luts:,}"),
        ("Flip-flops", f"{report.ffs:,}"),
        ("Block RAMs", f"{report.brams:,}"),
        *[("ROMs", f"{report.rom_bits:,} bits, in the figures above")] * bool(report.rom_bits),
    ]
    if report.processor:
        rows.append(("One processor", f"{report.processor.luts:,} LUTs, {report.processor.ffs:,} flip-flops"))
    if report.fmax_mhz:
        alone = " (one processor alone)" if report.stage == "routed-one-processor" else ""
        rows += [("fmax", f"{report.fmax_mhz:.1f} MHz{alone}"), ("Throughput", f"{report.throughput_mbps:,.0f} Mb/s")]
    return Table([*rows, ("Tools", tools_text(report.tools))])


def _shares(parts: dict[str, float], unit: str) -> str:
    return ", ".join(f"{name} {value:.3g}" for name, value in parts.items()) + f" {unit}"


def _speed_rows(report: AsicReport, area: str) -> list[tuple[str, ...]]:
    per_mm2 = report.throughput_mbps_per_mm2
    per_area = "" if per_mm2 is None else f", {per_mm2:,.0f} Mb/s per mm² of {area}"
    path = report.critical_path
    met = "met" if report.clock_met else "NOT MET"
    at_clock = report.throughput_mbps * (report.clock_mhz or 0) / report.fmax_mhz
    clock_rows = [("Clock", f"{report.clock_mhz or 0:g} MHz is {met}")]
    clock_rows += [(f"Throughput at {report.clock_mhz or 0:g} MHz", f"{at_clock:,.0f} Mb/s")] * bool(report.clock_met)
    return [
        *(clock_rows if report.clock_mhz else []),
        ("fmax", f"{report.fmax_mhz:.1f} MHz"),
        ("Critical path", f"from {path.start}\nto {path.end}, through {path.cells} cells"),
        ("Throughput at fmax", f"{report.throughput_mbps:,.0f} Mb/s{per_area}"),
    ]


def _synthesis_rows(report: AsicReport) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = [
        ("Stage", f"synthesis only; wire load {report.wire_load}"),
        ("Cell area", f"{report.area_mm2:.4g} mm², {report.gate_equivalents:,} gate equivalents"),
        ("By kind", _shares(report.area_by_kind_mm2, "mm²")),
        ("By block", "\n".join(f"{each.instances} × {each.area_mm2:.4g} mm² {each.name}" for each in report.blocks)),
    ]
    if report.rams_left_out:
        rams = [f"{ram.instances} × {ram.depth:,} words of {ram.width} bits" for ram in report.rams_left_out]
        rows.insert(1, ("RAMs left out", "\n".join([*rams, "Add the area and the delay of your macros for these."])))
    elif any(each.is_memory for each in report.blocks):
        rows.append(("Without memories", f"{report.area_without_memories_mm2:.4g} mm²"))
    if report.rom_bits:
        rows.append(("ROMs", f"{report.rom_bits:,} bits, made of logic"))
    rows += _speed_rows(report, "cells")
    if energy := report.energy:
        power = f"{energy.power_mw:.4g} mW at {energy.clock_mhz:.1f} MHz: {_shares(energy.power_mw_by_kind, 'mW')}"
        rows += [
            ("Energy", f"{energy.pj_per_bit:.4g} pJ a bit at Eb/N0 = {energy.ebn0:g} dB. {energy.method}"),
            ("Power", power),
        ]
    if not (estimate := report.layout_estimate):
        return rows
    speed = f"{estimate.fmax_mhz:g} MHz, {estimate.throughput_mbps_per_mm2:,.0f} Mb/s per mm² of core"
    return [*rows, ("After layout", f"an estimate: {estimate.core_area_mm2:g} mm² of core, {speed}")]


def _layout_rows(report: AsicReport, layout: Layout) -> list[tuple[str, ...]]:
    routed = report.stage == "routed"
    rows: list[tuple[str, ...]] = [
        ("Stage", "routed to GDS, with extracted wires" if routed else "global route, with estimated wires"),
        ("Core area", f"{layout.core_area_mm2:.4g} mm², in a die of {layout.die_area_mm2:.4g} mm²"),
        (
            "Cell area",
            f"{layout.cell_area_mm2:.4g} mm², {layout.utilisation:.0%} of the core (--density {layout.density:g})",
        ),
        *([("Macros", "\n".join(f"{n} × {name}" for name, n in layout.macros.items()))] if layout.macros else []),
        *_speed_rows(report, "core"),
        ("By corner", _shares(layout.fmax_mhz_by_corner, "MHz")),
    ]
    if layout.energy_pj_per_bit_by_kind:
        by_kind = _shares(layout.energy_pj_per_bit_by_kind, "pJ")
        rows += [
            (
                "Energy",
                f"{layout.energy_pj_per_bit:.4g} pJ a bit at Eb/N0 = {layout.ebn0:g} dB, without glitches: {by_kind}",
            ),
            ("Power", f"{layout.power_mw:.4g} mW at {layout.clock_mhz:g} MHz"),
        ]
    slacks = (
        f"setup {layout.setup_slack_ns:.3f} ns at {layout.clock_mhz:g} MHz; hold {layout.worst_hold_slack_ns:.3f} ns"
    )
    passed = "clean" if routed else "no violation so far; DRC and LVS need --stage routed"
    return [
        *rows,
        ("Slack", f"{slacks} at the worst corner"),
        ("Checks", f"violations: {', '.join(layout.violations)}" if layout.violations else passed),
        *([("GDS", layout.gds)] if layout.gds else []),
        ("Before layout", f"synthesis gave {report.area_mm2:.4g} mm² of cells and {report.synthesis_fmax_mhz:.1f} MHz"),
    ]


def asic_table(report: AsicReport) -> Table:
    stage, *figures = _layout_rows(report, report.layout) if report.layout else _synthesis_rows(report)
    estimate = " (bundled estimate; `ldpcgen pdk install` gets SkyWater's)" * report.library_is_estimate
    return Table([stage, ("Library", report.library + estimate), *figures, ("Tools", tools_text(report.tools))])


def explore_table(report: ExploreReport) -> Table:
    def number(value: float | None) -> str:
        return "" if value is None else f"{value:,.0f}" if value >= 100 else f"{value:.3g}"

    def speed(design: ExploredDesign) -> float | None:
        return design.estimated_throughput_mbps or design.throughput_mbps

    rows: list[tuple[str, ...]] = [
        (
            str(index),
            each.core,
            each.mode_code,
            f"{each.ber_high:.1e}",
            *map(number, (*each.costs[:2], each.info_bits_per_cycle, speed(each), each.latency_us)),
        )
        for index, each in enumerate(report.designs, 1)
    ]
    costs = ("LUTs", "Block RAMs") if report.requirement.device else ("mm²", "pJ a bit")
    return Table(rows, ("", "Core", "Code", "BER below", *costs, "Bits a clock", "Mb/s", "µs"))


def explore_notes(report: ExploreReport) -> str:
    notes = []
    if report.designs:
        first, measured = report.designs[0], len(report.designs) + len(report.dominated)
        where = first.library or report.requirement.device
        estimate = " (the bundled estimate)" if first.library_is_estimate else ""
        notes.append(
            f"The front of {measured} measured designs, from {report.candidates} candidates."
            f" Stage: {first.stage}, on {where}{estimate}."
        )
        if first.estimated_core_area_mm2:
            notes.append("mm² and Mb/s are estimates of the core after layout; --json has those of synthesis too.")
            if report.requirement.min_throughput_mbps:
                notes.append("--min-throughput is checked before layout, so a row's Mb/s can be under it.")
        if report.requirement.mode or report.requirement.channel:
            notes.append("A datasheet from `build` is for mode 0 in BPSK, so its rates differ from these.")
    else:
        notes.append("Nothing meets the requirement." if report.complete else "Nothing is proven yet.")
        notes += [f"Nearest: {report.nearest}"] if report.nearest else []
        if report.synthesised:
            notes.append(
                f"Rough estimates chose {report.synthesised} of {report.candidates} candidates for synthesis, so"
                " another may come nearer. A looser limit and more --designs show more of them."
            )
    if not report.complete:
        notes.append("The time limit ended the search; the same command goes on from here.")
    return "\n".join(notes)
