"""Floating point in the native kernel: the reference decoders, and the quantiser."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models.arrays import Bits, Indices, Values
from ldpcgen.models.block.decoders import BlockDecoder
from ldpcgen.models.channel.noise import Quantiser
from ldpcgen.models.check_rules import CheckRule, FloatMaxQuartet, FloatMinSum, SumProduct
from ldpcgen.models.codes.pncc import PnccCode
from ldpcgen.models.native import Path, _kernel
from ldpcgen.models.native.arguments import vector_bytes
from ldpcgen.models.pncc.frames import Cascade

SLOT_CHECKS = 16
RULES: list[type[CheckRule]] = [SumProduct, FloatMinSum, FloatMaxQuartet]


def _graph_arguments(steps: Iterable[Iterable[Indices]], columns: int) -> dict[str, object]:
    """A step is arrays of [edge, check], which all work from the same totals."""
    slots, lengths, ends = [], list[int](), []
    for step in steps:
        for checks in step:
            degree, count = checks.shape
            filled = np.pad(checks, ((0, 0), (0, -count % SLOT_CHECKS)), constant_values=columns)
            slots.append(filled.reshape(degree, -1, SLOT_CHECKS).transpose(1, 0, 2).astype(np.int32).ravel())
            lengths += [degree * SLOT_CHECKS] * (filled.shape[1] // SLOT_CHECKS)
        ends.append(len(lengths))
    return {
        "columns": columns,
        "slot_starts": np.cumsum([0, *lengths], dtype=np.int32),
        "slots": np.concatenate(slots),
        "step_ends": np.array(ends, np.int32),
    }


@lru_cache(maxsize=4)
def _block_graph(decoder: BlockDecoder) -> dict[str, object]:
    return _graph_arguments(decoder.steps, decoder.code.n + decoder.known_bits)


@lru_cache(maxsize=2)
def _stream_graph(code: PnccCode, groups: int, layered: bool) -> dict[str, object]:
    columns, places = groups * code.group_bits, code.connections(groups)
    places[places < 0] = columns
    # Groups that are nearer than the code's spacing share no bit.
    count = code.spacing if layered else groups
    steps = ([places[:, first : first + count].reshape(code.edges, -1)] for first in range(0, groups, count))
    return _graph_arguments(steps, columns)


def _totals(llrs: Values, graph: dict[str, object], rule: CheckRule, path: Path | None, **limits: int) -> Values:
    totals = np.array(llrs, np.float32, order="C")
    shaping = rule if isinstance(rule, FloatMinSum) else FloatMinSum()
    _kernel.decode_reals(
        real_vector_bytes=vector_bytes(path),
        **graph,
        **limits,
        rule=RULES.index(type(rule)),
        scale=shaping.scale,
        offset=shaping.offset,
        totals=totals,
    )
    return totals


def block_totals(decoder: BlockDecoder, llrs: Values, path: Path | None = None) -> Values:
    """Both are [frame, n]."""
    limits = {"iterations": decoder.iterations, "early_stop": decoder.early_stop}
    totals = _totals(decoder.with_known_bits(llrs), _block_graph(decoder), decoder.rule, path, **limits)
    return totals[:, : decoder.code.n]


def stream_decisions(decoder: Cascade, llrs: Values, path: Path | None = None) -> Bits:
    """As `Cascade.decode`."""
    graph = _stream_graph(decoder.code, len(llrs), decoder.layered)
    totals = _totals(llrs, graph, decoder.rule, path, iterations=decoder.processors, early_stop=False)
    return (totals[:, : decoder.code.info_bits] < 0).view(np.uint8)


def quantise(quantiser: Quantiser, llrs: Values, path: Path | None = None) -> tuple[NDArray[np.int8], int, int, int]:
    """The lanes, and how many were NaN, saturated and zero."""
    llrs = np.ascontiguousarray(llrs, np.float32 if llrs.dtype == np.float32 else np.float64)
    lanes = np.empty(llrs.shape, np.int8)
    counts = _kernel.quantise(
        real_vector_bytes=vector_bytes(path),
        are_doubles=llrs.dtype == np.float64,
        limit=quantiser.limit,
        step=quantiser.step,
        llrs=llrs,
        lanes=lanes,
    )
    return lanes, *counts
