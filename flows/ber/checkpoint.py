"""The counts of a run, saved every few seconds so that it can go on after a kill."""

import time
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, Self

from ldpcgen.models.channel.statistics import ErrorCounts
from ldpcgen.models.errors import InputError
from ldpcgen.models.files.storage import json_text, read_json, write_text

FORMAT_VERSION = 1
KIND = "ber-checkpoint"
SAVE_SECONDS = 2.0


class Checkpoint:
    def __init__(self, path: Path, settings: dict[str, Any], defaults: Mapping[str, Any] = {}) -> None:
        """`settings` is everything that decides the noise and the decoder. Limits and points may change.

        An option that a later release adds is missing from a file, and had the value that `defaults` gives.
        """
        self.path, self._settings, self._defaults = path, settings, defaults
        self._entries: dict[str, tuple[ErrorCounts, float]] = {}
        self._saved_at = time.monotonic()
        if path.exists():
            self._load()

    @classmethod
    def in_cache(cls, path: Path, settings: dict[str, Any]) -> Self:
        """One that is damaged starts again."""
        try:
            return cls(path, settings)
        except InputError:
            path.unlink()
            return cls(path, settings)

    def get(self, key: str) -> tuple[ErrorCounts, float]:
        """The counts so far, and the seconds that they took."""
        return self._entries.get(key, (ErrorCounts(), 0.0))

    def put(self, key: str, counts: ErrorCounts, seconds: float) -> None:
        self._entries[key] = counts, seconds
        if time.monotonic() - self._saved_at >= SAVE_SECONDS:
            self.save()

    def save(self) -> None:
        points = {key: asdict(counts) | {"seconds": seconds} for key, (counts, seconds) in self._entries.items()}
        document = {"format_version": FORMAT_VERSION, "kind": KIND, "settings": self._settings, "points": points}
        write_text(self.path, json_text(document))
        self._saved_at = time.monotonic()

    def _load(self) -> None:
        document = read_json(self.path, "a checkpoint of `ldpcgen ber`, or a new name", FORMAT_VERSION)
        try:
            if document["kind"] != KIND:
                raise ValueError
            stored = dict(document["settings"])
            for key, entry in document["points"].items():
                seconds = float(entry.pop("seconds"))
                if any(type(count) is not int or count < 0 for count in entry.values()) or not 0 <= seconds < 1e12:
                    raise ValueError
                self._entries[key] = ErrorCounts(**{name: entry[name] for name in asdict(ErrorCounts())}), seconds
        except (KeyError, ValueError, TypeError, AttributeError):
            raise InputError(f"{self.path} is no checkpoint, or is damaged; give --checkpoint another name.") from None
        stored = {**self._defaults, **stored}
        # What the user chooses comes first, so that a difference is named by its cause.
        for key in [*(each for each in stored if each not in self._settings), *self._settings]:
            if stored.get(key) != self._settings.get(key):
                raise InputError(
                    f"{self.path} is from other settings: {key} was {stored.get(key, 'not given')} and is now"
                    f" {self._settings.get(key, 'not given')}. Repeat those, or give --checkpoint another name."
                )
