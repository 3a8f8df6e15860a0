"""The bit interleaver of ETSI EN 302 307-1, clause 5.3.3, and its reverse, a value a clock."""

from dataclasses import dataclass, replace

import numpy as np
from myhdl import always

from ldpcgen.hdl.beats import BeatFormat, UserField
from ldpcgen.hdl.blocks.expressions import and_, fitted, masked, mux, nonzero, not_, or_, plus
from ldpcgen.hdl.blocks.gates import connect, drive, ignored
from ldpcgen.hdl.blocks.memories import Access
from ldpcgen.hdl.blocks.numbers import difference, same, sum_of
from ldpcgen.hdl.blocks.pipeline import Pipeline, Stage
from ldpcgen.hdl.blocks.registers import Hold, delayed_flag, register_bank, registered
from ldpcgen.hdl.blocks.streams import Stream, skid_buffer
from ldpcgen.hdl.blocks.tables import looked_up
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, counter, flag, join, low, named, part, tied
from ldpcgen.hdl.dvb.intake import Taken, answer_of, counting, whole_frames
from ldpcgen.hdl.qc.narrow.encoder.input_banks import Banks, input_banks
from ldpcgen.hdl.stream_block import StreamBlock
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.dvb.standard import MODULATIONS, column_order, interleaving
from ldpcgen.models.frames import Frame

MODULATION = UserField("modulation", 4, "Bits of a symbol: 1 to 6, or 8. At the input 0 is the core's own.")
PLACE_BITS = 3
WRITE_STAGES, READ_STAGES = ["count", "look_up", "write"], ["count", "look_up", "read", "give"]
GAP_CYCLES, LATENCY_CYCLES = 4, 7  # beyond a frame's beats


