"""Options of a core: dataclass fields that carry their own help and limits."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, TypeVar

import numpy as np

from ldpcgen.models.block.rate_matching import refuse_rate_matching
from ldpcgen.models.codes import Code, is_builtin, load_code
from ldpcgen.models.codes.block import BlockModes
from ldpcgen.models.codes.joint import JointCode
from ldpcgen.models.codes.matrix_files.hints import HINTS
from ldpcgen.models.codes.pncc import PnccCode
from ldpcgen.models.codes.serial import broken_rule
from ldpcgen.models.codes.standards import block_code
from ldpcgen.models.errors import InputError, require_range


def usual_cores(code: Code) -> dict[str, str]:
    """The encoder and the decoder that suit a code."""
    if isinstance(code, BlockModes) and code == block_code("nr"):
        return {"encoder": "nr-enc", "decoder": "nr-dec"}
    if not isinstance(code, PnccCode):
        return {"encoder": "qc-enc", "decoder": "joint-dec" if isinstance(code, JointCode) else "qc-dec-layered"}
    if broken_rule(code):
        return {"encoder": "pncc-enc-v4", "decoder": "pncc-dec-layered"}
    return {"encoder": "serial-enc", "decoder": "serial-dec"}


@dataclass(frozen=True)
class Option:
    name: str
    kind: type
    default: object
    help: str
    limits: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    always_listed: bool = True
    """Else a report names it only if it is given, so that the hashes of earlier reports still hold."""
    spelling: str | None = None
    """What users call it, where the core needs that name for something else."""

    @property
    def flag(self) -> str:
        return flag_of(self.spelling or self.name)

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
    kind: type,
    default: object,
    help: str,
    limits: tuple[float, float] | None = None,
    choices: tuple[str, ...] = (),
    *,
    always_listed: bool = True,
    spelling: str | None = None,
) -> Any:
    """A field of a core. The command line's option and its help come from here."""
    described = Option("", kind, default, help, limits, choices, always_listed, spelling)
    return dataclasses.field(default=default, metadata={"option": described})


def options_of(core_class: Any) -> list[Option]:
    return list(_options(dataclasses.fields(core_class)))


@cache
def _options(fields: tuple[dataclasses.Field[Any], ...]) -> list[Option]:
    return [dataclasses.replace(field.metadata["option"], name=field.name) for field in fields if field.metadata]


@dataclass(frozen=True, kw_only=True)
class Configured(ABC):
    """A code and options, which check themselves."""

    name: ClassVar[str]
    code_kinds: ClassVar[tuple[type, ...]] = (Code,)  # type: ignore[assignment]
    default_code: ClassVar[str]
    presets: ClassVar[Mapping[str, Mapping[str, Any]]]
    """Named design points."""

    code: Code = dataclasses.field(default=None)  # type: ignore[assignment]  # a name, a path or None is loaded below

    def __post_init__(self) -> None:
        object.__setattr__(self, "code", load_code(self.default_code if self.code is None else self.code))
        if not isinstance(self.code, self.code_kinds):
            family = "a convolutional code" if self.code.kind == "pncc" else "a block code"
            suited = " or ".join(usual_cores(self.code).values())
            raise InputError(f"{self.code.name} is {family}, which {self.name} cannot serve; use {suited}.")
        for each in options_of(self):
            if isinstance(value := getattr(self, each.name), np.generic):  # as from a sweep over np.arange
                object.__setattr__(self, each.name, value.item())
            each.check(getattr(self, each.name))
        self.check()

    @abstractmethod
    def check(self) -> None:
        """Refuse a code or a combination of options that cannot be served."""

    @classmethod
    def refuse_shortening(cls, shorten: int, puncture: int) -> None:
        """For one without those options."""
        refuse_rate_matching(shorten, puncture)

    @property
    def warnings(self) -> list[str]:
        """What is allowed, but is probably not what the user wants."""
        return []

    @property
    def options(self) -> dict[str, Any]:
        values = {each: getattr(self, each.name) for each in options_of(self)}
        return {each.name: value for each, value in values.items() if each.always_listed or value != each.default}

    def flags(self, code_file: str) -> list[str]:
        """The words of a command that gives the same. A code that is not built in is in `code_file`."""
        words = ["--code", self.code.name if is_builtin(self.code) else code_file]
        for each in options_of(self):
            if (value := getattr(self, each.name)) != each.default:
                switch = each.flag if value else flag_of(f"no_{each.name}")
                words += [switch] if each.kind is bool else [each.flag, str(value)]
        return words


Kind = TypeVar("Kind", bound=Configured)


def is_given(code: object) -> bool:
    """The command line gives an empty tuple for no code, and a matrix has no truth value."""
    return code is not None and not (isinstance(code, tuple) and not code)


def with_code_loaded(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that tell how to read a matrix file are used up."""
    hints = {name: options[name] for name in HINTS if options.get(name) is not None}
    rest = {name: value for name, value in options.items() if name not in HINTS}
    if is_given(rest.get("code")):
        return rest | {"code": load_code(rest["code"], **hints)}
    if hints:
        raise InputError(f"{flag_of(next(iter(hints)))} tells how to read a matrix file; give the file with --code.")
    return rest | {"code": None}


def configure(base: Kind | type[Kind], preset: str | None = None, **options: Any) -> Kind:
    """Defaults or an earlier configuration, then a preset, then options. None leaves an option as it is."""
    if preset is not None and preset not in base.presets:
        raise InputError(f"{base.name} has no preset {preset!r}; it has {', '.join(base.presets) or 'none'}.")
    for each in options_of(base):
        if each.kind is bool and options.pop(f"no_{each.name}", False):
            options[each.name] = False
        if each.spelling in options:
            options[each.name] = options.pop(each.spelling)
    options = with_code_loaded(options)
    known = ["code", *(each.name for each in options_of(base))]
    if "shorten" not in known:
        base.refuse_shortening(options.pop("shorten", 0), options.pop("puncture", 0))
    for name in options.keys() - known:
        flags = ["--code", *(each.flag for each in options_of(base))]
        raise InputError(f"{base.name} has no option {flag_of(name)}; it has {', '.join(flags)}.")
    chosen = {**(base.presets[preset] if preset else {}), **{k: v for k, v in options.items() if v is not None}}
    if isinstance(base, type):
        return base(**chosen)
    return dataclasses.replace(base, **chosen) if chosen else base
