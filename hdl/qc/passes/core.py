"""What every decoder that works in passes is, before it gives its engine."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

from ldpcgen.hdl.blocks.memories import Ram
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.qc.decoder_family import BlockDecoderCore
from ldpcgen.hdl.qc.frames.loader import Intake
from ldpcgen.hdl.qc.frames.rams import Stripes
from ldpcgen.hdl.qc.frames.unloader import gathering, info_words
from ldpcgen.hdl.qc.passes.top import Pass, Passes, pass_decoder

CYCLES_BETWEEN_FRAMES = 2


@dataclass(frozen=True, kw_only=True)
class PassDecoderCore(BlockDecoderCore):
    """A core that gives only its engine and the cycles of a pass. A word is one circulant."""

    @abstractmethod
    def engine(self, clk: Sig, rst: Sig, at: Pass) -> Logic: ...

    @abstractmethod
    def pass_cycles(self, mode: int = 0) -> int: ...

    @property
    @abstractmethod
    def engine_bits(self) -> int:
        """That it stores."""

    @property
    def verdict_cycles(self) -> int:
        """Those by which the last pass is longer, if passes overlap."""
        return 0

    def check(self) -> None:
        super().check()
        if any(code.punctured for code in self.codes):
            raise self.refusal("it has punctured columns")

    @cached_property
    def passes(self) -> Passes:
        beat = self.whole.beat_in
        beats = tuple(size.beats for size in beat.sizes)
        intake = Intake(beats, beat.mode_bits, Hold.gated_on(self.target))
        words = max(len(info_words(code)) for code in self.codes)
        inputs, outputs = (Stripes(1, each, Ram.beside(intake.hold, in_blocks=True)) for each in (max(beats), words))
        sent = gathering(self.codes)
        return Passes(self.engine, intake, sent, self.llr_bits, inputs, outputs, self.iterations, self.early_stop)

    def iteration_cycles(self, mode: int) -> int:
        return self.pass_cycles(mode)

    def _decoding_cycles(self, mode: int) -> int:
        return (self.iterations + 1) * self.pass_cycles(mode) + self.verdict_cycles + CYCLES_BETWEEN_FRAMES

    @property
    def cycles_per_frame(self) -> int:
        return max(self._decoding_cycles(0), *self.port_cycles(self.passes.gathering))

    @property
    def latency_cycles(self) -> int:
        return self.passes.intake.words[0] + self._decoding_cycles(0) + self.passes.gathering.first_beat(0) + 5

    @property
    def frame_gap_cycles(self) -> int:
        return max(map(self._decoding_cycles, range(len(self.codes))))

    @property
    def storage_bits(self) -> int:
        return self.passes.memory_bits + self.engine_bits

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        return pass_decoder(clk, rst, source, sink, self.passes)
