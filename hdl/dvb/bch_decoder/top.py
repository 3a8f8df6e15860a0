"""How the BCH decoder's parts fit together. Each takes a bit a clock, and works on a frame of its own."""

from dataclasses import dataclass

from ldpcgen.hdl.beats import BeatFormat, UserField
from ldpcgen.hdl.blocks.expressions import and_, masked, mux, not_, or_, xor
from ldpcgen.hdl.blocks.gates import connect, drive, ignored
from ldpcgen.hdl.blocks.memories import Access, Ram, ram
from ldpcgen.hdl.blocks.numbers import at_most, counting, difference, less, same
from ldpcgen.hdl.blocks.pipeline import Pipeline
from ldpcgen.hdl.blocks.registers import Hold, delayed_flag, register_bank
from ldpcgen.hdl.blocks.streams import Stream, buffered, level_counter, skid_buffer
from ldpcgen.hdl.blocks.tables import looked_up
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bit, bits, counter, flag, join, low, named, part, tied, widened
from ldpcgen.hdl.dvb.bch_decoder.locator import error_locator
from ldpcgen.hdl.dvb.bch_decoder.plan import BchPlan
from ldpcgen.hdl.dvb.bch_decoder.search import COUNT_BITS, root_search
from ldpcgen.hdl.dvb.stage_frames import Taken, answer_of
from ldpcgen.hdl.qc.family import MALFORMED
from ldpcgen.hdl.stream_block import StreamBlock
from ldpcgen.models.frames import Frame, FrameSize

CORRECTED = UserField("corrected", COUNT_BITS, "The bits that BCH changed, those of its parity included.")
FAILED = UserField("failed", 1, "BCH found more errors than it can correct, and changed nothing.")
GAP_CYCLES, LATENCY_CYCLES = 4, 8  # beyond a word's beats


@module
def syndrome_sums(clk: Sig, rst: Sig, source: Stream, has_room: Sig, stores: Sig, sink: Stream, plan: BchPlan) -> Logic:
    """Evaluates a word at the roots of the generator, by Horner's rule.

    has_room: The queue can take a bit.
    stores: The bit that is taken is one of the message.
    sink: A beat has the syndromes 1 to 2t - 1.
    """
    mode, place = plan.mode_in(source.user), bits(plan.position_bits)
    first = looked_up(mode, [code.zeros_before for code in plan.codes], len(place))
    first_parity = looked_up(mode, [code.zeros_before + code.k for code in plan.codes], len(place))
    in_word = at_most(first, place) if any(code.zeros_before for code in plan.codes) else tied(True)
    adds, ends = named("adds", and_(source.taken, in_word)), and_(source.taken, source.last)
    # The field may come a bit late, since the sums are zero until then.
    field, clears = named("field", plan.field_of(plan.mode_in(sink.user))), named("clears", or_(rst, sink.taken))
    syndromes = [named(f"syndrome_{root}", bits(plan.width)) for root in range(1, 2 * plan.t)]
    entering = widened(source.tdata, plan.width)
    updated = join(xor(plan.times_power(each, root, field), entering) for root, each in enumerate(syndromes, 1))
    return (
        drive(source.tready, and_(has_room, not_(sink.tvalid))),
        drive(stores, and_(adds, less(place, first_parity))),
        counting(clk, clears, source.taken, place),
        register_bank(clk, or_(clears, adds), masked(not_(clears), updated), join(syndromes), plan.hold),
        register_bank(clk, or_(rst, source.taken), masked(not_(rst), source.user), sink.user, Hold.ENABLE),
        delayed_flag(clk, rst, or_(ends, and_(sink.tvalid, not_(sink.tready))), sink.tvalid),
        drive(sink.tdata, join(syndromes)),
        ignored(join([field, first])),
    )


@module
def message_queue(
    clk: Sig, rst: Sig, write: Sig, entering: Sig, has_room: Sig, read: Sig, leaving: Sig, plan: BchPlan
) -> Logic:
    """The messages wait here until their errors are known.

    write, entering: A bit comes in.
    has_room: One may.
    read: Of a message that is whole.
    leaving: From the next cycle until the next read.
    """
    depth = plan.queue_bits
    write_at, read_at, level = counter(depth - 1), counter(depth - 1), counter(depth)
    ports = Access(write, write_at, entering), Access(read, read_at, leaving)
    return (
        counting(clk, rst, write, write_at),
        counting(clk, rst, read, read_at),
        level_counter(clk, rst, write, read, level),
        drive(has_room, not_(bit(level, len(level) - 1))),
        ram(clk, write=ports[0], reads=[ports[1]], depth=depth, style=Ram.beside(plan.hold)).named("message_ram"),
    )


