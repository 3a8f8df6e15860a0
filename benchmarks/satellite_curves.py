"""The satellite codes' error rates."""

import json
from functools import cache
from itertools import count
from typing import Any

import ldpcgen
from benchmarks.nr_curves import crossing
from benchmarks.page import table
from benchmarks.record import Record, Row
from benchmarks.reference_curves import reference_folder
from ldpcgen.hdl.core import Core

MARGIN, FRAMES = 0.1, 10_000
EDGE_STEP, EDGE_FRAMES, EDGE_FER = 0.03, 128, 0.1
RECEIVERS: dict[str, dict[str, Any]] = {"50": {"iterations": 50}, "25": {"iterations": 25}, "ecp5": {"preset": "ecp5"}}
AR4JA_FER, AR4JA_STEP, AR4JA_ERRORS = 1e-3, 0.1, 40
AR4JA_STARTS = {"1024-1/2": 1.5, "1024-2/3": 2.3, "1024-4/5": 3.3, "4096-1/2": 1.1}
AR4JA_DECODERS: dict[str, tuple[str, dict[str, Any]]] = {
    "amin": ("qc-dec-layered", {"rule": "amin"}),
    "oms": ("qc-dec-layered", {}),
    "sum-product": ("reference", {"rule": "spa", "schedule": "layered"}),
}


@cache
def _receiver(variant: str) -> Core:
    return ldpcgen.make_core("dvb-rx", code="dvbs2", **RECEIVERS[variant])


def _bad_frames(modcod: str, variant: str, esn0: float, frames: int, errors: int) -> list[float]:
    (modulation, rate), core = modcod.lower().split(), _receiver(variant)
    mode = [code.name for code in core.modes].index(f"dvbs2-64800-{rate}")
    limits = {"max_bits": frames * core.mode_details(mode).k, "frame_errors": errors}
    (point,) = ldpcgen.ber(core, mode=mode, modulation=modulation, esn0=[round(esn0, 2)], **limits).points
    return [round(esn0, 2), point.frame_errors, point.frames]


def _edge(modcod: str, variant: str, start: float) -> list[list[float]]:
    """The two points between which a tenth of the frames fail."""
    points = [_bad_frames(modcod, variant, start, EDGE_FRAMES, EDGE_FRAMES // 2)]
    fails = points[0][1] > EDGE_FER * points[0][2]
    while (points[-1][1] > EDGE_FER * points[-1][2]) == fails:
        esn0 = points[-1][0] + (EDGE_STEP if fails else -EDGE_STEP)
        points.append(_bad_frames(modcod, variant, esn0, EDGE_FRAMES, EDGE_FRAMES // 2))
    return sorted(points[-2:])


def _modcod(modcod: str, esn0: float) -> Row:
    at_50 = _edge(modcod, "50", esn0 - 0.15)
    return {
        "table_13": esn0,
        "above": _bad_frames(modcod, "50", esn0 + MARGIN, FRAMES, FRAMES),
        "50": at_50,
        "25": _edge(modcod, "25", at_50[1][0] + EDGE_STEP),
    }


def _with_preset(modcod: str, start: float) -> Row:
    return {"points": _edge(modcod, "ecp5", start)}


def _ar4ja(code: str, decoder: str) -> Row:
    (core, options), points = AR4JA_DECODERS[decoder], list[list[float]]()
    limits = {"frame_errors": AR4JA_ERRORS, "max_bits": int(code.partition("-")[0]) * AR4JA_ERRORS / AR4JA_FER}
    for ebn0 in count(AR4JA_STARTS[code], AR4JA_STEP):
        asked = {"code": f"ccsds-ar4ja-{code}", "iterations": 50, "ebn0": [round(ebn0, 2)]}
        (point,) = ldpcgen.ber(core, **asked, **limits, **options).points
        points.append([round(ebn0, 2), point.frame_errors, point.frames])
        if point.frame_errors < AR4JA_FER * point.frames and len(points) > 1:
            break
    return {"points": points[-2:]}


def measure(record: Record) -> None:
    for modcod, esn0 in json.loads((reference_folder() / "dvb" / "curves.json").read_text())["table_13"][
        "esn0_db"
    ].items():
        row = record.row(modcod, _modcod, modcod, esn0)
        record.row(f"{modcod}, ecp5", _with_preset, modcod, row["25"][1][0])
    for code in AR4JA_STARTS:
        for decoder in AR4JA_DECODERS:
            record.row(f"{code}, {decoder}", _ar4ja, code, decoder)


def section(record: Record) -> str:
    modcods = []
    for name, row in record.rows.items():
        if "table_13" in row:
            at_50, at_25 = (crossing(row[key], EDGE_FER) for key in ("50", "25"))
            preset = crossing(record.rows[f"{name}, ecp5"]["points"], EDGE_FER)
            bad = f"{row['above'][1]} in {row['above'][2]:,}"
            modcods.append(
                [
                    name,
                    f"{row['table_13']:.2f}",
                    bad,
                    f"{at_50:.2f}",
                    *(f"{each - at_50:.2f}" for each in (at_25, preset)),
                ]
            )
    ar4ja = []
    for code in AR4JA_STARTS:
        *hardware, best = (crossing(record.rows[f"{code}, {each}"]["points"], AR4JA_FER) for each in AR4JA_DECODERS)
        ar4ja.append([f"`ccsds-ar4ja-{code}`", f"{best:.2f}", *(f"{each - best:+.2f}" for each in hardware)])
    header = [
        "Normal frames",
        "Table 13, dB",
        f"Bad frames {MARGIN} dB above",
        "Edge, dB",
        "Loss at 25 iterations, dB",
        "Loss of `--preset ecp5`",
    ]
    return f"""`dvb-rx --code dvbs2 --iterations 50` beside the Es/N0 of ETSI EN 302 307-1, Table 13, with an exact demapper. Frames are counted after BCH.
The edge is the Es/N0 at which a tenth of them fail, from a line through two points of up to {EDGE_FRAMES} frames; it is good to about 0.02 dB.
The last two columns say how much further the edge lies than with 50 iterations.

{table(header, modcods)}

The Eb/N0 at which AR4JA reaches a frame error rate of {AR4JA_FER:g} with BPSK and 50 iterations: layered sum-product in floating point, and
`qc-dec-layered` beyond it. Each figure is from two points of up to {AR4JA_ERRORS} errors, and good to about 0.03 dB.

{table(["Code", "Sum-product, dB", "`--rule amin`", "`--rule oms`"], ar4ja)}"""
