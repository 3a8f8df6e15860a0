"""The direct-form encoder: a period of past bits in addressed flip-flops, a pipelined XOR tree, and termination."""

from dataclasses import dataclass
from typing import ClassVar

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.gates import alias, any_of, by_phase, choose, ignored, xor_words
from ldpcgen.hdl.blocks.programs import table
from ldpcgen.hdl.blocks.registers import Hold, phase_ring
from ldpcgen.hdl.blocks.sequencers import phase_counter
from ldpcgen.hdl.blocks.stages import Stages
from ldpcgen.hdl.blocks.streams import Stream, stream_register
from ldpcgen.hdl.blocks.xor_networks import masked_parity
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, counter, flag, join, part, tied
from ldpcgen.hdl.pncc.encoder_frames import tail_inserter
from ldpcgen.hdl.pncc.family import PnccEncoderCore
from ldpcgen.hdl.serial.family import SerialCore
from ldpcgen.models.codes.pncc import BIT_DEGREE, PnccCode
from ldpcgen.models.termination import termination_of

IN_FLIGHT = 2  # parity bits that are not yet stored when the next information bit enters


def termination_masks(code: PnccCode) -> list[int]:
    """By phase, the stored bits whose XOR is the termination bit: a period of information, then one of parity."""
    termination, phases, masks = termination_of(code), code.phases, []
    for phase, law in enumerate(termination.laws):
        terms = {
            (stream, age)
            for age in range(1, phases)
            for stream, checks in enumerate(termination.checks[(phase - age) % phases])
            if (law & checks >> age).bit_count() % 2
        }
        for age in range(1, IN_FLIGHT + 1):
            if (1, age) in terms:  # the other bits of its check stand in for it
                terms ^= {(edge // BIT_DEGREE, age + row[phase - age]) for edge, row in enumerate(code.delays)}
        masks.append(sum(1 << stream * phases + (phase - age) % phases for stream, age in terms))
    return masks


@module
def history(clk: Sig, clear: Sig, write: Sig, value: Sig, phase: Sig, stored: Sig) -> Logic:
    """A flip-flop for each phase, which a one-hot ring selects."""

    @always(clk.posedge)
    def keep() -> None:
        if clear:
            stored.next = 0
        elif write:
            stored.next = stored | phase if value != 0 else stored & ~phase

    return phase_ring(clk, clear, write, phase), keep


@module
def termination_bit(clk: Sig, clear: Sig, step: Sig, ending: Sig, past: Sig, value: Sig, code: PnccCode) -> Logic:
    """The mask is read a step ahead, and only from a frame's last beat on, so it rests while data passes."""
    phase, mask, read, masks = counter(code.phases - 1), bits(len(past)), flag(), termination_masks(code)
    return (
        phase_counter(clk, clear, step, phase, code.phases),
        any_of(step, join([ending]), read),
        table(phase, mask, [*masks[1:], masks[0]], clk, read),
        masked_parity(past, mask, value),
    )


@module
def frame_in_flight(clk: Sig, clear: Sig, advance: Sig, step: Sig, store: Sig) -> Logic:
    """The last parity bits of a frame must not land in the cleared history of the next."""
    tapped, summed = flag(), flag()

    @always(clk.posedge)
    def follow() -> None:
        if clear or advance:
            tapped.next = step and not clear
            summed.next = tapped and not clear

    @always_comb
    def enable() -> None:
        store.next = summed and advance

    return follow, enable


@module
def serial_encoder(clk: Sig, rst: Sig, source: Stream, sink: Stream, code: PnccCode, tail_beats: int) -> Logic:
    """Three stages: the taps of this phase, their sums in pairs, and the parity bit."""
    coded = Stream.of(2, int(tail_beats > 0), framed=tail_beats > 0)
    stages, step, store, parity = Stages(clk, rst, coded.tready), flag(), flag(), bits(1)
    phase, parity_phase, past_info, past_parity = (bits(code.phases) for _ in range(4))
    logic: list[Logic] = []
    entering, clear, info = source, rst, source.tdata
    if tail_beats:
        entering, clear, info, ending, closing = Stream.of(1, user_bits=1), flag(), bits(1), flag(), bits(1)
        last, tail = entering.marks()
        logic += [
            tail_inserter(clk, rst, source, entering, clear, tail_beats),
            choose(bit(tail, 0), tied(True), source.tlast, ending),
            termination_bit(clk, clear, step, ending, join([past_info, past_parity]), closing, code),
            choose(bit(tail, 0), closing, entering.tdata, info),
            alias(stages.after(IN_FLIGHT, join([last, tail])), join(coded.marks())),
        ]
    taps, pairs = bits(4), bits(2)
    for index, edge in enumerate((1, 2, 4, 5)):
        past = past_info if edge < BIT_DEGREE else past_parity
        choices: dict[int, Net] = {
            now: part(past, (now - delay) % code.phases, 1) for now, delay in enumerate(code.delays[edge])
        }
        logic.append(by_phase(phase, choices, part(taps, index, 1)))
    logic += [
        alias(coded.tready, entering.tready),
        any_of(coded.tready, join([entering.tvalid]), step),
        history(clk, clear, step, info, phase, past_info),
        xor_words(stages.after(1, taps), pairs),
        xor_words(join([stages.after(1, pairs), stages.after(IN_FLIGHT, info)]), parity),
        frame_in_flight(clk, clear, coded.tready, step, store),
        history(clk, clear, store, parity, parity_phase, past_parity),
        alias(join([stages.after(IN_FLIGHT, info), parity]), coded.tdata),
        alias(stages.after(IN_FLIGHT, entering.tvalid), coded.tvalid),
        stream_register(clk, rst, coded, sink, Hold.ENABLE),
        ignored(parity_phase),
    ]
    return logic, stages.logic


@dataclass(frozen=True, kw_only=True)
class SerialEnc(SerialCore, PnccEncoderCore):
    name: ClassVar[str] = "serial-enc"
    summary: ClassVar[str] = "Convolutional encoder: a bit a clock, with all-phase termination (Brandon 3)"
    presets: ClassVar = {"small": {"code": "cc-18"}}

    def check(self) -> None:
        self.check_code("pncc-enc-v4")

    @property
    def latency_cycles(self) -> int:
        return IN_FLIGHT + 1

    @property
    def storage_bits(self) -> int:
        return 2 * self.code.phases

    @property
    def block_diagram(self) -> list[str]:
        termination = [f"Termination\n{self.tail_beats} beats"] if self.framing else []
        return [*termination, f"Past bits\n2 × {self.code.phases}", "XOR tree\n3 stages"]

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        return serial_encoder(clk, rst, source, sink, self.code, self.tail_beats)
