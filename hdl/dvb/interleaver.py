"""The bit interleaver of ETSI EN 302 307-1, clause 5.3.3, a bit a clock."""

from dataclasses import dataclass, replace

from ldpcgen.hdl.beats import BeatFormat
from ldpcgen.hdl.blocks.expressions import and_, equal, not_, or_, plus
from ldpcgen.hdl.blocks.gates import connect, drive
from ldpcgen.hdl.blocks.memories import Access
from ldpcgen.hdl.blocks.numbers import counting
from ldpcgen.hdl.blocks.pipeline import Pipeline
from ldpcgen.hdl.blocks.registers import Hold, delayed_flag, registered
from ldpcgen.hdl.blocks.streams import Stream, skid_buffer
from ldpcgen.hdl.blocks.tables import looked_up
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, counter, flag, join, named, part, widened
from ldpcgen.hdl.dvb.modulation import MODULATION, column_starts, symbol_sizes
from ldpcgen.hdl.dvb.stage_frames import Taken, answer_of
from ldpcgen.hdl.qc.narrow.encoder.input_banks import Banks, input_banks
from ldpcgen.hdl.stream_block import StreamBlock
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.dvb.standard import interleaving
from ldpcgen.models.frames import Frame

PLACE_BITS = 3
STAGES = ["count", "look_up", "read", "give"]
GAP_CYCLES, LATENCY_CYCLES = 4, 5  # beyond a frame's beats


@dataclass(frozen=True)
class Interleaver(StreamBlock):
    """From a codeword to its symbols. Frames must be whole."""

    codes: tuple[BlockCode, ...]
    ldpc_beat: BeatFormat
    """At the LDPC encoder's output: `malformed`, and the mode."""
    own_bits: int
    """Of a symbol, in a frame that names no modulation."""
    hold: Hold

    @property
    def beat_in(self) -> BeatFormat:
        return replace(self.ldpc_beat, user=(*self.ldpc_beat.user, MODULATION))

    @property
    def beat_out(self) -> BeatFormat:
        return replace(self.ldpc_beat, user=(MODULATION, *self.ldpc_beat.user))

    def respond(self, frame: Frame) -> Frame:
        taken = Taken.of(frame, self.beat_in)
        size = symbol_sizes(self.own_bits)[taken.fields["modulation"]]
        fields = taken.fields | {"modulation": size or 1, "malformed": taken.fields["malformed"] or not size}
        return answer_of(self.beat_out, taken.values[:, interleaving(self.codes[taken.mode], size or 1)], fields)

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        return interleaver(clk, rst, source, sink, self)

    @property
    def words(self) -> int:
        return max(code.n for code in self.codes)

    @property
    def beats_per_cycle(self) -> float:
        return self.codes[0].n / (self.codes[0].n + GAP_CYCLES)

    @property
    def latency_cycles(self) -> int:
        return self.codes[0].n + LATENCY_CYCLES

    @property
    def storage_bits(self) -> int:
        return 2 * self.words

    @property
    def frames_inside(self) -> int:
        return 3

    @property
    def block_diagram(self) -> list[str]:
        return ["Interleaver"]


@module
def symbol_reader(clk: Sig, rst: Sig, banks: Banks, user: Sig, sink: Stream, plan: Interleaver) -> Logic:
    """Sends the frame that a half of the RAM holds. Each bit of a symbol is the next one of its own column.

    user: With the start: the frame's tuser, as it came in.
    """

    def held(name: str, value: Net) -> Net:
        return named(name, registered(clk, banks.start, value))

    mode_bits, sizes = plan.ldpc_beat.mode_bits, symbol_sizes(plan.own_bits)
    mode, asked = part(user, 1, mode_bits), part(user, 1 + mode_bits, MODULATION.width)
    cases = [(code.n, column_starts(code, size or 1)) for code in plan.codes for size in sizes]
    patterns = list(dict.fromkeys(cases))
    pattern = held(
        "pattern", looked_up(join([asked, mode]), map(patterns.index, cases), len(counter(len(patterns) - 1)))
    )
    size = looked_up(asked, [size or 1 for size in sizes], len(asked))
    malformed = or_(bit(user, 0), looked_up(asked, [not size for size in sizes], None))

    words, running = Stream.of(1, len(sink.user)), flag()
    place, symbol = named("place", bits(PLACE_BITS)), named("symbol", counter(plan.words - 1))
    last_place = looked_up(pattern, [len(starts) - 1 for _, starts in patterns], len(place))
    last_symbol = looked_up(pattern, [length // len(starts) - 1 for length, starts in patterns], len(symbol))
    steps, ends_symbol = named("steps", and_(running, words.tready)), named("ends_symbol", equal(place, last_place))

    pipe = Pipeline(clk, STAGES, rst=rst, advance=words.tready)
    count, look_up, read, give = (pipe[name] for name in STAGES)
    count.put(running=running, ends=and_(ends_symbol, equal(symbol, last_symbol)), symbol=symbol)
    by_place = [starts[at % len(starts)] for _, starts in patterns for at in range(1 << PLACE_BITS)]
    count.put(start=looked_up(join([place, pattern]), by_place, len(symbol)))
    in_frame = widened(plus(look_up["start"], look_up["symbol"]), len(banks.address))
    look_up.put(address=plus(held("bank", banks.first_word), in_frame))
    return (
        delayed_flag(clk, rst, or_(banks.start, and_(running, not_(and_(steps, count["ends"])))), running),
        counting(clk, or_(banks.start, and_(steps, ends_symbol)), steps, place),
        counting(clk, banks.start, and_(steps, ends_symbol), symbol),
        connect(banks, is_idle=not_(or_(*(pipe[name]["running"] for name in STAGES))), freed=banks.start),
        connect(banks, read=and_(words.tready, read["running"]), address=read["address"]),
        connect(words, tdata=banks.data, tvalid=give["running"], tlast=give["ends"]),
        connect(words, tuser=held("status", join([size, malformed, mode]))),
        skid_buffer(clk, rst, words, sink, plan.hold).named("output_buffer"),
    )


@module
def interleaver(clk: Sig, rst: Sig, source: Stream, sink: Stream, plan: Interleaver) -> Logic:
    """One half of a RAM takes a codeword while the other is read by symbols."""
    banks, index, is_loaded = Banks.of(plan.words, 1), counter(plan.words - 1), flag()
    ends = and_(source.taken, source.last)
    return (
        drive(source.tready, not_(is_loaded)),
        counting(clk, or_(rst, ends), source.taken, index),
        delayed_flag(clk, rst, or_(ends, and_(is_loaded, not_(banks.start))), is_loaded),
        input_banks(clk, rst, Access(source.taken, index, source.tdata), is_loaded, banks, plan.words, plan.hold),
        symbol_reader(clk, rst, banks, named("user", registered(clk, ends, source.user)), sink, plan),
    )
