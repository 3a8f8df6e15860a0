"""What every report has: a JSON form, and a record of what made it."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, TypeAlias

from ldpcgen.flows.tools.cache import digest
from ldpcgen.hdl.options import Configured
from ldpcgen.models.codes import fingerprint
from ldpcgen.models.version import VERSION

FORMAT_VERSION = 1

Progress: TypeAlias = Callable[[str], None]
"""Told, in a few words, what a flow starts to do."""


def silent(_: object) -> None:
    """Progress that nobody watches."""


@dataclass(frozen=True, kw_only=True)
class Report:
    format_version: int = FORMAT_VERSION
    ldpcgen: str = VERSION
    core: str
    code: str
    options: dict[str, Any]
    inputs_hash: str
    """Of the core's name, the code's tables and the options."""
    tools: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


def subject(core: Configured, more_options: Mapping[str, Any] = {}) -> dict[str, Any]:
    """The fields of a report that say what it is about."""
    options = {**core.options, **more_options}
    return {
        "core": core.name,
        "code": core.code.name,
        "options": options,
        "inputs_hash": digest([core.name, fingerprint(core.code), options]),
        "warnings": core.warnings,
    }
