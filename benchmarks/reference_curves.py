"""`ber reference` beside AFF3CT's curves."""

import json
import math
import os
from pathlib import Path

import ldpcgen
from benchmarks.page import table
from benchmarks.record import Record, Row

LEAST_FER, MOST_FER = 5e-3, 0.6
MOST_POINTS = 3


def _compare(path: Path) -> Row:
    curve = json.loads(path.read_text())
    theirs = [each for each in curve["points"] if LEAST_FER < each["frame_errors"] / each["frames"] < MOST_FER]
    theirs = theirs[-MOST_POINTS:]
    settings = {
        "rule": curve["decoder"].lower(),
        "scale": float(curve["normalisation"] or 1),
        "schedule": "flooding" if "FLOODING" in curve["schedule"] else "layered",
        "iterations": curve["iterations"],
    }
    code, ebn0 = path.parent / curve["code"]["matrix"], [each["ebn0_db"] for each in theirs]
    ours = ldpcgen.ber(
        "reference", code=code, ebn0=ebn0, max_bits=1e9, early_stop=curve["early_stop"] == "on", **settings
    )
    counts = [
        [mine.ebn0, each["frame_errors"], each["frames"], mine.frame_errors, mine.frames]
        for each, mine in zip(theirs, ours.points, strict=True)
    ]
    return {"matrix": code.stem, "counts": counts, **settings}


def reference_folder() -> Path:
    if "LDPCGEN_REFERENCE" not in os.environ:
        raise ldpcgen.InputError("This benchmark needs other implementations' results; set LDPCGEN_REFERENCE.")
    return Path(os.environ["LDPCGEN_REFERENCE"])


def measure(record: Record) -> None:
    for path in sorted((reference_folder() / "curves").glob("*.json")):
        record.row(path.stem, _compare, path)


def _sigmas(their_errors: int, their_frames: int, errors: int, frames: int) -> float:
    pooled = (their_errors + errors) / (their_frames + frames)
    return (errors / frames - their_errors / their_frames) / math.sqrt(
        pooled * (1 - pooled) * (1 / frames + 1 / their_frames)
    )


def section(record: Record) -> str:
    lines = []
    for row in record.rows.values():
        ebn0, their_errors, their_frames, errors, frames = row["counts"][-1]
        sigmas = ", ".join(f"{_sigmas(*counts[1:]):+.1f}" for counts in row["counts"])
        decoder = f"{row['schedule']} `{row['rule']}`, {row['iterations']}"
        lines.append(
            [
                f"`{row['matrix']}`",
                decoder,
                ebn0,
                f"{their_errors / their_frames:.2e}",
                f"{errors / frames:.2e}",
                sigmas,
            ]
        )
    return f"""Frame error rates from aff3ct/error_rate_references; the 2304-bit curve was measured with AFF3CT 3.0.2. The last column
has the difference, in standard errors, at each of the last {MOST_POINTS} points above FER {LEAST_FER:g}.

{table(["Matrix", "Decoder, iterations", "Eb/N0", "AFF3CT", "Ours", "Differences"], lines)}"""