@dataclass(frozen=True)
class Interleaver(StreamBlock):
    """From a codeword to its symbols. An illegal modulation is taken as 1."""

    codes: tuple[BlockCode, ...]
    ldpc_beat: BeatFormat
    """At the LDPC core's port."""
    own_bits: int
    """Of a symbol, in a frame that names no modulation."""
    hold: Hold
    reverses = False

    @property
    def beat_in(self) -> BeatFormat:
        return replace(self.ldpc_beat, user=(*self.ldpc_beat.user, MODULATION))

    @property
    def beat_out(self) -> BeatFormat:
        return replace(self.ldpc_beat, user=(MODULATION, *self.ldpc_beat.user))

    def symbol_bits(self, asked: int) -> int | None:
        return (asked or self.own_bits) if asked in (0, *MODULATIONS.values()) else None

    def respond(self, frame: Frame) -> Frame:
        taken = Taken.of(frame, self.beat_in)
        size = self.symbol_bits(taken.fields["modulation"])
        order, malformed = interleaving(self.codes[taken.mode], size or 1), taken.malformed or not size
        if self.reverses:
            return answer_of(self.beat_out, taken.values[:, np.argsort(order)], taken.fields, malformed)
        fields = taken.fields | {"modulation": size or 1, "malformed": taken.fields["malformed"] or malformed}
        return answer_of(self.beat_out, taken.values[:, order], fields)

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        # The encoder's tuser starts with its flag, and the mode must be lowest.
        user, mode_bits = source.marks()[1], self.ldpc_beat.mode_bits
        mode_first = join([part(user, 1, mode_bits), bit(user, 0), part(user, 1 + mode_bits, MODULATION.width)])
        return interleaver(clk, rst, replace(source, tuser=mode_first), sink, self)  # type: ignore[arg-type]

    @property
    def column_starts(self) -> list[tuple[int, ...]]:
        """By mode and then by the field `modulation`: where the column of each bit of a symbol starts."""
        sizes = [self.symbol_bits(asked) or 1 for asked in range(1 << MODULATION.width)]
        orders = [(code.n, column_order(code, size)) for code in self.codes for size in sizes]
        return [tuple(column * length // len(order) for column in order) for length, order in orders]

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
        return 2 * self.words * self.ldpc_beat.lane_bits

    @property
    def frames_inside(self) -> int:
        return 3

    @property
    def block_diagram(self) -> list[str]:
        return ["Deinterleaver" if self.reverses else "Interleaver"]


@dataclass(frozen=True)
class Deinterleaver(Interleaver):
    """From the values of the symbols to those of the codeword."""

    reverses = True

    @property
    def beat_out(self) -> BeatFormat:
        return self.ldpc_beat

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        return interleaver(clk, rst, source, sink, self)


@module(inline=True)
def symbol_counter(clk: Sig, restart: Sig, steps: Sig, last_place: Sig, place: Sig, symbol: Sig) -> Logic:
    """Goes through a frame's symbols, and through each one's bits."""

    @always(clk.posedge)
    def count() -> None:
        if restart:
            place.next = 0
            symbol.next = 0
        elif steps and place == last_place:
            place.next = 0
            symbol.next = symbol + 1
        elif steps:
            place.next = place + 1

    return count


def in_order(stage: Stage, restart: Net, steps: Net, plan: Interleaver) -> Logic:
    """The codeword's own order."""
    index = named("index", counter(plan.words))
    stage.put(index=index)
    stage.pipeline["look_up"].put(address=stage.pipeline["look_up"]["index"])
    return counting(stage.pipeline.clk, restart, steps, index)


def by_symbols(stage: Stage, restart: Net, steps: Net, mode: Net, asked: Net, plan: Interleaver) -> Logic:
    """Each bit of a symbol is the next one of its own column."""
    patterns, look_up = list(dict.fromkeys(plan.column_starts)), stage.pipeline["look_up"]
    pattern_bits = len(counter(len(patterns) - 1))
    last_places = [len(starts) - 1 for starts in plan.column_starts[: 1 << len(asked)]]
    place, symbol = named("place", bits(PLACE_BITS)), named("symbol", counter(plan.words))
    pattern = looked_up(join([asked, mode]), map(patterns.index, plan.column_starts), pattern_bits)
    stage.put(place=place, symbol=symbol, pattern=pattern)
    starts = [each[at % len(each)] for each in patterns for at in range(1 << PLACE_BITS)]
    start = looked_up(join([look_up["place"], look_up["pattern"]]), starts, len(symbol))
    look_up.put(address=plus(start, look_up["symbol"]))
    return symbol_counter(stage.pipeline.clk, restart, steps, looked_up(asked, last_places, PLACE_BITS), place, symbol)


@module
def frame_reader(
    clk: Sig,
    rst: Sig,
    banks: Banks,
    mode: Sig,
    modulation: Sig,
    too_long: Sig,
    user: Sig,
    sink: Stream,
    plan: Interleaver,
) -> Logic:
    """Sends the frame that a half of the RAM holds.

    mode, modulation: With the start: of the frame.
    too_long: With the start: a zero must follow it.
    user: With the start: its tuser.
    """

    def held(name: str, value: Net) -> Net:
        return named(f"held_{name}", registered(clk, banks.start, value))

    words, running, left = Stream.of(len(sink.tdata), len(user)), flag(), counter(plan.words)
    pipe = Pipeline(clk, READ_STAGES, rst=rst, advance=words.tready)
    count, read, give = pipe["count"], pipe["read"], pipe["give"]
    steps, ends = named("steps", and_(running, words.tready)), named("ends", same(left, 0))
    is_extra = and_(ends, held("too_long", too_long))
    count.put(running=running, ends=ends, reads=and_(running, not_(is_extra)))
    if plan.reverses:
        addressing = count.run(in_order, banks.start, steps, plan), ignored(modulation)
    else:
        addressing = (
            count.run(by_symbols, banks.start, steps, held("mode", mode), held("modulation", modulation), plan),
            [],
        )
    last = sum_of(len(left), looked_up(mode, [code.n - 1 for code in plan.codes], len(left)), too_long)
    following = mux(banks.start, last, difference(len(left), left, 1))
    address = plus(held("bank", banks.first_word), fitted(read["address"], len(banks.address)))
    is_busy = or_(*(pipe[name]["running"] for name in READ_STAGES))
    return (
        addressing,
        delayed_flag(clk, rst, or_(banks.start, and_(running, not_(and_(steps, ends)))), running),
        register_bank(clk, or_(banks.start, steps), following, left, Hold.ENABLE),
        connect(banks, is_idle=not_(is_busy), freed=banks.start, address=address),
        connect(banks, read=and_(words.tready, read["reads"])),
        connect(words, tdata=masked(give["reads"], banks.data), tvalid=give["running"], tlast=give["ends"]),
        connect(words, tuser=held("user", user)),
        skid_buffer(clk, rst, words, sink, plan.hold).named("output_buffer"),
    )


@module
def interleaver(clk: Sig, rst: Sig, source: Stream, sink: Stream, plan: Interleaver) -> Logic:
    """The RAM holds codewords. One half is written while the other is read, one of the two by symbols."""
    banks, pipe = Banks.of(plan.words, len(source.tdata)), Pipeline(clk, WRITE_STAGES, rst=rst)
    count, write, stored = pipe["count"], pipe["write"], flag()
    arriving, frame, guard = whole_frames(clk, rst, source, stored, banks.start, [code.n for code in plan.codes])
    count.put(stores=arriving.tvalid, stores_last=and_(arriving.tvalid, arriving.last), value=arriving.tdata)

    passing_bits, mode = len(frame.request) - MODULATION.width, low(frame.mode, plan.ldpc_beat.mode_bits)
    passing, asked = low(frame.request, passing_bits), part(frame.request, passing_bits, MODULATION.width)
    sizes = list(map(plan.symbol_bits, range(1 << len(asked))))
    malformed = named("malformed", or_(frame.malformed, looked_up(asked, [not size for size in sizes], None)))
    restart = named("restart", or_(rst, banks.start))
    if plan.reverses:
        addressing = count.run(by_symbols, restart, arriving.tvalid, frame.mode, asked, plan)
        too_long, user = malformed, join([mode, passing])
    else:
        addressing = count.run(in_order, restart, arriving.tvalid, plan)
        size = looked_up(asked, [size or 1 for size in sizes], len(asked))
        too_long, user = tied(False), join([size, or_(malformed, nonzero(passing)), mode])
    write_port = Access(write["stores"], fitted(write["address"], len(counter(plan.words - 1))), write["value"])
    return (
        guard,
        drive(arriving.tready, tied(True)),
        addressing,
        drive(stored, write["stores_last"]),
        input_banks(clk, rst, write_port, frame.ready, banks, plan.words, plan.hold),
        frame_reader(clk, rst, banks, frame.mode, asked, too_long, user, sink, plan),
    )
