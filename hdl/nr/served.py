"""The base graphs and lifting sizes that a core serves, and tables over them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ldpcgen.hdl.blocks.tables import looked_up
from ldpcgen.hdl.convert.wires import Net, Sig, join
from ldpcgen.models.codes.standards import NR_CORE_ROWS, NR_SHAPES, NR_Z
from ldpcgen.models.nr.code_block import CodeBlock

Z_BITS, ROW_BITS, FILLER_BITS = 9, 6, 13
PLACE_BITS = 15  # of a place in a codeword


def table_of(address: Net, values: Iterable[int], width: int | None = None) -> Sig:
    """As wide as its largest entry, unless a width is given."""
    entries = list(values)
    return looked_up(address, entries, width or max(1, max(entries).bit_length()))


@dataclass(frozen=True)
class Served:
    graphs: tuple[int, ...]
    max_z: int

    @property
    def sizes(self) -> tuple[int, ...]:
        return tuple(sorted(z for z in NR_Z if z <= self.max_z))

    @property
    def largest_of_sets(self) -> dict[int, int]:
        """By set of lifting sizes. The set's other sizes divide it, and so take its shifts modulo their own."""
        return {NR_Z[z]: z for z in self.sizes}

    @property
    def usual_block(self) -> CodeBlock:
        return CodeBlock(self.graphs[0], self.max_z)

    @property
    def longest_block(self) -> CodeBlock:
        return CodeBlock(self.graphs[0], self.max_z, NR_SHAPES[self.graphs[0]][0])

    @property
    def slowest_blocks(self) -> list[CodeBlock]:
        """With spare lanes the size below the largest can take longer."""
        return [CodeBlock(self.graphs[0], z, self.longest_block.rows) for z in self.sizes[-2:]]

    def serves(self, block: CodeBlock) -> bool:
        return block.base_graph in self.graphs and block.z <= self.max_z

    @property
    def _by_flag(self) -> tuple[int, int]:
        return self.graphs[0], self.graphs[-1]

    def has_graph(self, is_graph_2: Net) -> Sig:
        return looked_up(is_graph_2, [graph in self.graphs for graph in NR_SHAPES], None)

    def has_size(self, z: Net) -> Sig:
        return looked_up(z, [each in self.sizes for each in range(1 << len(z))], None)

    def number_of_size(self, z: Net) -> Sig:
        return table_of(z, [self.sizes.index(each) if each in self.sizes else 0 for each in range(1 << len(z))])

    def by_graph(self, is_graph_2: Net, value: Callable[[int], int], width: int | None = None) -> Sig:
        return table_of(is_graph_2, map(value, self._by_flag), width)

    def by_size(self, number: Net, value: Callable[[int], int], width: int) -> Sig:
        return table_of(number, map(value, self.sizes), width)

    def by_graph_and_set(self, is_graph_2: Net, number: Net, value: Callable[[int, int], int], width: int) -> Sig:
        entries = (value(graph, NR_Z[z]) for z in self.sizes for graph in self._by_flag)
        return table_of(join([is_graph_2, number]), entries, width)

    def by_graph_and_rows(self, is_graph_2: Net, rows: Net, value: Callable[[int, int], int]) -> Sig:
        entries = (
            value(graph, min(max(count, NR_CORE_ROWS), NR_SHAPES[graph][0]))
            for count in range(self.longest_block.rows + 1)
            for graph in self._by_flag
        )
        return table_of(join([is_graph_2, rows]), entries)
