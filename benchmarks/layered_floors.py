"""Error floors of the presets for chips."""

import ldpcgen
from benchmarks.page import table
from benchmarks.record import Record, Row

EBN0 = 3.5
BITS = 2.5e11  # without an error, the upper bound is then just under 1e-9
PRESETS = ("dense", "frugal")


def floor_row(preset: str) -> Row:
    point = ldpcgen.ber("pncc-dec-layered", preset=preset, ebn0=EBN0, max_bits=BITS).points[0]
    return {key: getattr(point, key) for key in ("bits", "bit_errors", "frame_errors", "ber_high")}


def measure(record: Record) -> None:
    for preset in PRESETS:
        record.row(preset, floor_row, preset)


def section(record: Record) -> str:
    lines = [
        [f"`{preset}`", f"{row['bits']:.2g}", row["bit_errors"], row["frame_errors"], f"{row['ber_high']:.1e}"]
        for preset, row in record.rows.items()
    ]
    return f"""`pncc-dec-layered` at Eb/N0 = {EBN0} dB. The bound is the upper end of [the 95% interval](ber.md#statistics).

{table(["Preset", "Bits", "Wrong", "Segments with errors", "BER is at most"], lines)}"""
