"""The channel that a command's options ask for, and Es/N0."""

from dataclasses import asdict, dataclass, replace
from typing import Any, cast, get_args

from ldpcgen.hdl.catalog import CATALOG
from ldpcgen.hdl.dvb.family import DvbCore
from ldpcgen.hdl.dvb.transmitter import DvbTx
from ldpcgen.hdl.nr.family import NrCore
from ldpcgen.models.block.link import BlockLink
from ldpcgen.models.channel.constellations import Mapping
from ldpcgen.models.channel.modem import AnyChannel, Channel, symbol_bits
from ldpcgen.models.codes import Code, is_builtin
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.dvb import standard as dvb
from ldpcgen.models.errors import InputError
from ldpcgen.models.link import Link
from ldpcgen.models.nr.link import NrLink
from ldpcgen.models.nr.transmission import MODULATIONS
from ldpcgen.models.pncc.link import PnccLink

CHANNEL_OPTIONS = ("modulation", "fading", "demapper", "mapping")


def take_channel(options: dict[str, Any]) -> AnyChannel | None:
    """From `channel` or from the options of one, which all leave `options`. None is BPSK with Gaussian noise."""
    given: AnyChannel | None = options.pop("channel", None)
    chosen = {name: value for name in CHANNEL_OPTIONS if (value := options.pop(name, None)) is not None}
    if given is not None and chosen:
        raise InputError(f"Both `channel` and `{next(iter(chosen))}` are given; put all into the channel.")
    if given is not None and (isinstance(given, type) or not callable(getattr(given, "llrs", None))):
        raise InputError(
            "`channel` needs an object with a method llrs(bits, esn0, rng), such as ldpcgen.Channel('qpsk')."
        )
    channel = Channel(**chosen) if given is None else given
    return None if type(channel) is Channel and channel.is_plain else channel


def take_channel_for(core: object, options: dict[str, Any]) -> AnyChannel | None:
    """The same for a core, or its name. A core's interleaver and the channel then have one modulation."""
    kind = CATALOG.get(core.lower()) if isinstance(core, str) else type(core)
    if kind is None or not issubclass(kind, NrCore | DvbCore):
        return take_channel(options)
    if options.get("channel") is None and options.get("modulation") is None:
        options["modulation"] = getattr(core, "modulation", None)
    if kind is DvbTx and options.get("channel") is None:  # it has modulations that no channel has
        return take_channel({name: options.pop(name, None) for name in CHANNEL_OPTIONS if name != "modulation"})
    channel = take_channel(options)
    options["modulation"] = _nr_modulation(channel) if issubclass(kind, NrCore) else _dvb_modulation(channel)
    return channel


def _modulation_among(known: dict[str, int], channel: AnyChannel | None, standard: str, clause: str) -> str:
    """A user's own channel is known by its bits a symbol."""
    size = symbol_bits(channel)
    name = (
        channel.modulation if isinstance(channel, Channel) else next((k for k, v in known.items() if v == size), size)
    )
    if name not in known:
        raise InputError(f"{standard} has no modulation {name} ({clause}); give one of {', '.join(known)}.")
    return str(name)


def _nr_modulation(channel: AnyChannel | None) -> str:
    return _modulation_among(MODULATIONS, channel, "5G", "TS 38.211, 5.1")


def _dvb_modulation(channel: AnyChannel | None) -> str:
    return _modulation_among(dvb.MODULATIONS, channel, "DVB-S2", "EN 302 307, 5.4")


def require_one_ratio(ebn0: object, esn0: object, needed: bool = True) -> None:
    if ebn0 is not None and esn0 is not None:
        raise InputError("--ebn0 and --esn0 both set the noise; give one.")
    if needed and ebn0 is None and esn0 is None:
        raise InputError("The noise is not set; give --ebn0 or --esn0.")


def for_code(channel: AnyChannel, code: Code, rate: float, frame_bits: int | None) -> AnyChannel:
    """With the mapping of the code's standard. An endless stream has no `frame_bits`."""
    size = symbol_bits(channel)
    if frame_bits and size.is_integer() and (spare := frame_bits % int(size)):
        raise InputError(
            f"A frame of {code.name} sends {frame_bits} bits, which are no whole number of symbols of {size:g};"
            f" give another --modulation, or take this code alone and --puncture {spare} more, as `code export` can."
        )
    if not isinstance(channel, Channel):
        return channel
    family = code.name.partition("-")[0] if is_builtin(code) else ""
    if isinstance(code, BlockCode) and family != "dvbt2" and dvb.standard_name(code):
        columns = dvb.column_order(code, channel.bits_per_symbol)
        return channel.for_code("dvb", float(code.rate), columns if len(columns) > 1 else None)
    bound = channel.for_code(cast(Mapping, family) if family in get_args(Mapping) else "plain", min(rate, 1))
    if frame_bits is None and bound.mapping not in ("plain", "wifi"):
        raise InputError(
            f"--mapping {bound.mapping} interleaves a frame, and {code.name} has none; give plain or wifi."
        )
    return bound


def with_channel(link: Link, channel: AnyChannel | None, code: Code, llr_step: float | None) -> Link:
    """`llr_step` is None for a decoder in floating point."""
    if channel is None:
        return link
    if isinstance(link, NrLink):
        sent = tuple(replace(each, bits_per_symbol=MODULATIONS[_nr_modulation(channel)]) for each in link.transmissions)
        return replace(link, transmissions=sent, channel=for_code(channel, code, link.rate, link.sent_bits))
    if not isinstance(link, BlockLink | PnccLink):
        raise InputError(f"{type(link).__name__} has a channel of its own; leave out the channel's options.")
    frame_bits = link.matching.sent_bits if isinstance(link, BlockLink) else None
    quantiser = replace(link.quantiser, step=llr_step) if link.quantiser and llr_step else link.quantiser
    return replace(link, channel=for_code(channel, code, link.rate, frame_bits), quantiser=quantiser)


@dataclass(frozen=True, kw_only=True)
class ChannelFacts:
    """What a report says of a channel."""

    modulation: str | None = "bpsk"
    fading: str | None = "none"
    demapper: str | None = None
    mapping: str | None = None
    channel: str | None = None
    """The class of a user's own."""

    @classmethod
    def of(cls, channel: AnyChannel | None) -> dict[str, Any]:
        if type(channel) is Channel:
            return asdict(cls(**{name: getattr(channel, name) for name in CHANNEL_OPTIONS}))
        return asdict(
            cls() if channel is None else cls(modulation=None, fading=None, channel=type(channel).__qualname__)
        )
