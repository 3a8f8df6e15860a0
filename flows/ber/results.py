"""The results of an error-rate run."""

from dataclasses import dataclass, replace

from ldpcgen.flows.channels import CHANNEL_OPTIONS, ChannelFacts
from ldpcgen.flows.reports.report import Report
from ldpcgen.models.channel.modem import Channel, esn0_offset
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
    esn0: float | None = None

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
            round(ebn0 + esn0_offset(getattr(link, "channel", None), link.rate), 3) + 0.0,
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
        needs = f"{self.value} {self.find}"
        if self.find == "ebn0":
            esn0 = next(each.point.esn0 for each in self.trials if each.point.ebn0 == self.value)
            needs = f"Eb/N0 = {self.value:g} dB (Es/N0 = {esn0:g} dB)"
        return f"BER {self.ber:g} needs {needs}.{doubt}"


@dataclass(frozen=True)
class Transmitted:
    rv: str
    """The redundancy versions that were sent so far."""
    points: tuple[BerPoint, ...]


@dataclass(frozen=True, kw_only=True)
class BerReport(Report, ChannelFacts):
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
    """Of BPSK samples. Any other channel's values are quantised with the core's `llr_step`."""
    axis: str = "ebn0"
    """`esn0` if the points were given so."""
    earlier_transmissions: tuple[Transmitted, ...] = ()
    """Of a transport block that is sent several times. `points` is after the last."""

    @property
    def by_transmission(self) -> list["BerReport"]:
        """A report after each."""
        last = replace(self, earlier_transmissions=())
        earlier = (
            replace(last, points=each.points, options=self.options | {"rv": each.rv})
            for each in self.earlier_transmissions
        )
        return [*earlier, last]

    @property
    def modem(self) -> Channel | None:
        """None for a channel of the user's own."""
        chosen = {name: getattr(self, name) for name in CHANNEL_OPTIONS if getattr(self, name)}
        return Channel(**chosen, rate=min(self.rate, 1)) if self.modulation else None

    @property
    def shows_esn0(self) -> bool:
        return self.axis == "esn0" or (self.modulation, self.fading) != ("bpsk", "none")

    @property
    def label(self) -> str:
        details = [f"{self.options[key]} {key}" for key in ("processors", "iterations") if self.options.get(key)]
        details += [f"{key} {self.options[key]}" for key in ("shorten", "puncture") if key in self.options]
        if self.options.get("info_bits"):
            details += [f"{self.options['info_bits']} bits in {self.options['coded_bits']}"]
        details += [f"rv {self.options['rv']}"] if "rv" in self.options else []
        details += [str(self.options[key]) for key in ("rule", "schedule") if key in self.options]
        if self.channel or (self.modem and not self.modem.is_plain):
            details += [
                self.modem.label if self.modem else str(self.channel),
                *["max-log"] * (self.demapper == "max-log"),
            ]
        code = self.code if self.mode_code in (None, self.code) else f"{self.mode_code} (mode {self.mode})"
        code = str(self.mode_code) if "info_bits" in self.options else code
        return ", ".join([self.core, code, *details, *[self.engine] * ("board" in self.engine)])
