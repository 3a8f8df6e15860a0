"""The block decoder's check rules."""

from itertools import count
from typing import Any

from benchmarks.block_quantisation import FER, FLOOR_FRAMES, crossing, frame_errors
from benchmarks.page import table
from benchmarks.record import Record, Row

# An Eb/N0 at which sum-product is still above the FER, and one at which it should be far below 1e-6.
CODES = {
    "nr-bg1-z64": (0.8, 2.2),
    "nr-bg2-z52": (0.8, 2.8),
    "wimax-2304-1/2": (1.7, 3.0),
    "wifi-1944-5/6": (3.5, 5.2),
}
RULES = ("amin", "nms", "oms")
STEP_DB = 0.15
SUM_PRODUCT: dict[str, Any] = {"rule": "spa", "schedule": "layered", "iterations": 10}


def _waterfall(core: str, code: str, start: float, **options: Any) -> Row:
    """The two points between which the FER is crossed."""
    points = []
    for ebn0 in count(start, STEP_DB):
        points += frame_errors(core, code, (round(ebn0, 2),), 2e5, 100, **options)["points"]
        _, errors, frames = points[-1]
        if errors < FER * frames and len(points) > 1:
            break
    return {"points": points[-2:]}


def measure(record: Record) -> None:
    for code, (start, floor) in CODES.items():
        record.row(f"{code}, sum-product", _waterfall, "reference", code, start, **SUM_PRODUCT)
        for rule in RULES:
            record.row(f"{code}, {rule}", _waterfall, "qc-dec-layered", code, start, rule=rule)
        record.row(f"{code}, floor", frame_errors, "qc-dec-layered", code, (floor,), FLOOR_FRAMES, 100, rule="amin")


def section(record: Record) -> str:
    lines = []
    for code in CODES:
        exact = crossing(record.rows[f"{code}, sum-product"])
        losses = [f"{crossing(record.rows[f'{code}, {rule}']) - exact:+.2f}" for rule in RULES]
        ((ebn0, errors, frames),) = record.rows[f"{code}, floor"]["points"]
        lines.append([f"`{code}`", f"{exact:.2f}", *losses, f"{errors} in {frames:.1e} at {ebn0:g} dB"])
    header = ["Code", "Sum-product, dB", *(f"`{rule}`" for rule in RULES), "Frame errors of `amin`"]
    return f"""The Eb/N0 at which layered sum-product in floating point reaches FER {FER:g} in 10 iterations, and how much more `qc-dec-layered` needs
with each `--rule`, at its default widths and as many iterations. Each is from a line through two points, and good to about 0.03 dB.

{table(header, lines)}"""
