"""What all block decoders have in common: iterations, their status, and noisy stimuli."""

import math
from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ldpcgen.hdl.core import Decoder
from ldpcgen.hdl.frame_family import FrameFamily
from ldpcgen.hdl.options import option
from ldpcgen.hdl.qc.family import MALFORMED, BlockCore
from ldpcgen.hdl.qc.frames.family import BlockDecoderFrames
from ldpcgen.hdl.qc.frames.unloader import Gathering
from ldpcgen.hdl.shell import BeatFormat, UserField
from ldpcgen.models.arrays import Indices, Values, columns_of
from ldpcgen.models.block import quickly
from ldpcgen.models.block.decoders import BlockDecoder
from ldpcgen.models.block.link import BlockLink
from ldpcgen.models.block.rate_matching import RateMatching, whole_matching
from ldpcgen.models.channel.limits import amplitude_of_an_llr
from ldpcgen.models.channel.noise import Quantiser, full_scale
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.errors import require_range

MAX_ITERATIONS = 255
CHECKED_Z = 32  # large enough to behave as the others do, and quick


@dataclass(frozen=True, kw_only=True)
class BlockDecoderCore(BlockCore, Decoder):
    iterations: int = option(int, 10, "The most iterations, unless a frame asks for others.", (1, MAX_ITERATIONS))
    early_stop: bool = option(bool, True, "Stop as soon as every check holds.")

    @abstractmethod
    def model(self, mode: int = 0) -> BlockDecoder: ...

    @property
    def family(self) -> FrameFamily:
        return BlockDecoderFrames(self)

    @property
    def output_bits(self) -> int:
        """Of a lane: 1, or more for soft output."""
        return 1

    @property
    def beat_in(self) -> BeatFormat:
        limit = UserField("iterations", self.iterations.bit_length(), "The most iterations; 0 is the core's own limit.")
        return self._beat(map(self.sent_bits, self.codes), self.llr_bits, (*self.mode_field, limit))

    @property
    def beat_out(self) -> BeatFormat:
        used = UserField("iterations", self.iterations.bit_length(), "The iterations that made this result.")
        holds = UserField("checks_hold", 1, "The decisions meet every parity check.")
        lengths = (len(self.output_columns(code)) - self.bits_without_data for code in self.codes)
        return self._beat(lengths, self.output_bits, (used, holds, MALFORMED, *self.mode_field))

    def output_columns(self, code: BlockCode) -> Indices:
        return code.info_columns

    @property
    def wanted_llr_step(self) -> float:
        """What the arithmetic is made for. A core gives either this or `default_step`."""
        return self.whole.default_step / amplitude_of_an_llr(float(self.code.rate))

    @property
    def default_step(self) -> float:
        return self.step_for(self.wanted_llr_step)

    @property
    def step_of_format_1(self) -> float:
        return round(self.wanted_llr_step * amplitude_of_an_llr(float(self.code.rate)), 3)

    @property
    def largest_step(self) -> float:
        """In amplitude. At a low rate the wanted step can be so large that a clean sample counts for nothing."""
        return math.inf

    def step_for(self, llr_step: float, rate: float | None = None) -> float:
        """The amplitude of a step in log-likelihood ratio, at the noise in which a rate works: the first mode's."""
        return min(self.largest_step, round(llr_step * amplitude_of_an_llr(rate or self.rate), 3))

    def step_at(self, rate: float) -> float:
        if self.input_step or rate == self.rate:
            return self.quantiser.step
        return self.step_for(self.wanted_llr_step, rate)

    @property
    def llr_step(self) -> float:
        if self.input_step:
            return super().llr_step
        largest = self.largest_step / amplitude_of_an_llr(float(min(code.rate for code in self.codes)))
        return float(f"{min(self.wanted_llr_step, largest):.3g}")

    def port_cycles(self, gathering: Gathering) -> tuple[int, int]:
        """That the loader and the unloader need for a frame of the first mode."""
        loading = max(self.beat_in.sizes[0].beats, self.port_beats(self.beat_in, self.lanes_in)) + 2
        picks, sending = gathering.routines[0].length, self.port_beats(self.beat_out, self.lanes_out)
        if self.has_gearbox_out:  # at worst the gearbox runs dry while a short last beat is gathered
            sending += picks - self.beat_out.sizes[0].beats + 2
        return loading, max(picks + 3, sending)

    @property
    def link(self) -> BlockLink:
        return BlockLink(self.model(), self.matching(0), self.quantiser)

    def link_of(self, mode: int = 0, shorten: int = 0, puncture: int = 0) -> BlockLink:
        require_range("--mode", mode, 0, len(self.codes) - 1)
        link, matching = self.link, RateMatching(self.link_codes[mode], *self.unmatched(shorten, puncture)[1:])
        if matching == link.matching:
            return link
        quantiser: Quantiser = replace(self.quantiser, step=self.step_at(matching.rate))
        return replace(link, decoder=self.model(mode) if mode else link.decoder, matching=matching, quantiser=quantiser)

    @property
    def checked_modes(self) -> list[int]:
        """Modes that differ only in z and their shifts behave alike. Of long ones the extreme rates must do."""
        if self.hidden_forms:
            by_rate = sorted(range(len(self.codes)), key=lambda mode: (self.codes[mode].rate, self.codes[mode].n))
            return sorted({by_rate[0], by_rate[-1]})
        nearest_last = sorted(enumerate(self.codes), key=lambda each: -abs(each[1].z - CHECKED_Z))
        return sorted({(code.rate, code.circulants[:, :2].tobytes()): mode for mode, code in nearest_last}.values())

    @cached_property
    def _models(self) -> dict[int, BlockDecoder]:
        """Those that were asked for. Making one can take longer than a thousand frames in the kernel."""
        return {}

    def answers(self, mode: int, inputs: Values, request: int = 0, quick: bool = False) -> tuple[Values, Values]:
        if mode not in self._models:
            self._models[mode] = self.model(mode)
        code, model = self.codes[mode], self._models[mode]
        model = replace(model, iterations=request) if request else model
        values, columns = whole_matching(code).all_columns(inputs, 0), self.output_columns(code)
        if quick:
            decoded = quickly.decode_lanes(model, values, full_scale(self.llr_bits), columns[-1] + 1)
        else:
            decoded = model.decode(values)
        totals, limit = columns_of(decoded.totals, columns), full_scale(self.output_bits)
        outputs = np.clip(totals, -limit, limit).astype(np.int8) if limit else (totals < 0).view(np.uint8)
        return outputs, decoded.iterations | decoded.checks_hold.astype(np.int64) << self.iterations.bit_length()

    def filled(self, matching: RateMatching, inputs: Values) -> Values:
        if matching.is_whole:
            return inputs
        return columns_of(matching.all_columns(inputs, full_scale(self.llr_bits)), matching.code.sent_columns)

    def trimmed(self, matching: RateMatching, outputs: Values) -> Values:
        return columns_of(outputs, np.searchsorted(self.output_columns(matching.code), matching.data_columns))
