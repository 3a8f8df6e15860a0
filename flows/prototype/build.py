"""`ldpcgen prototype`: a bitstream that measures its own error rates."""

import shlex
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ldpcgen.flows.ber.ranges import Ebn0Like, ebn0_values
from ldpcgen.flows.ber.simulation import Limits
from ldpcgen.flows.fpga import fpga_tools
from ldpcgen.flows.prototype.bitstream import clocked, place_and_route
from ldpcgen.flows.prototype.folder import CODE, DESCRIPTION, PrototypeReport
from ldpcgen.flows.prototype.host import board as measure_on_board
from ldpcgen.flows.reports.report import Progress, silent, subject
from ldpcgen.flows.tools.output_folder import check_folder, write_folder
from ldpcgen.fpga.boards import Board, load_board
from ldpcgen.fpga.prototype.plan import Pair
from ldpcgen.fpga.prototype.top import TOP
from ldpcgen.hdl.catalog import CoreLike, core_class, cores
from ldpcgen.hdl.options import is_given
from ldpcgen.models.codes.code_file import code_text
from ldpcgen.models.errors import InputError, require_range, warn
from ldpcgen.models.files.storage import json_text

SLOWDOWN = 0.85  # of the fmax that was reached, for a second try
SLOWEST_MHZ = 16


def prototype(
    core: CoreLike,
    output: str | Path,
    *,
    board: Board | str | Path = "ulx3s",
    partner: CoreLike | None = None,
    clock_mhz: float | None = None,
    simulate: bool = False,
    ebn0: Ebn0Like | None = None,
    max_bits: float | None = None,
    seed: int = 1,
    progress: Progress = silent,
    **options: Any,
) -> PrototypeReport:
    """Put a core, its `partner` and the tester on a board. With `simulate`, run that in Verilator and build nothing.

    Without `clock_mhz`, a design that misses the board's usual clock is built again at a slower one.
    """
    board, folder = load_board(board), Path(output)
    if isinstance(core, str) and not options.get("preset") and not is_given(options.get("code")):
        suited = (name for name in (board.name, board.chip.family.name) if name in core_class(core).presets)
        options["preset"] = next(suited, None)
    pair = Pair.of(core, partner, **options)
    require_range("--clock-mhz", board.clock_mhz if clock_mhz is None else clock_mhz, SLOWEST_MHZ, 275)
    if max_bits is not None:
        Limits.checked(max_bits)
    require_range("--seed", seed, 0, 2**31 - 1)
    if not simulate and (ebn0, max_bits) != (None, None):
        raise InputError("--ebn0 and --max-bits are for --simulate; on a real board give them to `ldpcgen board`.")
    points = None if ebn0 is None else ebn0_values(ebn0)
    family, tools = board.chip.family, fpga_tools(board.chip, route=True)
    top, bitstream = clocked(pair, board, clock_mhz or board.clock_mhz), f"{TOP}.{family.bitstream_suffix}"
    files: dict[str, str | bytes] = {
        CODE: code_text(pair.decoder.code),
        f"{TOP}.{family.pin_file.lower()}": board.constraints,
    }
    check_folder(folder, [*files, DESCRIPTION, bitstream, *(f"rtl/{name}" for name in top.design.files)])
    own_cores = [each for each in (pair.encoder, pair.decoder) if type(each) not in cores()]

    built: dict[str, Any] = {}
    if not simulate:
        for warning in pair.warnings:
            warn(warning)
        routed = place_and_route(pair, board, top, seed, progress)
        if routed.fmax_mhz < top.clock_mhz and clock_mhz is None:
            progress(f"It reaches only {routed.fmax_mhz:g} MHz; building it again with a slower clock")
            top = clocked(pair, board, max(SLOWEST_MHZ, SLOWDOWN * routed.fmax_mhz))
            routed = place_and_route(pair, board, top, seed, progress)
        files[bitstream] = routed.bitstream
        built = asdict(routed.used) | {"fmax_mhz": routed.fmax_mhz, "timing_met": routed.fmax_mhz >= top.clock_mhz}
    verilog = {f"rtl/{name}": text for name, text in top.design.files.items()}
    report = PrototypeReport(
        **subject(pair.decoder),
        tools=tools,
        encoder=pair.encoder.name,
        encoder_options=pair.encoder.options,
        board=board.name,
        identity=pair.identity,
        files=list(verilog),
        clock_mhz=top.clock_mhz,
        baud=top.baud,
        throughput_mbps=round(top.clock_mhz * pair.info_bits_per_cycle, 3),
        modes=len(pair.in_modes),
        own_classes={each.name: type(each).__qualname__ for each in own_cores},
        **built,
    )

    def with_bitstream(path: Path) -> PrototypeReport:
        command = ["openFPGALoader", *(["--board", board.loader] if board.loader else []), str(path)]
        return report if simulate else replace(report, bitstream=str(path), load_command=shlex.join(command))

    write_folder(folder, files | verilog | {DESCRIPTION: json_text(with_bitstream(Path(bitstream)).as_json())})
    if simulate:
        run = measure_on_board(
            folder, simulate=True, ebn0=points, max_bits=max_bits, seed=seed, classes=own_cores, progress=progress
        )
        return replace(report, ber=run)
    return with_bitstream(folder.absolute() / bitstream)
