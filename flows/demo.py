"""`make demo`: a real file through encoder Verilog, noise and decoder Verilog, and then the decoder's datasheet."""

import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

from ldpcgen.flows.asic.command import measure_asic
from ldpcgen.flows.build import DATASHEET, build
from ldpcgen.flows.data.command import channel, decode, encode
from ldpcgen.flows.fpga import measure_fpga
from ldpcgen.flows.tools.cache import work_folder
from ldpcgen.flows.tools.running import tool_threads
from ldpcgen.hdl.catalog import default_core, make_decoder
from ldpcgen.hdl.core import Decoder
from ldpcgen.models.errors import LdpcgenError

EBN0 = 3.0
# The preset's own code has 64 lanes, which would keep the tools busy for too long.
DESIGN: dict[str, Any] = {"preset": "dense", "code": "pncc-192-16-fixed"}
_START = time.monotonic()


def _say(message: str) -> None:
    print(f"[{time.monotonic() - _START:4.0f} s] {message}", flush=True)


def send(source: Path, decoder: Decoder) -> bool:
    """Whether the file came back whole."""
    sent = np.fromfile(source, np.uint8)
    with work_folder() as folder:
        coded, received, decoded = (folder / name for name in ("coded.bin", "received.f32", "decoded.bin"))
        _say(f"Encoding {source} ({len(sent):,} bytes) with the Verilog of {default_core('encoder', decoder.code)}")
        encode(source, coded, code=decoder.code, input_format="bytes", rtl=True)
        noise = channel(coded, received, ebn0=EBN0, core=decoder)
        _say(f"Errors before decoding: {noise.bit_errors:,} of {noise.bits:,} bits, at Eb/N0 = {EBN0} dB")
        _say(f"Compiling and running the Verilog of {decoder.name} for {decoder.code.name}")
        decode(received, decoded, core=decoder, length=len(sent), rtl=True)
        errors = int(np.bitwise_count(np.fromfile(decoded, np.uint8) ^ sent).sum())
    _say(f"Errors after decoding: {errors:,} of {8 * len(sent):,} bits" + ("" if errors else ". The file is back."))
    return not errors


def demo(source: Path, output: Path, decoder: Decoder) -> bool:
    with tool_threads(1) as background:
        synthesis = background.submit(measure_fpga, decoder, route=False)  # fills the cache for the build
        recovered = send(source, decoder)
        _say("Synthesising for SkyWater 130 nm and for an FPGA")
        measure_asic(decoder, stage="synthesis")
        synthesis.result()
    report = build(decoder, output, progress=_say)
    _say(f"Verification {'passed' if report.passed else 'FAILED'}. The datasheet is {output / DATASHEET}")
    return recovered and report.passed


if __name__ == "__main__":
    try:
        sys.exit(not demo(Path(sys.argv[1]), Path(sys.argv[2]), make_decoder(default_core("decoder"), **DESIGN)))
    except LdpcgenError as error:
        sys.exit(f"ldpcgen: {error}")
