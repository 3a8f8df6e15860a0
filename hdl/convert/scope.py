"""Where in the Python a net or a statement is made. Names, sections and the lines in error messages come from here."""

import itertools
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from types import CodeType, FrameType
from typing import Any

from myhdl import ToVerilogWarning

_PLUMBING = True
"""A file that sets this is passed over: its variables name no net, and an error names its caller's line."""

_serials = itertools.count(1)
_current: ContextVar["Scope | None"] = ContextVar("scope", default=None)


class WiringError(ToVerilogWarning, ValueError):
    """Hardware that Verilog would accept, and that cannot be meant."""


@dataclass(eq=False)
class Scope:
    """A module's function, or one whose logic appears inline in a module."""

    code: CodeType | None
    """None for a stage that has no function."""
    arguments: dict[str, Any]
    parent: "Scope | None" = None
    name: str | None = None
    """Of an inline scope: the prefix of its nets."""
    note: str = ""
    order: tuple[int, ...] = (0,)
    """Its place in the module's text."""
    frames: dict[int, FrameType] = field(default_factory=dict)
    """Of the function and its helpers. Their variables, once they have returned, give the names."""

    @property
    def function_name(self) -> str:
        return self.code.co_name if self.code else ""

    def note_frames(self) -> None:
        found = []
        frame: FrameType | None = sys._getframe(1)
        while frame and id(frame) not in self.frames:
            found += [frame] * (not is_plumbing(frame) and not frame.f_code.co_name.startswith("<"))
            if frame.f_code is self.code:
                break
            frame = frame.f_back
        if frame:  # else the function is not at work, and its logic is being added to from elsewhere
            self.frames |= {id(each): each for each in reversed(found)}


def is_plumbing(frame: FrameType) -> bool:
    return bool(frame.f_globals.get("_PLUMBING"))


def source_line() -> str:
    frame: FrameType | None = sys._getframe(1)
    while frame and (is_plumbing(frame) or frame.f_code.co_filename.startswith("<string")):
        frame = frame.f_back
    return f"{frame.f_code.co_filename}:{frame.f_lineno}" if frame else "an unknown line"


@dataclass(frozen=True)
class Origin:
    scope: Scope | None
    line: str
    order: tuple[int, ...]

    @classmethod
    def here(cls) -> "Origin":
        if scope := _current.get():
            scope.note_frames()
        return cls(scope, source_line(), next_order(scope))


def current_scope() -> Scope | None:
    return _current.get()


def next_order(scope: Scope | None) -> tuple[int, ...]:
    return (*(scope.order if scope else ()), next(_serials))


def section(name: str) -> Scope:
    """A named part of the present scope's text, after all that has no such name."""
    parent = current_scope()
    if parent is None:
        raise RuntimeError("A pipeline belongs inside a module.")
    return Scope(None, {}, parent, name, order=(next(_serials),))


@contextmanager
def inside(scope: Scope) -> Iterator[None]:
    token = _current.set(scope)
    try:
        yield
    finally:
        _current.reset(token)


def refuse(problem: str) -> WiringError:
    return WiringError(f"{source_line()}: {problem}")
