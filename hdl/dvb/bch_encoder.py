"""The BCH encoder, a bit a clock."""

from dataclasses import dataclass

from ldpcgen.hdl.beats import BeatFormat, UserField
from ldpcgen.hdl.blocks.expressions import and_, masked, mux, not_, or_, xor
from ldpcgen.hdl.blocks.gates import connect, drive
from ldpcgen.hdl.blocks.numbers import counting, same, sum_of
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.streams import Stream, skid_buffer
from ldpcgen.hdl.blocks.tables import looked_up
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bit, bits, constant, counter, flag, join, low, named
from ldpcgen.hdl.dvb.stage_frames import Taken, answer_of
from ldpcgen.hdl.qc.narrow.loader import whole_frames
from ldpcgen.hdl.stream_block import StreamBlock
from ldpcgen.models.dvb.bch import Bch
from ldpcgen.models.frames import Frame, FrameSize

GAP_CYCLES = 1  # between frames, to read tuser


@module
def bch_encoder(clk: Sig, rst: Sig, source: Stream, sink: Stream, codes: tuple[Bch, ...], hold: Hold) -> Logic:
    """Passes a message on while it divides it by the generator, and then shifts the remainder out.

    sink: A malformed frame has a beat too many.
    """
    stored, freed = flag(), flag()
    message, frame, guard = whole_frames(clk, rst, source, stored, freed, [code.k for code in codes])
    word = Stream.of(1, len(sink.user))

    # A shorter remainder lies at the top of the register.
    width = max(code.parity_bits for code in codes)
    taps = [(code.generator << width - code.parity_bits) % (1 << width) for code in codes]
    remainder, generator = bits(width), named("generator", looked_up(frame.mode, taps, width))
    feedback = named("feedback", and_(message.taken, xor(bit(remainder, width - 1), message.tdata)))
    divided = xor(join([constant(1), low(remainder, width - 1)]), masked(feedback, generator))

    added = counter(max(code.zeros_before + code.parity_bits for code in codes))  # bits that are not the message's
    zeros = looked_up(frame.mode, [code.zeros_before for code in codes], len(added))
    last = looked_up(frame.mode, [code.zeros_before + code.parity_bits - 1 for code in codes], len(added))
    gives_parity = frame.ready
    gives_zeros = named("gives_zeros", and_(not_(gives_parity), not_(same(added, zeros))))
    adds, restarts = and_(word.taken, or_(gives_zeros, gives_parity)), named("restarts", or_(rst, freed))
    user = join([low(frame.mode, (len(codes) - 1).bit_length()), frame.request])
    return (
        guard,
        drive(message.tready, and_(word.tready, not_(gives_zeros))),
        drive(stored, and_(message.taken, message.last)),
        drive(freed, and_(word.taken, word.last)),
        register_bank(clk, or_(rst, word.taken), masked(not_(rst), divided), remainder, hold),
        counting(clk, restarts, adds, added),
        connect(
            word,
            tvalid=or_(message.tvalid, gives_parity),
            tdata=mux(gives_parity, join([bit(remainder, width - 1)]), masked(not_(gives_zeros), message.tdata)),
            tlast=and_(gives_parity, same(added, sum_of(len(added), last, frame.malformed))),
        ),
        drive(word.user, user),
        skid_buffer(clk, rst, word, sink, hold).named("output_buffer"),
    )


@dataclass(frozen=True)
class BchEncoder(StreamBlock):
    codes: tuple[Bch, ...]
    user: tuple[UserField, ...]
    """The mode, and whatever passes with it."""
    hold: Hold

    @property
    def beat_in(self) -> BeatFormat:
        return BeatFormat(1, 1, self.user, tuple(FrameSize(1, code.k) for code in self.codes))

    @property
    def beat_out(self) -> BeatFormat:
        return BeatFormat(1, 1, self.user, tuple(FrameSize(1, code.zeros_before + code.n) for code in self.codes))

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        return bch_encoder(clk, rst, source, sink, self.codes, self.hold)

    def respond(self, frame: Frame) -> Frame:
        taken = Taken.of(frame, self.beat_in)
        return answer_of(self.beat_out, self.codes[taken.mode].encode(taken.values), taken.fields, taken.malformed)

    @property
    def beats_per_cycle(self) -> float:
        beats = self.beat_out.sizes[0].beats
        return beats / (beats + GAP_CYCLES)

    @property
    def latency_cycles(self) -> int:
        return 1

    @property
    def storage_bits(self) -> int:
        return max(code.parity_bits for code in self.codes)

    @property
    def block_diagram(self) -> list[str]:
        return ["BCH encoder"]
