"""The gain of truncated min-sum."""

import math

import ldpcgen
from benchmarks.page import table
from benchmarks.record import Record, Row

THESIS_GAIN = {24: 0.2, 10: 0.1, 5: 0.0}
TARGET, STEP = 1e-5, 0.1
START = {24: 2.0, 10: 2.6, 5: 3.6}


def _crossing(core: str, processors: int) -> Row:
    """The Eb/N0 for the target, interpolated between the two points round it."""
    curve: list[tuple[float, float]] = []
    while not curve or curve[-1][1] > TARGET:
        ebn0 = round(START[processors] + STEP * len(curve), 2)
        point = ldpcgen.ber(core, processors=processors, ebn0=ebn0, max_bits=2e8, frame_errors=500).points[0]
        curve.append((ebn0, point.ber))
    (below, worse), (_, better) = curve[-2:]
    return {"ebn0": below + STEP * math.log(worse / TARGET) / math.log(worse / better), "curve": curve}


def measure(record: Record) -> None:
    for processors in THESIS_GAIN:
        for core in ("pncc-dec-v5", "pncc-dec-v6"):
            record.row(f"{core} with {processors}", _crossing, core, processors)


def section(record: Record) -> str:
    lines = []
    for processors, his in THESIS_GAIN.items():
        plain, truncated = (record.rows[f"pncc-dec-{version} with {processors}"]["ebn0"] for version in ("v5", "v6"))
        lines.append([processors, f"{plain:.2f}", f"{truncated:.2f}", f"{plain - truncated:.2f}", his])
    return f"""Eb/N0 in dB for BER {TARGET:g} on 288/24, with 4-bit LLRs and each core's own default step.

{table(["Processors", "v5", "v6", "Gain", "Brandon's gain, about"], lines)}"""
