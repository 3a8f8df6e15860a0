"""The frame logic round a decoder that works in passes: two banks of input, two of output, and the count of passes."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.arithmetic import add
from ldpcgen.hdl.blocks.gates import alias, choose, chosen, ignored
from ldpcgen.hdl.blocks.memories import Ram, simple_dual_port_ram, two_banks
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.stages import Stages
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, constant, counter, flag, join, part, tied, widened
from ldpcgen.hdl.qc.family import BlockDecoderCore
from ldpcgen.hdl.qc.loader import Intake, Loaded, frame_start, input_present, loader
from ldpcgen.hdl.qc.unloader import Gathering, gathering, info_words, unloader

CYCLES_BETWEEN_FRAMES = 2


@dataclass(frozen=True, eq=False)
class Pass:
    """Pass t gives the decisions after t iterations. The next starts in the cycle in which it is `done`."""

    start: Sig
    fresh: Sig
    """From the cycle after `start`: this is pass 0, and there are no messages yet."""
    next_mode: Sig
    """With `start`."""
    done: Sig
    holds: Sig
    """With `done`: the decisions meet every check."""
    read: Sig
    read_word: Sig
    values: Sig
    """A word of channel values, a cycle after `read`."""
    write: Sig
    write_word: Sig
    decisions: Sig


@dataclass(frozen=True, eq=False)
class Passes:
    engine: Callable[[Sig, Sig, Pass], Logic]
    intake: Intake
    gathering: Gathering
    llr_bits: int
    info_words: int
    iterations: int
    early_stop: bool

    @property
    def memory_bits(self) -> int:
        return 2 * self.gathering.lanes * (max(self.intake.words) * self.llr_bits + self.info_words)


@module
def pass_counter(
    clk: Sig, rst: Sig, starts_frame: Sig, request: Sig, done: Sig, holds: Sig, stops_early: Sig, unloading: Sig,
    active: Sig, start: Sig, fresh: Sig, iterations: Sig, checks_hold: Sig, unload: Sig, own_limit: int,
) -> Logic:  # fmt: skip
    limit, finished, waiting = bits(len(iterations)), flag(), flag()

    @always_comb
    def judge() -> None:
        finished.next = iterations == limit or (stops_early and holds and not fresh)
        unload.next = waiting and not unloading

    @always_comb
    def go_on() -> None:
        start.next = starts_frame or (done and not finished)

    @always(clk.posedge)
    def count() -> None:
        if starts_frame:
            limit.next = request if request != 0 else own_limit
            iterations.next = 0
        elif start:
            iterations.next = iterations + 1
        if start:
            fresh.next = starts_frame
        if done:
            checks_hold.next = holds
        active.next = not rst and not unload and (active or starts_frame)
        waiting.next = not rst and not unload and (waiting or (done and finished))

    return judge, go_on, count


@module
def pass_decoder(clk: Sig, rst: Sig, source: Stream, sink: Stream, plan: Passes) -> Logic:
    intake, lanes, words = plan.intake, plan.gathering.lanes, max(plan.intake.words)
    loaded, stages = Loaded.of(intake, plan.iterations.bit_length()), Stages(clk, rst)
    ram = Ram.beside(intake.hold, in_blocks=True)
    starts_frame, active, loading, present, unloading, unload, sending, checks_hold, malformed = (
        flag() for _ in range(9)
    )
    incoming, stored, values = (bits(lanes * plan.llr_bits) for _ in range(3))
    loading_bank, working_bank, load_address, read_address = (counter(2 * words - 1) for _ in range(4))
    filling_bank, other_bank, write_address, send_address = (counter(2 * plan.info_words - 1) for _ in range(4))
    iterations, words_loaded, outgoing = bits(len(loaded.request)), bits(len(loaded.words)), bits(lanes)
    at = Pass(
        flag(), flag(), bits(len(loaded.mode)), flag(), flag(), flag(), bits(len(loaded.words)), values,
        flag(), bits(len(write_address)), bits(lanes),
    )  # fmt: skip
    mode, described = bits(len(loaded.mode)), join([loaded.mode, loaded.malformed, loaded.words])
    status = join([iterations, checks_hold, malformed, part(mode, 0, intake.mode_bits)])
    held_bank, yes, no = bits(len(filling_bank)), tied(True), tied(False)
    logic = [
        loader(clk, rst, source, starts_frame, loading, incoming, loaded, intake),
        frame_start(clk, rst, yes, active, no, loaded.ready, starts_frame, loading_bank, working_bank, words),
        register_bank(clk, starts_frame, described, join([mode, malformed, words_loaded]), Hold.ENABLE),
        choose(active, mode, loaded.mode, at.next_mode),
        add(loading_bank, widened(loaded.words, len(load_address)), load_address),
        add(working_bank, widened(at.read_word, len(read_address)), read_address),
        input_present(at.read, at.read_word, words_loaded, present),
        alias(chosen(stages.after(1, present), stored, constant(len(stored)), stages.logic), values),
        pass_counter(
            clk, rst, starts_frame, loaded.request, at.done, at.holds, tied(plan.early_stop), unloading,
            active, at.start, at.fresh, iterations, checks_hold, unload, plan.iterations,
        ),
        two_banks(clk, rst, unload, filling_bank, other_bank, plan.info_words),
        add(filling_bank, at.write_word, write_address),
        unloader(
            clk, rst, unload, mode, filling_bank, status, unloading, held_bank,
            sending, send_address, outgoing, sink, plan.gathering, intake.hold,
        ),
        ignored(join([other_bank, held_bank])),
    ]  # fmt: skip
    channel_ram = simple_dual_port_ram(
        clk, loading, load_address, incoming, present, read_address, stored, 2 * words, ram
    )
    output_ram = simple_dual_port_ram(
        clk, at.write, write_address, at.decisions, sending, send_address, outgoing, 2 * plan.info_words, ram
    )
    engine = plan.engine(clk, rst, at)
    return logic, stages.logic, channel_ram, output_ram, engine


@dataclass(frozen=True, kw_only=True)
class PassDecoderCore(BlockDecoderCore):
    """A core that gives only its engine and the cycles of a pass. A word is one circulant."""

    @abstractmethod
    def engine(self, clk: Sig, rst: Sig, at: Pass) -> Logic: ...

    @abstractmethod
    def pass_cycles(self, mode: int = 0) -> int: ...

    @property
    @abstractmethod
    def engine_bits(self) -> int:
        """That it stores."""

    def check(self) -> None:
        super().check()
        if any(code.punctured for code in self.codes):
            raise self.refusal("it has punctured columns")

    @cached_property
    def passes(self) -> Passes:
        unfolded, beat = (1,) * len(self.codes), self.beat_in
        beats = tuple(size.beats for size in beat.sizes)
        intake = Intake(beats, unfolded, beat.lanes, beat.mode_bits, Hold.gated_on(self.target))
        words = max(len(info_words(code, 1)) for code in self.codes)
        return Passes(
            self.engine, intake, gathering(self.codes, unfolded), self.llr_bits, words, self.iterations, self.early_stop
        )

    def _decoding_cycles(self, mode: int) -> int:
        return (self.iterations + 1) * self.pass_cycles(mode) + CYCLES_BETWEEN_FRAMES

    @property
    def cycles_per_frame(self) -> int:
        return max(self._decoding_cycles(0), *self.port_cycles(self.passes.gathering))

    @property
    def latency_cycles(self) -> int:
        return self.passes.intake.words[0] + self._decoding_cycles(0) + self.passes.gathering.first_beat(0) + 5

    @property
    def frame_gap_cycles(self) -> int:
        return max(map(self._decoding_cycles, range(len(self.codes))))

    @property
    def storage_bits(self) -> int:
        return self.passes.memory_bits + self.engine_bits

    def datapath(self, clk: Sig, rst: Sig, source: Stream, sink: Stream) -> Logic:
        return pass_decoder(clk, rst, source, sink, self.passes)
