"""A core whose processors are laid out once and stacked: which they are, and where their pins go."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

from ldpcgen.asic.netlist import Cell, Unit, bit_names, dissolved, net_name
from ldpcgen.asic.wiring import Wiring, rough_wiring
from ldpcgen.hdl.convert import Design

LEAST_PROCESSORS = 3  # fewer have nothing to reuse, and are smaller in one piece
PROCESSOR_ASPECT = 1.25  # about as many wires cross it each way, and the upright layers hold fewer

Pin: TypeAlias = tuple[str, int]
"""A port, and a bit of it."""


@dataclass(frozen=True)
class Edges:
    """A processor's pins. Data enters at the bottom and leaves at the top, at a share of the width."""

    bottom: dict[str, float]
    top: dict[str, float]
    left: list[str]
    """What it shares with the whole core, such as the clock."""


@dataclass(frozen=True, eq=False)
class Cascade:
    top: Unit
    """Its only children are the kinds of processor."""
    lane_grid: tuple[int, int] | None = None
    """The columns and rows in which the code wants its lanes."""

    @cached_property
    def processors(self) -> list[Cell]:
        """In the order of the data."""
        found = [cell for cell in self.top.cells if cell.kind in self.top.children]
        taker = {net: cell for cell in found for net in self._nets(cell, "inputs")}
        following = {
            cell.name: next((taker[net] for net in self._nets(cell, "outputs") if net in taker), None) for cell in found
        }
        fed = {cell.name for cell in following.values() if cell}
        chain = [next(cell for cell in found if cell.name not in fed)]
        while after := following[chain[-1].name]:
            chain.append(after)
        return chain

    @property
    def middle(self) -> Unit:
        """The kind that repeats, or the largest of those between the first and the last."""
        return max((self.top.children[cell.kind] for cell in self.processors[1:-1]), key=lambda unit: len(unit.cells))

    @cached_property
    def links(self) -> dict[Pin, Pin]:
        """For each output that goes to the next processor, the input that takes it."""
        links: dict[Pin, Pin] = {}
        for giver, taker in pairwise(self.processors):
            inputs = self._nets(taker, "inputs")
            links |= {pin: inputs[net] for net, pin in self._nets(giver, "outputs").items() if net in inputs}
        return links

    @property
    def link_nets(self) -> list[str]:
        """Of the top, by name."""
        shared = (
            self._nets(a, "outputs").keys() & self._nets(b, "inputs").keys() for a, b in pairwise(self.processors)
        )
        return [net_name(net) for nets in shared for net in sorted(nets)]

    @cached_property
    def wiring(self) -> Wiring:
        """Of the middle processor, with each output beside the input that it continues."""
        unit, ports = self.middle, {output: taker for (output, _), (taker, _) in self.links.items()}
        looped = {
            net: _in_proportion(unit.inputs[taker], index, len(unit.outputs[output]))
            for output, taker in ports.items()
            for index, net in enumerate(unit.outputs[output])
        }
        return rough_wiring(unit, looped)

    @property
    def aspect(self) -> float:
        """A processor's width over its height."""
        return self.lane_grid[0] / self.lane_grid[1] if self.lane_grid else PROCESSOR_ASPECT

    def edges(self, unit: Unit) -> Edges:
        """Linked pins face each other, in all kinds of processor, so the wires between them are short and straight."""
        taker_of = {output: taker for (output, _), (taker, _) in self.links.items()}
        taker_of |= {taker: taker for taker in taker_of.values()}
        edges = Edges({}, {}, [])
        for ports, edge in ((unit.inputs, edges.bottom), (unit.outputs, edges.top)):
            linked = sorted(
                (self._across(taker_of[port], index, len(bus)), taker_of[port], index, name)
                for port, bus in ports.items()
                if port in taker_of
                for index, name in enumerate(bit_names(port, bus))
            )
            edge.update({name: (rank + 0.5) / len(linked) for rank, (*_, name) in enumerate(linked)})
            edges.left.extend(name for port in ports if port not in taker_of for name in bit_names(port, ports[port]))
        return edges

    def _across(self, port: str, index: int, width: int) -> float:
        """Where a bit of a linked input belongs, from left to right."""
        if self.lane_grid:  # whose lanes are numbered column by column
            return (index + 0.5) / width
        return float(self.wiring.net_places[_in_proportion(self.middle.inputs[port], index, width), 0])

    def _nets(self, cell: Cell, side: str) -> dict[int, Pin]:
        ports = getattr(self.top.children[cell.kind], side)
        return {net: (port, index) for port in ports for index, net in enumerate(cell.pins.get(port, ()))}


def _in_proportion(bus: list[int], index: int, width: int) -> int:
    """Processors can differ in the widths of their lanes."""
    return bus[index * len(bus) // width]


def find_cascade(design: Design, top: Unit, lane_grid: tuple[int, int] | None = None) -> Cascade | None:
    kinds = {each.name for each in design.processors if each.name in top.children}
    if sum(cell.kind in kinds for cell in top.cells) < LEAST_PROCESSORS:
        return None
    return Cascade(dissolved(top, kept=kinds), lane_grid)
