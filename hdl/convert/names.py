"""The names in one module: those that were given, those of variables, and else that of what a net serves."""

import ast
import inspect
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from types import CodeType

from myhdl import SignalType

from ldpcgen.hdl.convert import Role
from ldpcgen.hdl.convert.body import Body
from ldpcgen.hdl.convert.bundles import named_leaves, nets_of
from ldpcgen.hdl.convert.myhdl_private import Process
from ldpcgen.hdl.convert.scope import Scope
from ldpcgen.hdl.convert.statements import Assign, Inline, Instance, LaneWiring, Lookup, Named, Statement, Use
from ldpcgen.hdl.convert.text import concatenation, literal
from ldpcgen.hdl.convert.wires import Net, Node, Piece, Sig, Wires, wires
from ldpcgen.hdl.identifiers import KEYWORDS

LAST_RESORT = "spare"  # for a net that nothing else names

LANE = "lane"
MOST_FOLDED_OPERANDS = 4  # of an expression that stands in the place of a net


def refuse_keyword(name: str) -> None:
    if name in KEYWORDS:
        raise ValueError(f"{name} is a keyword of Verilog; rename the variable or the process")


@cache
def _assigned_names(code: CodeType) -> list[str]:
    """In the order of the source, because that of a frame's locals differs between versions of Python."""
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(code)))
    except OSError:  # it was typed in
        return sorted({*code.co_varnames, *code.co_cellvars})
    passing = {name for node in ast.walk(tree) if isinstance(node, ast.For) for name in ast.walk(node.target)}
    passing |= {name for node in ast.walk(tree) if isinstance(node, ast.comprehension) for name in ast.walk(node)}
    names = [node for node in ast.walk(tree) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)]
    in_order = sorted((node for node in names if node not in passing), key=lambda node: (node.lineno, node.col_offset))
    return list(dict.fromkeys(node.id for node in in_order if not node.id.endswith("logic")))  # a mere heap


def _variables(scope: Scope) -> Iterator[tuple[str, object]]:
    for frame in scope.frames.values():
        values = frame.f_locals
        for variable in (each for each in _assigned_names(frame.f_code) if each in values):
            yield from named_leaves(variable, values[variable], (Named,))


