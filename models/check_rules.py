"""Check-node rules: from a check's incoming messages to its outgoing ones, with the edges along axis 0."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

import numpy as np

from ldpcgen.models.arrays import Values

LONGEST_TABLE = 64
CORRECTIONS = 8  # of A-min*; a difference of more steps counts as large
FLOAT_LIMIT = 60.0  # as a log-likelihood ratio: certain, and still finite in single precision


def _of_the_others(combine: Callable[..., Values], values: Values) -> Values:
    """For each edge, the values of all other edges combined."""
    if len(values) == 1:  # a check on one bit alone is certain of it
        certain = FLOAT_LIMIT if values.dtype.kind == "f" else np.iinfo(values.dtype).max
        return np.full_like(values, 0 if combine is np.add else certain)
    result = np.empty_like(values)
    result[1] = values[0]
    for edge in range(2, len(values)):  # what comes before each edge
        combine(result[edge - 1], values[edge - 1], out=result[edge])
    after = values[-1].copy()
    for edge in range(len(values) - 2, 0, -1):
        combine(result[edge], after, out=result[edge])
        combine(after, values[edge], out=after)
    result[0] = after
    return result


def _with_signs(magnitudes: Values, incoming: Values) -> Values:
    negative = incoming < 0
    flipped = negative ^ np.logical_xor.reduce(negative)
    signed: Values = magnitudes * (1 - 2 * flipped.view(np.int8))
    return signed


@dataclass(frozen=True)
class MinSum:
    """Fixed-point min-sum. The least other magnitude loses `offset`, is clipped to `limit`, and loses low bits."""

    limit: int
    offset: int = 0
    dropped_bits: int = 0

    @property
    def top(self) -> int:
        """Magnitudes from here up all count as certain."""
        return self.limit + self.offset

    def shape(self, least: Values) -> Values:
        clipped: Values = np.clip(least - self.offset, 0, self.limit)
        return clipped >> self.dropped_bits << self.dropped_bits

    def __call__(self, incoming: Values) -> Values:
        return _with_signs(self.shape(_of_the_others(np.minimum, np.abs(incoming))), incoming)


@dataclass(frozen=True)
class Levels:
    """Min-sum by steps. Once the least other magnitude reaches a threshold, it gives that one's value; before, zero."""

    thresholds: tuple[int, ...]
    values: tuple[int, ...]

    @property
    def top(self) -> int:
        return self.thresholds[-1]

    @property
    def limit(self) -> int:
        return self.values[-1]

    def shape(self, least: Values) -> Values:
        steps: Values = np.array([0, *self.values], least.dtype)[np.searchsorted(self.thresholds, least, "right")]
        return steps

    def __call__(self, incoming: Values) -> Values:
        return _with_signs(self.shape(_of_the_others(np.minimum, np.abs(incoming))), incoming)


@dataclass(frozen=True)
class FloatMinSum:
    """Min-sum on log-likelihood ratios: plain, normalised by `scale`, or with an `offset`."""

    top: ClassVar[float] = FLOAT_LIMIT

    scale: float = 1.0
    offset: float = 0.0

    def __call__(self, incoming: Values) -> Values:
        least = _of_the_others(np.minimum, np.abs(incoming))
        return _with_signs(np.clip(self.scale * least - self.offset, 0, FLOAT_LIMIT), incoming)


@dataclass(frozen=True)
class SumProduct:
    """The exact rule, through Gallager's function −log tanh(x / 2), which is its own inverse."""

    top: ClassVar[float] = FLOAT_LIMIT

    def __call__(self, incoming: Values) -> Values:
        def gallager(magnitudes: Values) -> Values:
            result: Values = np.log1p(2 / np.expm1(np.clip(magnitudes, 2 * np.exp(-FLOAT_LIMIT).item(), FLOAT_LIMIT)))
            return result

        return _with_signs(gallager(_of_the_others(np.add, gallager(np.abs(incoming)))), incoming)


