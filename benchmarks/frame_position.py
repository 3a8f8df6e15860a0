"""BER by position in a frame."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from benchmarks.page import table
from benchmarks.record import Record, Row
from ldpcgen.flows.tools.running import available_cores
from ldpcgen.hdl.catalog import make_decoder
from ldpcgen.hdl.pncc.family import PnccDecoderCore
from ldpcgen.models.channel.noise import noise_sigma
from ldpcgen.models.channel.statistics import ErrorCounts
from ldpcgen.models.native import STREAMS
from ldpcgen.models.native.pncc import run_streams

CORES = {"pncc-dec-v1": 2.3, "pncc-dec-v2": 2.3, "pncc-dec-v6": 2.2, "pncc-dec-layered": 2.25}
GROUPS, BATCHES = 240, 1000
PLACES = {"First 6 groups": slice(0, 6), "Middle 60": slice(90, 150), "Last 6": slice(-6, None)}


def _positions(name: str, ebn0: float) -> Row:
    core = make_decoder(name)
    assert isinstance(core, PnccDecoderCore)

    def batch(seed: int) -> list[np.ndarray]:
        arguments = core.model, core.quantiser, noise_sigma(ebn0, core.link.rate), np.random.SeedSequence(seed)
        errors = run_streams(*arguments, segments=GROUPS, segment_groups=1, data_groups=GROUPS).errors
        return [errors[groups].sum(axis=0) for groups in PLACES.values()]

    with ThreadPoolExecutor(available_cores()) as pool:
        errors = np.concatenate(list(pool.map(batch, range(BATCHES))), axis=1)
    row = {}
    for (place, groups), each in zip(PLACES.items(), errors, strict=True):
        bits = len(range(GROUPS)[groups]) * core.code.info_bits
        row[place] = [each.mean() / bits, *ErrorCounts().plus(each).ber_interval(bits, 1)]
    return row


def measure(record: Record) -> None:
    for name, ebn0 in CORES.items():
        record.row(name, _positions, name, ebn0)


def section(record: Record) -> str:
    def cell(ber: float, low: float, high: float) -> str:
        return f"{ber:.1e} ({low:.1e} to {high:.1e})" if ber else f"< {high:.1e}"

    lines = [[f"`{name}`", CORES[name], *(cell(*row[place]) for place in PLACES)] for name, row in record.rows.items()]
    return f"""{BATCHES * STREAMS:,} frames of {GROUPS} groups with their tails,
in each core's default configuration; 95% intervals. v5 has the arithmetic of v1, and v3 and v4 that of v2.

{table(["Core", "Eb/N0", *PLACES], lines)}"""
