"""Speed of the link models."""

import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from statistics import median
from typing import Any

import ldpcgen
from benchmarks.page import table
from benchmarks.record import Record, Row
from ldpcgen.flows.tools.cache import work_folder
from ldpcgen.models import native

ROUNDS = 5
WIMAX = {"core": "qc-dec-layered", "code": "wimax-2304-1/2", "iterations": 10}
FULL = WIMAX | {"early_stop": False, "ebn0": 2, "max_bits": 1.5e8}
EARLY = WIMAX | {"ebn0": 2.05, "max_bits": 1.5e8}
DENSE = {"core": "pncc-dec-layered", "preset": "dense", "ebn0": 2.5, "max_bits": 2e8}
BER = """
import json, sys, time, ldpcgen
options = json.loads(sys.argv[1]) | {"jobs": 1, "frame_errors": 10**9}
ldpcgen.ber(**options | {"max_bits": 1})
start = time.process_time()
print(ldpcgen.ber(**options).points[0].bits / (time.process_time() - start) / 1e6)
"""
ARRAYS = """
import json, sys, time, numpy as np, ldpcgen
options, rng = json.loads(sys.argv[1]), np.random.default_rng(0)
sigma = 10 ** (-options.pop("ebn0") / 20)
core = ldpcgen.make_core(options.pop("core"), **{key: options[key] for key in options.keys() - {"max_bits"}})
data = rng.integers(0, 2, (1000, core.mode_details(0).k * (1 if core.beat_in.sizes else 256)), np.uint8)
sent = ldpcgen.encode_bits(core, data)
llrs = 2 * (1 - 2.0 * sent + rng.normal(0, sigma, sent.shape)) / sigma**2
ldpcgen.decode_llrs(core, llrs[:64], jobs=1)
start, calls = time.process_time(), 1 + 10**8 // data.size
for _ in range(calls):
    ldpcgen.decode_llrs(core, llrs, jobs=1)
print(calls * data.size / (time.process_time() - start) / 1e6)
"""
NOISE = """
import json, sys, time, numpy as np, ldpcgen
core = ldpcgen.make_core("nr-dec", iterations=10, **json.loads(sys.argv[1]))
llrs = np.random.default_rng(0).choice([-2.5, 2.5], (300, core.sending.sent_bits)).astype(np.float32)
ldpcgen.decode_llrs(core, llrs[:64], jobs=1)
start = time.process_time()
print(ldpcgen.decode_llrs(core, llrs, jobs=1).bits.size / (time.process_time() - start) / 1e6)
"""
SRSRAN = "ldpc_decoder_benchmark"
AFF3CT_FRAMES = 150_000
AFF3CT = (
    "-C LDPC -m 2 -M 2 -t 1 -p 16 --src-type AZCW --chn-implem FAST --mdm-implem FAST --qnt-implem FAST"
    " --dec-type BP_HORIZONTAL_LAYERED --dec-implem MS --dec-simd INTER -i 10 --dec-no-synd"
    f" --ter-freq 0 -e {AFF3CT_FRAMES} -n {AFF3CT_FRAMES} --sim-crit-nostop"
)


def _mbps(script: str, options: dict[str, Any]) -> float:
    return float(subprocess.check_output([sys.executable, "-c", script, json.dumps(options)]))


def _aff3ct_mbps(matrix: Path) -> float:
    start = _children_seconds()
    told = subprocess.check_output(["aff3ct", *AFF3CT.split(), "--dec-h-path", matrix], text=True)
    frames = int(re.findall(r"^ +[-\d.]+ \| +[-\d.]+ \|\| +(\d+)", told, re.MULTILINE)[-1])
    return frames * 1152 / (_children_seconds() - start) / 1e6


def _srsran_mbps(rows: int) -> float:
    told = subprocess.check_output([SRSRAN, "-T", "avx2", "-I", "10", "-L", "384", "-R", "300"], text=True)
    return float(re.findall(rf"BG=1 LS=384 cb_len={(rows + 20) * 384} .*?\| *([\d.]+)", told)[0])


def _children_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _in_turns(ours: Callable[[], float], peer: Callable[[], float]) -> Row:
    """A shared machine's speed drifts."""
    pairs = [(ours(), peer()) for _ in range(ROUNDS)]
    return {
        "mbps": [each for each, _ in pairs],
        "ratios": [each / other for each, other in pairs],
        "path": native.paths()[0],
    }


def measure(record: Record) -> None:
    def row(name: str, peer_name: str, ours: Callable[[], float], peer: Callable[[], float]) -> None:
        record.row(f"{name}|{peer_name}", _in_turns, ours, peer)

    if shutil.which("aff3ct") or any("AFF3CT" in key for key in record.rows):
        with work_folder() as folder:
            ldpcgen.code_export("wimax-2304-1/2", matrix := folder / "wimax.alist")
            name = "`wimax-2304-1/2`, 10 iterations, no early stop"
            row(name, "AFF3CT", partial(_mbps, BER, FULL), partial(_aff3ct_mbps, matrix))
    if shutil.which(SRSRAN) or any("srsRAN" in key for key in record.rows):
        for rows, rule in product((4, 46), ("amin", "oms")):
            ours = partial(_mbps, NOISE, {"code": f"nr-bg1-z384-rows{rows}", "rule": rule})
            row(f"`decode_llrs`, `nr-dec --rule {rule}`, {rows} rows", "srsRAN", ours, partial(_srsran_mbps, rows))
    faded = {"modulation": "64qam", "fading": "rayleigh", "ebn0": 9.5}
    for name, options in (("`wimax-2304-1/2`, no early stop", FULL), ("`--preset dense`", DENSE)):
        row(f"64-QAM with fading, {name}", "BPSK", partial(_mbps, BER, options | faded), partial(_mbps, BER, options))
    for name, options in (("`wimax-2304-1/2`", EARLY), ("`--preset dense`, 256 groups each", DENSE)):
        row(
            f"`decode_llrs`, 1,000 frames, {name}",
            "`ber`",
            partial(_mbps, ARRAYS, options),
            partial(_mbps, BER, options),
        )


def section(record: Record) -> str:
    lines = [
        [
            *key.split("|"),
            f"{median(row['mbps']):.3g}",
            f"{median(row['ratios']):.2f} ({min(row['ratios']):.2f} to {max(row['ratios']):.2f})",
        ]
        for key, row in record.rows.items()
    ]
    return f"""Information bits for each second of one core's time, on a shared virtual machine ({record.machine}, with the
{next(iter(record.rows.values()))["path"]} path) whose speed drifts by a factor of two. Each row is the median of {ROUNDS} runs, in turns with its peer. `ber` includes data,
encoding, noise and counting; `decode_llrs` starts from double precision.

Beside srsRAN (commit 4bf15439, its AVX2 min-sum on bytes) both decode noise for 10 iterations, with z = 384, and ours starts from single precision.
AFF3CT 3.0.2 sends the all-zero word through its vectorised layered min-sum at 16 bits, the narrowest that it takes. Its
decoder and noise were compiled by Clang 16; with GCC 12 they ran at a third of the speed.

{table(["What", "Beside", "Mb/s", "Ratio (range)"], lines)}"""
