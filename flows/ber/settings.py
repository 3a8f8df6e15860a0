"""All that decides a run's counts, which a checkpoint stores so that it is never extended with others."""

import hashlib
import pickle
import secrets
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from ldpcgen.flows.ber.checkpoint import FORMAT_VERSION
from ldpcgen.flows.ber.reference import Reference
from ldpcgen.flows.channels import ChannelFacts
from ldpcgen.hdl.core import Decoder
from ldpcgen.models.channel.modem import AnyChannel, Channel
from ldpcgen.models.codes import fingerprint
from ldpcgen.models.errors import warn
from ldpcgen.models.files.storage import read_json
from ldpcgen.models.link import Link, source_of

Simulated: TypeAlias = Decoder | Reference

_NOT_IN_EVERY_FILE = ("step", "class")


def _channel_settings(channel: AnyChannel | None) -> dict[str, Any]:
    if channel is None:
        return {}
    if type(channel) is Channel:
        return ChannelFacts.of(channel) | {"channel_rate": channel.rate}
    try:
        state = hashlib.sha256(pickle.dumps(getattr(channel, "__dict__", channel))).hexdigest()[:16]
    except (pickle.PicklingError, AttributeError, TypeError):
        state = f"unknown, {secrets.token_hex(4)}"  # no later run can be shown to have the same
    return ChannelFacts.of(channel) | {"channel_state": state}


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
