"""Decoders of block codes: the layered and flooding schedules, with any check rule."""

from abc import ABC, abstractmethod
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models.arrays import Bits, Indices, Values
from ldpcgen.models.check_rules import CheckRule
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.codes.hidden_form import HiddenForm


@dataclass(frozen=True, eq=False)
class Decoded:
    totals: Values
    """[frame, n]: each bit's channel value and all its messages."""
    iterations: NDArray[np.int64]
    checks_hold: NDArray[np.bool]

    @property
    def bits(self) -> Bits:
        return (self.totals < 0).view(np.uint8)


@dataclass(frozen=True)
class BlockDecoder(ABC):
    code: BlockCode
    rule: CheckRule
    iterations: int
    early_stop: bool = True
    """After the first iteration whose decisions meet every check."""
    total_limit: int | None = None
    """A layered decoder's totals saturate here, both without a layer's message and with it."""

    @property
    def known_bits(self) -> int:
        """Columns after the code's own, which are certain zeros. Each stands in for an edge that a circulant lacks."""
        return 0

    def with_known_bits(self, values: Values) -> Values:
        return (
            np.pad(values, ((0, 0), (0, self.known_bits)), constant_values=self.rule.top) if self.known_bits else values
        )

    @property
    def layers(self) -> list[Indices]:
        """In order, as [edge, check]."""
        return block_layers(self.code)

    @property
    @abstractmethod
    def checks_at_once(self) -> int:
        """So many in a row share bits and work from the same totals."""

    @property
    @abstractmethod
    def _groups(self) -> list[Indices]:
        """All checks, as arrays of [edge, check] that hold columns."""

    @property
    def steps(self) -> list[list[Indices]]:
        """In order, the groups that work from the same totals."""
        return [[group] for group in self._groups]

    @abstractmethod
    def _iterate(self, totals: Values, messages: list[Values]) -> None:
        """Both change in place. Totals are [column, frame], and messages [edge, check, frame] for each group."""

    def decode(self, values: Values) -> Decoded:
        """From [frame, n] channel values, with 0 for a punctured bit."""
        totals = np.array(
            self.with_known_bits(values).T, np.float32 if values.dtype.kind == "f" else np.int32, order="C"
        )
        messages = [np.zeros((*group.shape, len(values)), totals.dtype) for group in self._groups]
        result = Decoded(np.empty_like(totals.T), np.zeros(len(values), np.int64), np.zeros(len(values), bool))
        frames = np.arange(len(values))
        for iteration in range(1, self.iterations + 1):
            self._iterate(totals, messages)
            if self.early_stop or iteration == self.iterations:
                ones = totals < 0
                fail = np.any([np.logical_xor.reduce(ones[group]).any(axis=0) for group in self._groups], axis=0)
                result.totals[frames], result.iterations[frames], result.checks_hold[frames] = (
                    totals.T,
                    iteration,
                    ~fail,
                )
                if not fail.any():
                    break
                if not fail.all():
                    frames, totals = frames[fail], totals.compress(fail, axis=1)
                    messages = [each.compress(fail, axis=2) for each in messages]
        return replace(result, totals=result.totals[:, : self.code.n])


@dataclass(frozen=True)
class LayeredBlockDecoder(BlockDecoder):
    """Each layer takes its old messages off the totals, and adds its new ones."""

    fold: int = 1
    """A block row is this many layers: layer r·fold + i has every `fold`th check of block row r, from the ith."""
    order: tuple[int, ...] | None = None
    edge_orders: tuple[tuple[int, ...], ...] | None = None
    """For each layer in `order`, the order in which a check meets its edges. It matters to a rule that rounds."""
    form: HiddenForm | None = None
    """The circulants hidden in a plain matrix. The layers are then theirs."""

    @property
    def known_bits(self) -> int:
        return len(self.form.lacking) if self.form else 0

    @property
    def _shares_bits(self) -> bool:
        return (self.form or self.code).most_circulants > 1

    @property
    def layers(self) -> list[Indices]:
        layers = _hidden_layers(self.form, self.order) if self.form else block_layers(self.code, self.fold, self.order)
        if self.edge_orders is None:
            return layers
        return [layer[list(edges)] for layer, edges in zip(layers, self.edge_orders, strict=True)]

    @property
    def checks_at_once(self) -> int:
        return (self.form or self.code).z // self.fold if self._shares_bits else 1

    @cached_property
    def _groups(self) -> list[Indices]:
        """Layers that have no bit in common can run at once, which is quicker and changes nothing."""
        done, groups = np.zeros(self.code.n + self.known_bits, int), defaultdict(list)
        for layer in self.layers:
            done[layer] = turn = done[layer].max() + 1
            groups[turn, len(layer)].append(layer)
        return [np.hstack(groups[key]) for key in sorted(groups)]

    def _iterate(self, totals: Values, messages: list[Values]) -> None:
        for columns, old in zip(self._groups, messages, strict=True):
            incoming = self._saturated(totals[columns] - old)
            new = self.rule(incoming)
            if not self._shares_bits:
                totals[columns] = self._saturated(incoming + new)
            else:  # a bit is in several checks of the layer; such totals are wide enough never to saturate
                for edge, change in zip(columns, new - old, strict=True):
                    totals[edge] += change
            old[:] = new

    def _saturated(self, totals: Values) -> Values:
        return totals if self.total_limit is None else np.clip(totals, -self.total_limit, self.total_limit)


@dataclass(frozen=True)
class FloodingBlockDecoder(BlockDecoder):
    """All checks work from the totals of the iteration before."""

    @property
    def checks_at_once(self) -> int:
        return sum(layer.shape[1] for layer in self.layers)

    @cached_property
    def _groups(self) -> list[Indices]:
        layers = self.layers
        return [np.hstack([each for each in layers if len(each) == degree]) for degree in sorted({*map(len, layers)})]

    @property
    def steps(self) -> list[list[Indices]]:
        return [self._groups]

    def _iterate(self, totals: Values, messages: list[Values]) -> None:
        from scipy.sparse import csc_array

        before = totals.copy()
        for columns, old in zip(self._groups, messages, strict=True):
            new, edges = self.rule(before[columns] - old), columns.size
            onto_bits = csc_array(
                (np.ones(edges, old.dtype), columns.ravel(), np.arange(edges + 1)), (len(totals), edges)
            )
            totals += onto_bits @ (new - old).reshape(edges, -1)
            old[:] = new


def _hidden_layers(form: HiddenForm, order: tuple[int, ...] | None) -> list[Indices]:
    """In the matrix's own columns."""
    row, column, shift = form.circulants.T[:, :, None]
    edges = form.own_columns[column * form.z + (np.arange(form.z) + shift) % form.z]
    edges[list(form.lacking), 0] = form.n + np.arange(len(form.lacking))
    layers = (edges[row[:, 0] == each] for each in order or range(form.block_rows))
    return [layer for layer in layers if layer.size]


@lru_cache(maxsize=16)
def block_layers(code: BlockCode, fold: int = 1, order: tuple[int, ...] | None = None) -> list[Indices]:
    """The columns of each layer that has any, as [edge, check]."""
    starts = np.searchsorted(code.circulants[:, 0], np.arange(code.block_rows + 1))
    layers = []
    for layer in range(code.block_rows * fold) if order is None else order:
        _, column, shift = code.circulants[starts[layer // fold] : starts[layer // fold + 1]].T[:, :, None]
        layers.append(column * code.z + (np.arange(layer % fold, code.z, fold) + shift) % code.z)
    return [layer for layer in layers if layer.size]
