"""A user's own files through an encoder, a noisy channel and a decoder, in flat memory."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from ldpcgen.flows.channels import ChannelFacts, require_one_ratio, take_channel_for
from ldpcgen.flows.data.harq_file import HarqFile
from ldpcgen.flows.data.rtl_stream import through_verilog
from ldpcgen.flows.data.sending import Sender
from ldpcgen.flows.data.soft_survey import CEILINGS, Survey
from ldpcgen.flows.data.status import status_file
from ldpcgen.flows.reports.report import Report, subject
from ldpcgen.hdl.catalog import (
    FILE_CODE,
    CoreLike,
    core_class,
    default_core,
    file_code,
    make_core,
    make_decoder,
    usual_partner,
)
from ldpcgen.hdl.core import Core, Decoder
from ldpcgen.hdl.frame_family import Layout
from ldpcgen.hdl.nr.family import NrCore
from ldpcgen.hdl.nr.frames.transport_blocks import TransportLayout
from ldpcgen.hdl.nr.receiver.core import NrRx
from ldpcgen.hdl.nr.transport.core import TransportCore
from ldpcgen.hdl.options import with_code_loaded
from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.channel.modem import esn0_offset
from ldpcgen.models.channel.noise import EBN0_DIGITS, EBN0_RANGE, Quantiser
from ldpcgen.models.errors import InputError, require_range, warn
from ldpcgen.models.files.bits import (
    BitFormat,
    BitOrder,
    bit_format,
    doubt_about_heading,
    doubt_about_input,
    doubt_about_output,
    in_rows,
    read_bits,
    write_bits,
)
from ldpcgen.models.files.soft_values import SoftFormat, read_soft, soft_format, write_soft
from ldpcgen.models.files.storage import refuse_overwriting, require_file, whole_file
from ldpcgen.models.seeds import check_seed

BYTE = 8


@dataclass(frozen=True, kw_only=True)
class CodingReport(Report):
    engine: str
    """`model` or `rtl`."""
    info_bits: int
    coded_bits: int
    warning: str | None = None
    """Those of the `warnings` that are about the soft values."""


@dataclass(frozen=True, kw_only=True)
class ChannelReport(Report, ChannelFacts):
    ebn0: float
    esn0: float
    unit: str
    """What `decode` must be told."""
    seed: int
    bits: int
    bit_errors: int
    """Samples with the wrong sign."""


@dataclass(frozen=True, kw_only=True)
class TransportReport(CodingReport):
    crc_holds: bool
    """Of every transport block."""
    block_crcs_hold: list[bool]
    iterations: list[int]
    """These two for each code block. One that had passed before takes no iterations."""
    transmissions: int
    """That were combined."""


class _Tally:
    """Counts the elements of the pieces that pass."""

    def __init__(self) -> None:
        self.count = 0

    def __call__(self, pieces: Iterable[Values]) -> Iterator[Values]:
        for piece in pieces:
            self.count += piece.size
            yield piece


def _paths(source: str | Path, output: str | Path, code: object) -> tuple[Path, Path]:
    source, output = Path(source), Path(output)
    require_file(source)
    refuse_overwriting([source, code], [output])
    return source, output


def _about(core: Core, *doubts: str | None) -> dict[str, Any]:
    """The report's first fields, with the warnings about the files too."""
    for doubt in filter(None, doubts):
        warn(doubt)
    return subject(core) | {"warnings": [*core.warnings, *filter(None, doubts)]}


def _named_for_files(
    core: CoreLike | None, role: Literal["encoder", "decoder"], options: dict[str, Any]
) -> tuple[CoreLike, dict[str, Any]]:
    """Whatever the cores, the three commands agree on one default code."""
    options = with_code_loaded(options)
    if not isinstance(core, Core) and options["code"] is None and options.get("preset") is None:
        options["code"] = file_code(core_class(core)) if core else FILE_CODE
    name = core or default_core(role, options.get("code"))
    if isinstance(name, str) and core_class(name) is NrRx and options.get("processes") is None:
        options["processes"] = 1  # more would only take room
    if isinstance(name, str) and issubclass(core_class(name), TransportCore) and options.get("channel") is None:
        options["modulation"] = options.get("modulation") or "bpsk"  # as for the channel, whatever the block
    return name, options


