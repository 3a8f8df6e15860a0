"""Decoders v1 to v6: what each step saves."""

from itertools import accumulate, pairwise
from pathlib import Path

from benchmarks.asic_rows import method
from benchmarks.ladder import draw_ladder, figures_table, measure_ladder, ratio
from benchmarks.page import table
from benchmarks.record import Record

CORES = [f"pncc-dec-v{version}" for version in range(1, 7)]
STEPS = ["no saturation bit", "fixed wiring", "clock gates", "no reset", "truncated min-sum"]
THESIS_SAVINGS = {"area": [13.9, 1.9, 13.5, 11.5, 18.6], "energy_pj": [11.1, 13.8, 39.8, 2.4, 21.0]}
THESIS = {
    key: list(accumulate(each, lambda left, saved: left * (1 - saved / 100), initial=1.0))
    for key, each in THESIS_SAVINGS.items()
}
CLOCK_MHZ = 100


def measure(record: Record) -> None:
    measure_ladder(record, CORES, llr_bits=5, processors=3, clock_mhz=CLOCK_MHZ)


def draw(record: Record, path: Path) -> None:
    draw_ladder(record, CORES, CORES[0], THESIS, path)


def section(record: Record) -> str:
    def saved(key: str, core: str, base: str, his: float) -> str:
        return f"{100 * (1 - ratio(record, key, core, base)):.1f} / {his:.1f}"

    lines = [
        [f"{core[-2:]}: {STEPS[index]}", *(saved(key, core, base, his[index]) for key, his in THESIS_SAVINGS.items())]
        for index, (base, core) in enumerate(pairwise(CORES))
    ]
    lines.append(["v1 to v6", *(saved(key, CORES[-1], CORES[0], 100 * (1 - his[-1])) for key, his in THESIS.items())])
    return f"""One processor of a cascade of three, with 5-bit LLRs and no framing, sized for {CLOCK_MHZ} MHz, on data at 1.8 dB.
{method(next(iter(record.rows.values())))}

{figures_table(record, CORES)}

{table(["Mean saving in %, ours / Brandon's at 90 nm", "Area", "Energy"], lines)}

![Area and energy of each decoder, relative to v1](figures/decoder_ladder.svg)"""
