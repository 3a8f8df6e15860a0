"""Block decoders in the native kernel."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models.arrays import Bits, Indices, Values
from ldpcgen.models.block.decoders import BlockDecoder
from ldpcgen.models.block.encoder import encoder_of
from ldpcgen.models.block.rate_matching import RateMatching
from ldpcgen.models.channel.noise import Quantiser
from ldpcgen.models.check_rules import LONGEST_TABLE, FixedRule, MaxQuartet, MinSum
from ldpcgen.models.native import STREAMS, VECTOR_BYTES, Path, _kernel, paths
from ldpcgen.models.native.arguments import channel_arguments, rule_arguments

SENT, PUNCTURED, SHORTENED = range(3)
LEAST, SUM, QUARTET = range(3)


@dataclass(frozen=True, eq=False)
class Batch:
    """The records are [frame, bit] of the last 64 frames, and are empty unless they were asked for."""

    errors: NDArray[np.int64]
    sent: Bits
    values: Values
    decided: Bits


def _end_to_end(lists: Iterable[Indices]) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    lists = list(lists)
    return np.cumsum([0, *map(len, lists)], dtype=np.int32), np.concatenate(lists).astype(np.int32)


@lru_cache(maxsize=4)
def _tables(decoder: BlockDecoder, matching: RateMatching) -> dict[str, object]:
    code, encoder = decoder.code, encoder_of(decoder.code)
    fates = np.full(code.n, PUNCTURED, np.int8)
    fates[matching.sent_columns], fates[matching.known_columns] = SENT, SHORTENED
    steps = _end_to_end(np.append(bit, terms) for bit, terms in encoder.steps)
    checks = _end_to_end(check for layer in decoder.layers for check in layer.T)
    return {
        "encoder_bits": encoder.working_bits,
        "data_bits": matching.data_bits,
        "together": decoder.checks_at_once,
        "info_columns": code.info_columns.astype(np.int32),
        "fates": fates,
        **dict(zip(("step_starts", "steps", "check_starts", "checks"), (*steps, *checks), strict=True)),
    }


def _rule_arguments(rule: FixedRule) -> dict[str, object]:
    if isinstance(rule, MinSum):
        return rule_arguments(rule) | {"combination": LEAST, "tables": b""}
    if isinstance(rule, MaxQuartet):
        plain = tuple(range(rule.limit + 1))
        combination, short = QUARTET, [plain, plain, rule.corrections]
    else:
        combination, short = SUM if rule.sums else LEAST, [rule.inward, rule.outward, (0,)]
    tables = [np.take(table, range(LONGEST_TABLE), mode="clip") for table in short]
    return rule_arguments(MinSum(rule.top)) | {"combination": combination, "tables": np.array(tables, np.int8)}


def run_frames(
    decoder: BlockDecoder,
    matching: RateMatching,
    quantiser: Quantiser,
    sigma: float,
    seed: np.random.SeedSequence,
    *,
    rounds: int = 1,
    record: bool = False,
    path: Path | None = None,
) -> Batch:
    """Encode `rounds` times 64 random frames, add noise, decode, and count the errors in each."""
    code, rule = decoder.code, decoder.rule
    if not isinstance(rule, FixedRule):
        raise TypeError("the kernel has fixed-point rules only")
    reach = quantiser.limit + code.largest_bit_degree * rule.limit
    limit = min(reach, decoder.total_limit or reach)
    sent, values, decided = (np.zeros((size * record, STREAMS), np.int8) for size in (code.n, code.n, code.k))
    errors = np.zeros(rounds * STREAMS, np.int64)
    _kernel.run_block(
        vector_bytes=VECTOR_BYTES[path or paths()[0]],
        lane_bits=8 if max(limit, rule.top) < 128 else 16,
        total_limit=limit,
        iterations=decoder.iterations,
        early_stop=decoder.early_stop,
        **_tables(decoder, matching),
        **_rule_arguments(rule),
        **channel_arguments(quantiser, sigma, seed),
        errors=errors,
        sent=sent,
        values=values,
        decided=decided,
    )
    return Batch(errors, (sent.T != 0).view(np.uint8), values.T, (decided.T != 0).view(np.uint8))
