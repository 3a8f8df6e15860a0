"""Block codes in the native kernel."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models.arrays import Bits, Indices, Values
from ldpcgen.models.block.decoders import BlockDecoder, Decoded, LayeredBlockDecoder
from ldpcgen.models.block.encoder import encoder_of
from ldpcgen.models.block.rate_matching import RateMatching
from ldpcgen.models.channel.modem import Channel
from ldpcgen.models.channel.noise import Quantiser
from ldpcgen.models.check_rules import LONGEST_TABLE, AMinStar, FixedRule, MaxQuartet, MinSum
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.native import STREAMS, Path, _kernel
from ldpcgen.models.native.arguments import channel_arguments, end_to_end, rule_records, vector_bytes

SENT, PUNCTURED, SHORTENED = range(3)
LEAST, SUM, QUARTET, A_MIN = range(4)
LEAST_Z, FEW_FRAMES, MOST_EDGES_SIDE_BY_SIDE = 48, 8, 20_000


@dataclass(frozen=True, eq=False)
class Batch:
    """The records are [frame, bit] of the last 64 frames, and are empty unless they were asked for."""

    errors: NDArray[np.int64]
    sent: Bits
    values: Values
    decided: Bits


@lru_cache(maxsize=8)
def _encoder_arguments(code: BlockCode) -> dict[str, object]:
    encoder = encoder_of(code)
    term_starts, terms = end_to_end(terms for _, terms in encoder.steps)
    steps = np.insert(terms, term_starts[:-1], [bit for bit, _ in encoder.steps])  # each bit, and then its terms
    starts = term_starts + np.arange(len(term_starts), dtype=np.int32)
    return {"columns": code.n, "encoder_bits": encoder.working_bits, "step_starts": starts, "steps": steps}


@lru_cache(maxsize=8)
def _graph_arguments(decoder: BlockDecoder, by_layers: bool) -> dict[str, object]:
    z, plain = decoder.code.z, {"z": 0, "shifts": b"", "own_columns": b"", "together": 1}
    if isinstance(decoder, LayeredBlockDecoder) and (form := decoder.form):
        layers = form.layers(decoder.order, decoder.edge_orders)
        (starts, columns), (_, shifts) = (end_to_end(layer[:, field] for layer in layers) for field in (0, 1))
        own = form.own_columns.astype(np.int32)
        return plain | {"z": form.z, "check_starts": starts, "checks": columns, "shifts": shifts, "own_columns": own}
    if by_layers:
        starts, first_checks = end_to_end(layer[:, 0] for layer in decoder.layers)
        return plain | {"z": z, "check_starts": starts, "checks": first_checks // z, "shifts": first_checks % z}
    starts, checks = end_to_end(check for layer in decoder.layers for check in layer.T)
    return plain | {"check_starts": starts, "checks": checks, "together": decoder.checks_at_once}


def _rule_arguments(rule: FixedRule) -> dict[str, object]:
    """kernel.h's check_rule and table_rule."""
    if isinstance(rule, MinSum):
        return {"rule": rule_records([rule]), "tables": bytes(8 + 3 * LONGEST_TABLE)}
    if isinstance(rule, MaxQuartet | AMinStar):
        plain = tuple(range(rule.limit + 1))
        combination, short = QUARTET if isinstance(rule, MaxQuartet) else A_MIN, [plain, plain, rule.corrections]
    else:
        combination, short = SUM if rule.sums else LEAST, [rule.inward, rule.outward, (0,)]
    tables = np.array([np.take(table, range(LONGEST_TABLE), mode="clip") for table in short], np.int8)
    in_use = np.array([True, combination], np.int32)
    return {"rule": rule_records([MinSum(rule.top)]), "tables": in_use.tobytes() + tables.tobytes()}


