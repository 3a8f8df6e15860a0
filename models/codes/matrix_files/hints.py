"""The options that settle what a matrix file leaves open."""

from collections.abc import Collection
from dataclasses import dataclass

from ldpcgen.models.codes.block import MAX_SIDE
from ldpcgen.models.errors import InputError, require_range

CHOICES = {"layout": ("base", "dense", "columns-first", "rows-first", "row-lists"), "scaling": ("floor", "modulo")}
HINTS = ("z", "layout", "scaling", "entry", "code_length")


@dataclass(frozen=True)
class Hints:
    z: int | None = None
    layout: str | None = None
    scaling: str | None = None
    entry: str | None = None
    code_length: int | None = None
    """The file is a table of parity addresses, for a code of this length."""

    def __post_init__(self) -> None:
        require_range("--z", 1 if self.z is None else self.z, 1, MAX_SIDE)
        require_range("--code-length", 2 if self.code_length is None else self.code_length, 2, MAX_SIDE)
        if self.code_length and (self.layout or self.scaling):
            raise InputError("--code-length is for a table of addresses; leave out --layout and --scaling, or it.")
        for name, choices in CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise InputError(f"--{name} is {getattr(self, name)!r}; give one of {', '.join(choices)}.")

    def chosen_entry(self, names: Collection[str]) -> str:
        if self.entry is not None and self.entry in names:
            return self.entry
        if self.entry is None and len(names) == 1:
            return next(iter(names))
        if not names:
            raise InputError("The file holds no matrix; save one in it.")
        raise InputError(f"The file holds {', '.join(names):.200}; name one of them with --entry.")
