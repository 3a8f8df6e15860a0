"""A board without the board: its top level in Verilator, with the UART on a pseudo-terminal."""

import os
import subprocess
import tty
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ldpcgen.flows.verify.verilator_build import compile_with
from ldpcgen.fpga.prototype.top import TOP

HARNESS = Path(__file__).with_name("board.cpp")


@contextmanager
def simulated_board(verilog: Mapping[str, str], bit_cycles: float) -> Iterator[str]:
    """Gives the name of its serial port."""
    has_button = "input button;" in verilog[f"{TOP}.v"]
    harness = "#define HAS_BUTTON\n" * has_button + HARNESS.read_text()
    executable = compile_with(harness, verilog, TOP, "Vtop", ["-DLDPCGEN_SIMULATION"])
    master, slave = os.openpty()
    try:
        tty.setraw(slave)
        with subprocess.Popen([executable, str(bit_cycles)], stdin=master, stdout=master) as board:
            try:
                yield os.ttyname(slave)
            finally:
                board.kill()
    finally:
        os.close(master)
        os.close(slave)