@dataclass(frozen=True)
class TableRule:
    """Fixed point, by tables. Magnitudes go through `inward`, and the others' least or their sum through `outward`."""

    inward: tuple[int, ...]
    outward: tuple[int, ...]
    """An index beyond a table takes its last entry."""
    sums: bool

    @classmethod
    def normalised(cls, top: int, scale: float = 0.75, up_from: float = 0.5) -> "TableRule":
        """Min-sum, times `scale`. A fraction of `up_from` or more is rounded up."""
        return cls(
            tuple(range(top + 1)), tuple(int(scale * least + 1 - up_from) for least in range(top + 1)), sums=False
        )

    @classmethod
    def sum_product(cls, top: int, step: float, log_step: float) -> "TableRule":
        """Log-likelihood ratios and their images under Gallager's function each have a step of their own."""

        def table(size: int, step_in: float, step_out: float) -> tuple[int, ...]:
            middles = np.maximum(np.arange(size), 0.25) * step_in  # 0 stands for everything below half a step
            return tuple(np.minimum(top, np.rint(-np.log(np.tanh(middles / 2)) / step_out)).astype(int).tolist())

        return cls(table(top + 1, step, log_step), table(LONGEST_TABLE, log_step, step), sums=True)

    @property
    def top(self) -> int:
        return len(self.inward) - 1

    @property
    def limit(self) -> int:
        return max(self.outward)

    def __call__(self, incoming: Values) -> Values:
        inner = np.take(np.array(self.inward, incoming.dtype), np.abs(incoming), mode="clip")
        others = _of_the_others(np.add if self.sums else np.minimum, inner)
        return _with_signs(np.take(np.array(self.outward, incoming.dtype), others, mode="clip"), incoming)


def _quartet_correction(llr: Values) -> Values:
    """Mansour and Shanbhag's straight line for log(1 + exp(−x))."""
    correction: Values = np.maximum(5 / 8 - llr / 4, 0)
    return correction


def _quartet(correction: Callable[[Values], Values], magnitudes: Values, limit: float) -> Values:
    """Forward and backward recursions over the edges. Rounding makes their order matter."""

    def combine(first: Values, second: Values, out: Values) -> Values:
        least = np.minimum(first, second) + correction(first + second) - correction(np.abs(first - second))
        out[:] = np.maximum(least, 0)
        return out

    others: Values = np.minimum(_of_the_others(combine, np.minimum(magnitudes, limit)), limit)
    return others


@dataclass(frozen=True)
class MaxQuartet:
    """The max-quartet function in fixed point, on log-likelihood ratios with this `step`."""

    limit: int
    step: float

    @property
    def top(self) -> int:
        return self.limit

    @property
    def corrections(self) -> tuple[int, ...]:
        return tuple(
            np.rint(_quartet_correction(np.arange(LONGEST_TABLE) * self.step) / self.step).astype(int).tolist()
        )

    def __call__(self, incoming: Values) -> Values:
        table = np.array(self.corrections, incoming.dtype)
        return _with_signs(_quartet(table.take, np.abs(incoming), self.limit), incoming)


@dataclass(frozen=True)
class FloatMaxQuartet:
    top: ClassVar[float] = FLOAT_LIMIT

    def __call__(self, incoming: Values) -> Values:
        return _with_signs(_quartet(_quartet_correction, np.abs(incoming), FLOAT_LIMIT), incoming)


@dataclass(frozen=True)
class AMinStar:
    """Jones, Vallés, Smith and Villasenor's A-min* (2003), in fixed point, on log-likelihood ratios with this `step`.

    The weakest edge gets the box-plus of all others, and every other edge that of all. Rounding makes the order of the
    edges matter, and of equally weak ones the first counts.
    """

    limit: int
    step: float

    @property
    def top(self) -> int:
        return self.limit

    @property
    def corrections(self) -> tuple[int, ...]:
        """log(1 + exp(−x)) in steps, up to its last entry of zero."""
        exact = np.log1p(np.exp(-self.step * np.arange(CORRECTIONS))) / self.step
        return (*np.rint(exact).astype(int).tolist(), 0)

    def __call__(self, incoming: Values) -> Values:
        table, magnitudes = np.array(self.corrections, incoming.dtype), np.minimum(np.abs(incoming), self.limit)

        def box_plus(first: Values, second: Values) -> Values:
            change = table.take(first + second, mode="clip") - table.take(np.abs(first - second), mode="clip")
            result: Values = np.maximum(np.minimum(first, second) + change, 0)
            return result

        least = of_all = magnitudes[0]
        of_others = np.full_like(least, self.limit)
        for magnitude in magnitudes[1:]:
            of_others = np.where(magnitude < least, of_all, box_plus(of_others, magnitude))
            of_all, least = box_plus(of_all, magnitude), np.minimum(least, magnitude)
        outgoing = np.repeat(of_all[None], len(incoming), axis=0)
        np.put_along_axis(outgoing, magnitudes.argmin(axis=0)[None], of_others[None], axis=0)
        return _with_signs(outgoing, incoming)


FixedRule: TypeAlias = MinSum | TableRule | MaxQuartet | AMinStar
FloatRule: TypeAlias = FloatMinSum | FloatMaxQuartet | SumProduct
CheckRule: TypeAlias = FixedRule | Levels | FloatRule
