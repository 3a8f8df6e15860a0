"""Reports as tables of text, which the terminal and the datasheet both show."""

from dataclasses import dataclass

from ldpcgen.flows.ber.results import BerPoint
from ldpcgen.flows.fpga_flow import FpgaReport
from ldpcgen.flows.verify import VerifyReport


@dataclass(frozen=True)
class Table:
    rows: list[tuple[str, ...]]
    header: tuple[str, ...] = ()


def tools_text(tools: dict[str, str]) -> str:
    return ", ".join(version if version[:1].isalpha() else f"{name} {version}" for name, version in tools.items())


def ber_table(points: list[BerPoint] | tuple[BerPoint, ...]) -> Table:
    rows: list[tuple[str, ...]] = [
        (
            f"{point.ebn0:g}",
            point.ber_text,
            f"{point.ber_low:.1e} to {point.ber_high:.1e}",
            f"{point.bits:.3g}",
            f"{point.bit_errors:,}",
            f"{point.frame_errors:,}",
            f"{point.bits / max(point.seconds, 1e-3) / 1e6:.3g}",
        )
        for point in points
    ]
    return Table(rows, ("Eb/N0", "BER", "95% interval", "Bits", "Errors", "Bad frames", "Mb/s"))


def verify_table(report: VerifyReport) -> Table:
    rows: list[tuple[str, ...]] = [
        (each.name, f"{each.bits_compared:,}", f"{each.mismatches:,}", each.problem or "equal")
        for each in report.scenarios
    ]
    return Table(rows, ("Scenario", "Bits", "Mismatches", "Verilog against model"))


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
    ]
    if report.processor:
        rows.append(("One processor", f"{report.processor.luts:,} LUTs, {report.processor.ffs:,} flip-flops"))
    if report.fmax_mhz:
        alone = " (one processor alone)" if report.stage == "routed-one-processor" else ""
        rows += [("fmax", f"{report.fmax_mhz:.1f} MHz{alone}"), ("Throughput", f"{report.throughput_mbps:,.0f} Mb/s")]
    return Table([*rows, ("Tools", tools_text(report.tools))])
