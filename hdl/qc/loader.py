"""Takes a frame into a RAM, word by word, and notes what is wrong with it."""

from dataclasses import dataclass

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.gates import alias, ignored, one_hot_mux, word_select
from ldpcgen.hdl.blocks.memories import two_banks
from ldpcgen.hdl.blocks.programs import table
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.streams import Stream, stream_register
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, constant, counter, flag, join, part, split, tied, widened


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
    mode: Sig
    malformed: Sig
    words: Sig
    """That came. The others count as zero."""
    request: Sig
    """What the first beat's tuser had above the mode."""

    @classmethod
    def of(cls, intake: Intake, request_bits: int = 1) -> "Loaded":
        return cls(flag(), counter(len(intake.words) - 1), flag(), counter(max(intake.words)), bits(request_bits))


@module
def load_control(
    clk: Sig, rst: Sig, valid: Sig, last: Sig, mode: Sig, request: Sig, freed: Sig, taken: Sig, write: Sig,
    pattern: Sig, loaded: Loaded, intake: Intake, patterns: tuple[tuple[int, int], ...],
) -> Logic:  # fmt: skip
    """A cycle to read tuser, then the frame. What comes after its full length is dropped, up to tlast."""
    filling, dropping, known, beat_ends = flag(), flag(), flag(), flag()
    last_word, first_pattern, last_pattern = bits(len(loaded.words)), bits(len(pattern)), bits(len(pattern))
    by_mode = [
        table(mode, known, [each < len(intake.words) for each in range(1 << len(mode))]),
        table(loaded.mode, last_word, [each - 1 for each in intake.words]),
        table(
            mode,
            first_pattern,
            [patterns.index((each, 0)) for each in (*intake.folds, intake.folds[0])][: 1 << len(mode)],
        ),
        table(loaded.mode, last_pattern, [patterns.index((each, each - 1)) for each in intake.folds]),
    ]
    beat_pattern = bits(len(pattern))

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

    return by_mode, count_off, accept, step


@module
def loader(
    clk: Sig, rst: Sig, source: Stream, freed: Sig, write: Sig, word: Sig, loaded: Loaded, intake: Intake
) -> Logic:
    """`word` goes to the address `loaded.words`. The next frame may enter once the RAM is `freed`."""
    user_bits = 0 if source.tuser is None else len(source.tuser)
    held = Stream.of(len(source.tdata), user_bits)
    user = constant(0) if held.tuser is None else held.tuser
    mode = widened(part(user, 0, intake.mode_bits), len(loaded.mode))
    request = widened(part(user, intake.mode_bits, user_bits - intake.mode_bits), len(loaded.request))
    patterns = tuple((fold, start) for fold in sorted(set(intake.folds)) for start in range(fold))
    pattern, select = counter(len(patterns) - 1), bits(len(patterns))
    lanes = split(held.tdata, intake.beat_lanes)
    dealt = [part(widened(join(lanes[start::fold]), len(held.tdata)), 0, len(word)) for fold, start in patterns]
    logic: list[Logic] = [
        stream_register(clk, rst, source, held, intake.hold),
        load_control(
            clk,
            rst,
            held.tvalid,
            held.tlast,
            mode,
            request,
            freed,
            held.tready,
            write,
            pattern,
            loaded,
            intake,
            patterns,
        ),
    ]
    if len(patterns) == 1:
        return logic, alias(dealt[0], word), ignored(pattern)
    return logic, word_select(tied(True), pattern, select), one_hot_mux(select, join(dealt), word), ignored(held.tdata)


@module
def frame_start(
    clk: Sig, rst: Sig, advance: Sig, running: Sig, ending: Sig, ready: Sig, start: Sig, loading_bank: Sig,
    working_bank: Sig, words: int,
) -> Logic:  # fmt: skip
    """Takes a loaded frame, and gives the loader the other half of the input RAM."""

    @always_comb
    def decide() -> None:
        start.next = advance and ready and (ending or not running)

    return decide, two_banks(clk, rst, start, loading_bank, working_bank, words)


@module
def input_present(wanted: Sig, word: Sig, words: Sig, present: Sig) -> Logic:
    """A beat that never came is zero."""

    @always_comb
    def compare() -> None:
        present.next = wanted and word < words

    return compare
