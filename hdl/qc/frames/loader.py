"""Takes a frame into a RAM, word by word, and notes what is wrong with it."""

from dataclasses import dataclass

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import indexed
from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.blocks.memories import two_banks
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.streams import Stream, stream_register
from ldpcgen.hdl.blocks.tables import looked_up
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, constant, counter, flag, join, low, part, split, widened


@dataclass(frozen=True)
class Intake:
    words: tuple[int, ...]
    """Of a frame, in each mode."""
    folds: tuple[int, ...]
    """A beat is dealt out, lane by lane, to this many words."""
    beat_lanes: int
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
    pattern: Sig,
    loaded: Loaded,
    intake: Intake,
    patterns: tuple[tuple[int, int], ...],
) -> Logic:
    """A cycle to read tuser, then the frame. What comes after its full length is dropped, up to tlast."""
    filling, dropping, beat_ends, beat_pattern = flag(), flag(), flag(), bits(len(pattern))
    known = looked_up(mode, [each < len(intake.words) for each in range(1 << len(mode))], None)
    last_word = looked_up(loaded.mode, [each - 1 for each in intake.words], len(loaded.words))
    folds = (*intake.folds, intake.folds[0])[: 1 << len(mode)]  # an unknown mode is taken as the first
    first_pattern = looked_up(mode, [patterns.index((each, 0)) for each in folds], len(pattern))
    last_pattern = looked_up(loaded.mode, [patterns.index((each, each - 1)) for each in intake.folds], len(pattern))

    @always_comb
    def count_off() -> None:
        beat_ends.next = pattern == last_pattern
        write.next = filling and valid

    @always_comb
    def accept() -> None:
        taken.next = dropping or (filling and beat_ends)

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
            pattern.next = first_pattern
            beat_pattern.next = first_pattern
        elif valid:
            loaded.words.next = loaded.words + 1
            pattern.next = beat_pattern if beat_ends else pattern + 1
            if beat_ends and (last or loaded.words == last_word):
                filling.next = False
                dropping.next = not last
                loaded.ready.next = last
                loaded.malformed.next = loaded.malformed or not last or loaded.words != last_word

    return count_off, accept, step


@module
def loader(
    clk: Sig, rst: Sig, source: Stream, freed: Sig, write: Sig, word: Sig, loaded: Loaded, intake: Intake
) -> Logic:
    """Takes a frame from the input stream into a RAM, a word a cycle.

    freed: The RAM may take the next frame.
    write: `word` goes to the address `loaded_words`.
    word: A beat or, with fewer lanes, a part of one.
    """
    user_bits = 0 if source.tuser is None else len(source.tuser)
    held = Stream.of(len(source.tdata), user_bits)
    user = constant(0) if held.tuser is None else held.tuser
    patterns = tuple((fold, start) for fold in sorted(set(intake.folds)) for start in range(fold))
    pattern = counter(len(patterns) - 1)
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
        pattern=pattern,
        loaded=loaded,
        intake=intake,
        patterns=patterns,
    )
    lanes = split(held.tdata, intake.beat_lanes)
    dealt = [low(widened(join(lanes[start::fold]), len(held.tdata)), len(word)) for fold, start in patterns]
    dealing = drive(word, dealt[0] if len(dealt) == 1 else indexed(pattern, dealt))
    return input_register, control, dealing, ignored(held.tdata)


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
