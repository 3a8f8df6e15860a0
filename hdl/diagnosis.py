"""Why a decoder cannot decode: its options are changed one at a time, and those that help are the cause."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from ldpcgen.hdl.options import Kind, flag_of, options_of
from ldpcgen.models.errors import InputError

CAUSES = {
    "total_bits": "Its totals saturate",
    "tables": "Its tables do not suit it",
    "input_step": "The input's step does not suit it",
    "offset": "The offset takes too much from the messages",
    "message_bits": "Its messages are too short",
    "llr_bits": "Its channel values are too short",
    "iterations": "It has too few iterations",
}
AMPLE_HEADROOM_BITS = 5


def _changes(core: Kind) -> Iterator[tuple[str, Any]]:
    known = {each.name: each for each in options_of(core)}
    for name in (name for name in CAUSES if name in known):
        if getattr(core, name) != known[name].default:
            yield name, known[name].default
        elif name == "total_bits":
            yield name, min(core.options["llr_bits"] + AMPLE_HEADROOM_BITS, int(max(known[name].limits or (0,))))


def _cures(core: Kind, decodes: Callable[[Kind], bool]) -> Iterator[str]:
    for name, value in _changes(core):
        change: dict[str, Any] = {name: value}
        with suppress(InputError):  # it does not go with the other options
            if decodes(replace(core, **change)):
                option = f"the default {flag_of(name)}" if value is None else f"{flag_of(name)} {value}"
                yield f"{CAUSES[name]}: it decodes with {option}."


def diagnosis(core: Kind, decodes: Callable[[Kind], bool]) -> str:
    cures = " ".join(islice(_cures(core, decodes), 2))
    return cures or "No one option cures that; start from the default widths, and check the code and the model."
