"""The quantiser step for each width."""

import math

import ldpcgen
from benchmarks.page import table
from benchmarks.record import Record, Row
from ldpcgen.hdl.catalog import make_decoder

CORES = {
    "pncc-dec-v5": 2.3,
    "pncc-dec-v6": 2.2,
    "pncc-dec-layered": 2.25,
}  # with an Eb/N0 at which there are errors enough to compare
COARSE_PENALTY = {3: 0.6}  # dB more for widths that decode much worse
RATIO = 1.12
WIDTHS = range(3, 9)


def _ber(core: str, bits: int, step: float) -> Row:
    ebn0 = CORES[core] + COARSE_PENALTY.get(bits, 0)
    point = ldpcgen.ber(core, llr_bits=bits, input_step=step, ebn0=ebn0, max_bits=1e8, frame_errors=1500).points[0]
    return {"core": core, "bits": bits, "step": step, "ebn0": ebn0, "ber": point.ber or point.ber_high}


def measure(record: Record) -> None:
    """Walks a geometric grid, until the two steps on each side of the best are worse."""
    for core in CORES:
        for bits in WIDTHS:
            best = round(math.log(make_decoder(core, llr_bits=bits).quantiser.step, RATIO))
            seen: dict[int, float] = {}
            while missing := [index for index in range(best - 2, best + 3) if index not in seen]:
                for index in missing:
                    step = float(f"{RATIO**index:.2g}")
                    seen[index] = record.row(f"{core}, {bits} bits, step {step}", _ber, core, bits, step)["ber"]
                best = min(seen, key=seen.__getitem__)


def section(record: Record) -> str:
    lines = []
    for core in CORES:
        for bits in WIDTHS:
            rows = [row for row in record.rows.values() if (row["core"], row["bits"]) == (core, bits)]
            best = min(rows, key=lambda row: row["ber"])
            default = make_decoder(core, llr_bits=bits).quantiser.step
            lines.append([f"`{core}`", bits, round(best["ebn0"], 2), best["step"], f"{best['ber']:.1e}", default])
    return f"""Each core with its default code and processors, over steps {RATIO - 1:.0%} apart.

{table(["Core", "`--llr-bits`", "Eb/N0", "Best step", "BER", "Default step"], lines)}"""
