"""Which frame the layered decoder works on, for how long, and how its parts fit together."""

from dataclasses import dataclass

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.gates import alias, ignored
from ldpcgen.hdl.blocks.memories import simple_dual_port_ram
from ldpcgen.hdl.blocks.programs import Walk, table, walker
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, constant, counter, flag, join, part, tied
from ldpcgen.hdl.qc.lanes import signs_of
from ldpcgen.hdl.qc.layered_datapath import Channel, Issue, Snapshot, layered_datapath
from ldpcgen.hdl.qc.layered_plan import Plan
from ldpcgen.hdl.qc.loader import Loaded, loader
from ldpcgen.hdl.qc.parity_checker import parity_checker
from ldpcgen.hdl.qc.unloader import unloader


@dataclass(frozen=True, eq=False)
class Ticket:
    """What is known of the decisions that are being checked."""

    iterations: Sig
    malformed: Sig
    mode: Sig
    bank: Sig
    final: Sig
    """They go out whatever the verdict."""

    def like(self) -> "Ticket":
        return Ticket(bits(len(self.iterations)), flag(), bits(len(self.mode)), bits(len(self.bank)), flag())


@module
def free_bank(bank: Sig, held_bank: Sig, held: Sig, following: Sig, words: int, banks: int) -> Logic:
    """The bank that is neither the last one written nor the one that is being sent."""
    if banks == 1:
        return alias(constant(len(bank)), following), ignored(join([bank, held_bank, held]))
    third = 2 * words

    @always_comb
    def choose() -> None:
        if bank != 0 and not (held and held_bank == 0):
            following.next = 0
        elif bank != words and not (held and held_bank == words):
            following.next = words
        else:
            following.next = third

    return choose


@module
def sequencer(
    clk: Sig, rst: Sig, loaded: Loaded, may_show: Sig, next_bank: Sig, converged: Sig, walk: Walk, issue: Issue,
    freed: Sig, start_check: Sig, offer: Ticket, finishes: Sig, plan: Plan,
) -> Logic:  # fmt: skip
    """Runs a frame's iterations and then its drain. `converged` ends it at once."""
    active, draining, at_limit, between, stop, start = (flag() for _ in range(6))
    starts_frame, starts_iteration, starts_drain = flag(), flag(), flag()
    limit, next_mode, mode_size = bits(len(offer.iterations)), bits(len(offer.mode)), bits(len(issue.size))
    early_stop, own_limit, stops_early = plan.early_stop, plan.iterations, flag()
    routines = tuple(each for pair in zip(plan.program.iterations, plan.program.drains, strict=True) for each in pair)
    choice = join([starts_drain, part(next_mode, 0, plan.intake.mode_bits)])
    logic = [
        walker(clk, stop, tied(True), start, choice, walk, routines),
        table(loaded.mode, mode_size, plan.sizes),
        alias(tied(early_stop), stops_early),
        ignored(next_mode),
    ]

    @always_comb
    def status() -> None:
        between.next = walk.ending or not walk.running
        at_limit.next = offer.iterations == limit
        finishes.next = active and draining and walk.ending
        stop.next = rst or converged

    @always_comb
    def decide() -> None:
        starts_frame.next = loaded.ready and (finishes or not active)
        starts_iteration.next = active and between and not at_limit and (may_show or not stops_early)
        starts_drain.next = active and between and at_limit and may_show and not draining

    @always_comb
    def order() -> None:
        start.next = starts_frame or starts_iteration or starts_drain
        next_mode.next = offer.mode if active and not draining else loaded.mode
        start_check.next = finishes or (starts_iteration and stops_early)
        offer.final.next = draining
        offer.bank.next = issue.bank if draining else next_bank

    @always(clk.posedge)
    def step() -> None:
        freed.next = issue.fresh and walk.ending and not rst
        if starts_frame:
            limit.next = loaded.request if loaded.request != 0 else own_limit
            offer.iterations.next = 1
            offer.mode.next = loaded.mode
            offer.malformed.next = loaded.malformed
            issue.size.next = mode_size
            issue.channel_words.next = loaded.words
        elif starts_iteration:
            offer.iterations.next = offer.iterations + 1
        if start:
            draining.next = starts_drain
            issue.fresh.next = starts_frame
            issue.showing.next = starts_drain or (starts_iteration and stops_early)
        if rst:
            issue.bank.next = 0
        elif starts_drain or starts_iteration:
            issue.bank.next = next_bank
        if stop:
            active.next = False
        elif starts_frame or finishes:
            active.next = starts_frame

    return logic, status, decide, order, step


