"""The results of an error-rate run."""

from dataclasses import dataclass

from ldpcgen.flows.report import Report
from ldpcgen.models.link import Link
from ldpcgen.models.statistics import ErrorCounts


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

    @property
    def ber_text(self) -> str:
        return f"{self.ber:.2e}" if self.bit_errors else f"< {self.ber_high:.1e}"


@dataclass(frozen=True, kw_only=True)
class BerReport(Report):
    engine: str
    seed: int
    rate: float
    frame_bits: int
    points: tuple[BerPoint, ...]

    @property
    def label(self) -> str:
        details = [f"{self.options[key]} {key}" for key in ("processors", "iterations") if self.options.get(key)]
        details += [str(self.options[key]) for key in ("rule", "schedule") if key in self.options]
        return ", ".join([self.core, self.code, *details])