def _core_for_files(core: CoreLike | None, role: Literal["encoder", "decoder"], options: dict[str, Any]) -> Core:
    name, options = _named_for_files(core, role, options)
    return make_core(name, **options)


def _through(core: Core, mode: int | None, layout: Layout, flat: Iterable[Values], rtl: bool) -> Iterator[Values]:
    if not core.framed or core.lanes_in or core.lanes_out:
        raise InputError("A file is framed, in whole beats; leave out --no-framing, --lanes-in and --lanes-out.")
    beats = map(layout.to_beats, in_rows(flat, layout.row_in, []))
    framer = core.family.in_mode(mode) if mode else core  # a core may have its own way with the first mode
    if rtl:
        return map(layout.from_answer, through_verilog(core, framer.frames_in_pieces(beats), mode or 0))
    return map(layout.from_answer, framer.respond_in_pieces(beats))


def _empty(source: Path) -> InputError:
    return InputError(f"{source} holds no data; give a file with some.")


def _count_bits(source: Path, input_format: BitFormat | None, bit_order: BitOrder) -> int:
    require_file(source)
    if not (bits := sum(map(len, read_bits(source, bit_format(source, input_format), bit_order)))):
        raise _empty(source)
    return bits


def encode(
    source: str | Path,
    output: str | Path,
    *,
    core: CoreLike | None = None,
    rtl: bool = False,
    mode: int | None = None,
    shorten: int = 0,
    puncture: int = 0,
    input_format: BitFormat | None = None,
    output_format: BitFormat | None = None,
    bit_order: BitOrder = "lsb",
    **options: Any,
) -> CodingReport:
    """Encode a file, with zeros to fill its last beat or frame. With `rtl` the Verilog does it.

    With `coded_bits` and no `info_bits`, the file is one block of 5G.
    """
    if options.get("coded_bits") and options.get("info_bits") is None:
        options["info_bits"] = _count_bits(Path(source), input_format, bit_order)
    encoder, shorten, puncture = _core_for_files(core, "encoder", options).unmatched(shorten, puncture)
    if isinstance(encoder, Decoder):
        raise InputError(f"{encoder.name} is a decoder; give an encoder, such as {usual_partner(encoder)}.")
    source, output = _paths(source, output, options.get("code"))
    kind, layout = bit_format(output, output_format), encoder.family.in_mode(mode).file_layout(shorten, puncture)
    info, coded = _Tally(), _Tally()

    def padded() -> Iterator[Bits]:
        yield from info(read_bits(source, bit_format(source, input_format), bit_order))
        if not info.count:
            raise _empty(source)
        yield np.zeros(layout.padded_length(info.count, BYTE if kind == "bytes" else 1) - info.count, np.uint8)

    with whole_file(output) as file:
        write_bits(file, coded(_through(encoder, mode, layout, padded(), rtl)), kind, bit_order, layout.row_out)
    heading = doubt_about_heading(source, input_format, info.count % layout.row_in)
    about = _about(encoder, doubt_about_input(source, input_format), heading, doubt_about_output(output, output_format))
    return CodingReport(**about, engine="rtl" if rtl else "model", info_bits=info.count, coded_bits=coded.count)


