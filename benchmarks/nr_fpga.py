"""The 5G cores on FPGAs."""

from typing import Any

import ldpcgen
from benchmarks import verilog
from benchmarks.block_fpga import fpga_table
from benchmarks.record import Record, Row

AS_THE_PEER: dict[str, Any] = {"rule": "oms", "iterations": 10}
DESIGNS: list[tuple[str, str, dict[str, Any]]] = [
    ("nr-dec", "xc7", {}),
    ("nr-dec", "xc7", AS_THE_PEER),
    ("nr-dec", "xc7", AS_THE_PEER | {"lanes": 64}),
    ("nr-dec", "xc7", AS_THE_PEER | {"lanes": 128}),
    ("nr-dec", "xc7", AS_THE_PEER | {"lanes": 128, "llr_bits": 4}),
    ("nr-dec", "xc7", AS_THE_PEER | {"lanes": 384}),
    ("nr-enc", "xc7", {}),
    ("nr-tx", "xc7", {}),
    ("nr-rx", "ecp5-85k", {"preset": "ecp5"}),
]


def name_of(core: str, device: str, options: dict[str, Any]) -> str:
    return "`" + " ".join([core, *(f"--{name.replace('_', '-')} {value}" for name, value in options.items())]) + "`"


def _row(core: str, device: str, options: dict[str, Any]) -> Row:
    report = ldpcgen.measure_fpga(core, device=device, clock_mhz=85, **options)
    measured = verilog.of_core(core, **options | {"target": "fpga"})
    built = ldpcgen.make_core(core, **options | {"target": "fpga"})
    return report.as_json() | measured | {"bits_per_cycle": built.info_bits_per_cycle}


def measure(record: Record) -> None:
    for design in DESIGNS:
        record.row(name_of(*design), _row, *design)


def section(record: Record) -> str:
    return f"""Each core serves every mode. The bits a clock are for graph 1 with z = 384 and four rows, when every iteration is needed: 20, unless others are named.
The best open decoder that we found gives 0.125 bit a clock per 1,000 LUTs on `xc7`, with one mode, 4 bits and 10 iterations.

{fpga_table(record)}"""
