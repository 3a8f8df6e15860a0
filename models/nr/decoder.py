"""The decoder of any code block: layered, in the order of the base graph's rows."""

from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from ldpcgen.models.arrays import Values
from ldpcgen.models.block import quickly
from ldpcgen.models.block.decoders import Decoded, LayeredBlockDecoder
from ldpcgen.models.check_rules import CheckRule
from ldpcgen.models.nr.code_block import CodeBlock

EdgeOrders: TypeAlias = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class NrDecoder:
    rule: CheckRule
    iterations: int
    early_stop: bool
    input_limit: int
    total_limit: int
    edge_orders: tuple[EdgeOrders, EdgeOrders]
    """For each base graph and row, the order in which a check meets its edges."""

    def of(self, block: CodeBlock, iterations: int = 0) -> LayeredBlockDecoder:
        return _layered(self, CodeBlock(block.base_graph, block.z, block.rows), iterations or self.iterations)

    def decode(self, block: CodeBlock, lanes: Values, iterations: int = 0) -> Decoded:
        """[frame, sent value] to the totals of the data bits."""
        values = block.all_columns(lanes.astype(np.int8, copy=False), self.input_limit)
        decoded = quickly.decode_lanes(self.of(block, iterations), values, self.input_limit, block.data_bits)
        return Decoded(decoded.totals[:, : block.data_bits], decoded.iterations, decoded.checks_hold)


@lru_cache(maxsize=64)
def _layered(decoder: NrDecoder, block: CodeBlock, iterations: int) -> LayeredBlockDecoder:
    edges = decoder.edge_orders[block.base_graph - 1][: block.rows]
    return LayeredBlockDecoder(
        block.code, decoder.rule, iterations, decoder.early_stop, decoder.total_limit, edge_orders=edges
    )
