"""`@module`: a MyHDL block that is converted once, to one Verilog module, however often it is used.

A module's arguments are nets, or lists and dataclasses of nets, which become its ports, and hashable parameters.
It returns its processes and its instances. Both, and its signals, are named after its local variables.
"""

import dataclasses
import inspect
import re
import threading
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, overload

from myhdl import SignalType

from ldpcgen.hdl.convert import myhdl_private
from ldpcgen.hdl.convert.body import Body
from ldpcgen.hdl.convert.bundles import members, nets_of, with_nets_replaced
from ldpcgen.hdl.convert.design import Design, Port, Role, VerilogModule
from ldpcgen.hdl.convert.module_names import Use, readable_names
from ldpcgen.hdl.convert.names import Names
from ldpcgen.hdl.convert.notes import described, port_notes
from ldpcgen.hdl.convert.scope import Scope, current_scope, inside, next_order, refuse
from ldpcgen.hdl.convert.statements import Inline, Instance, Logic, Named, Unused
from ldpcgen.hdl.convert.verilog import module_text
from ldpcgen.hdl.convert.wires import Net, Sig, Wires, bits, flag, like, split, wires

_PLUMBING = True
TEST_ENABLE = "test_enable"
TEST_ENABLE_NOTE = "Opens every clock gate, for a scan test. Low in use."

_MYHDL_LOCK = threading.RLock()  # its converter keeps its state in globals
_PLACEHOLDER = re.compile(r"MODULE_\d+_")
_scan: ContextVar[bool] = ContextVar("scan", default=False)


class _Conversion:
    def __init__(self) -> None:
        self.by_arguments: dict[Hashable, VerilogModule] = {}
        self.by_text: dict[Hashable, VerilogModule] = {}
        self.uses: dict[str, Use] = {}
        """The first instance of each module."""
        self.test_enables: list[Sig | None] = []
        """Of each module that is being built, once it needs that port."""


_conversion: ContextVar[_Conversion] = ContextVar("conversion")


@contextmanager
def scan_ports(wanted: bool) -> Iterator[None]:
    """What is converted meanwhile gets the port `test_enable`: the top, and every module above a clock gate."""
    token = _scan.set(wanted)
    try:
        yield
    finally:
        _scan.reset(token)


def test_enable() -> Sig | None:
    """That port of the module being built, or None without scan."""
    ports = _conversion.get().test_enables
    if _scan.get() and ports[-1] is None:
        ports[-1] = flag()
    return ports[-1]


class Module:
    def __init__(
        self,
        function: Callable[..., Logic],
        tile: bool = False,
        waivers: Mapping[str, str] | None = None,
        role: Role | None = None,
        inline: bool = False,
    ) -> None:
        self.function, self._tile, self._waivers, self._role, self._inline = function, tile, waivers or {}, role, inline
        self._signature = inspect.signature(function)
        self.__doc__ = function.__doc__

    def __call__(self, *args: object, **kwargs: object) -> Named:
        arguments = self._bound(args, kwargs)
        return self._inlined(arguments) if self._inline else self._instantiate(None, arguments)

    def across(self, count: int, *args: object, **kwargs: object) -> Named:
        """An array of instances. Each gets every flag, and its own equal share of every other net."""
        return self._instantiate(count, self._bound(args, kwargs))

    def _bound(self, args: tuple[object, ...], kwargs: dict[str, object]) -> dict[str, Any]:
        if _conversion.get(None) is None:
            raise RuntimeError(f"{self.function.__name__} is a module: call it inside another, or pass it to convert()")
        bound = self._signature.bind(*args, **kwargs)
        bound.apply_defaults()
        return bound.arguments

    def _inlined(self, arguments: dict[str, Any]) -> Inline:
        parent, bridges = current_scope(), list[tuple[Sig, Wires]]()

        def as_signal(net: Net) -> Sig:
            whole = wires(net).whole_signal
            if whole is not None and wires(whole).is_flag == wires(net).is_flag:
                return whole
            bridges.append((like(net), wires(net)))
            return bridges[-1][0]

        arguments = with_nets_replaced(arguments, as_signal)
        note = " ".join(described(self.function)[0][:1])
        scope = Scope(self.function.__code__, arguments, parent, note=note, order=next_order(parent))
        with inside(scope):
            logic = self.function(**arguments)
        return Inline(scope, logic, bridges)

    def _instantiate(self, count: int | None, arguments: dict[str, Any]) -> Instance:
        conversion, key = _conversion.get(), (self, _shape(arguments, count or 1))
        if key not in conversion.by_arguments:
            conversion.by_arguments[key] = self.define(arguments, count or 1)
        converted, nets = conversion.by_arguments[key], nets_of(arguments)
        if TEST_ENABLE in converted.ports and TEST_ENABLE not in nets and (enable := test_enable()) is not None:
            nets[TEST_ENABLE] = enable
        summary = " ".join(described(self.function)[0][:1])
        return Instance(converted, {name: wires(net) for name, net in nets.items()}, count, summary)

    def define(self, given: dict[str, Any], count: int = 1, is_top: bool = False) -> VerilogModule:
        conversion = _conversion.get()
        arguments = with_nets_replaced(given, lambda net: _own_signal(net, count))
        scope = Scope(self.function.__code__, arguments)
        ports = {name: net for name, net in nets_of(arguments).items() if isinstance(net, SignalType)}
        conversion.test_enables.append(None)
        with inside(scope):
            logic = [self.function(**arguments)]
            if (enable := test_enable() if is_top else conversion.test_enables[-1]) is not None:
                ports[TEST_ENABLE] = enable
                logic.append(Unused(wires(enable)))
        conversion.test_enables.pop()
        body = Body(scope, logic, ports)
        names = Names(body)
        body.check_drivers({key: names.of.get(key, "a net") for key in body.signals})
        parameters = {name: value for name, value in arguments.items() if type(value) is int}
        settings = ", ".join(f"{name} = {value}" for name, value in parameters.items())
        description = [*described(self.function)[0], *filter(None, [settings])]
        notes = {TEST_ENABLE: TEST_ENABLE_NOTE} | port_notes(self.function, arguments) | body.port_notes
        text = module_text("MODULE_SELF_", description, notes, self._waivers, body, names)
        for finished in (scope, *(inline.scope for inline in body.inlines)):
            finished.frames.clear()
        if (self, text) not in conversion.by_text:
            name = f"MODULE_{len(conversion.by_text)}_"
            instances = [each for each in body.statements if isinstance(each, Instance)]
            for each in instances:
                role = each.kind or names.label(each).removeprefix("u_")
                first = conversion.uses.get(each.module.name, Use(name, role))
                conversion.uses[each.module.name] = dataclasses.replace(first, is_shared=first.parent != name)
            conversion.by_text[self, text] = VerilogModule(
                name=name,
                block=self.function.__name__,
                ports={port: Port("out" if body.drivers[id(net)] else "in", len(net)) for port, net in ports.items()},
                text=text.replace("MODULE_SELF_", name),
                children=sum((Counter({each.module.name: each.count or 1}) for each in instances), Counter()),
                tile=self._tile,
                parameters=parameters,
                arguments=arguments,
                role=self._role,
                port_notes={port: notes.get(port, "") for port in ports},
                idle_ports=tuple(port for port, net in ports.items() if body.is_idle(net)),
            )
        return conversion.by_text[self, text]


