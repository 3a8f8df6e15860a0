"""What a user asks of a decoder, and the refusal of what cannot be."""

import math
from dataclasses import dataclass
from fractions import Fraction

from ldpcgen.flows.channels import require_one_ratio, with_channel
from ldpcgen.fpga.devices import Device, find_device
from ldpcgen.hdl.blocks.registers import Target
from ldpcgen.hdl.core import Decoder
from ldpcgen.models.channel.modem import Channel, esn0_offset
from ldpcgen.models.channel.modem_limits import equally_good, limit_of
from ldpcgen.models.channel.noise import EBN0_DIGITS, EBN0_RANGE
from ldpcgen.models.errors import InputError, require_range
from ldpcgen.models.link import Link

RATE_TOLERANCE = 0.01  # dependent rows raise a rate a little


@dataclass(frozen=True)
class Requirement:
    ebn0: float | None
    ber: float
    min_throughput_mbps: float | None
    max_latency_us: float | None
    rate: float | None
    target: Target
    device: str | None
    esn0: float | None = None
    """In place of `ebn0`."""
    channel: Channel | None = None
    max_area_mm2: float | None = None
    max_luts: int | None = None
    mode: int | None = None
    """The one that is judged, of a code with several."""

    def __post_init__(self) -> None:
        require_one_ratio(self.ebn0, self.esn0)
        require_range(self._noise_flag, self.ebn0 or self.esn0 or 0, *EBN0_RANGE)
        require_range("--ber", self.ber, 1e-15, 0.1)
        limits = {
            "--min-throughput": self.min_throughput_mbps,
            "--max-latency": self.max_latency_us,
            "--max-area": self.max_area_mm2,
            "--max-luts": self.max_luts,
        }
        for name, value in limits.items():
            require_range(name, 1 if value is None else value, 1e-6, 1e9)
        if self.target not in ("asic", "fpga"):
            raise InputError(f"--target is {self.target!r}; give asic or fpga.")
        if self.device and self.target == "asic":
            raise InputError("--device names an FPGA; leave it out, or give --target fpga.")
        if self.max_area_mm2 and self.target == "fpga":
            raise InputError("--max-area is in mm² of a chip; for an FPGA give --max-luts.")
        if self.max_luts and self.target == "asic":
            raise InputError("--max-luts is for an FPGA; give --target fpga too, or --max-area in mm².")
        if self.chip and not self.chip.capacity and (self.min_throughput_mbps or self.max_latency_us):
            raise InputError(f"{self.device} is not routed, so it has no clock to judge by; give another --device.")

    @property
    def chip(self) -> Device | None:
        return find_device(self.device) if self.device else None

    @property
    def _noise_flag(self) -> str:
        return "--ebn0" if self.esn0 is None else "--esn0"

    @property
    def point_text(self) -> str:
        noise = f"Eb/N0 = {self.ebn0:g} dB" if self.esn0 is None else f"Es/N0 = {self.esn0:g} dB"
        return f"{noise} in {self.channel.label}" if self.channel else noise

    def ebn0_at(self, rate: float) -> float:
        if self.esn0 is None:
            return self.ebn0 or 0.0
        return min(EBN0_RANGE[1], round(self.esn0 - esn0_offset(self.channel, rate), EBN0_DIGITS))

    def bpsk_ebn0_at(self, rate: float) -> float:
        """At which BPSK is as good, for the data of an energy figure."""
        return round(equally_good(self.ebn0_at(rate), rate, self.channel or Channel(), Channel()), EBN0_DIGITS)

    def link_of(self, core: Decoder) -> Link:
        return with_channel(core.link, self.channel, core.modes[0], core.llr_step)

    def takes_rate(self, rate: float) -> bool:
        return self.rate is None or abs(rate - self.rate) <= RATE_TOLERANCE

    def least_ebn0(self, rate: float) -> float:
        """Shannon's limit for the modulation. With errors allowed, fewer bits need to get through."""
        from scipy.special import entr

        kept = 1 - float((entr(self.ber) + entr(1 - self.ber)) / (2 * entr(0.5)))
        return limit_of(self.channel, rate * kept) + 10 * math.log10(kept)

    def require_possible(self, rate: float) -> None:
        if self.ebn0_at(rate) < (limit := self.least_ebn0(rate)):
            limit += 0 if self.esn0 is None else esn0_offset(self.channel, rate)
            raise InputError(
                f"{self.point_text} is beyond the Shannon limit: at rate {rate:.3g} no code reaches BER"
                f" {self.ber:g} below {limit:.2f} dB. Give a higher {self._noise_flag}."
            )

    def shortfall(self, throughput_mbps: float | None, latency_us: float | None, size: float) -> float:
        """The factor by which the worst of them misses; at most 1 if all are met. `size` is in mm² or LUTs."""
        return max(
            size / (self.max_area_mm2 or self.max_luts or math.inf),
            (self.min_throughput_mbps or 0) / (throughput_mbps or 1),
            (latency_us or 0) / (self.max_latency_us or math.inf),
        )


def parse_rate(rate: str | float | Fraction | None) -> float | None:
    if rate is None:
        return None
    try:
        value = float(Fraction(rate))
    except (ValueError, ZeroDivisionError, OverflowError):
        raise InputError(f"--rate is {rate!r}; write it as 3/4 or 0.75.") from None
    require_range("--rate", value, 0.01, 0.99)
    return value
