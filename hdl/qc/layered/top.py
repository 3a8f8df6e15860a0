"""How the layered decoder's parts fit together."""

from ldpcgen.hdl.blocks.arithmetic import signs_of
from ldpcgen.hdl.blocks.gates import ignored
from ldpcgen.hdl.blocks.memories import Access, ram
from ldpcgen.hdl.blocks.programs import Walk
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, counter, flag, join, low
from ldpcgen.hdl.qc.frames.loader import Loaded, loader
from ldpcgen.hdl.qc.frames.unloader import unloader
from ldpcgen.hdl.qc.layered.control import Attempt, free_bank, sequencer, verdicts
from ldpcgen.hdl.qc.layered.datapath import ChannelPort, Decisions, Iteration, layered_datapath
from ldpcgen.hdl.qc.layered.parity_checker import parity_checker
from ldpcgen.hdl.qc.layered.plan import Plan


@module
def layered_decoder(clk: Sig, rst: Sig, source: Stream, sink: Stream, plan: Plan) -> Logic:
    """Layered decoding, a circulant a clock. The next frame loads, and the last is checked and sent, meanwhile.

    The loader fills the channel RAM. The sequencer then runs the program once for each iteration, and the data path
    carries it out. Decisions go to the parity checker, and to a free bank of the output RAM. Once they meet every
    check, or the iterations are used up, the unloader sends that bank.
    """
    lanes, intake, output_words = plan.lanes, plan.intake, plan.banks * plan.info_words
    bank, next_bank, held_bank, info_address, output_address = (counter(output_words - 1) for _ in range(5))

    loaded = Loaded.of(intake, plan.iterations.bit_length())
    freed, loading, incoming = flag(), flag(), bits(lanes * plan.llr_bits)
    channel = ChannelPort(flag(), counter(max(intake.words) - 1), bits(len(incoming)))
    load = loader(clk, rst, source, freed=freed, write=loading, word=incoming, loaded=loaded, intake=intake)
    channel_ram = ram(
        clk,
        write=Access(loading, low(loaded.words, len(channel.address)), incoming),
        reads=[Access(channel.read, channel.address, channel.values)],
        depth=max(intake.words),
        style=plan.column_ram(plan.llr_bits),
    )

    walk = Walk.over(len(plan.program.slots), len(plan.program.shifts))
    iteration = Iteration(flag(), flag(), bits(plan.shape().amount_bits), bank, bits(len(loaded.words)))
    offer = Attempt(bits(len(loaded.request)), flag(), bits(len(loaded.mode)), bits(len(bank)), flag())
    may_decide, converged, start_check, finishes = (flag() for _ in range(4))
    sequence = sequencer(
        clk,
        rst,
        loaded=loaded,
        may_decide=may_decide,
        next_bank=next_bank,
        converged=converged,
        walk=walk,
        iteration=iteration,
        freed=freed,
        start_check=start_check,
        offer=offer,
        finishes=finishes,
        plan=plan,
    )
    decisions = Decisions(flag(), counter(plan.columns - 1), flag(), info_address, bits(lanes * plan.output_bits))
    decode = layered_datapath(clk, rst, walk, iteration, channel, decisions, plan)

    check_ending, judged, holds, unloading, unload, result_holds = (flag() for _ in range(6))
    result = offer.like()
    check = parity_checker(
        clk,
        rst,
        stop=converged,
        start=start_check,
        mode=offer.mode,
        write=decisions.valid,
        column=decisions.column,
        decisions=signs_of(decisions.values, lanes),
        ending=check_ending,
        judged=judged,
        holds=holds,
        plan=plan,
    )
    judge = verdicts(
        clk,
        rst,
        start_check=start_check,
        offer=offer,
        check_ending=check_ending,
        judged=judged,
        holds=holds,
        finishes=finishes,
        unloading=unloading,
        converged=converged,
        may_decide=may_decide,
        unload=unload,
        result=result,
        result_holds=result_holds,
        banks=plan.banks,
    )
    banks = free_bank(bank, held_bank, held=unloading, following=next_bank, words=plan.info_words, banks=plan.banks)

    sending, outgoing = flag(), bits(len(decisions.values))
    output_ram = ram(
        clk,
        write=Access(decisions.is_info, info_address, decisions.values),
        reads=[Access(sending, output_address, outgoing)],
        depth=output_words,
        style=plan.ram,
    )
    status = join([result.iterations, result_holds, result.malformed, low(result.mode, intake.mode_bits)])
    send = unloader(
        clk,
        rst,
        start=unload,
        mode=result.mode,
        bank=result.bank,
        status=status,
        busy=unloading,
        held_bank=held_bank,
        read=sending,
        address=output_address,
        word=outgoing,
        sink=sink,
        plan=plan.gathering,
        hold=plan.hold,
    )
    return load, channel_ram, sequence, decode, check, judge, banks, output_ram, send, ignored(result.final)
