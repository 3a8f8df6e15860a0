"""A channel as an object: coded bits in, log-likelihood ratios out."""

import math
from copy import copy
from dataclasses import dataclass
from numbers import Real
from typing import Literal, Protocol, Self, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ldpcgen.models.arrays import Bits, Indices, Values
from ldpcgen.models.channel.constellations import SYMBOL_BITS, Constellation, Mapping, constellation
from ldpcgen.models.errors import InputError, require_range

WIMAX_COLUMNS = 16
SYMBOLS_AT_ONCE = 1 << 13


class AnyChannel(Protocol):
    """What `ber` needs of a user's own channel. It may also have `bits_per_symbol`, which is else 1."""

    def llrs(self, bits: Bits, esn0: float, rng: np.random.Generator) -> Values:
        """[frame, sent bit] to log-likelihood ratios of the same shape, with positive for bit 0. Es/N0 is in dB."""


@dataclass(frozen=True)
class Channel:
    """Interleaver, mapper, fading, Gaussian noise, and a demapper that knows the noise and the gains."""

    modulation: str = "bpsk"
    fading: Literal["none", "rayleigh"] = "none"
    demapper: Literal["exact", "max-log"] = "exact"
    mapping: Mapping | None = None
    """Whose labels and interleaver. If not given, the code's standard's in `ber`, and else `plain`."""
    rate: float | None = None
    """It chooses the rings of APSK. If not given, the code's in `ber`, and else 3/4."""
    column_order: tuple[int, ...] | None = None
    """Of DVB's interleaver. If not given, the code's in `ber`, and else that of DVB-S2 at `rate`."""

    def __post_init__(self) -> None:
        choices = {
            "modulation": tuple(SYMBOL_BITS),
            "fading": ("none", "rayleigh"),
            "demapper": ("exact", "max-log"),
            "mapping": (None, *get_args(Mapping)),
        }
        for name, allowed in choices.items():
            if getattr(self, name) not in allowed:
                raise InputError(
                    f"--{name} is {getattr(self, name)!r}; give one of {', '.join(filter(None, allowed))}."
                )
        if self.column_order and sorted(self.column_order) != list(range(self.bits_per_symbol)):
            raise InputError(f"column_order must have each of 0 to {self.bits_per_symbol - 1} once; mend it.")
        require_range("The channel's rate", 1 if self.rate is None else self.rate, 1e-6, 1)

    @property
    def bits_per_symbol(self) -> int:
        return SYMBOL_BITS[self.modulation]

    @property
    def constellation(self) -> Constellation:
        return constellation(self.modulation, self.mapping or "plain", self.rate or 3 / 4)

    @property
    def fades(self) -> bool:
        return self.fading == "rayleigh"

    @property
    def is_plain(self) -> bool:
        """BPSK with Gaussian noise, for which a decoder takes the samples themselves."""
        return self.modulation == "bpsk" and not self.fades

    @property
    def label(self) -> str:
        return self.modulation.upper() + " with Rayleigh fading" * self.fades

    def for_code(self, mapping: Mapping, rate: float, column_order: tuple[int, ...] | None = None) -> Self:
        bound = copy(self)  # a subclass may have more than these fields
        vars(bound).update(mapping=self.mapping or mapping, rate=self.rate or rate)
        vars(bound).update(column_order=self.column_order or column_order)
        return bound

    def _require_whole_symbols(self, length: int) -> None:
        if spare := length % self.bits_per_symbol:
            raise InputError(f"{length} bits are no whole number of {self.modulation} symbols; give {spare} fewer.")

    def order(self, length: int) -> Indices:
        """Of a frame's bits in its symbols."""
        size, places = self.bits_per_symbol, np.arange(length)
        self._require_whole_symbols(length)
        if self.mapping == "nr" or (self.mapping == "dvb" and size > 2):
            # TS 38.212, 5.4.2.2, and EN 302 307-1, 5.3.3: each bit of a symbol comes from its own part of the frame.
            is_reversed = (self.mapping, size, round(self.rate or 0, 2)) == ("dvb", 3, 0.6)
            columns = (self.mapping == "dvb" and self.column_order) or range(size)[:: -1 if is_reversed else 1]
            return places.reshape(size, -1)[list(columns)].T.ravel()
        axis_bits = size // 2
        if self.mapping == "wimax" and self.modulation in ("qpsk", "16qam", "64qam"):  # IEEE 802.16e, 8.4.9.3
            if length % (WIMAX_COLUMNS * axis_bits):  # a shortened frame, which that standard does not have
                return places
            column, row = np.divmod(places, WIMAX_COLUMNS)
            read = length // WIMAX_COLUMNS * row + column
            return np.argsort(read - read % axis_bits + (read - row) % axis_bits)
        return places

    def symbols(self, bits: ArrayLike) -> NDArray[np.complex128]:
        """[..., bit] in the order of sending to [..., symbol]."""
        given = np.atleast_1d(bits)
        if ((given != 0) & (given != 1)).any():
            raise InputError("Symbols are made from bits; give only 0 and 1.")
        self._require_whole_symbols(given.shape[-1])
        shape, grouped = self.constellation, (given == 1).reshape(*given.shape[:-1], -1, self.bits_per_symbol)
        weights = 1 << np.arange(shape.label_bits)[::-1]
        parts = [shape.points[grouped[..., places] @ weights] for places in shape.places]
        return np.asarray(parts[0] + 1j * parts[1] if len(parts) > 1 else parts[0])

    def demap(self, received: Values, noise: Values | float) -> NDArray[np.float64]:
        """[..., symbol] to [..., bit]. A faded symbol must be divided by its gain, and its N0 by the gain's power."""
        shape, llrs = self.constellation, np.empty((*received.shape, self.bits_per_symbol))
        axes = [received] if shape.is_planar else [received.real, received.imag]
        for places, axis in zip(shape.places, axes, strict=False):
            points = shape.points if shape.is_planar else shape.points.real
            scores = -(np.abs(np.subtract.outer(points, axis)) ** 2) / noise
            for place, is_one in zip(places, shape.bit_table.T == 1, strict=True):
                llrs[..., place] = self._merged(scores[~is_one]) - self._merged(scores[is_one])
        return llrs.reshape(*received.shape[:-1], -1)

    def _merged(self, scores: Values) -> Values:
        best: Values = scores.max(axis=0)
        return best if self.demapper == "max-log" else best + np.log(np.exp(scores - best).sum(axis=0))

    def llrs(self, bits: Bits, esn0: float, rng: np.random.Generator) -> NDArray[np.float64]:
        order, noise = self.order(bits.shape[-1]), 10 ** (-esn0 / 10)
        sent, size = bits[..., order].reshape(-1), SYMBOLS_AT_ONCE * self.bits_per_symbol
        heard = np.empty(len(sent))
        for first in range(0, len(sent), size):
            symbols = self.symbols(sent[first : first + size])
            faded = noise / rng.standard_exponential(len(symbols)) if self.fades else noise
            received = symbols + np.sqrt(faded / 2) * rng.standard_normal(2 * len(symbols)).view(complex)
            heard[first : first + size] = self.demap(received, faded)
        return heard.reshape(bits.shape)[..., np.argsort(order)]


