"""Every core, by name. The tests walk this table."""

from collections.abc import Iterable
from typing import Any, Literal, TypeAlias

from ldpcgen.hdl.core import Core, Decoder
from ldpcgen.hdl.dvb.receiver import DvbRx
from ldpcgen.hdl.dvb.transmitter import DvbTx
from ldpcgen.hdl.nr.decoder.core import NrDec
from ldpcgen.hdl.nr.encoder.core import NrEnc
from ldpcgen.hdl.nr.receiver.core import NrRx
from ldpcgen.hdl.nr.transmitter.core import NrTx
from ldpcgen.hdl.options import configure, flag_of, options_of, usual_cores
from ldpcgen.hdl.pncc.encoder import core as encoders
from ldpcgen.hdl.pncc.flooding import core as flooding
from ldpcgen.hdl.pncc.layered.core import PnccDecLayered
from ldpcgen.hdl.qc.encoder.core import QcEnc
from ldpcgen.hdl.qc.layered.core import QcDecLayered
from ldpcgen.hdl.qc.passes.flooding import QcDecFlooding
from ldpcgen.hdl.qc.passes.joint import JointDec
from ldpcgen.hdl.qc.passes.overlap import QcDecOverlap
from ldpcgen.hdl.qc.passes.sum_product import QcDecSumProduct
from ldpcgen.hdl.qc.row_parallel.core import QcDecRowParallel
from ldpcgen.hdl.qc.tdmp.core import TdmpDec
from ldpcgen.hdl.serial.decoder import SerialDec
from ldpcgen.hdl.serial.encoder import SerialEnc
from ldpcgen.hdl.stream_block import StreamBlock
from ldpcgen.models.codes import CodeLike, load_code
from ldpcgen.models.errors import InputError, unknown_name, warn

CoreLike: TypeAlias = Core | str

_CORES: list[type[Core]] = [
    encoders.PnccEncShift,
    encoders.PnccEncV2,
    encoders.PnccEncV3,
    encoders.PnccEncV4,
    encoders.PnccEncV5,
    encoders.PnccEncV6,
    encoders.PnccEncV7,
    flooding.PnccDecV1,
    flooding.PnccDecV2,
    flooding.PnccDecV3,
    flooding.PnccDecV4,
    flooding.PnccDecV5,
    flooding.PnccDecV6,
    PnccDecLayered,
    SerialEnc,
    SerialDec,
    QcEnc,
    QcDecLayered,
    QcDecSumProduct,
    QcDecFlooding,
    QcDecRowParallel,
    QcDecOverlap,
    TdmpDec,
    JointDec,
    NrEnc,
    NrDec,
    NrTx,
    NrRx,
    DvbTx,
    DvbRx,
]


def by_name(classes: Iterable[type[Core]]) -> dict[str, type[Core]]:
    """A subclass that keeps its parent's name would silently take its place."""
    table: dict[str, type[Core]] = {}
    for core in classes:
        if table.setdefault(core.name, core) is not core:
            raise ValueError(f"Two cores are named {core.name}; give {core.__qualname__} a `name` of its own.")
    return table


CATALOG = by_name(_CORES)
FILE_CODE = "pncc-288-24"
"""The code of `encode`, `channel` and `decode` if none is given."""


def core_class(name: str) -> type[Core]:
    if name.lower() not in CATALOG:
        raise unknown_name("core", name, CATALOG, "`ldpcgen cores` lists them all.")
    return CATALOG[name.lower()]


def make_core(core: CoreLike, /, preset: str | None = None, **options: Any) -> Core:
    """A core from its name or from another core, then a preset, then options. None leaves an option as it is."""
    if isinstance(core, StreamBlock) and not isinstance(core, Core):
        raise InputError(f"{type(core).__name__} is a stream block and no core; put it after one in a `ChainCore`.")
    made = configure(core_class(core) if isinstance(core, str) else core, preset, **options)
    for warning in made.warnings:
        warn(warning)
    return made


def default_core(role: Literal["encoder", "decoder"], code: CodeLike | None = None) -> str:
    """The core that users should choose for a code."""
    return usual_cores(load_code(FILE_CODE if code is None else code))[role]


def usual_partner(core: Core) -> str:
    """The core at the other end of its link."""
    return core.partner or default_core("encoder" if isinstance(core, Decoder) else "decoder", core.code)


def file_code(core: type[Core]) -> str:
    """The parallel-node cores differ in their own defaults, and a file needs one code for all of them."""
    return FILE_CODE if core.default_code.startswith("pncc") else core.default_code


def make_decoder(core: CoreLike, /, **options: Any) -> Decoder:
    made = make_core(core, **options)
    if not isinstance(made, Decoder):
        raise InputError(f"{made.name} is an encoder; give a decoder, such as {usual_partner(made)}.")
    return made


def make_for_fpga(core: CoreLike, /, **options: Any) -> Core:
    if options.pop("target", None) == "asic":
        raise InputError("An FPGA has no clock gates; leave out --target asic.")
    return make_core(core, **options, target="fpga")


def cores() -> list[type[Core]]:
    """Every architecture. Calling one with options gives a core."""
    return list(CATALOG.values())


def switches() -> set[str]:
    """The command-line flags, of any core, that take no value."""
    names = {each.name for core in cores() for each in options_of(core) if each.kind is bool}
    return {flag_of(prefix + name) for name in names for prefix in ("", "no_")}
