"""How the narrow decoder's parts fit together."""

from ldpcgen.hdl.blocks.axi_lite import AxiLite
from ldpcgen.hdl.blocks.expressions import and_, mux, or_
from ldpcgen.hdl.blocks.gates import connect, ignored
from ldpcgen.hdl.blocks.memories import Access, Ram, ram
from ldpcgen.hdl.blocks.programs import Walk
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, counter, flag, join, low, named
from ldpcgen.hdl.qc.layered.control import Attempt, free_bank
from ldpcgen.hdl.qc.narrow.decoder.control import Pass, Verdicts, pass_judge, pass_sequencer
from ldpcgen.hdl.qc.narrow.decoder.datapath import Reports, narrow_datapath
from ldpcgen.hdl.qc.narrow.decoder.dispatch import dispatcher, fetch_instruction
from ldpcgen.hdl.qc.narrow.decoder.plan import NarrowPlan
from ldpcgen.hdl.qc.narrow.decoder.step import StepAtWork
from ldpcgen.hdl.qc.narrow.decoder.unloader import Result, narrow_unloader
from ldpcgen.hdl.qc.narrow.loader import Extent, Frame, slice_loader
from ldpcgen.hdl.qc.narrow.scatter import scattering_loader
from ldpcgen.hdl.qc.narrow.slicer import Slices
from ldpcgen.hdl.qc.narrow.table_port import table_port
from ldpcgen.hdl.qc.narrow.tables import mode_row


def new_ram(
    clk: Net, name: str, depth: int, width: int, style: Ram, readers: int = 1
) -> tuple[Access, list[Access], Logic]:
    """With its write port and its read ports."""
    write, *reads = (
        Access(
            named(f"{name}_{side}", flag()),
            named(f"{name}_{side}_address", counter(depth - 1)),
            named(f"{name}_{side}_data", bits(width)),
        )
        for side in ("write", "read", "second_read")[: 1 + readers]
    )
    return write, reads, ram(clk, write=write, reads=reads, depth=depth, style=style).named(f"{name}_ram")


def _reader_of(name: str, port: Access) -> Access:
    """One of several that share a read port."""
    return Access(named(f"{name}_read", flag()), named(f"{name}_address", bits(len(port.address))), port.data)


@module
def narrow_decoder(clk: Sig, rst: Sig, source: Stream, sink: Stream, bus: AxiLite | None, plan: NarrowPlan) -> Logic:
    """Layered decoding, a slice of a circulant a clock. The next frame loads, and the last is sent, meanwhile.

    The loader fills the channel RAM. The sequencer runs the program once for each pass, the dispatcher cuts its steps
    into slices, and the data path carries them out. Decisions go to a free bank of the output RAM. Once they meet every
    check, or the iterations are used up, the unloader sends that bank.
    """
    slicing, lanes, logic, update = plan.slicing, plan.lanes, list[Logic](), None
    if bus is not None:
        update, port = plan.table_map.update(), source
        source = Stream.of(len(port.tdata), len(port.marks()[1]))
        logic.append(table_port(clk, rst, bus, port, source, and_(sink.taken, sink.last), update, plan.table_map))

    channel_words, output_words = plan.room.sent_columns * slicing.most, plan.output_words * slicing.most
    loading, (channel,), channel_ram = new_ram(clk, "channel", channel_words, lanes * plan.llr_bits, plan.ram)
    deciding, (sending,), output_ram = new_ram(clk, "output", output_words, lanes * plan.output_bits, plan.ram)
    decided, (rotations,), rotation_ram = new_ram(
        clk, "output_rotation", plan.output_words, slicing.size_bits, Ram.beside(plan.hold)
    )

    frame, reports = Frame.of(plan.entry, plan.iterations.bit_length()), Reports(flag(), flag(), flag(), flag())
    load: Logic
    if plan.scatter:
        ram_port, changing, channel = channel, _reader_of("changing", channel), _reader_of("decoding", channel)
        load = scattering_loader(clk, rst, source, reports.freed, frame, changing, loading, plan.scatter)
        address = mux(channel.enable, channel.address, changing.address)  # the two take turns
        logic.append(connect(ram_port, enable=or_(channel.enable, changing.enable), address=address))
    else:
        mode, lookup = mode_row(clk, frame.mode, plan.tables["modes"], update)
        extent = Extent(mode["last_slice"], mode["spare"], mode["last_column"], mode["last_beat"])
        column = bits(len(extent.last_column))
        load = lookup, slice_loader(clk, rst, source, reports.freed, frame, column, extent, loading, plan.entry)
        logic.append(ignored(column))

    walk, current = Walk.over(plan.tables["program"].depth, plan.tables["shifts"].depth), Pass.of(plan)
    offer = Attempt(bits(len(frame.request)), flag(), bits(len(frame.mode)), bits(len(current.bank)), flag())
    verdicts, result = Verdicts(flag(), flag(), flag()), offer.like()
    next_bank, held_bank = bits(len(current.bank)), bits(len(current.bank))
    advance, starts_deciding, unloading, unload, result_holds = (flag() for _ in range(5))
    sequence = pass_sequencer(
        clk,
        rst,
        advance,
        frame,
        reports.freed,
        verdicts,
        next_bank,
        update,
        walk,
        current,
        starts_deciding,
        offer,
        plan,
    )
    stop, slices, step = or_(rst, verdicts.converged), Slices.of(slicing), StepAtWork.of(plan)
    dispatch = dispatcher(
        clk, stop, walk, current, update, reports.retires, advance, decided, slices, step, fetch_instruction, plan
    )
    decode = narrow_datapath(clk, stop, slices, step, channel, deciding, reports, plan)
    judge = pass_judge(
        clk,
        rst,
        starts_deciding=starts_deciding,
        offer=offer,
        judged=reports.judged,
        holds=reports.holds,
        unloading=unloading,
        verdicts=verdicts,
        unload=unload,
        result=result,
        result_holds=result_holds,
        banks=plan.banks,
    )
    banks = free_bank(current.bank, held_bank, unloading, next_bank, words=plan.room.info_words, banks=plan.banks)

    status = join(
        [result.iterations, result_holds, result.malformed, low(result.mode, (len(plan.modes) - 1).bit_length())]
    )
    sent = Result(unload, result.mode, result.bank, status)
    send = narrow_unloader(clk, rst, sent, update, unloading, held_bank, rotations, sending, sink, plan)
    logic.append(ignored(result.final))
    return logic, load, channel_ram, sequence, dispatch, decode, judge, banks, output_ram, rotation_ram, send
