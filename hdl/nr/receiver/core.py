"""`nr-rx`: its options and its model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import ClassVar, Literal

import numpy as np

from ldpcgen.hdl.beats import BeatFormat
from ldpcgen.hdl.blocks.axi import Axi
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.hdl.frame_family import Answers
from ldpcgen.hdl.nr.decoder.timing import BlockTiming
from ldpcgen.hdl.nr.decoding import NrDecoding
from ldpcgen.hdl.nr.family import as_long_as, dense, no_answer
from ldpcgen.hdl.nr.receiver.plan import ReceiverPlan, harq_fields, status_fields
from ldpcgen.hdl.nr.receiver.top import nr_receiver
from ldpcgen.hdl.nr.transport import parameters
from ldpcgen.hdl.nr.transport.core import PORT_LANES, TransportCore
from ldpcgen.hdl.nr.transport.request import REQUEST_FIELDS, WORD_LANES
from ldpcgen.hdl.nr.transport.timing import sorting_cycles
from ldpcgen.hdl.options import option
from ldpcgen.models.arrays import Values
from ldpcgen.models.errors import InputError
from ldpcgen.models.frames import Frame
from ldpcgen.models.nr.link import TransportLink
from ldpcgen.models.nr.receiver import PAGE_VALUES, Process, Receiver, Reception, block_room, identity
from ldpcgen.models.nr.transmission import Transmission

MOST_PROCESSES, MOST_ROOM = 64, 1 << 24
START_CYCLES, TURN_CYCLES, LATENCY_CYCLES = 8, 30, 20  # of the control, beyond the data's own


@dataclass(frozen=True, kw_only=True)
class NrRx(TransportCore, NrDecoding):
    name: ClassVar[str] = "nr-rx"
    summary: ClassVar[str] = "5G NR receiver: rate recovery, HARQ, decoding and CRCs"
    partner: ClassVar[str] = "nr-tx"
    remembers: ClassVar[bool] = True
    presets: ClassVar = {
        "small": {"base_graph": 2, "max_z": 10, "lanes": 8, "iterations": 3, "llr_bits": 5, "processes": 3},
        "ecp5": {"target": "fpga", "depth": 10, "rule": "nms", "lanes": 32, "processes": 2},
    }

    processes: int = option(int, 16, "HARQ processes.", (1, MOST_PROCESSES))
    harq_values: int | None = option(
        int,
        None,
        "Soft values in the buffer of a process. If not given, those of the largest code block, or of --info-bits.",
        (PAGE_VALUES, MOST_ROOM),
    )
    harq_memory: Literal["on-chip", "axi"] = option(
        str, "on-chip", "Where the buffers are: in the core, or behind an AXI4 master port.", choices=("on-chip", "axi")
    )
    crc_stop: bool = option(bool, False, "Also stop as soon as a code block's CRC holds.")

    def check(self) -> None:
        super().check()
        if self.harq_values and self.harq_values % PAGE_VALUES:
            raise InputError(f"--harq-values is {self.harq_values}; give a multiple of {PAGE_VALUES}.")

    @property
    def _needed_room(self) -> int:
        return self.sending.segmentation.blocks * block_room(self.sending)

    @property
    def room(self) -> int:
        longest = -(-self.served.longest_block.sent_bits // PAGE_VALUES) * PAGE_VALUES
        return self.harq_values or max(longest, self._needed_room)

    @property
    def warnings(self) -> list[str]:
        if self.room >= self._needed_room or not self.info_bits:
            return super().warnings
        cramped = (
            f"A buffer of {self.room:,} values does not hold this transport block, so some of its code blocks"
            f" gain nothing from a retransmission; give --harq-values {self._needed_room}."
        )
        return [cramped, *super().warnings]

    @cached_property
    def plan(self) -> ReceiverPlan:
        decoder = self.decoder_plan(
            soft_output=False, lanes_in=WORD_LANES, lanes_out=WORD_LANES, checks_crc=True, stops_on_crc=self.crc_stop
        )
        return ReceiverPlan(
            decoder, self.lanes_in or PORT_LANES, self.lanes_out or PORT_LANES, self.processes, self.room
        )

    @property
    def memory_words(self) -> int:
        return self.plan.memory_words if self.harq_memory == "axi" else 0

    @cached_property
    def beat_in(self) -> BeatFormat:
        user = REQUEST_FIELDS + harq_fields(self.plan.process_bits, self.plan.iteration_bits)
        return dense(self.plan.lanes_in, self.llr_bits, user, self.sending.sent_bits)

    @cached_property
    def beat_out(self) -> BeatFormat:
        user = status_fields(self.plan.iteration_bits, self.harq_memory == "axi")
        return dense(self.plan.lanes_out, 1, user, self.sending.data_bits)

    @property
    def receiver(self) -> Receiver:
        return Receiver(self.model, self.room, self.crc_stop)

    def answer_all(self, inputs: Values) -> Answers:
        """Each is a first transmission. Its iterations are the most of any code block, and its checks the CRCs."""
        result = self.receiver.receive(Process(self.sending, len(inputs), self.room), self.sending, inputs)
        return Answers(result.bits, result.iterations.max(axis=1), result.crc_holds)

    def after_reset(self) -> Callable[[Frame], Frame]:
        return partial(self._respond, {})

    def respond(self, frame: Frame) -> Frame:
        """With all processes empty."""
        return self._respond({}, frame)

    def _respond(self, processes: dict[int, Process], frame: Frame) -> Frame:
        if not frame.ended:
            return no_answer(self.beat_out)
        asked, sent = self.beat_in.fields_of(frame.user[0]), self.transmission_asked(frame.user[0])
        process = processes.get(asked["process"]) if asked["retransmission"] else None
        process = process if process and process.rows[0] else None
        if sent is None or asked["process"] >= self.processes or (process and process.identity != identity(sent)):
            return self.beat_out.frame_of(np.zeros(1, np.uint8), self.beat_out.user_of(malformed=1, refused=1))
        process = processes[asked["process"]] = process or Process(sent, 1, self.room)
        values, wrong_length = as_long_as(frame, sent.coded_bits)
        return self._answer(sent, self.receiver.receive(process, sent, values[None], asked["iterations"]), wrong_length)

    def _answer(self, sent: Transmission, result: Reception, wrong_length: bool) -> Frame:
        beat, blocks = self.beat_out, sent.segmentation
        answer = beat.frame_of(result.bits[0])
        of_blocks = [
            beat.user_of(iterations=used, block_crc_holds=holds, unbuffered=not is_buffered, block=number)
            for number, (used, holds, is_buffered) in enumerate(
                zip(result.iterations[0], result.block_crc_holds[0], result.is_buffered, strict=True)
            )
        ]
        last_bits = np.minimum(np.arange(1, len(answer) + 1) * beat.lanes, blocks.info_bits) - 1
        answer.user[:] = np.take(of_blocks, last_bits // (blocks.block_bits - 24 * (blocks.blocks > 1)))
        answer.user[-1] |= beat.user_of(crc_holds=result.crc_holds[0], malformed=wrong_length)
        return answer

    @property
    def link(self) -> TransportLink:
        return TransportLink(transmissions=self.transmissions, quantiser=self.llr_quantiser, receiver=self.receiver)

    @property
    def _decoder_timing(self) -> BlockTiming:
        return BlockTiming(self.plan.decoder, self.code_block)

    def iteration_cycles(self, mode: int) -> int:
        return self._decoder_timing.iteration

    @property
    def _turn_cycles(self) -> int:
        return sorting_cycles(self.sending, -1, self.plan.lanes_in) + self._decoder_timing.loading + TURN_CYCLES

    @property
    def cycles_per_frame(self) -> int:
        """The slowest of sorting, decoding and sending."""
        blocks, sending = self.sending.segmentation.blocks, self.beat_out.sizes[0].beats
        sorting = parameters.CYCLES + START_CYCLES + blocks * self._turn_cycles
        if self.processes == 1:
            return parameters.CYCLES + blocks * self.latency_cycles + sending + TURN_CYCLES
        return max(sorting, blocks * self._decoder_timing.frame, sending)

    @property
    def latency_cycles(self) -> int:
        decoder = self._decoder_timing
        reviewing = -(-self.code_block.data_bits // self.code_block.z) * self.plan.decoder.slicing.cycles(
            self.code_block.z
        )
        return self._turn_cycles + decoder.latency - decoder.loading + reviewing + LATENCY_CYCLES

    @property
    def frame_gap_cycles(self) -> int:
        slowest = max(BlockTiming(self.plan.decoder, block).latency for block in self.served.slowest_blocks)
        return parameters.CYCLES + slowest + self.served.longest_block.sent_bits

    @property
    def startup_cycles(self) -> int:
        """The work RAM is cleared."""
        return self.plan.work_words

    @property
    def storage_bits(self) -> int:
        words = self.plan.work_words + self.plan.memory_words * (self.harq_memory == "on-chip")
        return self.plan.decoder.memory_bits + words * WORD_LANES * self.llr_bits

    def check_size(self) -> None:
        try:
            super().check_size()
        except InputError as error:
            raise InputError(f"{str(error).partition(';')[0]}; give --harq-memory axi, or fewer --processes.") from None

    @property
    def block_diagram(self) -> list[str]:
        return ["Sizes", "Deinterleaver\nWork RAM", "Combiner\nHARQ buffers", "Decoder\nBlock CRC", "Assembler\nCRC"]

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream, bus: Axi | None = None) -> Logic:
        return nr_receiver(clk, rst, source, sink, bus, self.plan)
