"""The files of a core: Verilog, its description, a FuseSoC file, constraints and a test bench."""

import hashlib
import re
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ldpcgen.asic.constraints import constraints
from ldpcgen.flows.generate.c_model import c_model_files, c_model_names
from ldpcgen.flows.generate.testbench import bench_files
from ldpcgen.flows.reports.report import Report, subject
from ldpcgen.flows.reports.templating import render
from ldpcgen.flows.tools.output_folder import write_folder
from ldpcgen.flows.tools.running import package_version
from ldpcgen.fpga.constraints import xdc
from ldpcgen.hdl.catalog import CoreLike, make_core
from ldpcgen.hdl.convert import Port, Role
from ldpcgen.hdl.core import Core, Decoder, ModeDetails
from ldpcgen.hdl.shell import BeatFormat
from ldpcgen.models.codes.code_file import code_text
from ldpcgen.models.files.storage import json_text
from ldpcgen.models.seeds import check_seed
from ldpcgen.models.version import VERSION

DEFAULT_CLOCK_MHZ = 100.0


@dataclass(frozen=True)
class Memory:
    module: str
    depth: int
    width: int
    instances: int
    kind: str


@dataclass(frozen=True, kw_only=True)
class CoreDescription(Report):
    """The content of core.json. docs/formats.md explains the keys."""

    top: str
    files: list[str]
    single_file: str
    verilog_sha256: str
    ports: dict[str, Port]
    lanes_in: int
    lanes_out: int
    tuser: dict[str, list[dict[str, Any]]]
    modes: dict[str, str]
    mode_details: dict[str, ModeDetails]
    tail_beats: int
    frame_gap_cycles: int
    startup_cycles: int
    info_bits_per_cycle: float
    storage_bits: int
    memories: list[Memory]
    rom_bits: int
    roms: list[Memory]
    llr_bits: int | None
    input_step: float | None
    input_unit: str | None
    llr_step: float | None
    testbench: str
    constraints: str
    xdc: str | None
    fusesoc: str
    fusesoc_name: str
    code_file: str
    program: str | None
    model: list[str]


def describe(core: Core) -> CoreDescription:
    design, top = core.design, core.top_name
    decoder = core if isinstance(core, Decoder) else None
    return CoreDescription(
        **subject(core),
        tools={"myhdl": package_version("myhdl")},
        top=top,
        files=[f"rtl/{name}" for name in design.files],
        single_file=f"{top}.v",
        verilog_sha256=design.sha256,
        ports=design.top.ports,
        lanes_in=core.port_in.lanes,
        lanes_out=core.port_out.lanes,
        tuser={"s_axis_tuser": _user_fields(core.port_in), "m_axis_tuser": _user_fields(core.port_out)},
        modes={str(value): code.name for value, code in enumerate(core.modes)},
        mode_details={str(mode): core.mode_details(mode) for mode in range(len(core.modes))},
        tail_beats=core.tail_beats,
        frame_gap_cycles=core.frame_gap_cycles,
        startup_cycles=core.startup_cycles,
        info_bits_per_cycle=core.info_bits_per_cycle,
        storage_bits=core.storage_bits,
        memories=[
            Memory(
                ram.name,
                ram.parameters["depth"],
                ram.ports["read_data"].width,
                design.instance_counts[ram.name],
                ram.block,
            )
            for ram in design.modules
            if ram.is_memory
        ],
        rom_bits=design.rom_bits,
        roms=[
            Memory(rom.name, *rom.rom_shape, design.instance_counts[rom.name], "rom")
            for rom in design.modules
            if rom.rom_shape
        ],
        llr_bits=decoder.llr_bits if decoder else None,
        input_step=decoder.quantiser.step if decoder else None,
        input_unit=decoder.input_unit if decoder else None,
        llr_step=decoder.llr_step if decoder else None,
        testbench=f"tb/{top}_tb.v",
        constraints=f"{top}.sdc",
        xdc=f"{top}.xdc" if core.target == "fpga" else None,
        fusesoc=f"{top}.core",
        fusesoc_name=_fusesoc_name(core),
        code_file=core.code_file,
        program=f"{top}_program.hex" if core.program else None,
        model=c_model_names(core),
    )


def _fusesoc_name(core: Core) -> str:
    """Its library tells it from a core with the same top, and another code, other options or other Verilog."""
    code = re.sub(r"[^A-Za-z0-9]+", "_", core.code.name)[:32]
    digest = hashlib.sha256((subject(core)["inputs_hash"] + core.design.sha256).encode()).hexdigest()
    return f"ldpcgen:{code}_{digest[:8]}:{core.top_name}:{VERSION}"


def _user_fields(port: BeatFormat) -> list[dict[str, Any]]:
    return [asdict(field) | {"lsb": port.offset_of(field.name)} for field in port.user]


def core_files(core: Core, seed: int) -> dict[str, str]:
    check_seed(seed)
    description = describe(core)
    bench, vectors = bench_files(core, seed)
    writes = "".join(f"{address:08x} {word:08x}\n" for address, word in core.program.items())
    period_ns, has_gates = 1000 / DEFAULT_CLOCK_MHZ, any(each.role is Role.CLOCK_GATE for each in core.design.modules)
    return {
        **({description.xdc: xdc(period_ns)} if description.xdc else {}),
        **({description.program: writes} if description.program else {}),
        **{f"rtl/{name}": text for name, text in core.design.files.items()},
        description.single_file: core.design.single_file,
        **vectors,
        **c_model_files(core),
        description.testbench: bench,
        description.constraints: constraints(core.design.top, f"{period_ns:g}", sky130=False, gate_checks=has_gates),
        description.fusesoc: render("fusesoc.core", core=description, summary=core.summary, vectors=vectors),
        description.code_file: code_text(core.code),
        "core.json": json_text(description.as_json()),
    }


def generate(core: CoreLike, output: str | Path, *, seed: int = 0, **options: Any) -> CoreDescription:
    """Write a core's files into the folder `output`. `seed` draws the test bench's vectors."""
    core = make_core(core, **options)
    write_folder(Path(output), core_files(core, seed))
    return describe(core)