class Glue(Module):
    """A wire, a gate or a register. Its statements stand among its caller's own."""

    def __call__(self, *args: object, **kwargs: object) -> Any:
        return self.function(**self._bound(args, kwargs))

    def across(self, count: int, *args: object, **kwargs: object) -> Any:
        arguments = self._bound(args, kwargs)
        shares = {id(net): split(net, count) for net in nets_of(arguments).values() if _share(net, count)}

        def lane(index: int) -> dict[str, Any]:
            return dict(with_nets_replaced(arguments, lambda net: shares[id(net)][index] if id(net) in shares else net))

        return [self.function(**lane(index)) for index in range(count)]


def glue(function: Callable[..., Logic]) -> Glue:
    return Glue(function)


@overload
def module(function: Callable[..., Logic], /) -> Module: ...
@overload
def module(
    *, tile: bool = ..., waive: Mapping[str, str] | None = ..., role: Role | None = ..., inline: bool = ...
) -> Callable[[Callable[..., Logic]], Module]: ...
def module(
    function: Callable[..., Logic] | None = None,
    /,
    *,
    tile: bool = False,
    waive: Mapping[str, str] | None = None,
    role: Role | None = None,
    inline: bool = False,
) -> Module | Callable[[Callable[..., Logic]], Module]:
    """`tile` marks a large unit that repeats. `waive` maps a Verilator warning to the reason why it is harmless.

    An `inline` block is too small for a box: it becomes a section of its caller, and a module only in an array.
    """

    def decorate(function: Callable[..., Logic]) -> Module:
        return Module(function, tile, waive, role, inline)

    return decorate(function) if function else decorate


def existing(converted: VerilogModule, connections: Mapping[str, Net]) -> Instance:
    """An instance of a module from an earlier conversion."""
    for name, net in connections.items():
        if len(net) != converted.ports[name].width:
            raise refuse(f"widths differ: {name} has {converted.ports[name].width} bits, and is given {len(net)}.")
    return Instance(converted, {name: wires(net) for name, net in connections.items()})


def convert(top: Module, name: str, *args: object, **kwargs: object) -> Design:
    """Verilog for `top` and all that it uses. Every module's name starts with `name`."""
    conversion = _Conversion()
    token = _conversion.set(conversion)
    try:
        with _MYHDL_LOCK, myhdl_private.fast_elaboration():
            top.define(top._bound(args, kwargs), is_top=True)
    finally:
        _conversion.reset(token)
    made = Design(tuple(conversion.by_text.values()))
    modules = list(made.below(made.top).modules)  # a signal that nothing uses may have brought a module
    names = readable_names(modules, conversion.uses, name)
    return Design(
        tuple(
            dataclasses.replace(
                each,
                name=names[each.name],
                text=_PLACEHOLDER.sub(lambda match: names.get(match[0], match[0]), each.text),
                children={names.get(child, child): count for child, count in each.children.items()},
            )
            for each in modules
        )
    )


def _share(net: Net, count: int) -> int | None:
    """The width of the port that a net meets, or None for a flag."""
    if wires(net).is_flag:
        return None
    if len(net) % count or not len(net):
        raise refuse(f"{len(net)} bits cannot be shared between {count} instances.")
    return len(net) // count


def _own_signal(net: Net, count: int) -> Sig:
    width = _share(net, count)
    return flag() if width is None else bits(width)


def _shape(value: Any, count: int) -> Hashable:
    if isinstance(value, SignalType | Wires):
        return (Wires, _share(value, count))
    if (inner := members(value)) is None:
        return value  # type: ignore[no-any-return]
    return tuple((key, _shape(item, count)) for key, item in inner.items())
