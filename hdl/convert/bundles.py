"""Arguments that hold several nets: lists, dictionaries and dataclasses."""

import dataclasses
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from myhdl import SignalType

from ldpcgen.hdl.convert.statements import Statement
from ldpcgen.hdl.convert.wires import Net, Wires

_PLUMBING = True


def is_bundle(value: object) -> bool:
    if not dataclasses.is_dataclass(value) or isinstance(value, type | Wires | Statement):
        return False
    return any(isinstance(each, SignalType | Wires | list) for each in vars(value).values())


def members(value: object) -> Mapping[Any, Any] | None:
    if isinstance(value, list):
        return dict(enumerate(value))
    return value if isinstance(value, dict) else vars(value) if is_bundle(value) else None


def named_leaves(name: str, value: object, leaf_kinds: tuple[type, ...] = ()) -> Iterator[tuple[str, Any]]:
    """The nets in a value. An item of a list gets its index, and a field its name."""
    if isinstance(value, (SignalType, Wires, *leaf_kinds)):
        yield name, value
        return
    for key, item in (members(value) or {}).items():
        if isinstance(key, int | str) and key != "logic":
            yield from named_leaves(f"{name}_{key}", item, leaf_kinds)


def nets_of(arguments: Mapping[str, object]) -> dict[str, Net]:
    return dict(leaf for name, value in arguments.items() for leaf in named_leaves(name, value))


def with_nets_replaced(value: Any, replacement: Callable[[Net], Net]) -> Any:
    if isinstance(value, SignalType | Wires):
        return replacement(value)
    if (inner := members(value)) is None:
        return value
    replaced = {key: with_nets_replaced(item, replacement) for key, item in inner.items()}
    if isinstance(value, list):
        return list(replaced.values())
    return replaced if isinstance(value, dict) else dataclasses.replace(value, **replaced)
