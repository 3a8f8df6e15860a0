"""The decoder's program: a step for each circulant, row after row."""

from dataclasses import dataclass
from functools import cache

from ldpcgen.hdl.nr.mode import GraphProgram
from ldpcgen.models.codes.standards import NR_CORE_ROWS, NR_SETS, NR_SHAPES, nr_entries
from ldpcgen.models.nr.code_block import PUNCTURED_COLUMNS
from ldpcgen.models.nr.decoder import EdgeOrders


@dataclass(frozen=True)
class Edge:
    column: int
    """Its address among the channel values and the extrinsic ones. The punctured columns come last."""
    layer: int
    """The row of the base graph."""
    position: int
    """The step's place in its layer."""
    edge: int
    """The step's number, which addresses its signs."""
    starts_layer: bool
    """It is its layer's first."""
    ends_layer: bool
    """It is its layer's last."""
    is_first_read: bool
    """No row before has this column."""
    takes_channel: bool
    """That, and the column was sent."""
    gives_info: bool
    """That, and the column has information."""
    info_word: int
    """Its address in a bank of the output RAM."""


@cache
def ordered_rows(graph: int) -> list[list[list[int]]]:
    """Each row's entries, those first whose column has rested longest, so that they wait least for the row before.

    A row's own parity column is thus its first. It could not be its last, which replaces the state that it reads.
    """
    rows: list[list[list[int]]] = [[] for _ in range(NR_SHAPES[graph][0])]
    for entry in nr_entries(graph).tolist():
        rows[entry[0]].append(entry)
    last_use = {entry[1]: row - NR_CORE_ROWS for row in range(NR_CORE_ROWS) for entry in rows[row]}
    for number, row in enumerate(rows):
        row.sort(key=lambda entry: (last_use.get(entry[1], -len(rows)), -entry[1]))
        last_use |= {entry[1]: number for entry in row}
    return rows


@cache
def edge_orders(graph: int) -> EdgeOrders:
    return tuple(tuple(sorted(row).index(entry) for entry in row) for row in ordered_rows(graph))


def layer_distances(graph: int, rows: int) -> list[int]:
    """For each step in the steady state, how many layers ago its column was last used."""
    steps = [(entry[0], entry[1]) for row in ordered_rows(graph)[:rows] for entry in row]
    last_use, distances = {column: layer - rows for layer, column in steps}, []
    for layer, column in steps:
        distances.append(layer - last_use[column])
        last_use[column] = layer
    return distances


def decoder_program(graph: int, columns: int) -> GraphProgram:
    """For RAMs of so many columns."""
    steps, lengths, seen = list[Edge](), dict[int, int](), set[int]()
    for layer, row in enumerate(ordered_rows(graph)):
        for position, (_, column, *_) in enumerate(row):
            is_first, is_info = column not in seen, column < NR_SHAPES[graph][1]
            seen.add(column)
            step = Edge(
                column=(column - PUNCTURED_COLUMNS) % columns,
                layer=layer,
                position=position,
                edge=len(steps),
                starts_layer=position == 0,
                ends_layer=position == len(row) - 1,
                is_first_read=is_first,
                takes_channel=is_first and column >= PUNCTURED_COLUMNS,
                gives_info=is_first and is_info,
                info_word=column * is_info,
            )
            steps.append(step)
        lengths[layer + 1] = len(steps)
    shifts = {
        number: [entry[2 + number] for row in ordered_rows(graph) for entry in row] for number in range(len(NR_SETS))
    }
    return GraphProgram(steps, shifts, lengths)