@module
def corrector(clk: Sig, rst: Sig, source: Stream, read: Sig, stored: Sig, sink: Stream, plan: BchPlan) -> Logic:
    """Sends a message, and inverts the bits at the errors' powers. The parity has the lowest powers.

    source: A beat has those from the highest down, and zeros; then their count, and a flag for failure.
    read: Takes a bit from the queue.
    stored: That bit, from the next cycle.
    """
    start, power, running = source.taken, bits(plan.position_bits), flag()
    errors, words = bits(plan.t * len(power)), Stream.of(1, len(sink.user))
    status_bits = len(source.user) - 1 - (len(plan.codes) - 1).bit_length()  # below `malformed` and the mode
    verdict = part(source.tdata, len(errors), COUNT_BITS + 1)
    user = join(
        [low(source.user, status_bits), verdict, part(source.user, status_bits, len(source.user) - status_bits)]
    )
    first_power = looked_up(plan.mode_in(source.user), [code.n - 1 for code in plan.codes], len(power))
    last_power = looked_up(plan.mode_in(words.user), [code.parity_bits for code in plan.codes], len(power))
    ends, is_wrong = named("ends", same(power, last_power)), named("is_wrong", same(power, low(errors, len(power))))
    later_errors = widened(part(errors, len(power), len(errors) - len(power)), len(errors))

    pipe = Pipeline(clk, ["read", "give"], rst=rst, advance=words.tready)
    pipe["read"].put(running=running, ends=ends, is_wrong=is_wrong)
    give, first_errors = pipe["give"], low(source.tdata, len(errors))
    return (
        drive(source.tready, not_(or_(running, give["running"]))),
        drive(read, and_(running, words.tready)),
        delayed_flag(clk, rst, or_(start, and_(running, not_(and_(read, ends)))), running),
        register_bank(
            clk, or_(start, read), mux(start, first_power, difference(len(power), power, 1)), power, Hold.ENABLE
        ),
        register_bank(clk, or_(start, and_(read, is_wrong)), mux(start, first_errors, later_errors), errors, plan.hold),
        register_bank(clk, start, user, words.user, Hold.ENABLE),
        connect(words, tdata=xor(stored, give["is_wrong"]), tvalid=give["running"], tlast=give["ends"]),
        skid_buffer(clk, rst, words, sink, plan.hold).named("output_buffer"),
    )


@module
def bch_decoder(clk: Sig, rst: Sig, source: Stream, sink: Stream, plan: BchPlan) -> Logic:
    """Corrects up to t bits of each word. One with more passes unchanged, and is flagged. Frames must be whole."""
    user_bits = len(source.user)
    word, buffer = buffered(clk, rst, source, plan.hold, "word")
    syndromes = Stream.of((2 * plan.t - 1) * plan.width, user_bits, framed=False)
    locator = Stream.of((plan.t + 1) * plan.width + plan.degree_bits, user_bits, framed=False)
    errors = Stream.of(plan.t * plan.position_bits + COUNT_BITS + 1, user_bits, framed=False)
    has_room, stores, read, stored = flag(), flag(), flag(), bits(1)
    return (
        buffer,
        syndrome_sums(clk, rst, word, has_room, stores, syndromes, plan),
        message_queue(clk, rst, stores, word.tdata, has_room, read, stored, plan),
        error_locator(clk, rst, syndromes, locator, plan),
        root_search(clk, rst, locator, errors, plan),
        corrector(clk, rst, errors, read, stored, sink, plan),
    )


@dataclass(frozen=True)
class BchDecoder(StreamBlock):
    plan: BchPlan
    ldpc_beat: BeatFormat
    """At the LDPC decoder's output."""

    @property
    def beat_in(self) -> BeatFormat:
        return self.ldpc_beat

    @property
    def beat_out(self) -> BeatFormat:
        user, first_flag = self.ldpc_beat.user, self.ldpc_beat.user.index(MALFORMED)
        sizes = tuple(FrameSize(1, code.k) for code in self.plan.codes)
        return BeatFormat(1, 1, (*user[:first_flag], CORRECTED, FAILED, *user[first_flag:]), sizes)

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        return bch_decoder(clk, rst, source, sink, self.plan)

    def respond(self, frame: Frame) -> Frame:
        taken = Taken.of(frame, self.beat_in)
        result = self.plan.codes[taken.mode].decode(taken.values)
        verdict = {"corrected": int(result.counts[0]), "failed": int(result.failed[0])}
        return answer_of(self.beat_out, result.messages, taken.fields | verdict)

    @property
    def beats_per_cycle(self) -> float:
        return self.plan.codes[0].k / (self.beat_in.sizes[0].beats + GAP_CYCLES)

    @property
    def latency_cycles(self) -> int:
        """Of a word with errors."""
        return self.beat_in.sizes[0].beats + self.plan.solving_cycles(0) + self.plan.codes[0].n + LATENCY_CYCLES

    @property
    def storage_bits(self) -> int:
        return self.plan.queue_bits

    @property
    def frames_inside(self) -> int:
        return 6

    @property
    def block_diagram(self) -> list[str]:
        return ["BCH decoder"]
