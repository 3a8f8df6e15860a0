"""Everything that depends on the internals of MyHDL 0.11.52: converting one process, without flattening a design."""

import ast
import inspect
import io
import re
import sys
import types
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from typing import Any
from unittest import mock

from myhdl import SignalType, concat, intbv

from ldpcgen.hdl.convert.scope import Origin, Scope, WiringError, next_order
from ldpcgen.hdl.convert.statements import Spelling, Statement
from ldpcgen.hdl.convert.text import wrapped
from ldpcgen.hdl.convert.wires import Sig, Wires, part, wires

_block: Any = sys.modules["myhdl._block"]
_instance: Any = sys.modules["myhdl._instance"]
_util: Any = sys.modules["myhdl._util"]
_hierarchy: Any = sys.modules["myhdl._extractHierarchy"]
_analyze: Any = import_module("myhdl.conversion._analyze")
_verilog: Any = import_module("myhdl.conversion._toVerilog")
_misc: Any = import_module("myhdl.conversion._misc")


def _caller_frames() -> list[tuple[Any, ...]]:
    """What MyHDL reads of inspect.stack(), without loading the source of every frame."""
    frame: types.FrameType | None = sys._getframe(1)
    frames: list[tuple[Any, ...]] = []
    while frame and len(frames) < 7:
        frames.append((frame, None, None, frame.f_code.co_name))
        frame = frame.f_back
    return frames


@cache
def _lines_of(code: types.CodeType, _file: str) -> tuple[list[str], int]:
    """Code objects of different files can be equal, so the file is part of the key."""
    return inspect.getsourcelines(code)


def _source_lines(function: Callable[..., Any]) -> tuple[list[str], int]:
    """MyHDL asks for a process's source several times for every instance."""
    code = inspect.unwrap(function).__code__
    return _lines_of(code, code.co_filename)


_QUICK_INSPECT = types.SimpleNamespace(**vars(inspect))
_QUICK_INSPECT.stack, _QUICK_INSPECT.getsourcelines = _caller_frames, _source_lines
_QUICK_INSPECT.getsource = lambda function: "".join(_source_lines(function)[0])
_quick_dedent = cache(_util._dedent)


@contextmanager
def fast_elaboration() -> Iterator[None]:
    with (
        mock.patch.object(_block, "inspect", _QUICK_INSPECT),
        mock.patch.object(_instance, "inspect", _QUICK_INSPECT),
        mock.patch.multiple(_util, inspect=_QUICK_INSPECT, _dedent=_quick_dedent),
    ):
        _misc._genUniqueSuffix.reset()
        yield


def processes_in(item: Any) -> list[Any]:
    """A `@block` of MyHDL's own is flattened."""
    return [each for sub in item.subs for each in processes_in(sub)] if isinstance(item, _block._Block) else [item]


