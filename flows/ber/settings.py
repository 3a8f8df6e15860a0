"""All that decides a run's counts, which a checkpoint stores so that it is never extended with others."""

import hashlib
import math
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ldpcgen.flows.ber.checkpoint import FORMAT_VERSION
from ldpcgen.flows.ber.reference import Reference
from ldpcgen.flows.channels import ChannelFacts
from ldpcgen.hdl.core import Decoder
from ldpcgen.hdl.qc.layered.core import QcDecLayered
from ldpcgen.models.block.link import BlockLink
from ldpcgen.models.channel.modem import AnyChannel, Channel, symbol_bits, through_channel
from ldpcgen.models.codes import fingerprint
from ldpcgen.models.errors import InputError, warn
from ldpcgen.models.files.storage import read_json
from ldpcgen.models.link import Link, source_of

Simulated: TypeAlias = Decoder | Reference

_NOT_IN_EVERY_FILE = ("step", "class")


PROBE_ESN0, PROBE_BITS = (0.0, 15.0), 1024


def _channel_settings(channel: AnyChannel | None) -> dict[str, Any]:
    if type(channel) is Channel:
        columns = {"column_order": list(channel.column_order)} if channel.column_order else {}
        return ChannelFacts.of(channel) | {"channel_rate": channel.rate} | columns
    return {} if channel is None else ChannelFacts.of(channel)


def probed(link: Link) -> dict[str, str]:
    """A user's channel is known by what it does to a few frames, since its code and its state could be anything."""
    channel = getattr(link, "channel", None)
    if channel is None or type(channel) is Channel:
        return {}
    length = getattr(link, "sent_bits", None) or PROBE_BITS * math.ceil(symbol_bits(channel))
    if isinstance(link, BlockLink):
        length = link.matching.sent_bits

    def answers() -> str:
        rng = np.random.default_rng(0)
        bits = rng.integers(0, 2, (8, length), np.uint8)
        llrs = np.array([through_channel(channel, bits, esn0, rng) for esn0 in PROBE_ESN0], np.float16)
        return hashlib.sha256(llrs.tobytes()).hexdigest()[:16]

    with np.errstate(over="ignore"):
        if (first := answers()) != answers():
            raise InputError(
                f"{type(channel).__name__}.llrs gives other values for the same `rng`, so its run cannot be resumed;"
                " draw only from `rng`, or leave out the checkpoint."
            )
    return {"the channel's answer": first}


def _rule_settings(decoder: Simulated) -> dict[str, str]:
    """A user's check rule can be edited between two runs, so it is known by what it answers."""
    if not isinstance(decoder, QcDecLayered) or type(decoder).check_rule is QcDecLayered.check_rule:
        return {}
    rule = decoder.check_rule.model
    incoming = np.random.default_rng(0).integers(-rule.top, rule.top + 1, (3, PROBE_BITS), np.int32)
    return {"the check rule's answer": hashlib.sha256(rule(incoming).tobytes()).hexdigest()[:16]}


def settings_of(decoder: Simulated, link: Link, matching: dict[str, int], seed: int) -> dict[str, Any]:
    """What the user chooses comes before what follows from it, so that a difference is named by its cause."""
    quantiser = getattr(link, "quantiser", None)
    return {
        "core": decoder.name,
        "class": type(decoder).__qualname__,  # a subclass inherits the name
        "code_hash": fingerprint(decoder.code),
        "seed": seed,
        **decoder.options,
        **matching,
        **_rule_settings(decoder),
        **_channel_settings(getattr(link, "channel", None)),
        "engine": source_of(link),
        "frame_bits": link.frame_bits,
        "batch_frames": link.batch_frames,
        "step": quantiser.step if quantiser else None,
    }


def as_begun(checkpoint: Path, decoder: Simulated, settings: dict[str, Any]) -> tuple[Simulated, dict[str, Any]]:
    """A checkpoint that names no step was counted with that of the first mode's whole code, and goes on with it."""
    if not checkpoint.exists():
        return decoder, settings
    stored = read_json(checkpoint, "a checkpoint of `ldpcgen ber`, or a new name", FORMAT_VERSION).get("settings")
    if not isinstance(stored, dict) or "step" in stored:
        return decoder, settings
    common = {key: value for key, value in settings.items() if key not in _NOT_IN_EVERY_FILE}
    if isinstance(decoder, Decoder) and decoder.input_step is None and common == stored:
        step = decoder.step_of_format_1
        if round(step, 3) != round(settings["step"], 3):
            warn(f"{checkpoint} goes on with its own step, {step:g}; a new run has {settings['step']:g}.")
            decoder = replace(decoder, input_step=step)
    return decoder, common
