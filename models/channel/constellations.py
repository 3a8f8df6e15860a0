"""Constellations of mean energy 1, with the Gray labels of the standards."""

from dataclasses import dataclass
from functools import cache
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ldpcgen.models.arrays import Bits

Mapping: TypeAlias = Literal["plain", "nr", "wifi", "wimax", "dvb"]

SYMBOL_BITS = {
    "bpsk": 1,
    "qpsk": 2,
    "8psk": 3,
    "16apsk": 4,
    "32apsk": 5,
    "16qam": 4,
    "64qam": 6,
    "256qam": 8,
    "1024qam": 10,
}

# ETSI EN 302 307-1, clause 5.4. By label: the angle in steps of 7.5°, and the ring from the innermost out.
_ANGLES = {
    "8psk": "6 0 24 30 12 42 18 36",
    "16apsk": "6 42 18 30 2 46 22 26 10 38 14 34 6 42 18 30",
    "32apsk": "6 10 42 38 18 14 30 34 3 9 42 36 18 12 27 33 2 6 46 42 22 18 26 30 0 6 45 39 21 15 24 30",
}
_RINGS = {"8psk": "00000000", "16apsk": "1111111111110000", "32apsk": "11111111222222221010101022222222"}
_RADII: dict[str, dict[float, tuple[float, ...]]] = {  # by the code's rate
    "8psk": {1: (1,)},
    "16apsk": {
        2 / 3: (1, 3.15),
        3 / 4: (1, 2.85),
        4 / 5: (1, 2.75),
        5 / 6: (1, 2.70),
        8 / 9: (1, 2.60),
        9 / 10: (1, 2.57),
    },
    "32apsk": {
        3 / 4: (1, 2.84, 5.27),
        4 / 5: (1, 2.72, 4.87),
        5 / 6: (1, 2.64, 4.64),
        8 / 9: (1, 2.54, 4.33),
        9 / 10: (1, 2.53, 4.30),
    },
}


@dataclass(frozen=True, eq=False)
class Constellation:
    """A symbol is one label or two. The two of QAM each choose a point on an axis, the real one first."""

    points: NDArray[np.complex128]
    """By label."""
    places: tuple[tuple[int, ...], ...]
    """For each label, the places of its bits in the symbol, from the highest down."""

    @property
    def label_bits(self) -> int:
        return len(self.places[0])

    @property
    def is_planar(self) -> bool:
        return bool(self.points.imag.any())

    @property
    def bit_table(self) -> Bits:
        """[label, bit from the highest down]."""
        table: Bits = (np.arange(len(self.points))[:, None] >> np.arange(self.label_bits)[::-1] & 1).astype(np.uint8)
        return table


def _levels(bits: int, mapping: Mapping) -> NDArray[np.complex128]:
    """The odd numbers of an axis, by label."""
    size, rank = 1 << bits, np.arange(1 << bits)
    gray, levels = rank ^ rank >> 1, np.empty(size, complex)
    if mapping == "wifi":  # IEEE 802.11: the reflected code, from the most negative level up
        levels[gray] = 2 * rank + 1 - size
    else:  # TS 38.211 and IEEE 802.16e: the first bit is the sign, and a one in any other means "outer"
        levels[gray ^ size // 2 - 1] = size - 1 - 2 * rank
    return levels


@cache
def constellation(modulation: str, mapping: Mapping, rate: float) -> Constellation:
    """The rings of APSK are those of DVB-S2's nearest `rate`."""
    bits = SYMBOL_BITS[modulation]
    places: tuple[tuple[int, ...], ...] = (tuple(range(bits)),)
    if modulation == "bpsk":
        points = np.array([1, -1], complex)
    elif modulation in _ANGLES:
        radii = np.array(_RADII[modulation][min(_RADII[modulation], key=lambda each: abs(each - rate))])
        angles = np.radians(7.5 * np.array(_ANGLES[modulation].split(), int))
        points = radii[list(map(int, _RINGS[modulation]))] * np.exp(1j * angles)
    else:
        points, order = _levels(bits // 2, mapping), places[0]
        places = (order[: bits // 2], order[bits // 2 :]) if mapping in ("wifi", "wimax") else (order[::2], order[1::2])
    return Constellation(points / np.sqrt(len(places) * np.mean(np.abs(points) ** 2)), places)
