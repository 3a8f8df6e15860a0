"""Processors for BER 1e-6, beside Brandon's Table 5.10."""

import ldpcgen
from benchmarks.page import table
from benchmarks.record import Record, Row

EBN0 = [2.0, 2.1, 2.2, 2.3, 2.4, 2.5, 2.6, 2.7, 2.8, 2.9, 3.0, 3.5, 4.0]
THESIS = {
    "pncc-192-16": [None, None, 50, 32, 25, 21, 18, 16, 14, 12, 11, 8, 6],
    "pncc-288-24": [50, 35, 26, 22, 18, 16, 14, 13, 11, 11, 10, 8, 6],
    "pncc-384-32": [34, 30, 22, 18, 16, 14, 13, 12, 11, 10, 9, 7, 6],
    "pncc-576-48": [28, 22, 18, 16, 14, 13, 12, 11, 10, 10, 9, 7, 6],
    "pncc-768-64": [23, 19, 17, 14, 13, 11, 11, 10, 10, 9, 8, 7, 6],
}
MAX_BITS = 6e8


def _least(code: str, ebn0: float, guess: int) -> Row:
    report = ldpcgen.ber(
        "pncc-dec-v6", code=code, processors=guess, ebn0=ebn0, target_ber=1e-6, max_bits=MAX_BITS, frame_errors=200
    )
    assert report.target
    rates = {str(trial.processors): [trial.point.bit_errors, trial.point.bits] for trial in report.target.trials}
    return {"processors": report.target.value, "settled": report.target.settled, "errors_and_bits": rates}


def measure(record: Record) -> None:
    for code, counts in THESIS.items():
        for ebn0, his in zip(EBN0, counts, strict=True):
            record.row(f"{code} at {ebn0}", _least, code, ebn0, his or 100)


def section(record: Record) -> str:
    lines, more, cells = [], [], 0
    for index, ebn0 in enumerate(EBN0):
        lines.append([str(ebn0)])
        for code, counts in THESIS.items():
            row, his = record.rows[f"{code} at {ebn0}"], counts[index]
            ours = f"{row['processors'] or '> 128'}{'' if row['settled'] else '~'}"
            worse = his is not None and (row["processors"] or 129) > his
            more += [f"`{code}` at {ebn0} dB"] * worse
            cells += his is not None
            lines[-1].append(f"{f'**{ours}**' if worse else ours} / {his or '–'}")
    return f"""Ours / his, for `pncc-dec-v6` with 4-bit LLRs.
A count is run until its 95% interval is on one side of 1e-6, to 200 bad segments, or to {MAX_BITS:.0e} bits.
~ marks a cell where the interval of that count or of the one below still spans 1e-6.
We need more than he does in {len(more)} of his {cells} cells, which are bold.

{table(["Eb/N0", *(f"`{code}`" for code in THESIS)], lines)}"""
