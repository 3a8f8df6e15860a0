"""Comments for the Verilog, from docstrings.

A line `name, name: text` in a module's docstring describes ports. A string below a dataclass's field describes that.
"""

import ast
import inspect
import re
import textwrap
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import pairwise

from myhdl import SignalType

from ldpcgen.hdl.convert.bundles import is_bundle, members
from ldpcgen.hdl.convert.wires import Wires

USUAL_PORTS = {"clk": "The clock.", "rst": "Synchronous reset, active high.", "advance": "Take a step."}
_PORT_LINE = re.compile(r"(\w+(?:, \w+)*): (.*)")


@cache
def described(function: Callable[..., object]) -> tuple[list[str], dict[str, str]]:
    """The lines of its description, and the note on each argument."""
    lines, notes, arguments = [], dict[str, str](), inspect.signature(function).parameters
    for line in (inspect.getdoc(function) or "").splitlines():
        if (found := _PORT_LINE.fullmatch(line)) and set(found[1].split(", ")) <= arguments.keys():
            notes |= dict.fromkeys(found[1].split(", "), found[2])
        else:
            lines.append(line)
    return "\n".join(lines).strip().splitlines(), notes


@cache
def field_notes(kind: type) -> dict[str, str]:
    return {name: note for each in reversed(kind.__mro__[:-1]) for name, note in _own_notes(each).items()}


def _own_notes(kind: type) -> dict[str, str]:
    try:
        body = ast.parse(textwrap.dedent(inspect.getsource(kind))).body[0]
    except (OSError, TypeError):  # made at run time
        return {}
    return {
        ast.unparse(field.target): " ".join(str(note.value.value).split())
        for field, note in pairwise(getattr(body, "body", []))
        if isinstance(field, ast.AnnAssign) and isinstance(note, ast.Expr) and isinstance(note.value, ast.Constant)
    }


def port_notes(function: Callable[..., object], arguments: Mapping[str, object]) -> dict[str, str]:
    notes = USUAL_PORTS | described(function)[1]
    return dict(each for name, value in arguments.items() for each in _leaf_notes(name, value, notes.get(name, "")))


def _leaf_notes(name: str, value: object, note: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, SignalType | Wires):
        yield name, note
        return
    kind: type = type(value)
    own = USUAL_PORTS | field_notes(kind) if is_bundle(value) else {}
    for index, (key, item) in enumerate((members(value) or {}).items()):
        whole = "" if index and key in own else note  # said once for a bundle
        yield from _leaf_notes(f"{name}_{key}", item, f"{whole} {own.get(key, '')}".strip())
