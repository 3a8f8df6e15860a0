"""The pair of cores under test, and the sizes that the tester takes from them."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ldpcgen.fpga.prototype.alias_noise import RANDOM_BITS
from ldpcgen.fpga.prototype.registers import MAGIC
from ldpcgen.hdl.blocks.tausworthe import WORD
from ldpcgen.hdl.catalog import CoreLike, default_core, make_core, make_decoder, make_for_fpga, usual_partner
from ldpcgen.hdl.core import Core, Decoder
from ldpcgen.hdl.nr.decoder.core import NrDec
from ldpcgen.hdl.options import configure
from ldpcgen.hdl.qc.family import BlockCore
from ldpcgen.hdl.qc.tdmp.core import TdmpDec
from ldpcgen.models.channel.noise import Quantiser
from ldpcgen.models.errors import InputError
from ldpcgen.models.link import Link
from ldpcgen.models.nr.link import NrLink

FPGA_ENCODERS = {"pncc": "pncc-enc-shift"}  # flip-flops are free there, and wide multiplexers are not
FRAMES_IN_FLIGHT = 6  # in the buffers of a block encoder and decoder
SLACK_BEATS = 32  # in the channel and the gearboxes


@dataclass(frozen=True, eq=False)
class Pair:
    """The encoder's ports are as wide as the decoder's, for each of its streams."""

    encoder: Core
    decoder: Decoder
    mode: int = 0
    """That the sizes of frames are for. The hardware has all modes."""

    @classmethod
    def of(cls, core: CoreLike, partner: CoreLike | None = None, **options: Any) -> "Pair":
        """`options` are those of `core`, which may be either of the two."""
        first = make_for_fpga(core, **options)
        on_fpga = FPGA_ENCODERS.get(first.code.kind) if isinstance(first, Decoder) else None
        second = make_core(partner or on_fpga or usual_partner(first), target="fpga", **first.partner_options)
        encoder, decoder = (second, first) if isinstance(first, Decoder) else (first, second)
        if isinstance(encoder, Decoder):
            raise InputError(f"{encoder.name} is a decoder too; give --partner {default_core('encoder', first.code)}.")
        if first is encoder and encoder.beat_in.sizes:
            decoder = make_decoder(decoder, lanes_in=encoder.lanes_out, lanes_out=encoder.lanes_in)
        decoder = make_decoder(decoder, **_port_lanes(make_decoder(decoder)))
        if encoder.beat_streams == 1:
            encoder = make_core(encoder, lanes_in=decoder.port_out.lanes, lanes_out=decoder.port_in.lanes)
        return cls(encoder, decoder)

    def __post_init__(self) -> None:
        if self.decoder.port_out.soft:
            raise InputError("The tester compares decided bits; leave out --soft-output.")
        if isinstance(self.decoder, TdmpDec) and self.decoder.codes[0].info_columns[-1] >= self.frame_bits:
            raise InputError(
                f"The tester takes the first bits that {self.decoder.name} gives for the information, and those of"
                f" {self.decoder.code.name} lie elsewhere; use qc-dec-layered."
            )
        if self.decoder.memory_words:
            raise InputError("The tester has no memory for an AXI4 port; leave out --harq-memory axi.")
        if isinstance(self.decoder, NrDec) and self.decoder.interleaves:
            raise InputError(
                f"{self.decoder.name} has no rate matching of its own; give nr-rx, or --code and --fillers."
            )
        if (self.encoder.partner or self.decoder.partner) and self.encoder.partner != self.decoder.name:
            raise InputError(
                f"{self.encoder.name} and {self.decoder.name} differ in their frames; leave out --partner."
            )
        if self.streams > 1 and any(
            core.has_gearbox_in or core.has_gearbox_out for core in (self.encoder, self.decoder)
        ):
            raise InputError(
                f"A gearbox would mix up the streams of {self.encoder.name}; leave out --lanes-in and --lanes-out."
            )
        if self.encoder.top_name == self.decoder.top_name:
            raise InputError(f"Both cores are named {self.decoder.top_name}; give another --top.")
        for bits, lanes in ((self.frame_bits, self.data_lanes), (self.coded_bits, self.channel_lanes)):
            if not self.is_block and bits % lanes:
                raise InputError(f"A segment of {bits} bits is no whole number of beats of {lanes}; give other lanes.")

    @cached_property
    def in_modes(self) -> tuple["Pair", ...]:
        """Those that both cores have. A 5G core's blocks are no modes."""
        has_modes = isinstance(self.decoder, BlockCore) and self.encoder.modes == self.decoder.modes
        return tuple(replace(self, mode=mode) for mode in range(len(self.decoder.modes) if has_modes else 1))

    @cached_property
    def link(self) -> Link:
        return self.decoder.link_of(self.mode) if self.mode else self.decoder.link

    @property
    def rate(self) -> float:
        sent, information = self.decoder.sent_and_information_bits(self.mode)
        return information / sent if self.mode else self.decoder.rate

    @property
    def quantiser(self) -> Quantiser:
        own = self.decoder.quantiser
        return replace(own, step=self.decoder.step_at(self.rate)) if self.mode else own

    @property
    def takes_llrs(self) -> bool:
        """Else the decoder takes samples, with one step at every Eb/N0."""
        return isinstance(self.link, NrLink)

    def quantiser_at(self, sigma: float) -> Quantiser:
        """Of the samples. A sample's log-likelihood ratio is 2 / σ² times it."""
        if self.takes_llrs:
            return replace(self.quantiser, step=self.decoder.llr_step * sigma**2 / 2)
        return self.quantiser

    @property
    def warnings(self) -> list[str]:
        found = []
        if (modulation := self.decoder.options.get("modulation") or "bpsk") != "bpsk":
            found.append(
                f"The cores interleave for {modulation}, but the tester's channel is BPSK. Its error rates are not"
                f" those of {modulation}, which `ldpcgen ber` gives."
            )
        if isinstance(self.link, NrLink) and len(self.link.transmissions) > 1:
            found.append("The tester sends only the first --rv. `ldpcgen ber` measures retransmissions.")
        return found

    @property
    def is_block(self) -> bool:
        """Else the cores run one endless stream, which is counted in segments."""
        return bool(self.decoder.beat_in.sizes)

    @property
    def streams(self) -> int:
        """If the encoder has several, each gets a share of the data, and the XOR of their codewords is sent."""
        return self.encoder.beat_streams

    @property
    def data_lanes(self) -> int:
        return self.decoder.port_out.lanes

    @property
    def channel_lanes(self) -> int:
        return self.decoder.port_in.lanes

    @cached_property
    def frame_bits(self) -> int:
        return self.decoder.sent_and_information_bits(self.mode)[1] if self.mode else self.decoder.link.frame_bits

    @property
    def coded_bits(self) -> int:
        if self.is_block:
            return self.decoder.beat_in.sizes[self.mode].length
        return round(self.frame_bits / self.decoder.rate)

    @property
    def data_beats(self) -> int:
        return -(-self.frame_bits // self.data_lanes)

    @property
    def coded_beats(self) -> int:
        return -(-self.coded_bits // self.channel_lanes)

    @property
    def decided_beats(self) -> int:
        """More than `data_beats` if the decoder gives the parity too."""
        return -(-self.coded_bits // self.data_lanes) if isinstance(self.decoder, TdmpDec) else self.data_beats

    @property
    def frame_cycles(self) -> float:
        """For any but the first mode, a bound."""
        return self.coded_beats + self.quiet_cycles if self.mode else self.frame_bits / self.info_bits_per_cycle

    @property
    def margin_frames(self) -> int:
        """Of a stream: sent before and after those that count, for the start to die away and to push the end out."""
        return 0 if self.is_block else -(-self.beats_in_flight // self.data_beats)

    @property
    def beats_in_flight(self) -> int:
        if self.is_block:
            return FRAMES_IN_FLIGHT * max(each.data_beats for each in self.in_modes)
        groups = self.decoder.latency_cycles + self.encoder.latency_cycles + SLACK_BEATS
        return groups * -(-self.decoder.beat_out.lanes // self.data_lanes)

    @property
    def quiet_cycles(self) -> int:
        """After so long without a handshake, nothing more will come."""
        waits = (core.latency_cycles + core.frame_gap_cycles for core in (self.encoder, self.decoder))
        return 2 * sum(waits) + self.decoder.startup_cycles + SLACK_BEATS

    @property
    def data_generators(self) -> int:
        return -(-self.data_lanes // WORD)

    @property
    def noise_generators(self) -> int:
        return -(-self.channel_lanes * RANDOM_BITS // WORD)

    @property
    def lfsr_lanes(self) -> int:
        return max(self.data_lanes, self.channel_lanes)

    @property
    def signature_bytes(self) -> int:
        """Each beat is filled with zeros to this length. A channel value takes `llr_bits`."""
        return -(-max(self.data_lanes, self.channel_lanes * self.decoder.llr_bits) // 8)

    @property
    def info_bits_per_cycle(self) -> float:
        """The tester uses one HARQ process."""
        decoder = configure(self.decoder, processes=1) if self.decoder.remembers else self.decoder
        return min(self.encoder.info_bits_per_cycle, decoder.info_bits_per_cycle)

    @cached_property
    def identity(self) -> int:
        texts = [text for core in (self.encoder, self.decoder) for text in core.design.files.values()]
        described = f"{MAGIC}{self.in_modes[0].frame_bits}{''.join(texts)}"
        return int.from_bytes(hashlib.sha256(described.encode()).digest()[:4], "big")


def _port_lanes(decoder: Decoder) -> dict[str, int | None]:
    """A block decoder needs few values a cycle, and each lane of noise costs logic. Twice its rate will do."""
    if not decoder.beat_in.sizes:
        return {}
    values_per_cycle = decoder.info_bits_per_cycle / decoder.rate
    lanes = min(decoder.beat_in.lanes, 1 << int(2 * values_per_cycle).bit_length())
    return {"lanes_in": decoder.lanes_in or lanes, "lanes_out": decoder.lanes_out or lanes}
