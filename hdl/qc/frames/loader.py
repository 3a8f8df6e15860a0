"""Takes a frame into a RAM, word by word, and notes what is wrong with it."""

from dataclasses import dataclass

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.blocks.memories import two_banks
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.streams import Stream, stream_register
from ldpcgen.hdl.blocks.tables import looked_up
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, constant, counter, flag, low, part, widened


@dataclass(frozen=True)
class Intake:
    words: tuple[int, ...]
    """Of a frame, in each mode."""
    mode_bits: int
    hold: Hold


@dataclass(frozen=True, eq=False)
class Loaded:
    """A whole frame is in the RAM."""

    ready: Sig
    """A whole frame is in the RAM."""
    mode: Sig
    """The mode of the frame in the RAM."""
    malformed: Sig
    """It was too short or too long, or its mode is unknown."""
    words: Sig
    """How many words came. The others count as zero."""
    request: Sig
    """What the first beat's tuser had above the mode."""

    @classmethod
    def of(cls, intake: Intake, request_bits: int = 1) -> "Loaded":
        return cls(flag(), counter(len(intake.words) - 1), flag(), counter(max(intake.words)), bits(request_bits))


@module(inline=True)
def load_control(
    clk: Sig,
    rst: Sig,
    valid: Sig,
    last: Sig,
    mode: Sig,
    request: Sig,
    freed: Sig,
    taken: Sig,
    write: Sig,
    loaded: Loaded,
    intake: Intake,
) -> Logic:
    """A cycle to read tuser, then the frame. What comes after its full length is dropped, up to tlast."""
    filling, dropping = flag(), flag()
    known = looked_up(mode, [each < len(intake.words) for each in range(1 << len(mode))], None)
    last_word = looked_up(loaded.mode, [each - 1 for each in intake.words], len(loaded.words))

    @always_comb
    def accept() -> None:
        write.next = filling and valid
        taken.next = dropping or filling

    @always(clk.posedge)
    def step() -> None:
        if rst:
            filling.next = False
            dropping.next = False
            loaded.ready.next = False
        elif loaded.ready:
            loaded.ready.next = not freed
        elif dropping:
            dropping.next = not (valid and last)
            loaded.ready.next = valid and last
        elif valid and not filling:
            filling.next = True
            loaded.mode.next = mode if known else 0
            loaded.malformed.next = not known
            loaded.request.next = request
            loaded.words.next = 0
        elif valid:
            loaded.words.next = loaded.words + 1
            if last or loaded.words == last_word:
                filling.next = False
                dropping.next = not last
                loaded.ready.next = last
                loaded.malformed.next = loaded.malformed or not last or loaded.words != last_word

    return accept, step


@module
def loader(
    clk: Sig, rst: Sig, source: Stream, freed: Sig, write: Sig, word: Sig, loaded: Loaded, intake: Intake
) -> Logic:
    """Takes a frame from the input stream into a RAM, a word a cycle.

    freed: The RAM may take the next frame.
    write: `word` goes to the address `loaded_words`.
    word: A beat.
    """
    user_bits = 0 if source.tuser is None else len(source.tuser)
    held = Stream.of(len(source.tdata), user_bits)
    user = constant(0) if held.tuser is None else held.tuser
    input_register = stream_register(clk, rst, source, held, intake.hold)
    control = load_control(
        clk,
        rst,
        valid=held.tvalid,
        last=held.tlast,
        mode=widened(low(user, intake.mode_bits), len(loaded.mode)),
        request=widened(part(user, intake.mode_bits, user_bits - intake.mode_bits), len(loaded.request)),
        freed=freed,
        taken=held.tready,
        write=write,
        loaded=loaded,
        intake=intake,
    )
    return input_register, control, drive(word, held.tdata)


@module(inline=True)
def frame_start(
    clk: Sig,
    rst: Sig,
    advance: Sig,
    running: Sig,
    ending: Sig,
    ready: Sig,
    start: Sig,
    loading_bank: Sig,
    working_bank: Sig,
    words: int,
) -> Logic:
    """Takes a loaded frame, and gives the loader the other half of the input RAM."""

    @always_comb
    def decide() -> None:
        start.next = advance and ready and (ending or not running)

    return decide, two_banks(clk, rst, start, loading_bank, working_bank, words)