@dataclass(eq=False)
class Process(Statement):
    tree: Any
    name: str
    written: list[Wires] = field(default_factory=list)
    read: list[Wires] = field(default_factory=list)
    indexed: list[Wires] = field(default_factory=list)
    memories: dict[str, list[Sig]] = field(default_factory=dict)
    variables: dict[int, str] = field(default_factory=dict)
    """What the process itself calls each signal, by its id."""

    @classmethod
    def of(cls, generator: Any, scope: Scope) -> "Process":
        if not isinstance(generator, _instance._Instantiator):
            raise TypeError(f"{scope.function_name} returns {generator!r}, which is no process or instance")
        for memory in generator.losdict.values():
            _hierarchy._makeMemInfo(memory)
        (tree,) = _analyze._analyzeGens([generator], {id(generator): generator.name})
        _verilog._annotateTypes([tree])
        origin = Origin(scope, f"{tree.sourcefile}:{tree.lineoffset + 1}", next_order(scope))
        process = cls(tree, generator.name, origin=origin)
        process._find_nets(generator)
        process._refuse_lost_bits()
        return process

    @property
    def procedural(self) -> bool:  # type: ignore[override]
        return bool(self.tree.kind != _misc._kind.SIMPLE_ALWAYS_COMB)

    @property
    def is_combinational(self) -> bool:
        return bool(self.tree.kind == _misc._kind.ALWAYS_COMB)

    @property
    def drives(self) -> list[Wires]:
        return self.written

    @property
    def reads(self) -> list[Wires]:
        return self.read

    @property
    def needs_names(self) -> list[Wires]:
        return self.indexed

    def _constant(self, node: ast.expr | None, default: int) -> int | None:
        if node is None:
            return default
        if any(isinstance(each, ast.Name) and each.id in self.tree.vardict for each in ast.walk(node)):
            return None
        value = eval(compile(ast.Expression(node), "<index>", "eval"), dict(self.tree.symdict))
        signals = (self.tree.symdict.get(each.id) for each in ast.walk(node) if isinstance(each, ast.Name))
        return None if any(isinstance(each, SignalType) for each in signals) else int(value)

    def _selected(self, signal: Sig, index: ast.expr) -> Wires:
        """All of the signal, unless the index is a constant."""
        if isinstance(index, ast.Slice):
            end, start = self._constant(index.lower, len(signal)), self._constant(index.upper, 0)
        else:
            start = self._constant(index, 0)
            end = None if start is None else start + 1
        if start is None or end is None:
            return wires(signal)
        if end > len(signal):
            raise WiringError(f"{self._line(index)}: bit {end - 1} is not in a net of {len(signal)} bits.")
        return part(signal, start, end - start)

    def _line(self, node: ast.AST) -> str:
        lines = (getattr(each, "lineno", None) for each in ast.walk(node))
        return f"{self.tree.sourcefile}:{self.tree.lineoffset + next(filter(None, lines), 1)}"

    def _find_nets(self, generator: Any) -> None:
        parents = {child: node for node in ast.walk(self.tree) for child in ast.iter_child_nodes(node)}
        for node in (node for node in parents if isinstance(node, ast.Name) and node.id not in self.tree.vardict):
            thing, above = self.tree.symdict.get(node.id), parents[node]
            if _hierarchy._isMem(thing):
                self.memories[node.id] = thing
                stored = getattr(parents[above], "attr", None) == "next"
                (self.written if stored else self.read).extend(map(wires, {id(word): word for word in thing}.values()))
            elif isinstance(thing, SignalType) and getattr(getattr(above, "func", None), "obj", None) is not len:
                self.variables[id(thing)] = node.id
                stored = isinstance(above, ast.Attribute) and above.attr == "next"
                above, net = parents[above] if stored else above, wires(thing)
                if isinstance(above, ast.Subscript) and node in ast.walk(above.value):
                    self.indexed.append(net)
                    net = self._selected(thing, above.slice)
                (self.written if stored else self.read).append(net)
        events = [*getattr(generator, "senslist", ()), getattr(generator, "reset", None)]
        for signal in (getattr(each, "sig", each) for each in events if not self.is_combinational and self.procedural):
            if isinstance(signal, SignalType):
                self.read.append(wires(signal))
                self.indexed.append(wires(signal))
        for net in self.written:
            net.signals[0]._driven = None  # type: ignore[attr-defined]  # our own check of drivers names both lines

    def _width(self, node: ast.expr) -> int:
        """The bits that an expression needs, or 0 if that depends on values."""
        if isinstance(node, ast.IfExp):
            return max(self._width(node.body), self._width(node.orelse))
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub | ast.BitOr | ast.BitXor):
            return max(self._width(node.left), self._width(node.right))
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Invert):
            return self._width(node.operand)
        if isinstance(node, ast.Attribute) and node.attr == "next":
            return self._width(node.value)
        if isinstance(node, ast.Call) and getattr(node.func, "obj", None) is concat:
            return sum(map(self._width, node.args))
        if isinstance(node, ast.Subscript):
            return self._width_of_part(node)
        thing = self.tree.vardict.get(node.id, self.tree.symdict.get(node.id)) if isinstance(node, ast.Name) else None
        word = thing[0] if isinstance(thing, list) else thing
        return len(word) if isinstance(word, SignalType | intbv) else 0

    def _width_of_part(self, node: ast.Subscript) -> int:
        whole, index = self._width(node.value), node.slice
        if not isinstance(index, ast.Slice):
            return whole if getattr(node.value, "id", None) in self.memories else min(whole, 1)
        end, start = self._constant(index.lower, whole), self._constant(index.upper, 0)
        return 0 if start is None or end is None else end - start

    def _refuse_lost_bits(self) -> None:
        for node in ast.walk(self.tree):
            if isinstance(node, ast.Assign) and not isinstance(node.targets[0], ast.Name):
                room, needed = self._width(node.targets[0]), self._width(node.value)
                if 0 < room < needed:
                    raise WiringError(f"{self._line(node)}: widths differ: {needed} bits go into {room}. Take a slice.")

    def avoid(self, taken: Collection[str]) -> None:
        """A variable of the process must not hide a net."""
        for name in [name for name in self.tree.vardict if name in taken]:
            other = name
            while other in taken or other in self.tree.vardict:
                other += "_local"
            self.tree.vardict = {other if each == name else each: kind for each, kind in self.tree.vardict.items()}
            for node in ast.walk(self.tree):
                if isinstance(node, ast.Name) and node.id == name:
                    node.id = other

    def name_memories(self, name_of: Callable[[list[Sig]], str]) -> None:
        for memory in self.memories.values():
            _hierarchy._getMemInfo(memory).name = name_of(memory)

    def text(self, spell: Spelling) -> str:
        for signal in (signal for net in (*self.read, *self.written) for signal in net.signals):
            signal._name = spell.operand(signal)  # type: ignore[attr-defined]
        self.tree.name, buffer = spell.label(self), io.StringIO()
        _verilog._convertGens([self.tree], buffer)
        text = buffer.getvalue()
        if self.is_combinational:
            text = re.sub(r"^always @\(.*\) begin", "always @* begin", text, flags=re.MULTILINE)
        return "\n".join(_tidied(line) for line in text.splitlines() if line.strip())


def _tidied(line: str) -> str:
    """MyHDL leaves the arithmetic of indices undone, and puts every operation in brackets."""
    indent, line = line[: len(line) - len(line.lstrip())], line.strip()
    if line.startswith("//"):
        return indent + line
    for _ in range(2):
        line = re.sub(r"\((\d+) ([-+]) (\d+)\)", lambda m: str(int(m[1]) + int(m[2] + m[3])), line)
    line = re.sub(r"\[(\d+)-1:", lambda m: f"[{int(m[1]) - 1}:", line)
    line = re.sub(r"(?<![\w!~])\(([!~]\w+(?:\[\d+\])?)\)", r"\1", line)
    if found := re.fullmatch(r"((?:else )?if \()\((.*)\)(\) begin)|([^(]* <?= )\((.*)\)(;)", line):
        before, inner, after = filter(None, found.groups())
        depths = [inner.count("(", 0, end) - inner.count(")", 0, end) for end in range(len(inner) + 1)]
        line = before + inner + after if min(depths) == 0 else line
    return wrapped(line, indent)