def symbol_bits(channel: AnyChannel | None) -> float:
    bits = getattr(channel, "bits_per_symbol", 1)
    if not isinstance(bits, Real) or not 0 < float(bits) < 1000:
        raise InputError(f"The channel's bits_per_symbol is {bits!r:.40}; give a number above 0, or leave it out.")
    return float(bits)


def in_channel_order(channel: AnyChannel | None, length: int) -> Values:
    """A transmission is interleaved already. Its bits in this order undo the channel's own interleaver."""
    return np.argsort(channel.order(length)) if isinstance(channel, Channel) else np.arange(length)


def esn0_offset(channel: AnyChannel | None, rate: float) -> float:
    """Es/N0 less Eb/N0, in dB."""
    return 10 * math.log10(rate * symbol_bits(channel))


def through_channel(channel: AnyChannel, bits: Bits, esn0: float, rng: np.random.Generator) -> Values:
    """With a check of the answer, since the channel may be a user's. It gets a copy, which it may change."""
    llrs, name = np.asarray(channel.llrs(bits.copy(), esn0, rng)), f"{type(channel).__name__}.llrs"
    if llrs.shape != bits.shape or llrs.dtype.kind not in "fi":
        raise InputError(
            f"{name} gave {llrs.dtype} of shape {llrs.shape} for bits of shape {bits.shape}; give one real"
            " log-likelihood ratio for each bit. The bits are unsigned, so write 1 - 2.0 * bits."
        )
    if np.isnan(llrs).any():
        raise InputError(f"{name} gave NaN at Es/N0 = {esn0:.4g} dB; give 0 for an unknown value.")
    return llrs
