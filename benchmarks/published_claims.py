"""The papers' other claims."""

import math
from typing import Any

import numpy as np

import ldpcgen
from benchmarks.asic_rows import asic_row, method
from benchmarks.page import table
from benchmarks.record import Record, Row
from ldpcgen.hdl.serial.banks import banks_of
from ldpcgen.models.block.decoders import FloodingBlockDecoder, LayeredBlockDecoder
from ldpcgen.models.channel.noise import noise_sigma, transmit
from ldpcgen.models.check_rules import FloatMaxQuartet

POINTS: dict[str, tuple[float, str]] = {
    "qc-dec-row-parallel": (2.6, ""),
    "qc-dec-row-parallel --code array-347-3-6": (2.6, "1e-6"),
    "qc-dec-overlap": (2.2, ""),
    "qc-dec-overlap --preset compact": (2.2, ""),
    "joint-dec": (2.0, "1e-6"),
    "tdmp-dec": (2.6, ""),
    "tdmp-dec --total-bits 4": (2.6, ""),
    "tdmp-dec --code aa-2048-9/16": (2.6, "100 times that of 8/16"),
}
SIXTEENTHS = range(8, 15)
QUARTET_EBN0, QUARTET_FER = (1.7, 2.0), 0.02
ITERATIONS_EBN0, ITERATIONS_FRAMES = 2.0, 500


def _point(command: str, ebn0: float) -> Row:
    core, *words = command.split()
    options: dict[str, Any] = {
        flag[2:].replace("-", "_"): int(value) if value.isdigit() else value
        for flag, value in zip(words[::2], words[1::2], strict=True)
    }
    point = ldpcgen.ber(core, ebn0=ebn0, max_bits=2e9, frame_errors=200, seed=1, **options).points[0]
    return {"ber": point.ber, "ber_low": point.ber_low, "ber_high": point.ber_high}


def _rate(sixteenths: int) -> Row:
    code = f"aa-2048-{sixteenths}/16"
    point = ldpcgen.ber("tdmp-dec", code=code, ebn0=5, max_bits=2e8, early_stop=True).points[0]
    return {"degrees": ldpcgen.code_info(code).as_json()["bit_degrees"], "ber": point.ber_text}


def _float_ebn0(rule: str) -> Row:
    """Both rules meet the same noise."""
    options: dict[str, Any] = {"code": "aa-2048", "schedule": "layered", "iterations": 10, "frame_errors": 10**6}
    low, high = ldpcgen.ber("reference", rule=rule, ebn0=QUARTET_EBN0, max_bits=1e7, **options).points
    share = math.log(low.fer / QUARTET_FER) / math.log(low.fer / high.fer)
    return {"ebn0": low.ebn0 + share * (high.ebn0 - low.ebn0)}


def _iterations() -> Row:
    code, sigma = ldpcgen.load_code("aa-2048"), noise_sigma(ITERATIONS_EBN0, 0.5)
    assert isinstance(code, ldpcgen.BlockCode)
    values = 2 / sigma**2 * transmit(np.zeros((ITERATIONS_FRAMES, code.n), np.uint8), sigma, np.random.default_rng(0))
    schedules = {"layered": LayeredBlockDecoder, "flooding": FloodingBlockDecoder}
    return {
        name: kind(code, FloatMaxQuartet(), 64).decode(values).iterations.mean() for name, kind in schedules.items()
    }


def _banks() -> Row:
    code = ldpcgen.load_code("cc-128")
    assert isinstance(code, ldpcgen.PnccCode)
    return {"depths": banks_of(code).depths, "tail": ldpcgen.make_core("serial-enc").tail_beats}


def measure(record: Record) -> None:
    for command, (ebn0, _) in POINTS.items():
        record.row(command, _point, command, ebn0)
    for sixteenths in SIXTEENTHS:
        record.row(f"{sixteenths}/16", _rate, sixteenths)
    for rule in ("spa", "quartet"):
        record.row(rule, _float_ebn0, rule)
    record.row("iterations", _iterations)
    record.row("banks", _banks)
    record.row("terminated", asic_row, "serial-enc", energy=True)
    record.row("endless", asic_row, "serial-enc", framing=False)


def section(record: Record) -> str:
    rows = record.rows
    points = [
        [f"`{name}`", ebn0, "{ber:.1e} ({ber_low:.1e} to {ber_high:.1e})".format(**rows[name]), paper]
        for name, (ebn0, paper) in POINTS.items()
    ]
    rates = [
        ["Bits in no check", *(rows[f"{each}/16"]["degrees"].get("0", 0) for each in SIXTEENTHS)],
        ["Bits in one check", *(rows[f"{each}/16"]["degrees"].get("1", 0) for each in SIXTEENTHS)],
        ["BER at 5 dB", *(rows[f"{each}/16"]["ber"] for each in SIXTEENTHS)],
    ]
    mean, depths, encoder = rows["iterations"], rows["banks"]["depths"], rows["terminated"]
    others = [
        [
            f"Max-quartet's loss in floating point, at FER {QUARTET_FER} and 10 iterations",
            f"{rows['quartet']['ebn0'] - rows['spa']['ebn0']:.3f} dB",
            "Under 0.05 dB",
        ],
        [
            f"Mean iterations at {ITERATIONS_EBN0} dB, layered and flooding, in floating point",
            f"{mean['layered']:.1f} and {mean['flooding']:.1f} ({mean['layered'] / mean['flooding']:.0%})",
            "Under half",
        ],
        ["`serial-dec`: banks", f"{len(depths)}, of {min(depths)} to {max(depths)} words", "28"],
        ["`serial-enc`: groups of termination", rows["banks"]["tail"], "About 128"],
        [
            "`serial-enc`: mm² with and without termination",
            f"{encoder['area_mm2']:.3f} and {rows['endless']['area_mm2']:.3f}",
            "0.055 and 0.015, at 90 nm",
        ],
        [
            "`serial-enc`: MHz, and pJ a bit",
            f"{encoder['fmax_mhz']:.0f}, {encoder['energy_pj_per_bit']:.0f}",
            "1,100, 20, at 90 nm",
        ],
    ]
    return f"""{table(["Core", "Eb/N0", "BER (95% interval)", "The paper"], points)}

{table(["`tdmp-dec` on `aa-2048`, at rate", *(f"{each}/16" for each in SIXTEENTHS)], rates)}

{table(["Claim", "Ours", "The paper"], others)}

{method(encoder)}"""
