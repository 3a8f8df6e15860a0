"""A cascade in which each processor does one layered iteration: a check's answer counts at once for the next."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate, groupby
from typing import ClassVar

import numpy as np

from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.check_rules import CheckRule
from ldpcgen.models.pncc.frames import Cascade


@dataclass(frozen=True)
class LayeredDecoder(Cascade):
    """Totals never saturate. A total of zero is decided as bit 0, because no channel value is kept."""

    layered: ClassVar[bool] = True

    earlier_rules: tuple[CheckRule, ...] = ()
    """Of the first processors. The others have `rule`."""
    rests: bool = False
    """Once all checks of a group hold, and none gives a message of zero, later processors keep those messages."""

    @property
    def rules(self) -> tuple[CheckRule, ...]:
        return (*self.earlier_rules, *super().rules)[: self.processors]

    def decode(self, values: Values) -> Bits:
        return np.concatenate(list(self.decode_chunks([values])))

    def decode_chunks(self, chunks: Iterable[Values]) -> Iterator[Bits]:
        """Each processor works a period behind the one before, so all of them take a step at once."""
        code = self.code
        ring, lanes = self.reach + code.phases, np.arange(code.info_bits)
        behind = np.arange(self.processors) * code.phases
        first_period = code.connections(code.phases)
        totals = from_checks = np.empty(0)
        awake, time = np.ones(ring, bool), 0
        # Processors in a row that have one rule take it in one call.
        runs = [(rule, len(list(run))) for rule, run in groupby(self.rules)]
        starts = list(accumulate(length for _, length in runs))[:-1]
        certain = max(rule.top for rule in self.rules)

        def step(group: Values) -> Bits:
            nonlocal time
            slot, phase = time % ring * code.group_bits, time % code.phases
            totals[slot : slot + code.group_bits], from_checks[:, time % ring] = group, 0
            awake[time % ring] = True
            checks = time - behind[behind <= time]
            places = first_period[:, phase, None] + ((checks - phase) * code.group_bits)[:, None]
            in_ring = places % len(totals)
            to_checks = np.where(places < 0, certain, totals[in_ring] - from_checks[:, checks % ring])
            shares = zip(runs, np.split(to_checks, starts, axis=1), strict=True)
            answers = np.concatenate([rule(share) for (rule, _), share in shares], axis=1)
            if self.rests:
                holds = ~np.logical_xor.reduce(to_checks < 0) & answers.all(axis=0)
                answers = np.where(awake[checks % ring, None], answers, from_checks[:, checks % ring])
                awake[checks % ring] &= ~holds.all(axis=1)
            from_checks[:, checks % ring] = answers
            totals[in_ring] = to_checks + answers
            time += 1
            return (totals[(time - 1 - self.reach) % ring * code.group_bits + lanes] < 0).view(np.uint8)

        def steps(groups: Values) -> Bits:
            unborn = max(0, self.reach - time)
            return np.array([step(group) for group in groups], np.uint8).reshape(-1, code.info_bits)[unborn:]

        for chunk in chunks:
            if not len(totals):
                totals = np.zeros(ring * code.group_bits, np.result_type(chunk, np.int16))
                from_checks = np.zeros((code.edges, ring, code.rho), totals.dtype)
            yield steps(chunk)
        yield steps(np.zeros((self.reach, code.group_bits), np.int8))
