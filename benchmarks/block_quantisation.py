"""What fixed point costs the block decoder."""

import math
from typing import Any

import ldpcgen
from benchmarks.page import table
from benchmarks.record import Record, Row

FER = 1e-3
# Two points round FER 1e-3, and two at which FER should be far below 1e-6.
CODES = {
    "wimax-2304-1/2": ((1.9, 2.1), (3.0, 6.0)),
    "wimax-2304-5/6": ((3.6, 3.8), (4.8, 8.0)),
    "nr-bg1-z64": ((1.2, 1.4), (2.4, 6.0)),
}
FOUR_BITS_LATER = {"wimax-2304-1/2": 0.75, "wimax-2304-5/6": 0.3, "nr-bg1-z64": 0.55}
WIDTHS = (6, 5, 4)
FLOOR_FRAMES = 3.2e6  # without errors, the upper bound is then below 1e-6


def frame_errors(core: str, code: str, ebn0: tuple[float, ...], frames: float, errors: int, **options: Any) -> Row:
    bits = frames * ldpcgen.code_info(code).as_json()["k"]
    report = ldpcgen.ber(core, code=code, ebn0=ebn0, max_bits=bits, frame_errors=errors, **options)
    return {"points": [[point.ebn0, point.frame_errors, point.frames] for point in report.points]}


def measure(record: Record) -> None:
    for code, (waterfall, floor) in CODES.items():
        float_rule = {"rule": "oms", "offset": 0.5, "schedule": "layered", "iterations": 10}
        record.row(f"{code}, float", frame_errors, "reference", code, waterfall, 2e5, 60, **float_rule)
        for bits in WIDTHS:
            later = tuple(round(ebn0 + FOUR_BITS_LATER[code] * (bits == 4), 2) for ebn0 in waterfall)
            record.row(f"{code}, {bits} bits", frame_errors, "qc-dec-layered", code, later, 1e6, 200, llr_bits=bits)
        record.row(f"{code}, floor", frame_errors, "qc-dec-layered", code, floor, FLOOR_FRAMES, 100)
        record.row(
            f"{code}, no early stop", frame_errors, "qc-dec-layered", code, floor, FLOOR_FRAMES, 100, early_stop=False
        )


def crossing(row: Row) -> float:
    (low, *first), (high, *second) = row["points"]
    start, end = (math.log(errors / frames) for errors, frames in (first, second))
    return float(low + (high - low) * (math.log(FER) - start) / (end - start))


def section(record: Record) -> str:
    lines = []
    for code in CODES:
        exact = crossing(record.rows[f"{code}, float"])
        losses = [f"{crossing(record.rows[f'{code}, {bits} bits']) - exact:+.2f}" for bits in WIDTHS]
        floors = [
            ", ".join(f"{errors} in {frames:.1e} at {ebn0:g} dB" for ebn0, errors, frames in row["points"])
            for row in (record.rows[f"{code}, {kind}"] for kind in ("floor", "no early stop"))
        ]
        lines.append([f"`{code}`", f"{exact:.2f}", *losses, *floors])
    header = [
        "Code",
        "Floating point, dB",
        "6 bits (default)",
        "5 bits",
        "4 bits",
        "Frame errors",
        "With `--no-early-stop`",
    ]
    return f"""Layered offset min-sum with 10 iterations: the Eb/N0 for FER {FER:g}, from a line through two points near it and good to
about 0.03 dB, and what each `--llr-bits` adds to it. The last columns look for a floor at the default widths.

{table(header, lines)}"""