def _decoder_arguments(
    decoder: BlockDecoder, input_limit: int, kept: int, frames: int, path: Path | None
) -> dict[str, object]:
    code, rule = decoder.code, decoder.rule
    if not isinstance(rule, FixedRule):
        raise TypeError("this part of the kernel has fixed-point rules only")
    input_limit = max(input_limit, rule.top) if decoder.known_bits else input_limit
    reach = input_limit + code.largest_bit_degree * rule.limit
    limit = min(reach, decoder.total_limit or reach)
    has_whole_layers = isinstance(decoder, LayeredBlockDecoder) and decoder.fold == code.most_circulants == 1
    # Frames side by side fill every lane, but all wait for the slowest, and large ones outgrow the cache.
    lane_bits = 8 if max(limit, rule.top) < 128 else 16
    spare_lanes = -code.z % (8 * vector_bytes(path) // lane_bits)
    gains = code.ones > MOST_EDGES_SIDE_BY_SIDE or (decoder.early_stop and spare_lanes <= code.z / 3)
    by_layers = has_whole_layers and (frames < FEW_FRAMES or (code.z >= LEAST_Z and gains))
    return {
        "vector_bytes": vector_bytes(path),
        "lane_bits": lane_bits,
        "columns": code.n,
        "kept": kept,
        "total_limit": limit,
        "iterations": decoder.iterations,
        "early_stop": decoder.early_stop,
        **_graph_arguments(replace(decoder, iterations=1), by_layers),
        **_rule_arguments(rule),
    }


def _whole_blocks(decoder: BlockDecoder, columns: int) -> int:
    z: int = (getattr(decoder, "form", None) or decoder.code).z
    return -(-columns // z) * z


def run_frames(
    decoder: BlockDecoder,
    matching: RateMatching,
    quantiser: Quantiser,
    sigma: float,
    seed: np.random.SeedSequence,
    *,
    channel: Channel | None = None,
    order: Indices | None = None,
    rounds: int = 1,
    record: bool = False,
    path: Path | None = None,
) -> Batch:
    """Encode `rounds` times 64 random frames, send them, decode, and count the errors in each.

    `order` is that of the sent bits in their symbols, if not the channel's.
    """
    code, columns = decoder.code, matching.sent_columns
    if channel:
        order = channel.order(len(columns)) if order is None else order
    kept = _whole_blocks(decoder, code.info_columns[-1] + 1)
    fates = np.full(code.n, PUNCTURED, np.int8)
    fates[columns], fates[matching.known_columns] = SENT, SHORTENED
    sent, values, totals = (np.zeros((size * record, STREAMS), np.int8) for size in (code.n, code.n, kept))
    errors = np.zeros(rounds * STREAMS, np.int64)
    _kernel.try_block(
        **_decoder_arguments(decoder, quantiser.limit, kept, STREAMS, path) | _encoder_arguments(code),
        **channel_arguments(quantiser, sigma, seed, channel, path),
        info_columns=matching.data_columns.astype(np.int32),
        fates=fates,
        order=(columns if order is None else columns[order]).astype(np.int32),
        errors=errors,
        sent=sent,
        values=values,
        totals=totals,
    )
    decided = totals[code.info_columns] if record else totals
    return Batch(errors, (sent.T != 0).view(np.uint8), values.T, (decided.T < 0).view(np.uint8))


def decode_frames(decoder: BlockDecoder, values: Values, limit: int, kept: int, path: Path | None = None) -> Decoded:
    """[frame, n] values within ±`limit` to at least the first `kept` totals, each clipped to a byte."""
    kept = _whole_blocks(decoder, kept)
    totals, verdicts = np.empty((len(values), kept), np.int8), np.empty((len(values), 2), np.int32)
    _kernel.decode_block(
        **_decoder_arguments(decoder, limit, kept, len(values), path),
        values=np.ascontiguousarray(values, np.int8),
        totals=totals,
        verdicts=verdicts,
    )
    return Decoded(totals, verdicts[:, 0].astype(np.int64), verdicts[:, 1] != 0)


def encode_frames(code: BlockCode, info: Bits) -> Bits:
    """[frame, k] to [frame, n]."""
    coded = np.empty((len(info), code.n), np.uint8)
    columns = code.info_columns.astype(np.int32)
    _kernel.encode_block(
        **_encoder_arguments(code), info_columns=columns, info=np.ascontiguousarray(info, np.uint8), coded=coded
    )
    return coded