class Names:
    """The first name that a thing is offered stays, and no name is given twice."""

    def __init__(self, body: Body) -> None:
        self._body, self._taken = body, set[str]()
        self.of: dict[int, str] = {}
        """By the id of a signal, a memory or a statement."""
        self.folded: dict[int, Assign] = {}
        """Signals without a name: their expression stands where they are used."""
        self.memories = {id(memory): memory for each in body.processes for memory in each.memories.values()}
        self._inlines = {id(inline.scope): inline for inline in body.inlines}
        self._uses: dict[int, list[Use]] = defaultdict(list)
        for use in (use for statement in body.statements for use in statement.uses):
            for signal in use[0].signals:
                self._uses[id(signal)].append(use)
        self._name_all()

    def _name_all(self) -> None:
        body = self._body
        for name, port in body.ports.items():
            self._offer(name, port)
        if self.has_lane_loops:
            self._offer(LANE, body)
        self._name_memories()
        for signal in body.signals.values():
            if isinstance(signal, Node) and signal.given_name:
                self._offer(signal.given_name, signal)
        self._offer_variables(body.scope, "")
        spoken_for = {id(net) for inline in body.inlines for _, net in _variables(inline.scope)}
        self._fold(spoken_for)
        for inline in body.inlines:
            self._offer_variables(inline.scope, f"{self.prefix(inline.scope)}_")
        self._name_instances()
        for signal in sorted(body.signals.values(), key=lambda each: self.order_of(each), reverse=True):
            if id(signal) not in self.folded:
                self._name_by_use(signal, set())
        for gate in (each for each in self._instances if each.module.role is Role.CLOCK_GATE):
            self._offer(f"u_{(self._first_output(gate.drives) or 'clock').removesuffix('_clk')}_gate", gate)
        for process in body.processes:
            refuse_keyword(process.name)
            prefix = self.prefix(process.origin.scope or body.scope)
            self._offer(f"{prefix}_{process.name}" if prefix else process.name, process)
            process.name_memories(lambda memory: self.of[id(memory)])
        for process in body.processes:
            process.avoid(self._taken)

    @property
    def has_lane_loops(self) -> bool:
        return any(isinstance(each, LaneWiring) for each in self._body.statements)

    def _offer(self, name: str, thing: object) -> None:
        if id(thing) not in self.of:
            refuse_keyword(name)
            unique, index = name, 1
            while unique in self._taken:
                index += 1
                unique = f"{name}_{index}"
            self._taken.add(unique)
            self.of[id(thing)] = unique

    def _name_memories(self) -> None:
        for process in self._body.processes:
            for variable, memory in process.memories.items():
                if any(word is port for word in memory[:1] for port in self._body.ports.values()):
                    raise ValueError(f"{process.origin.line}: `{variable}` is a list of ports; unpack it outside.")
                self._offer(variable, memory)
                self.of |= {id(word): f"{self.of[id(memory)]}[{index}]" for index, word in enumerate(memory)}

    def _offer_variables(self, scope: Scope, prefix: str) -> None:
        for name, thing in _variables(scope):
            if isinstance(thing, Named):
                thing.name = thing.name or prefix + name
            elif id(thing) in self._body.signals and id(thing) not in self.folded:
                self._offer(prefix + name, thing)

    def _fold(self, spoken_for: set[int]) -> None:
        body = self._body
        fixed = {id(signal) for each in body.statements for net in each.needs_names for signal in net.signals}
        operands: dict[int, int] = {}
        for statement in (each for each in body.statements if isinstance(each, Assign)):
            signal = statement.target.whole_signal
            if signal is None or id(signal) in self.of or id(signal) in fixed or id(signal) in spoken_for:
                continue
            readers = body.readers[id(signal)]
            size = sum(operands.get(id(piece.source), 1) for net in statement.reads for piece in net.pieces)
            only_copied = [isinstance(each, Assign) and each.is_wiring for each, _ in readers] == [True]
            if (
                len(body.drivers[id(signal)]) == 1
                and (len(readers) == 1 or (statement.is_wiring and size == 1))
                and (size <= MOST_FOLDED_OPERANDS or (only_copied and len(readers[0][0].reads[0]) == len(signal)))
                and all(piece.width == len(signal) for _, piece in readers)
                and not any(self._would_sleep(reader, statement) for reader, _ in readers)
            ):
                self.folded[id(signal)], operands[id(signal)] = statement, size

    @staticmethod
    def _would_sleep(reader: Statement, assign: Assign) -> bool:
        """An `always @*` that reads only constants never runs."""
        waits = reader.is_combinational if isinstance(reader, Process) else isinstance(reader, Lookup)
        return waits and not any(net.signals for net in assign.reads)

    def _first_output(self, outputs: list[Wires]) -> str | None:
        return next((self.of[id(each)] for net in outputs for each in net.signals if id(each) in self.of), None)

    def prefix(self, scope: Scope) -> str:
        """An inline scope that has no name takes that of its first output."""
        if scope.parent is None:
            return ""
        if scope.name is None:
            inline: Inline = self._inlines[id(scope)]
            bridged = {id(signal): net for signal, net in inline.bridges}
            driven = [
                bridged.get(id(net), wires(net))
                for net in nets_of(scope.arguments).values()
                if any(self._is_in(each.origin.scope, scope) for each, _ in self._body.drivers.get(id(net), ()))
            ]
            own = "_".join(filter(None, [self.prefix(scope.parent), scope.function_name]))
            scope.name = inline.name or self._first_output(driven[-1:]) or own
        return scope.name

    @staticmethod
    def _is_in(scope: Scope | None, outer: Scope) -> bool:
        while scope is not None and scope is not outer:
            scope = scope.parent
        return scope is outer

    @property
    def _instances(self) -> list[Instance]:
        return [each for each in self._body.statements if isinstance(each, Instance)]

    def _name_instances(self) -> None:
        instances = [each for each in self._instances if each.module.role is not Role.CLOCK_GATE]
        nameless = Counter(each.module.block for each in instances if each.name is None)
        for each in instances:
            block = each.module.block
            output = self._first_output(each.drives) if nameless[block] > 1 else None
            self._offer("u_" + (each.name or (f"{output}_{block}" if output else block)), each)

    def _name_by_use(self, signal: Sig, visiting: set[int]) -> str | None:
        key = id(signal)
        if key in self.of or key in visiting:
            return self.of.get(key)
        for inline in self._body.inlines if key not in self.folded else ():
            for argument, net in nets_of(inline.scope.arguments).items():
                if net is signal:
                    self._offer(f"{self.prefix(inline.scope)}_{argument}", signal)
                    return self.of[key]
        uses = sorted(self._uses[key], key=lambda use: (not isinstance(use[1], Instance), use[2] == "delayed"))
        uses[:0] = [use for each, _ in self._body.drivers[key] if isinstance(each, LaneWiring) for use in each.uses]
        for _, served, way in uses:
            if isinstance(served, Wires):
                names = (self._name_by_use(each, visiting | {key}) for each in served.signals)
                anchor = next(filter(None, names), None)
            else:
                anchor = self.of[id(served)].removeprefix("u_")
            if anchor and key in self.folded:
                return anchor
            if anchor:
                anchor = anchor.replace("[", "_").replace("]", "")
                self._offer(f"{anchor.partition(f'_{way}')[0]}_{way}", signal)
                return self.of[key]
        if not visiting:
            variables = (each.variables[key] for each in self._body.processes if key in each.variables)
            self._offer(next(variables, LAST_RESORT), signal)
        return self.of.get(key)

    def order_of(self, signal: Sig) -> tuple[int, ...]:
        """That of its driver."""
        return min((each.origin.order for each, _ in self._body.drivers[id(signal)]), default=())

    def label(self, statement: Statement) -> str:
        return self.of[id(statement)]

    def net(self, net: Net) -> str:
        signal = wires(net).whole_signal
        if signal is not None and id(signal) in self.folded:
            return self.folded[id(signal)].expression(self)
        return self.operand(net)

    def operand(self, net: Net) -> str:
        return concatenation(map(self._term, reversed(wires(net).pieces)))

    def _term(self, piece: Piece) -> str:
        if not isinstance(piece.source, SignalType):
            return literal(piece.width, piece.value)
        if assign := self.folded.get(id(piece.source)):
            if assign.is_wiring:
                return self.operand(assign.operands[0])
            text = assign.expression(self)
            return text if assign.form == "!{}" and not text.startswith("!!") else f"({text})"
        name = self.of[id(piece.source)]
        if piece.width == len(piece.source):
            return name
        return f"{name}[{piece.offset}]" if piece.width == 1 else f"{name}[{piece.end - 1}:{piece.offset}]"
