"""The results of an error-rate run."""

from dataclasses import dataclass

from ldpcgen.flows.reports.report import Report
from ldpcgen.models.channel.statistics import ErrorCounts
from ldpcgen.models.link import Link


@dataclass(frozen=True)
class BerPoint:
    """With no errors `ber` and `fer` are 0 as counted, and only `ber_high` says anything."""

    ebn0: float
    bits: int
    bit_errors: int
    frames: int
    frame_errors: int
    ber: float
    fer: float
    ber_low: float
    ber_high: float
    seconds: float

    @classmethod
    def of(cls, link: Link, ebn0: float, counts: ErrorCounts, seconds: float) -> "BerPoint":
        bits = counts.frames * link.frame_bits
        return cls(
            ebn0,
            bits,
            counts.bit_errors,
            counts.frames,
            counts.frame_errors,
            counts.bit_errors / bits,
            counts.frame_errors / counts.frames,
            *counts.ber_interval(link.frame_bits, link.unseen_burst),
            round(seconds, 3),
        )

    def reaches(self, ber: float) -> bool:
        """By the count; without errors, by the upper bound."""
        return (self.ber or self.ber_high) <= ber

    def settles(self, ber: float) -> bool:
        """Whether the whole interval is on one side."""
        return not self.ber_low <= ber < self.ber_high

    @property
    def ber_text(self) -> str:
        return f"{self.ber:.2e}" if self.bit_errors else f"< {self.ber_high:.1e}"


@dataclass(frozen=True)
class Trial:
    processors: int | None
    """Or iterations, where a search varies them."""
    point: BerPoint


@dataclass(frozen=True)
class Target:
    ber: float
    find: str
    value: float | None
    """The least that reaches the BER, or None if nothing does."""
    settled: bool
    """The intervals of this value and of the one below it lie on their own sides of the target."""
    trials: tuple[Trial, ...]

    @property
    def text(self) -> str:
        doubt = (
            "" if self.settled else " An interval spans the target; more --frame-errors and --max-bits may settle it."
        )
        if self.value is None:
            return f"Nothing in the search reaches BER {self.ber:g}.{doubt}"
        needs = f"Eb/N0 = {self.value:g} dB" if self.find == "ebn0" else f"{self.value} {self.find}"
        return f"BER {self.ber:g} needs {needs}.{doubt}"


@dataclass(frozen=True, kw_only=True)
class BerReport(Report):
    engine: str
    seed: int
    rate: float
    frame_bits: int
    points: tuple[BerPoint, ...]
    target: Target | None = None
    mode: int = 0
    mode_code: str | None = None
    """The code that was run, where `code` may name many."""
    input_step: float | None = None

    @property
    def label(self) -> str:
        details = [f"{self.options[key]} {key}" for key in ("processors", "iterations") if self.options.get(key)]
        details += [f"{key} {self.options[key]}" for key in ("shorten", "puncture") if key in self.options]
        details += [str(self.options[key]) for key in ("rule", "schedule") if key in self.options]
        code = self.code if self.mode_code in (None, self.code) else f"{self.mode_code} (mode {self.mode})"
        return ", ".join([self.core, code, *details, *[self.engine] * ("board" in self.engine)])
