"""From the Verilog of a prototype to a bitstream: PLL, synthesis, place and route, packing."""

import re
import sys
from dataclasses import astuple, dataclass, replace
from pathlib import Path

from ldpcgen.flows.fpga import BITSTREAM, Synthesis, fpga_tools, run_nextpnr, synthesise
from ldpcgen.flows.reports.report import Progress
from ldpcgen.flows.tools.cache import cached
from ldpcgen.flows.tools.edalize_run import LAUNCHER
from ldpcgen.flows.tools.running import run_tool
from ldpcgen.fpga.boards import Board
from ldpcgen.fpga.devices import Resources
from ldpcgen.fpga.ecp5_pll import ecp5_dividers
from ldpcgen.fpga.prototype.plan import Pair
from ldpcgen.fpga.prototype.top import PLL, prototype_design
from ldpcgen.hdl.convert import Design, VerilogModule
from ldpcgen.models.errors import InputError

MOST_BAUD_ERROR = 0.02
LEAST_CLOCKS_PER_BIT = 8
USABLE_SHARE = 0.85  # of a device's logic; nextpnr cannot fill it


@dataclass(frozen=True, eq=False)
class Clocked:
    """A prototype's Verilog at one frequency."""

    design: Design
    clock_mhz: float
    baud: int


@dataclass(frozen=True)
class Routed:
    bitstream: bytes
    used: Resources
    fmax_mhz: float


def _pll(board: Board, clock_mhz: float) -> tuple[str, float]:
    """The Verilog of the nearest setting, with the ports in, out and locked; and its frequency."""
    if board.chip.family.name == "ecp5":
        dividers = ecp5_dividers(board.oscillator_mhz, clock_mhz)
        return dividers.verilog(PLL), round(dividers.output_mhz, 4)
    arguments = ["icepll", "-m", "-i", f"{board.oscillator_mhz:g}", "-o", f"{clock_mhz:g}", "-n", PLL, "-f", "pll.v"]

    def build(folder: Path) -> list[str]:
        run_tool("pll", [sys.executable, "-P", LAUNCHER, *arguments], folder)
        return ["pll.v", "pll.out"]

    folder = cached("fpga-pll", [arguments, fpga_tools(board.chip, route=True)], build)
    found = re.search(r"([\d.]+) MHz \(achieved\)", (folder / "pll.out").read_text())
    if not found:
        raise InputError(
            f"The PLL cannot make {clock_mhz:g} MHz from {board.oscillator_mhz:g}; give another --clock-mhz."
        )
    return (folder / "pll.v").read_text(), float(found[1])


def clocked(pair: Pair, board: Board, clock_mhz: float) -> Clocked:
    """The board's baud rate is halved until the clock divides down to it well enough."""
    text, achieved = _pll(board, clock_mhz)
    baud = int(board.baud)
    while (cycles := 1e6 * achieved / baud) < LEAST_CLOCKS_PER_BIT or abs(round(cycles) / cycles - 1) > MOST_BAUD_ERROR:
        baud //= 2
    pll = VerilogModule(PLL, "pll", {}, text, {}, False, {})
    return Clocked(Design((pll, *prototype_design(pair, board, round(cycles)).modules)), achieved, baud)


def _refuse(pair: Pair, board: Board, synthesis: Synthesis, lacking: dict[str, int]) -> InputError:
    """What would fit is estimated from the decoder's share."""
    family, decoder, capacity = board.chip.family, pair.decoder, board.chip.capacity or Resources()
    whole, own = (astuple(family.resources(synthesis.cells(name))) for name in (synthesis.top, decoder.top_name))
    room = (USABLE_SHARE * capacity.luts, USABLE_SHARE * capacity.ffs, capacity.brams)
    share = min((free - (used - mine)) / mine for free, used, mine in zip(room, whole, own, strict=True) if mine)
    cure = "a code with fewer lanes, or --lanes-in 2 for a narrower channel"
    if (processors := int(min(share, 0.99) * decoder.options.get("processors", 0))) > 0:
        cure = f"--processors {processors}"
    elif "lanes" in decoder.options and share > 0:
        lanes = int(min(share, 0.99) * (decoder.options["lanes"] or decoder.beat_in.lanes))
        cure = f"--lanes {lanes}" if lanes else cure
    missing = ", ".join(f"{count:,} {kind.replace('_', ' ')}" for kind, count in lacking.items())
    return InputError(f"This does not fit the {board.name}, which lacks {missing}. By an estimate, try {cure}.")


def synthesised(pair: Pair, board: Board, design: Design) -> Synthesis:
    return synthesise(design, board.chip, [pair.decoder.top_name, *pair.decoder.design.kept_whole])


def place_and_route(pair: Pair, board: Board, top: Clocked, seed: int, progress: Progress) -> Routed:
    progress(f"Synthesising {pair.encoder.name}, {pair.decoder.name} and the tester for the {board.name}")
    synthesis = synthesised(pair, board, top.design)
    used = board.chip.family.resources(synthesis.cells(synthesis.top))
    if lacking := used.beyond(board.chip.capacity or used):
        raise _refuse(pair, board, synthesis, lacking)
    progress(f"Placing and routing for {top.clock_mhz:g} MHz, which can take a quarter of an hour")
    options = list(board.chip.nextpnr_options)
    options[options.index("--package") + 1] = board.package
    folder, report = run_nextpnr(
        synthesis, replace(board.chip, nextpnr_options=tuple(options)), seed, top.clock_mhz, board.constraints
    )
    if "lacking" in report:
        raise _refuse(pair, board, synthesis, {"logic_cells": report["lacking"]})
    return Routed(
        (folder / BITSTREAM).read_bytes(), used, round(min(each["achieved"] for each in report["fmax"].values()), 2)
    )
