"""The arguments that all of the kernel's runners take."""

import struct
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models.arrays import Indices
from ldpcgen.models.channel.modem import Channel
from ldpcgen.models.channel.noise import Quantiser
from ldpcgen.models.check_rules import Levels, MinSum
from ldpcgen.models.native import STREAMS, VECTOR_BYTES, Path, paths
from ldpcgen.models.native.noise import generator_state, noise_tables

TABLE_SIZE = 16
MAX_POINTS, MAX_LABEL_BITS = 32, 5


def vector_bytes(path: Path | None = None) -> int:
    return VECTOR_BYTES[path or paths()[0]]


def end_to_end(lists: Iterable[Indices]) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """kernel.h's lists: their starts, and their items."""
    lists = list(lists)
    return np.cumsum([0, *map(len, lists)], dtype=np.int32), np.concatenate(lists).astype(np.int32)


def rule_records(rules: Sequence[MinSum | Levels]) -> bytes:
    """An array of kernel.h's check_rule. Levels must fit its table."""
    shifts = [(rule.offset, -1 << rule.dropped_bits) if isinstance(rule, MinSum) else (0, 0) for rule in rules]
    return b"".join(
        struct.pack(f"3i{TABLE_SIZE}b", rule.top, *shift, *rule.shape(np.arange(TABLE_SIZE)))
        for rule, shift in zip(rules, shifts, strict=True)
    )


def _modem_record(channel: Channel, esn0: float, step: float, seed: np.random.SeedSequence) -> bytes:
    shape = channel.constellation
    kind = [len(shape.places), shape.label_bits, shape.is_planar, channel.fades, channel.demapper == "max-log"]
    places = np.zeros((2, MAX_LABEL_BITS), np.int32)
    places[: len(shape.places), : shape.label_bits] = shape.places
    points = np.resize(shape.points, MAX_POINTS)
    numbers = np.array([10 ** (esn0 / 20), 1 / step, *points.real, *points.imag], np.float32)
    random = np.random.SFC64(seed.generate_state(4)).random_raw(2 * STREAMS)  # not the data's own generator
    return b"".join(each.tobytes() for each in (np.array(kind, np.int32), places, numbers, random))


def channel_arguments(
    quantiser: Quantiser, sigma: float, seed: np.random.SeedSequence, channel: Channel | None, path: Path | None
) -> dict[str, object]:
    """`sigma` is the noise that BPSK would have at the same Eb/N0."""
    common = {"state": generator_state(seed), "limit": quantiser.limit}
    if channel is None:
        noise = noise_tables(quantiser, sigma)
        return common | {"cells": noise.cells, "thresholds": noise.thresholds}
    esn0 = 10 * np.log10(channel.bits_per_symbol / (2 * sigma**2))
    return common | {
        "modem": _modem_record(channel, esn0, quantiser.step, seed),
        "real_vector_bytes": vector_bytes(path),
    }
