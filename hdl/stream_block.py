"""Hardware between two streams, with its own model. A core is one, and so is each link of a chain."""

from abc import ABC, abstractmethod

from ldpcgen.hdl.beats import BeatFormat
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.models.frames import Frame


class StreamBlock(ABC):
    @property
    @abstractmethod
    def beat_in(self) -> BeatFormat:
        """The data path's own input, before any gearbox."""

    @property
    @abstractmethod
    def beat_out(self) -> BeatFormat: ...

    @abstractmethod
    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        """The hardware, between streams of `beat_in` and `beat_out`."""

    @abstractmethod
    def respond(self, frame: Frame) -> Frame:
        """The bit-true model: what the data path gives for a frame."""

    @property
    @abstractmethod
    def beats_per_cycle(self) -> float:
        """Output beats of the data path a cycle, in a steady state."""

    @property
    @abstractmethod
    def latency_cycles(self) -> int:
        """From the first input handshake to the first output beat, without a gearbox."""

    @property
    @abstractmethod
    def storage_bits(self) -> int:
        """Bits of data that the data path stores, control and stream stages aside."""

    @property
    @abstractmethod
    def block_diagram(self) -> list[str]:
        """The data path's stages in order, for the datasheet."""

    @property
    def frames_inside(self) -> int:
        """The most frames that it holds, whole or in part."""
        return 2
