"""Convolutional decoders in the native kernel."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.channel.noise import Quantiser
from ldpcgen.models.check_rules import Levels, MinSum
from ldpcgen.models.codes.pncc import PnccCode
from ldpcgen.models.native import STREAMS, VECTOR_BYTES, Path, _kernel, paths
from ldpcgen.models.native.arguments import channel_arguments, rule_records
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
def _places(code: PnccCode) -> NDArray[np.int32]:
    return np.ascontiguousarray(code.connections(code.phases).transpose(1, 2, 0), np.int32)


def run_streams(
    decoder: Cascade,
    quantiser: Quantiser,
    sigma: float,
    seed: np.random.SeedSequence,
    *,
    segments: int,
    segment_groups: int,
    skipped_groups: int = 0,
    data_groups: int = ENDLESS,
    record: bool = False,
    given: Values | None = None,
    path: Path | None = None,
) -> Batch:
    """Encode random data, add noise, decode, and count the errors in each segment after `skipped_groups`.

    A tail follows `data_groups`. `given` values, [stream, group, bit], are decoded in place of drawn ones.
    """
    code, lead = decoder.code, decoder.lead_groups
    rules = [rule for rule in decoder.rules if isinstance(rule, MinSum | Levels)]
    if len(rules) < decoder.processors:
        raise TypeError("the kernel has fixed-point rules only")
    limit, top = max(rule.limit for rule in rules), max(rule.top for rule in rules)
    groups = lead + skipped_groups + segments * segment_groups
    sent, values, decided = np.zeros((3, groups if record else 0, code.group_bits, STREAMS), np.int8)
    if given is not None:
        values[:lead], values[lead:] = quantiser.limit, given.transpose(1, 2, 0)
    errors = np.zeros((segments, STREAMS), np.int64)
    _kernel.run_pncc(
        vector_bytes=VECTOR_BYTES[path or paths()[0]],
        lane_bits=8 if max(quantiser.limit + 2 * limit, 3 * top, 3 * limit) < 64 else 16,
        phases=code.phases,
        rho=code.rho,
        edges=code.edges,
        places=_places(code),
        processors=decoder.processors,
        layered=decoder.layered,
        rests=isinstance(decoder, LayeredDecoder) and decoder.rests,
        given=given is not None,
        lead_groups=lead,
        data_groups=data_groups,
        tail_groups=code.tail_groups,
        first_counted=lead + skipped_groups,
        segment_groups=segment_groups,
        rules=rule_records(rules),
        **channel_arguments(quantiser, sigma, seed),
        errors=errors,
        sent=sent,
        values=values,
        decided=decided,
    )
    sent, values, decided = (each[lead:].transpose(2, 0, 1) for each in (sent, values, decided))
    return Batch(errors, (sent != 0).view(np.uint8), values, (decided[..., : code.info_bits] != 0).view(np.uint8))