def channel(
    source: str | Path,
    output: str | Path,
    *,
    ebn0: float | None = None,
    esn0: float | None = None,
    core: CoreLike | None = None,
    mode: int | None = None,
    seed: int = 0,
    shorten: int = 0,
    puncture: int = 0,
    format: SoftFormat | None = None,
    input_format: BitFormat | None = None,
    bit_order: BitOrder = "lsb",
    **options: Any,
) -> ChannelReport:
    """Send coded bits through a channel, given as in `ber`. The decoder gives the rate, and the step of an int8 file.

    BPSK with Gaussian noise gives samples round ±1, and any other channel log-likelihood ratios.
    """
    name, chosen = _named_for_files(core, "decoder", options)
    asked = take_channel_for(name, chosen)
    require_one_ratio(ebn0, esn0)
    decoder, shorten, puncture = make_decoder(name, **chosen).unmatched(shorten, puncture)
    source, output = _paths(source, output, options.get("code"))
    check_seed(seed)
    layout, kind = decoder.family.in_mode(mode).file_layout(shorten, puncture), soft_format(output, format)
    sender = Sender.of(asked, decoder, mode or 0, layout.rate, None if layout.is_one_frame else layout.row_in)
    offset, rng = esn0_offset(asked, layout.rate), np.random.default_rng(seed)
    require_range("--ebn0" if esn0 is None else "--esn0", ebn0 or esn0 or 0, *EBN0_RANGE)
    noise = (ebn0 or 0.0) if esn0 is None else esn0 - offset
    bits = _count_bits(source, input_format, bit_order)
    if asked and bits % layout.row_in:
        raise InputError(
            f"{source} has {bits} bits, and symbols are made from whole rows of {layout.row_in}. Give all that"
            " `ldpcgen encode` wrote, with its --code."
        )
    errors, lanes = 0, Quantiser(BYTE, decoder.llr_step if asked else decoder.step_at(layout.rate))

    def received() -> Iterator[Values]:
        nonlocal errors
        for piece, values in sender.pieces(read_bits(source, bit_format(source, input_format), bit_order), noise, rng):
            errors += int(np.count_nonzero((values < 0) != piece))
            yield lanes(values) if kind == "int8" else values

    with whole_file(output) as file:
        write_soft(file, received(), kind, bits)
    return ChannelReport(
        **_about(decoder, doubt_about_input(source, input_format), sender.doubt(source, bits)),
        **ChannelFacts.of(sender.channel),
        ebn0=round(noise, EBN0_DIGITS) if ebn0 is None else ebn0,
        esn0=round(noise + offset, EBN0_DIGITS),
        unit="llr" if asked and kind != "int8" else "amplitude",
        seed=seed,
        bits=bits,
        bit_errors=errors,
    )


