"""The arguments that all of the kernel's runners take."""

import struct
from collections.abc import Sequence

import numpy as np

from ldpcgen.models.channel.noise import Quantiser
from ldpcgen.models.check_rules import Levels, MinSum
from ldpcgen.models.native.noise import generator_state, noise_tables

TABLE_SIZE = 16


def rule_arguments(rule: MinSum) -> dict[str, object]:
    table = rule.shape(np.arange(TABLE_SIZE)).astype(np.int8)
    return {"top": rule.top, "offset": rule.offset, "mask": -1 << rule.dropped_bits, "table": table}


def rule_records(rules: Sequence[MinSum | Levels]) -> bytes:
    """An array of kernel.h's check_rule. Levels must fit its table."""
    shifts = [(rule.offset, -1 << rule.dropped_bits) if isinstance(rule, MinSum) else (0, 0) for rule in rules]
    return b"".join(
        struct.pack(f"3i{TABLE_SIZE}b", rule.top, *shift, *rule.shape(np.arange(TABLE_SIZE)))
        for rule, shift in zip(rules, shifts, strict=True)
    )


def channel_arguments(quantiser: Quantiser, sigma: float, seed: np.random.SeedSequence) -> dict[str, object]:
    noise = noise_tables(quantiser, sigma)
    return {"state": generator_state(seed), "cells": noise.cells, "thresholds": noise.thresholds}
