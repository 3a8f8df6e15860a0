"""The direct-form encoder: a period of past bits in addressed flip-flops, a pipelined XOR tree, and termination."""

from dataclasses import dataclass
from typing import ClassVar

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import and_, mux, or_, xor
from ldpcgen.hdl.blocks.gates import connect, drive, ignored, of_phase
from ldpcgen.hdl.blocks.pipeline import Pipeline, Stage
from ldpcgen.hdl.blocks.registers import Hold, phase_ring
from ldpcgen.hdl.blocks.sequencers import phase_counter
from ldpcgen.hdl.blocks.streams import Stream, stream_register
from ldpcgen.hdl.blocks.tables import rom_entry
from ldpcgen.hdl.blocks.xor_networks import masked_parity
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, counter, flag, join, part
from ldpcgen.hdl.pncc.family import PnccEncoderCore
from ldpcgen.hdl.pncc.frames.encoder import tail_inserter
from ldpcgen.hdl.serial.banks import CHECKED_EDGES
from ldpcgen.hdl.serial.family import SerialCore
from ldpcgen.models.codes.pncc import BIT_DEGREE, PnccCode
from ldpcgen.models.pncc.termination import termination_of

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
    """A flip-flop for each phase, which a one-hot ring selects.

    write: Store `value`, and go to the next phase.
    clear: Start a frame.
    value: A bit.
    phase: One-hot.
    stored: The latest bit of each phase.
    """

    @always(clk.posedge)
    def keep() -> None:
        if clear:
            stored.next = 0
        elif write:
            stored.next = stored | phase if value != 0 else stored & ~phase

    return phase_ring(clk, clear, write, phase), keep


@module
def termination_bit(clk: Sig, clear: Sig, step: Sig, ending: Sig, past: Sig, value: Sig, code: PnccCode) -> Logic:
    """The mask is read a step ahead, and only from a frame's last beat on, so it rests while data passes.

    clear: Start a frame.
    step: A bit enters.
    ending: It is the frame's last, or of its tail.
    past: A period of information bits, then one of parity bits.
    value: The information bit that takes the encoder towards its zero state.
    """
    phase, masks = counter(code.phases - 1), termination_masks(code)
    mask = rom_entry("termination_masks", clk, phase, [*masks[1:], masks[0]], len(past), read=and_(step, ending))
    return phase_counter(clk, clear, step, phase, code.phases), masked_parity(past, mask, value)


@module(inline=True)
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


def pick_taps(stage: Stage, phase: Net, past_info: Net, past_parity: Net, code: PnccCode) -> Logic:
    """The four earlier bits of this phase's check."""
    taps = []
    for edge in CHECKED_EDGES:
        past = past_info if edge < BIT_DEGREE else past_parity
        choices = {now: part(past, (now - delay) % code.phases, 1) for now, delay in enumerate(code.delays[edge])}
        taps.append(of_phase(phase, choices))
    stage.put(bit=taps)
    return []


def sum_pairs(stage: Stage) -> Logic:
    """The first level of the XOR tree."""
    taps = stage.each("bit", len(CHECKED_EDGES))
    stage.put(pair=[xor(taps[0], taps[2]), xor(taps[1], taps[3])])
    return []


def give_parity(stage: Stage, parity: Net, coded: Stream) -> Logic:
    """The parity bit makes the check even."""
    marks = [] if coded.tlast is None else drive(join(coded.marks()), stage["marks"])
    return (
        drive(parity, xor(*stage.each("pair", 2), stage["info"])),
        connect(coded, tdata=join([stage["info"], parity]), tvalid=stage["valid"]),
        marks,
    )


@module
def serial_encoder(clk: Sig, rst: Sig, source: Stream, sink: Stream, code: PnccCode, tail_beats: int) -> Logic:
    """Three stages: the taps of this phase, their sums in pairs, and the parity bit."""
    coded = Stream.of(2, int(tail_beats > 0), framed=tail_beats > 0)
    pipe = Pipeline(clk, ["tap", "sum", "output"], rst=rst, advance=coded.tready)
    phase, parity_phase, past_info, past_parity = (bits(code.phases) for _ in range(4))
    entering, clear = (Stream.of(1, user_bits=1), flag()) if tail_beats else (source, rst)
    step, store, parity, info = and_(coded.tready, entering.tvalid), flag(), bits(1), source.tdata
    logic: list[Logic] = []
    if tail_beats:
        (last, tail), closing_bit, past = entering.marks(), bits(1), join([past_info, past_parity])
        logic += [
            tail_inserter(clk, rst, source, entering, restart=clear, tail_beats=tail_beats),
            termination_bit(clk, clear, step, ending=or_(tail, source.last), past=past, value=closing_bit, code=code),
        ]
        info = mux(tail, closing_bit, entering.tdata)
        pipe["tap"].put(marks=join([last, tail]))
    pipe["tap"].put(valid=entering.tvalid, info=info)
    return (
        logic,
        drive(entering.tready, coded.tready),
        history(clk, clear, write=step, value=info, phase=phase, stored=past_info).named("info_history"),
        pipe["tap"].run(pick_taps, phase, past_info, past_parity, code),
        pipe["sum"].run(sum_pairs),
        pipe["output"].run(give_parity, parity, coded),
        frame_in_flight(clk, clear, advance=coded.tready, step=step, store=store),
        history(clk, clear, write=store, value=parity, phase=parity_phase, stored=past_parity).named("parity_history"),
        stream_register(clk, rst, coded, sink, Hold.ENABLE).named("output_register"),
        ignored(parity_phase),
    )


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
