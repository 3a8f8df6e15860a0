"""Options of a core: dataclass fields that carry their own help and limits."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from ldpcgen.models.errors import InputError, require_range


@dataclass(frozen=True)
class Option:
    name: str
    kind: type
    default: object
    help: str
    limits: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()

    @property
    def flag(self) -> str:
        return flag_of(self.name)

    def check(self, value: object) -> None:
        if value is None and self.default is None:
            return
        if self.choices and value not in self.choices:
            raise InputError(f"{self.flag} is {value!r}; give one of {', '.join(self.choices)}.")
        if type(value) is not self.kind and not (self.kind is float and isinstance(value, int | float)):
            raise InputError(f"{self.flag} is {value!r}; give a value of type {self.kind.__name__}.")
        if self.limits and isinstance(value, int | float):
            require_range(self.flag, value, *self.limits)


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def option(
    kind: type, default: object, help: str, limits: tuple[float, float] | None = None, choices: tuple[str, ...] = ()
) -> Any:
    """A field of a core. The command line's option and its help come from here."""
    return dataclasses.field(default=default, metadata={"option": Option("", kind, default, help, limits, choices)})


def options_of(core_class: Any) -> list[Option]:
    fields = dataclasses.fields(core_class)
    return [dataclasses.replace(field.metadata["option"], name=field.name) for field in fields if field.metadata]
