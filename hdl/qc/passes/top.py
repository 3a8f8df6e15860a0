"""The frame logic round a decoder that works in passes: two banks of input, two of output, and the count of passes."""

from collections.abc import Callable
from dataclasses import dataclass

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import mux, plus
from ldpcgen.hdl.blocks.gates import ignored
from ldpcgen.hdl.blocks.memories import two_banks
from ldpcgen.hdl.blocks.registers import registered
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, flag, join, low, tied, widened
from ldpcgen.hdl.qc.frames.loader import Intake, Loaded, frame_start, loader
from ldpcgen.hdl.qc.frames.rams import Stripes, channel_store, decision_store
from ldpcgen.hdl.qc.frames.unloader import Gathering, unloader


@dataclass(frozen=True, eq=False)
class Pass:
    """Pass t gives the decisions after t iterations. The next starts in the cycle in which it is `done`."""

    start: Sig
    """A pass starts in the next cycle."""
    fresh: Sig
    """From the cycle after `start`: this is pass 0, and there are no messages yet."""
    next_mode: Sig
    """With `start`: the frame's mode."""
    done: Sig
    """The pass ends."""
    holds: Sig
    """With `done`: the decisions meet every check."""
    read: Sig
    """Read the channel values."""
    read_word: Sig
    """Which word of them."""
    values: Sig
    """A word of channel values, a cycle after `read`."""
    write: Sig
    """Store decisions."""
    write_word: Sig
    """Which word of the output."""
    decisions: Sig
    """With `write`."""


@dataclass(frozen=True, eq=False)
class Passes:
    engine: Callable[[Sig, Sig, Pass], Logic]
    intake: Intake
    gathering: Gathering
    llr_bits: int
    inputs: Stripes
    outputs: Stripes
    iterations: int
    early_stop: bool

    @property
    def memory_bits(self) -> int:
        words_in, words_out = (each.count * each.words for each in (self.inputs, self.outputs))
        return 2 * self.gathering.lanes * (words_in * self.llr_bits + words_out)


@module
def pass_counter(
    clk: Sig,
    rst: Sig,
    starts_frame: Sig,
    request: Sig,
    done: Sig,
    holds: Sig,
    stops_early: Sig,
    unloading: Sig,
    active: Sig,
    start: Sig,
    fresh: Sig,
    iterations: Sig,
    checks_hold: Sig,
    unload: Sig,
    own_limit: int,
) -> Logic:
    """Counts a frame's passes, and ends it at the limit, or once its checks hold.

    starts_frame: A loaded frame is taken.
    request: With `starts_frame`: its limit of iterations, or 0.
    done: A pass ends.
    holds: With `done`: every check holds.
    stops_early: A constant.
    unloading: The unloader is busy.
    active: A frame is at work, or waits for the unloader.
    start: Start a pass.
    fresh: It is the frame's first.
    iterations, checks_hold: Of the result.
    unload: Send the result.
    """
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
    """The engine decodes in passes over the channel values, while the next frame loads and the last is sent.

    Each pass writes its decisions to one half of the output RAM. After the last, the unloader sends that half.
    """
    intake, lanes, inputs, outputs = plan.intake, plan.gathering.lanes, plan.inputs, plan.outputs
    loaded = Loaded.of(intake, plan.iterations.bit_length())
    starts_frame, active, loading, incoming = flag(), flag(), flag(), bits(lanes * plan.llr_bits)
    loading_bank, working_bank = bits(inputs.address_bits), bits(inputs.address_bits)
    load = loader(clk, rst, source, freed=starts_frame, write=loading, word=incoming, loaded=loaded, intake=intake)
    input_banks = frame_start(
        clk,
        rst,
        advance=tied(True),
        running=active,
        ending=tied(False),
        ready=loaded.ready,
        start=starts_frame,
        loading_bank=loading_bank,
        working_bank=working_bank,
        words=inputs.words,
    )
    mode, malformed, words_loaded = (
        registered(clk, starts_frame, each) for each in (loaded.mode, loaded.malformed, loaded.words)
    )

    this_pass = Pass(
        start=flag(),
        fresh=flag(),
        next_mode=mux(active, mode, loaded.mode),
        done=flag(),
        holds=flag(),
        read=flag(),
        read_word=bits(len(loaded.words)),
        values=bits(inputs.count * len(incoming)),
        write=flag(),
        write_word=bits(outputs.address_bits),
        decisions=bits(outputs.count * lanes),
    )
    channel = channel_store(
        clk,
        rst,
        write=loading,
        write_bank=loading_bank,
        write_word=loaded.words,
        incoming=incoming,
        read=this_pass.read,
        read_bank=working_bank,
        read_word=this_pass.read_word,
        words_loaded=words_loaded,
        values=this_pass.values,
        stripes=inputs,
    )
    unloading, unload, checks_hold, iterations = flag(), flag(), flag(), bits(len(loaded.request))
    count = pass_counter(
        clk,
        rst,
        starts_frame=starts_frame,
        request=loaded.request,
        done=this_pass.done,
        holds=this_pass.holds,
        stops_early=tied(plan.early_stop),
        unloading=unloading,
        active=active,
        start=this_pass.start,
        fresh=this_pass.fresh,
        iterations=iterations,
        checks_hold=checks_hold,
        unload=unload,
        own_limit=plan.iterations,
    )
    engine = plan.engine(clk, rst, this_pass)

    filling_bank, other_bank, sending, outgoing = (
        bits(outputs.address_bits),
        bits(outputs.address_bits),
        flag(),
        bits(lanes),
    )
    send_address, held_bank = (bits(outputs.address_bits + (outputs.count - 1).bit_length()) for _ in range(2))
    output_banks = two_banks(clk, rst, swap=unload, first=filling_bank, second=other_bank, words=outputs.words)
    decisions = decision_store(
        clk,
        write=this_pass.write,
        address=plus(filling_bank, this_pass.write_word),
        decisions=this_pass.decisions,
        read=sending,
        read_address=send_address,
        word=outgoing,
        stripes=outputs,
    )
    send = unloader(
        clk,
        rst,
        start=unload,
        mode=mode,
        bank=widened(filling_bank, len(held_bank)),
        status=join([iterations, checks_hold, malformed, low(mode, intake.mode_bits)]),
        busy=unloading,
        held_bank=held_bank,
        read=sending,
        address=send_address,
        word=outgoing,
        sink=sink,
        plan=plan.gathering,
        hold=intake.hold,
    )
    return (
        load,
        input_banks,
        channel,
        count,
        engine,
        output_banks,
        decisions,
        send,
        ignored(join([other_bank, held_bank])),
    )
