"""The 5G decoders' error rates."""

import json
import math
from itertools import count
from typing import Any

import ldpcgen
from benchmarks.page import table
from benchmarks.record import Record, Row
from benchmarks.reference_curves import reference_folder
from ldpcgen.models.channel.limits import shannon_limit

BLER, LONG_BLOCK = 1e-2, 2000
BLOCKS = [(40, 200), (40, 80), (1000, 5000), (1000, 2000), (1000, 1126), (3840, 19200), (8448, 25344), (8448, 9504)]
DECODERS: dict[str, tuple[str, dict[str, Any]]] = {
    "hardware": ("nr-dec", {}),
    "flooding": ("reference", {"code": "nr", "rule": "spa", "schedule": "flooding", "iterations": 20}),
    "layered": ("reference", {"code": "nr", "rule": "spa", "schedule": "layered", "iterations": 20}),
}


def _point(decoder: str, k: int, n: int, ebn0: float, errors: int) -> list[float]:
    core, options = DECODERS[decoder]
    limits = {"frame_errors": errors, "max_bits": k * errors / BLER}
    (point,) = ldpcgen.ber(core, info_bits=k, coded_bits=n, modulation="qpsk", ebn0=[ebn0], **limits, **options).points
    return [ebn0, point.frame_errors, point.frames]


def _waterfall(decoder: str, k: int, n: int) -> Row:
    """The two points between which the block error rate is crossed. Long blocks have steep curves."""
    (step, errors), points = (0.05, 30) if k > LONG_BLOCK else (0.15, 100), []
    for ebn0 in count(round(shannon_limit(k / n) + 0.3 + 12 / math.sqrt(k), 1), step):
        points.append(_point(decoder, k, n, round(ebn0, 2), errors))
        if points[-1][1] < BLER * points[-1][2] and len(points) > 1:
            break
    return {"points": points[-2:]}


def crossing(points: list[list[float]], rate: float) -> float:
    """From two points of noise, errors and frames. One without errors counts as half an error."""
    (low, *first), (high, *second) = points
    start, end = (math.log((errors or 0.5) / frames) for errors, frames in (first, second))
    return low + (high - low) * (math.log(rate) - start) / (end - start)


def _beside_sionna(curve: dict[str, Any]) -> Row:
    """At their last point above the block error rate."""
    ebn0, frames, _, errors, *_ = [point for point in curve["points"] if point[-1] > BLER][-1]
    return {"theirs": [ebn0, errors, frames], "ours": _point("flooding", curve["k"], curve["n"], ebn0, 200)}


def measure(record: Record) -> None:
    for curve in json.loads((reference_folder() / "nr" / "curves.json").read_text())["sionna"]["curves"]:
        if curve["modulation"] == "QPSK":
            record.row(f"Sionna, {curve['k']}", _beside_sionna, curve)
    for k, n in BLOCKS:
        for decoder in DECODERS:
            record.row(f"{k}, {n}, {decoder}", _waterfall, decoder, k, n)


def section(record: Record) -> str:
    lines = []
    for k, n in BLOCKS:
        hardware, *others = (crossing(record.rows[f"{k}, {n}, {decoder}"]["points"], BLER) for decoder in DECODERS)
        lines.append([k, f"{k / n:.2f}", f"{hardware:.2f}", *(f"{hardware - other:+.2f}" for other in others)])
    header = ["Bits", "Rate", "`nr-dec`, dB", "Beyond flooding sum-product", "Beyond layered sum-product"]
    curves = {int(key.split()[1]): row for key, row in record.rows.items() if key.startswith("Sionna")}
    rows = [curves[k] for k in sorted(curves)]
    beside = [["Eb/N0, dB", *(row["ours"][0] for row in rows)]] + [
        [name, *(f"{row[side][1] / row[side][2]:.3f}" for row in rows)]
        for name, side in (("Sionna", "theirs"), ("`ber reference`", "ours"))
    ]
    return f"""The Eb/N0 at which one code block reaches a block error rate of {BLER:g} with QPSK. `nr-dec` has its defaults, and sum-product is in floating
point; all have 20 iterations. Each figure is from a line through two points, and good to about 0.03 dB, or 0.1 dB for 40 bits.

{table(header, lines)}

Block error rates of flooding sum-product beside those of Sionna's tutorials, at rate 1/2. Ours count 200 errors, so chance moves them by up to 15%.

{table(["Bits", *sorted(curves)], beside)}"""
