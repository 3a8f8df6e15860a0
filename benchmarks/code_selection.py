"""The choice of the five codes with T = 12."""

import math
from itertools import count, islice

import ldpcgen
from benchmarks.page import table
from benchmarks.record import Record, Row
from ldpcgen.models.codes import fingerprint
from ldpcgen.models.codes.pncc_cycles import girth

CANDIDATES = 6
# (processors, Eb/N0): one point in the waterfall of a long cascade and one of a short cascade, both near BER 1e-5
POINTS = {
    (192, 16): [(20, 2.3), (9, 3.0)],
    (288, 24): [(20, 2.2), (8, 3.0)],
    (384, 32): [(20, 2.1), (8, 3.0)],
    (576, 48): [(20, 2.0), (8, 2.9)],
    (768, 64): [(20, 1.95), (8, 2.9)],
}


def _candidate(code: ldpcgen.PnccCode, seed: int) -> Row:
    runs = [
        ldpcgen.ber("pncc-dec-v6", code=code, processors=processors, ebn0=ebn0, max_bits=2e8, frame_errors=10**9)
        for processors, ebn0 in POINTS[code.period, code.rho]
    ]
    score = math.prod(run.points[0].ber for run in runs) ** 0.5
    return {"name": f"pncc-{code.period}-{code.rho}", "seed": seed, "ber": score, "hash": fingerprint(code)}


def measure(record: Record) -> None:
    for period, rho in POINTS:
        designs = ((ldpcgen.code_design("pncc", period=period, rho=rho, seed=seed), seed) for seed in count())
        for code, seed in islice((each for each in designs if girth(each[0]) >= 10), CANDIDATES):
            record.row(code.name, _candidate, code, seed)


def section(record: Record) -> str:
    lines = []
    for name in dict.fromkeys(row["name"] for row in record.rows.values()):
        rows = sorted((row for row in record.rows.values() if row["name"] == name), key=lambda row: row["ber"])
        stored = [row["seed"] for row in rows if row["hash"] == fingerprint(ldpcgen.load_code(name))]
        lines.append([f"`{name}`", rows[0]["seed"], *stored[:1], f"{rows[0]['ber']:.1e}", f"{rows[-1]['ber']:.1e}"])
    return f"""The first {CANDIDATES} seeds of `code design pncc` with girth 10 or more, in `pncc-dec-v6`.
The score is the geometric mean of the BER of a long and of a short cascade, 2e8 bits each.

{table(["Code", "Best seed", "Stored seed", "Best score", "Worst score"], lines)}"""
