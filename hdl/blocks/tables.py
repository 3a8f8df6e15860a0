"""Tables in logic, and ROMs."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.convert import Logic, PortNotes, Role, glue, module
from ldpcgen.hdl.convert.notes import field_notes
from ldpcgen.hdl.convert.scope import refuse
from ldpcgen.hdl.convert.statements import Lookup, Named
from ldpcgen.hdl.convert.wires import Net, Sig, Wires, bits, constant, flag, join, tied, wires

_PLUMBING = True


@glue
def lookup(address: Net, entry: Net, table: tuple[int, ...]) -> Logic:
    """A table in logic."""
    return _lookup(address, entry, [[each] for each in table], {"entry": len(entry)})


def _lookup(
    address: Net, entry: Net, rows: Sequence[Sequence[int]], widths: Mapping[str, int], *clocking: Net
) -> Logic:
    for (name, width), column in zip(widths.items(), zip(*rows, strict=True), strict=True):
        if max(column) >> width or min(column) < 0:
            raise refuse(f"widths differ: a table's {name} has {width} bits, and cannot hold {max(column, key=abs)}.")
    return Lookup(address, wires(entry), rows, widths, *clocking)


@module(role=Role.ROM)
def rom(clk: Sig, read: Sig, address: Sig, entry: Sig, table: tuple[int, ...]) -> Logic:
    """A table with a registered output.

    read: Read at this edge.
    address: With `read`.
    entry: From the next cycle until the next read.
    """
    return _lookup(address, entry, [[each] for each in table], {"entry": len(entry)}, clk, read)


@module(role=Role.ROM)
def program_rom(
    clk: Sig, read: Sig, address: Sig, step: dict[str, Sig], table: tuple[tuple[int, ...], ...], notes: tuple[str, ...]
) -> Logic:
    """A program: a step at each address. Its fields come a cycle after `read`, and stay until the next.

    read: Read at this edge.
    address: With `read`.
    """
    word = bits(len(join(step.values())))
    return (
        _lookup(address, word, table, {name: len(net) for name, net in step.items()}, clk, read),
        drive(join(reversed(step.values())), word),
        PortNotes({f"step_{name}": note for name, note in zip(step, notes, strict=True)}),
    )


def fixed(value: int, like: Net) -> Wires:
    """A constant with the shape of a net."""
    return tied(bool(value)) if wires(like).is_flag else constant(len(like), value)


def table(address: Net, entry: Net, values: Iterable[int], clk: Net | None = None, read: Net | None = None) -> Logic:
    """In logic, or with `clk` a ROM. A table of one value is a constant."""
    entries = tuple(map(int, values))
    if len(set(entries)) == 1:
        return drive(entry, fixed(entries[0], entry)), ignored(address)
    if clk is not None:
        return rom(clk, tied(True) if read is None else read, address, entry, entries)
    if not wires(address).signals:  # an `always @*` would never run
        return drive(entry, fixed(entries[min(join([address]).pieces[0].value, len(entries) - 1)], entry))
    return lookup(address, entry, entries)


def looked_up(address: Net, values: Iterable[int], width: int | None) -> Sig:
    """The output of a new table in logic. Without a width it is a flag."""
    entry = flag() if width is None else bits(width)
    entry.driver = table(address, entry, values)
    return entry


def program_fields(
    name: str, clk: Net, address: Net, steps: Sequence[Any], widths: Mapping[str, int | None], read: Net | None = None
) -> dict[str, Net]:
    """The outputs of a new ROM of dataclasses: a net for each field in `widths`, or a flag for None."""
    columns = {field: [int(getattr(step, field)) for step in steps] for field in widths}
    return rom_columns(name, clk, address, columns, widths, field_notes(steps[0].__class__), read)


def rom_columns(
    name: str,
    clk: Net,
    address: Net,
    columns: Mapping[str, Sequence[int]],
    widths: Mapping[str, int | None],
    notes: Mapping[str, str],
    read: Net | None = None,
) -> dict[str, Net]:
    """The same, from each field's values."""
    nets = {field: flag() if width is None else bits(width) for field, width in widths.items()}
    varying = {field: net for field, net in nets.items() if len(set(columns[field])) > 1}
    for field, net in nets.items():
        net.driver = drive(net, fixed(columns[field][0], net)), ignored(address)
    if varying:
        rows = tuple(zip(*map(columns.get, varying), strict=True))
        enable = tied(True) if read is None else read
        made = program_rom(clk, enable, address, varying, rows, tuple(notes.get(field, "") for field in varying))
        for net in varying.values():
            net.driver = made.named(name, kind=name)
    return dict(nets)


def rom_entry(name: str, clk: Net, address: Net, values: Iterable[int], width: int, read: Net | None = None) -> Sig:
    """The output of a new ROM of numbers."""
    entry = bits(width)
    entry.driver = made = table(address, entry, values, clk, read)
    if isinstance(made, Named):
        made.named(name, kind=name)
    return entry


def tables(address: Net, entry: Any, rows: Sequence[Any], clk: Net | None = None, read: Net | None = None) -> Logic:
    """A table for each net of the dataclass `entry`, from the field of the same name in `rows`."""
    nets = {name: net for name, net in vars(entry).items() if net is not None}
    return [table(address, net, [getattr(row, name) for row in rows], clk, read) for name, net in nets.items()]