def decode(
    source: str | Path,
    output: str | Path,
    *,
    core: CoreLike | None = None,
    rtl: bool = False,
    mode: int | None = None,
    status: str | Path | None = None,
    shorten: int = 0,
    puncture: int = 0,
    format: SoftFormat | None = None,
    harq: str | Path | None = None,
    new_data: bool = False,
    unit: Literal["amplitude", "llr"] | None = None,
    scale: float = 1.0,
    negate: bool = False,
    length: int | None = None,
    output_format: BitFormat | None = None,
    bit_order: BitOrder = "lsb",
    **options: Any,
) -> CodingReport:
    """Decode a file of soft values. With `rtl` the Verilog does it.

    After `scale` the values are in `unit`: samples round ±1, or log-likelihood ratios. Amplitudes in int8 are the
    core's own lanes. `negate` is for files in which positive means bit 1. `length` trims the padding: it counts bytes,
    or bits for an output that is not packed. `status` gets a line of CSV for each frame of a block code.

    The unit is amplitude, unless a 5G core or `dvb-rx` has another modulation than BPSK. With `harq`, `nr-rx`
    combines the file with the earlier transmissions in that buffer, unless it is `new_data`, and adds it to them.
    """
    decoder, shorten, puncture = make_decoder(_core_for_files(core, "decoder", options)).unmatched(shorten, puncture)
    refuse_overwriting([source, options.get("code")], [status, harq])
    written = [Path(each).resolve() for each in (output, status, harq) if each is not None]
    if len(set(written)) < len(written):
        raise InputError(
            f"{'Two of -o, --status and --harq' if harq else '-o and --status'} name one file; give each its own."
        )
    buffer = _harq_file(decoder, harq, new_data)
    source, output = _paths(source, output, options.get("code"))
    require_range("--scale", scale, 1e-12, 1e12)
    require_range("--length", length or 0, 0, 2**60)
    if unit not in (None, "amplitude", "llr"):
        raise InputError(f"--unit is {unit!r}; give amplitude or llr.")
    int8_is_lanes = unit != "llr"
    unit = unit or (
        "llr" if decoder.interleaves and decoder.options["modulation"] not in (None, "bpsk") else "amplitude"
    )
    layout, survey = decoder.family.in_mode(mode).file_layout(shorten, puncture), Survey()
    step = decoder.llr_step if unit == "llr" else decoder.step_at(layout.rate)
    kind, width = bit_format(output, output_format), layout.row_in
    wanted = None if length is None else length * (BYTE if kind == "bytes" else 1)
    coded, info = _Tally(), _Tally()

    def lanes() -> Iterator[Values]:
        for piece in coded(read_soft(source, format)):
            are_lanes = int8_is_lanes and piece.dtype == np.int8
            with np.errstate(over="ignore"):
                values = piece.astype(np.float64) * (-scale if negate else scale)
                rounded = Quantiser(BYTE, 1.0 if are_lanes else step)(values)
            survey.add(values * step if are_lanes else values, ceiling=np.inf if are_lanes else CEILINGS[unit])
            yield rounded
        if not coded.count:
            raise _empty(source)
        if coded.count % width:
            raise InputError(
                f"{source} is cut short, or is for another code: its {coded.count} values are no multiple of {width}."
                " Give the whole file, without a heading such as pandas' 0, and with the"
                f" {'--coded-bits' if isinstance(decoder, NrCore) else '--code'} that encoded it."
            )

    def trimmed(pieces: Iterable[Values]) -> Iterator[Values]:
        held = 0
        for piece in pieces:
            yield piece.reshape(-1)[: None if wanted is None else max(0, wanted - held)]
            held += piece.size
        if wanted is not None and held < wanted:
            raise InputError(f"--length asks for {wanted} bits and {source} holds {held}; it may be cut short.")

    with whole_file(output) as file, status_file(status, layout):
        decoded = _combined(buffer, layout, lanes(), rtl) if buffer else _through(decoder, mode, layout, lanes(), rtl)
        write_bits(file, info(trimmed(decoded)), kind, bit_order, layout.row_out)
    if buffer:
        buffer.save()
    doubts = [f"{source} {doubt}" for doubt in (survey.doubt(), layout.doubt()) if doubt]
    report = CodingReport(
        **_about(decoder, *doubts, doubt_about_output(output, output_format)),
        engine="rtl" if rtl else "model",
        info_bits=info.count,
        coded_bits=coded.count,
        warning=" ".join(doubts) or None,
    )
    if not isinstance(layout, TransportLayout):
        return report
    verdicts = {name: getattr(layout, name) for name in ("crc_holds", "block_crcs_hold", "iterations")}
    return TransportReport(**vars(report), **verdicts, transmissions=len(buffer.lanes) if buffer else 1)


def _harq_file(decoder: Decoder, path: str | Path | None, new_data: bool) -> HarqFile | None:
    if path is None and new_data:
        raise InputError("--new-data empties a buffer; give one with --harq, or leave it out.")
    if path is None:
        return None
    if not isinstance(decoder, NrRx):
        raise InputError(f"{decoder.name} combines no transmissions; leave out --harq, or give --core nr-rx.")
    return HarqFile.opened(Path(path), decoder, new_data)


def _combined(buffer: HarqFile, layout: Layout, flat: Iterable[Values], rtl: bool) -> Iterator[Values]:
    rows = np.concatenate(list(in_rows(flat, layout.row_in, [])))
    if len(rows) > 1:
        raise InputError(f"A buffer takes one transmission of {layout.row_in} values, and the file has {len(rows)}.")
    yield layout.from_answer(buffer.answer(rows[0], rtl))
