"""A module's logic as one list of statements, and the refusal of what is wired wrongly."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ldpcgen.hdl.convert.myhdl_private import Process, processes_in
from ldpcgen.hdl.convert.scope import Scope, WiringError, inside, source_line
from ldpcgen.hdl.convert.statements import (
    Assign,
    Attribute,
    Inline,
    Logic,
    Lookup,
    Outputs,
    PortNotes,
    Register,
    Statement,
    Unused,
)
from ldpcgen.hdl.convert.wires import Node, Piece, Sig, Wires, bits, join

_PLUMBING = True


def mask_of(piece: Piece) -> int:
    return (1 << piece.width) - 1 << piece.offset


def signal_pieces(nets: Iterable[Wires]) -> Iterable[tuple[Sig, Piece]]:
    return ((piece.source, piece) for net in nets for piece in net.pieces if not isinstance(piece.source, int))


class Body:
    def __init__(self, scope: Scope, logic: Logic, ports: Mapping[str, Sig]) -> None:
        self.scope, self.ports = scope, dict(ports)
        self.statements: list[Statement] = []
        self.inlines: list[Inline] = []
        self.attributes: dict[str, str] = {}
        self.port_notes: dict[str, str] = {}
        self.signals: dict[int, Sig] = {id(signal): signal for signal in ports.values()}
        self.drivers: dict[int, list[tuple[Statement, Piece]]] = defaultdict(list)
        self.readers: dict[int, list[tuple[Statement, Piece]]] = defaultdict(list)
        self._waiting: list[Statement] = []
        self._seen: set[Statement] = set()
        self._flatten(logic, scope)
        self._take_waiting()
        for inline in reversed(self.inlines):  # the innermost first, whose bridges may use those further out
            self._bridge(inline)
        self._separate_registers()
        self.statements.sort(key=lambda statement: statement.origin.order)

    def _flatten(self, logic: Logic, scope: Scope) -> None:
        if isinstance(logic, list | tuple):
            for item in logic:
                self._flatten(item, scope)
        elif isinstance(logic, Inline):
            self.inlines.append(logic)
            self._flatten(logic.logic, logic.scope)
        elif isinstance(logic, Attribute):
            self.attributes[logic.variable] = logic.text
        elif isinstance(logic, PortNotes):
            self.port_notes |= logic.notes
        elif isinstance(logic, Statement):
            self._waiting.append(logic)
        elif logic is not None:
            self._waiting += [Process.of(each, scope) for each in processes_in(logic)]

    def _take_waiting(self) -> None:
        """With each statement comes the logic that its signals bring."""
        while self._waiting:
            statement = self._waiting.pop()
            if statement in self._seen:  # several signals can bring one instance
                continue
            self._seen.add(statement)
            self.statements.append(statement)
            if any(isinstance(piece.source, int) for net in statement.drives for piece in net.pieces):
                raise WiringError(f"{statement.origin.line}: a constant is connected to an output.")
            for nets, users in ((statement.drives, self.drivers), (statement.reads, self.readers)):
                for signal, piece in signal_pieces(nets):
                    users[id(signal)].append((statement, piece))
                    self._meet(signal)

    def _meet(self, signal: Sig) -> None:
        if id(signal) not in self.signals:
            self.signals[id(signal)] = signal
            if isinstance(signal, Node):
                self._flatten(signal.driver, signal.origin.scope or self.scope)

    def _bridge(self, inline: Inline) -> None:
        for signal, net in inline.bridges:
            if id(signal) in self.signals:
                with inside(inline.scope):
                    bridge = Assign.copy(signal, net) if self.drivers[id(signal)] else Assign.copy(net, signal)
                bridge.origin = replace(bridge.origin, line=inline.origin.line)
                self._waiting.append(bridge)
        self._take_waiting()

    def _separate_registers(self) -> None:
        """A `reg` belongs to one `always`. What loads only a part of a net gets a `reg` of its own."""
        for statement in [each for each in self.statements if isinstance(each, Register | Lookup)]:
            pieces = [Wires((piece,)) for piece in statement.target.pieces]
            for index, piece in enumerate(pieces):
                if piece.whole_signal is None:
                    drivers = self.drivers[id(piece.signals[0])]
                    drivers.remove((statement, piece.pieces[0]))
                    with inside(statement.origin.scope or self.scope):
                        own = bits(len(piece))
                        self._waiting.append(replace(Assign.copy(own, piece), origin=statement.origin))
                    pieces[index] = join([own])
                    self.drivers[id(own)].append((statement, pieces[index].pieces[0]))
            statement.target = Wires(tuple(each.pieces[0] for each in pieces))
        self._take_waiting()

    @property
    def processes(self) -> list[Process]:
        return [each for each in self.statements if isinstance(each, Process)]

    def is_register(self, signal: Sig) -> bool:
        return any(statement.procedural for statement, _ in self.drivers[id(signal)])

    def is_idle(self, signal: Sig) -> bool:
        return not self.drivers[id(signal)] and not self.readers[id(signal)]

    def unread(self) -> list[Wires]:
        """Of the bits that may be left unread, those that are."""
        found, outputs = [], {id(port) for port in self.ports.values() if self.drivers[id(port)]}
        for key, signal in self.signals.items():
            allowed = read = 0
            for statement, piece in self.readers[key] if key not in outputs else ():
                if isinstance(statement, Unused):
                    allowed |= mask_of(piece)
                else:
                    read |= mask_of(piece)
            if left := allowed & ~read:
                found.append(join(Wires((Piece(signal, at, 1),)) for at in range(len(signal)) if left >> at & 1))
        return found

    def check_drivers(self, names: Mapping[int, str]) -> None:
        required = (net for each in self.statements if isinstance(each, Outputs) for net in each.nets)
        inputs = set(map(id, self.ports.values())) - {id(signal) for signal in join(required).signals}
        for key, signal in self.signals.items():
            driven, by = 0, dict[Statement, int]()
            for statement, piece in self.drivers[key]:
                is_process = isinstance(statement, Process)
                claim = (1 << len(signal)) - 1 if is_process else mask_of(piece)
                for other, taken in by.items() if driven & claim or any(isinstance(e, Process) for e in by) else ():
                    if taken & claim and not (is_process and other is statement):
                        lines = " and ".join(sorted(each.origin.line for each in (other, statement)))
                        raise WiringError(f"{lines}: `{names[key]}` has two drivers.")
                by[statement], driven = by.get(statement, 0) | claim, driven | mask_of(piece)
            if driven != (1 << len(signal)) - 1 and (driven or key not in inputs):
                raise WiringError(self._undriven(signal, names[key], driven))

    def _undriven(self, signal: Sig, name: str, driven: int) -> str:
        users = [statement.origin.line for statement, _ in (*self.drivers[id(signal)], *self.readers[id(signal)])]
        line = users[0] if users else source_line()
        is_port = any(signal is port for port in self.ports.values())
        made = f" It is made at {signal.origin.line}." if isinstance(signal, Node) and not is_port else ""
        if not driven:
            return f"{line}: `{name}` is not driven. Does the module return the logic that drives it?{made}"
        first = next(index for index in range(len(signal)) if not driven >> index & 1)
        return f"{line}: `{name}` is half driven: bit {first} of its {len(signal)} is not driven.{made}"
