"""Convolutional codes in the native kernel."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.channel.modem import Channel
from ldpcgen.models.channel.noise import Quantiser
from ldpcgen.models.check_rules import Levels, MinSum
from ldpcgen.models.codes.pncc import PnccCode
from ldpcgen.models.native import STREAMS, Path, _kernel
from ldpcgen.models.native.arguments import channel_arguments, rule_records, vector_bytes
from ldpcgen.models.pncc.frames import Cascade
from ldpcgen.models.pncc.layered import LayeredDecoder

ENDLESS = 2**60


@dataclass(frozen=True, eq=False)
class Batch:
    """The records are [stream, group, bit], and are empty unless they were asked for."""

    errors: NDArray[np.int64]
    """[segment, stream]."""
    sent: Bits
    values: Values
    decided: Bits


@lru_cache(maxsize=8)
def _code_arguments(code: PnccCode) -> dict[str, object]:
    places = np.ascontiguousarray(code.connections(code.phases).transpose(1, 2, 0), np.int32)
    return {"phases": code.phases, "rho": code.rho, "edges": code.edges, "places": places}


def _cascade_arguments(decoder: Cascade, input_limit: int, path: Path | None) -> dict[str, object]:
    rules = [rule for rule in decoder.rules if isinstance(rule, MinSum | Levels)]
    if len(rules) < decoder.processors:
        raise TypeError("this part of the kernel has fixed-point rules only")
    limit, top = max(rule.limit for rule in rules), max(rule.top for rule in rules)
    return _code_arguments(decoder.code) | {
        "vector_bytes": vector_bytes(path),
        "lane_bits": 8 if max(input_limit + 2 * limit, 3 * top, 3 * limit) < 64 else 16,
        "processors": decoder.processors,
        "layered": decoder.layered,
        "rests": isinstance(decoder, LayeredDecoder) and decoder.rests,
        "rules": rule_records(rules),
    }


def run_streams(
    decoder: Cascade,
    quantiser: Quantiser,
    sigma: float,
    seed: np.random.SeedSequence,
    *,
    segments: int,
    segment_groups: int,
    channel: Channel | None = None,
    skipped_groups: int = 0,
    data_groups: int = ENDLESS,
    record: bool = False,
    path: Path | None = None,
) -> Batch:
    """Encode random data, send it, decode, and count the errors in each segment after `skipped_groups`.

    A tail follows `data_groups`.
    """
    code, lead = decoder.code, decoder.lead_groups
    groups = lead + skipped_groups + segments * segment_groups
    sent, values, decided = np.zeros((3, groups if record else 0, code.group_bits, STREAMS), np.int8)
    errors = np.zeros((segments, STREAMS), np.int64)
    _kernel.try_pncc(
        **_cascade_arguments(decoder, quantiser.limit, path),
        **channel_arguments(quantiser, sigma, seed, channel, path),
        lead_groups=lead,
        data_groups=data_groups,
        tail_groups=code.tail_groups,
        first_counted=lead + skipped_groups,
        segment_groups=segment_groups,
        errors=errors,
        sent=sent,
        values=values,
        decided=decided,
    )
    sent, values, decided = (each[lead:].transpose(2, 0, 1) for each in (sent, values, decided))
    return Batch(errors, (sent != 0).view(np.uint8), values, (decided[..., : code.info_bits] != 0).view(np.uint8))


def decode_streams(
    decoder: Cascade, pieces: Iterable[Values], streams: int, limit: int, path: Path | None = None
) -> Iterator[Bits]:
    """Up to 64 frames side by side, in pieces of [stream, group, value within ±`limit`], to their decisions."""
    code, arguments = decoder.code, _cascade_arguments(decoder, limit, path) | {"streams": streams}
    state = np.zeros(_kernel.decode_pncc(**arguments, state=bytearray()), np.uint8)
    held = np.full((streams, decoder.lead_groups, code.group_bits), limit, np.int8)
    done, unborn = 0, decoder.lead_groups + decoder.reach

    def run(values: Values, count: int) -> Bits:
        """Whole periods go in, of which the first `count` groups give decisions."""
        nonlocal done
        first, decided = done, np.empty(values.shape, np.int8)
        values = np.ascontiguousarray(values, np.int8)
        _kernel.decode_pncc(**arguments, state=state, first_group=first, values=values, decided=decided)
        done += values.shape[1]
        return (decided[:, max(0, unborn - first) : count, : code.info_bits] < 0).view(np.uint8)

    for piece in pieces:
        held = np.concatenate([held, piece], axis=1) if held.size else piece
        whole = held.shape[1] // code.phases * code.phases
        yield run(held[:, :whole], whole)
        held = held[:, whole:]
    left = held.shape[1] + decoder.reach
    yield run(np.pad(held, ((0, 0), (0, decoder.reach + -left % code.phases), (0, 0))), left)


def encode_frames(code: PnccCode, info: Bits) -> Bits:
    """[frame, group, information bit] to [frame, group, coded bit], with a tail of zero information."""
    bits = np.pad(info.astype(np.uint8), ((0, 0), (0, code.tail_groups), (0, code.rho)))
    bits = np.ascontiguousarray(bits)
    _kernel.encode_pncc(**_code_arguments(code), groups=bits.shape[1], bits=bits)
    return bits
