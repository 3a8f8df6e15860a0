"""The thesis's decoder: a cascade in which each processor does one flooding iteration."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ldpcgen.models.arrays import Bits, Values
from ldpcgen.models.pncc.frames import Cascade


def decide(totals: Values, channel: Values) -> Bits:
    """The sign of the total. Ties are common, and the channel value breaks them fairly."""
    return np.where(totals == 0, channel < 0, totals < 0).astype(np.uint8)


@dataclass(frozen=True)
class FloodingDecoder(Cascade):
    layered: ClassVar[bool] = False

    def decode(self, values: Values) -> Bits:
        code = self.code
        lead = code.phases * code.group_bits  # room for the zero groups before the frame
        channel = np.pad(values.reshape(-1), (lead, 0)).astype(np.result_type(values, np.int16))
        places = code.connections(len(values)) + lead
        from_checks = np.zeros(places.shape, channel.dtype)
        totals = channel.copy()
        for _ in range(self.processors):
            totals[:lead] = 2 * self.rule.top  # still certain after a message is taken off
            from_checks = self.rule(totals[places] - from_checks)
            totals = channel.copy()
            for edge in range(code.edges):
                totals[places[edge]] += from_checks[edge]
        return decide(totals, channel)[lead:].reshape(values.shape)[:, : code.info_bits]

    def decode_chunks(self, chunks: Iterable[Values]) -> Iterator[Bits]:
        """Flooding reaches no further back than ahead, so windows that overlap by the reach are exact."""
        window = np.empty((0, self.code.group_bits), np.int8)
        done = 0  # groups at the window's start that are already decided
        for chunk in chunks:
            window = np.concatenate([window, chunk])
            if len(window) >= 8 * self.reach:
                ready = (len(window) - self.reach) // self.code.phases * self.code.phases
                yield self.decode(window)[done:ready]
                window, done = window[ready - self.reach :], self.reach
        yield self.decode(window)[done:]


@dataclass(frozen=True)
class PresetFloodingDecoder(FloodingDecoder):
    """The zero groups before a frame start at the largest value, but the frame's checks can then change them."""

    @property
    def lead_groups(self) -> int:
        return self.reach

    def decode(self, values: Values) -> Bits:
        lead = np.full((self.lead_groups, self.code.group_bits), self.rule.top, np.int8)
        return super().decode(np.concatenate([lead, values]))[self.lead_groups :]