@module
def verdicts(
    clk: Sig, rst: Sig, start_check: Sig, offer: Ticket, check_ending: Sig, judged: Sig, holds: Sig, finishes: Sig,
    unloading: Sig, converged: Sig, may_show: Sig, unload: Sig, result: Ticket, result_holds: Sig, banks: int,
) -> Logic:  # fmt: skip
    """A ticket goes with each check. From a frame's end until its result is being sent, no decisions are written."""
    ticket, owed, waiting, one_bank = offer.like(), flag(), flag(), flag()
    whole = [join(vars(each).values()) for each in (offer, ticket, result)]
    logic = [
        register_bank(clk, start_check, whole[0], whole[1], Hold.ENABLE),
        register_bank(clk, check_ending, whole[1], whole[2], Hold.ENABLE),
        alias(tied(banks == 1), one_bank),
    ]

    @always_comb
    def decide() -> None:
        converged.next = judged and holds and not result.final
        unload.next = waiting and not unloading
        may_show.next = not owed and not (one_bank and unloading)

    @always(clk.posedge)
    def step() -> None:
        if judged:
            result_holds.next = holds
        if rst or unload:
            waiting.next = False
            owed.next = False
        else:
            waiting.next = waiting or (judged and (holds or result.final))
            owed.next = owed or finishes or converged

    return logic, decide, step


@module
def layered_decoder(clk: Sig, rst: Sig, source: Stream, sink: Stream, plan: Plan) -> Logic:
    """The next frame loads, and the last is checked and sent, while this one is decoded."""
    lanes, intake, hold, program = plan.lanes, plan.intake, plan.hold, plan.program
    output_words = plan.banks * plan.info_words
    loaded = Loaded.of(intake, plan.iterations.bit_length())
    freed, loading, incoming = flag(), flag(), bits(lanes * plan.llr_bits)
    channel = Channel(flag(), counter(max(intake.words) - 1), bits(len(incoming)))
    load = loader(clk, rst, source, freed, loading, incoming, loaded, intake)
    channel_ram = simple_dual_port_ram(
        clk, loading, part(loaded.words, 0, len(channel.address)), incoming,
        channel.read, channel.address, channel.values, max(intake.words), plan.ram,
    )  # fmt: skip

    bank, next_bank, held_bank, info_address, output_address = (counter(output_words - 1) for _ in range(5))
    walk = Walk.over(len(program.slots), len(program.shifts))
    issue = Issue(flag(), flag(), bits(plan.shape().amount_bits), bank, bits(len(loaded.words)))
    offer = Ticket(bits(len(loaded.request)), flag(), bits(len(loaded.mode)), bits(len(bank)), flag())
    may_show, converged, start_check, finishes = (flag() for _ in range(4))
    sequence = sequencer(
        clk, rst, loaded, may_show, next_bank, converged, walk, issue, freed, start_check, offer, finishes, plan
    )
    snapshot = Snapshot(flag(), counter(plan.columns - 1), flag(), info_address, bits(lanes * plan.output_bits))
    decode = layered_datapath(clk, rst, walk, issue, channel, snapshot, plan)

    check_ending, judged, holds, unloading, unload, result_holds, sending = (flag() for _ in range(7))
    result, outgoing = offer.like(), bits(len(snapshot.values))
    check = parity_checker(
        clk, rst, converged, start_check, offer.mode, snapshot.valid, snapshot.column, signs_of(snapshot.values, lanes),
        check_ending, judged, holds, plan,
    )  # fmt: skip
    judge = verdicts(
        clk, rst, start_check, offer, check_ending, judged, holds, finishes,
        unloading, converged, may_show, unload, result, result_holds, plan.banks,
    )  # fmt: skip
    banks = free_bank(bank, held_bank, unloading, next_bank, plan.info_words, plan.banks)
    output_ram = simple_dual_port_ram(
        clk, snapshot.is_info, info_address, snapshot.values, sending, output_address, outgoing, output_words, plan.ram
    )
    status = join([result.iterations, result_holds, result.malformed, part(result.mode, 0, intake.mode_bits)])
    send = unloader(
        clk, rst, unload, result.mode, result.bank, status, unloading, held_bank,
        sending, output_address, outgoing, sink, plan.gathering, hold,
    )  # fmt: skip
    return load, channel_ram, sequence, decode, check, judge, banks, output_ram, send, ignored(result.final)
