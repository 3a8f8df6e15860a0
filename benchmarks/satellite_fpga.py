"""The satellite cores on FPGAs."""

from typing import Any

import ldpcgen
from benchmarks import verilog
from benchmarks.block_fpga import fpga_table
from benchmarks.nr_fpga import name_of
from benchmarks.record import Record, Row
from ldpcgen.hdl.dvb.receiver import DvbRx
from ldpcgen.hdl.qc.layered.core import QcDecLayered

HALF_RATE = 3  # the mode of dvbs2-64800-1/2
ALL_CODES: dict[str, Any] = {"code": "dvbs2", "iterations": 25}
FLIGHT_CODES = ["ccsds-c2-8160", *(f"ccsds-ar4ja-{k}-{rate}" for k in (1024, 4096) for rate in ("1/2", "2/3", "4/5"))]
DESIGNS: list[tuple[str, str, dict[str, Any]]] = [
    ("dvb-rx", "ecp5-85k", {"code": "dvbs2", "preset": "ecp5"}),
    ("dvb-tx", "ecp5-85k", {"code": "dvbs2"}),
    ("dvb-rx", "xc7", {"code": "dvbs2"}),
    ("qc-dec-layered", "xc7", ALL_CODES),
    ("qc-dec-layered", "xc7", ALL_CODES | {"lanes": 72}),
    ("qc-dec-layered", "xc7", ALL_CODES | {"lanes": 72, "llr_bits": 5}),
    ("qc-dec-layered", "ice40-hx8k", {"preset": "telecommand"}),
    *(("qc-enc", "ice40-hx8k", {"preset": "flight", "code": code}) for code in FLIGHT_CODES),
]


def _bits_per_cycle(core: str, options: dict[str, Any]) -> float:
    if options.get("code") != "dvbs2":
        return ldpcgen.make_core(core, **options).info_bits_per_cycle
    built = ldpcgen.make_core(core, **options)
    decoder = built.ldpc if isinstance(built, DvbRx) else built
    if isinstance(decoder, QcDecLayered):
        return built.mode_details(HALF_RATE).k / decoder.frame_cycles(HALF_RATE)
    return ldpcgen.make_core(core, **options | {"code": built.modes[HALF_RATE]}).info_bits_per_cycle


def _row(core: str, device: str, options: dict[str, Any]) -> Row:
    report, options = ldpcgen.measure_fpga(core, device=device, clock_mhz=80, **options), options | {"target": "fpga"}
    return report.as_json() | verilog.of_core(core, **options) | {"bits_per_cycle": _bits_per_cycle(core, options)}


def measure(record: Record) -> None:
    for design in DESIGNS:
        record.row(name_of(*design), _row, *design)


def section(record: Record) -> str:
    receiver = record.rows[name_of(*DESIGNS[0])]
    return f"""With `--code dvbs2` a core has all 21 codes, and the bits a clock are for normal frames at rate 1/2, when all 25 iterations are needed.
The first row then gives {receiver["fmax_mhz"] * receiver["bits_per_cycle"]:.1f} Mb/s. The open decoder in dshekhalev/FEC gives 0.017 to 0.023 bit a clock per 1,000 LUTs on `xc7`, with one mode.

{fpga_table(record)}"""
