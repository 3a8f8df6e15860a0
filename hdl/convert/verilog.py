"""The text of one module."""

from collections.abc import Iterator, Mapping
from itertools import groupby

from ldpcgen.hdl.convert.body import Body
from ldpcgen.hdl.convert.design import comment
from ldpcgen.hdl.convert.names import LANE, Names
from ldpcgen.hdl.convert.scope import Scope
from ldpcgen.hdl.convert.statements import Instance, Register, Statement, registers_text
from ldpcgen.hdl.convert.text import INDENT, wrapped
from ldpcgen.hdl.convert.wires import Sig, join, wires


def module_text(
    name: str, description: list[str], notes: Mapping[str, str], waivers: Mapping[str, str], body: Body, names: Names
) -> str:
    title = f"{name}: {description[0]}" if description else name
    paragraphs = [
        f"{comment([title, *description[1:]])}`timescale 1ns/1ps\n`default_nettype none",
        *(f"{comment([reason])}/* verilator lint_off {warning} */" for warning, reason in waivers.items()),
        f"module {name} (\n{_ports(body, notes)}\n);",
        "\n".join(_declarations(body, names)),
        *_sections(body, names),
        _unused(body, names),
        "endmodule",
        "".join(f"/* verilator lint_on {warning} */\n" for warning in waivers) + "`default_nettype wire\n",
    ]
    return "\n\n".join(filter(None, paragraphs))


def _kind(body: Body, signal: Sig) -> str:
    return ("reg " if body.is_register(signal) else "wire") + " signed" * ((getattr(signal, "min", 0) or 0) < 0)


def _range(signal: Sig) -> str:
    return "" if wires(signal).is_flag else f"[{len(signal) - 1}:0]"


def _ports(body: Body, notes: Mapping[str, str]) -> str:
    range_size = max((len(_range(port)) for port in body.ports.values()), default=0)
    lines = []
    for index, (name, port) in enumerate(body.ports.items(), 1):
        direction = "output" if body.drivers[id(port)] else "input "
        words = filter(None, [direction, _kind(body, port), _range(port).rjust(range_size), name])
        lines.append(INDENT + " ".join(words) + "," * (index < len(body.ports)))
    size = max(map(len, lines), default=0)
    return "\n".join(
        f"{line:<{size}}  {comment([notes[name]]).strip()}" if notes.get(name) else line
        for line, name in zip(lines, body.ports, strict=True)
    )


def _declarations(body: Body, names: Names) -> Iterator[str]:
    """Neighbours of one kind and width share a line."""

    def head(signal: Sig, name: str) -> str:
        attribute = f"(* {body.attributes[name]} *) " if name in body.attributes else ""
        return f"{attribute}{_kind(body, signal)} {_range(signal)}".rstrip()

    elsewhere = {id(each) for group in (body.ports.values(), *names.memories.values()) for each in group}
    signals = [each for key, each in body.signals.items() if key not in elsewhere and key not in names.folded]
    signals.sort(key=lambda signal: (names.order_of(signal), names.of[id(signal)]))
    if names.has_lane_loops:
        yield f"genvar {LANE};"
    for key, memory in names.memories.items():
        yield f"{head(memory[0], names.of[key])} {names.of[key]} [0:{len(memory) - 1}];"
    for _, section in groupby(signals, key=lambda signal: names.order_of(signal)[:1]):
        by_head: dict[str, list[str]] = {}
        for signal in section:
            by_head.setdefault(head(signal, names.of[id(signal)]), []).append(names.of[id(signal)])
        yield from (wrapped(f"{each} {', '.join(declared)};") for each, declared in by_head.items())


def _heading(scope: Scope | None, names: Names) -> str:
    if scope is None or scope.parent is None:
        return ""
    title, *more = f"{names.prefix(scope)}: {scope.note}".strip(": ").splitlines()
    return comment([f"---- {title}" if len(scope.order) == 1 else title, *more])


def _sections(body: Body, names: Names) -> Iterator[str]:
    folded, headed = set(names.folded.values()), set[Scope | None]()
    shown = [each for each in body.statements if each not in folded]
    for scope, statements in groupby(shown, key=lambda each: each.origin.scope):
        headings = ""
        while scope is not None and scope not in headed:
            headed.add(scope)
            headings, scope = _heading(scope, names) + headings, scope.parent
        if text := _spaced(list(filter(None, _texts(list(statements), names)))):
            yield headings + text


def _texts(statements: list[Statement], names: Names) -> Iterator[str]:
    """Registers with the same control share one `always`, in the place of the last."""
    banks: dict[str, list[Register]] = {}
    for each in statements:
        if isinstance(each, Register):
            banks.setdefault(repr(each.control), []).append(each)
    described = set[str]()
    for each in statements:
        if isinstance(each, Instance):  # of several like it, the first has the comment
            yield ("" if each.summary in described else each.heading) + each.text(names)
            described.add(each.summary)
        elif not isinstance(each, Register):
            yield each.text(names)
        elif each is banks[repr(each.control)][-1]:
            yield registers_text(banks[repr(each.control)], names)


def _spaced(texts: list[str]) -> str:
    """What takes more than a line or two stands apart."""
    spaced = (f"\n{text}\n" if text.count("\n") > 1 else text for text in texts)
    return "\n".join(spaced).replace("\n\n\n", "\n\n").strip()


def _unused(body: Body, names: Names) -> str:
    unread = sorted(names.operand(net) for net in body.unread())
    width = len(join(body.unread()))
    assignment = wrapped(f"wire [{width - 1}:0] unused_bits = {{{', '.join(unread)}}};")
    return f"// Not needed here. Lint tools know the word `unused`.\n{assignment}" if unread else ""
