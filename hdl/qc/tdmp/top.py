"""How the TDMP decoder's parts fit together."""

from dataclasses import dataclass, replace

from ldpcgen.hdl.blocks.arithmetic import resized, signs_of
from ldpcgen.hdl.blocks.axi_lite import AxiLite
from ldpcgen.hdl.blocks.expressions import and_, mux, or_, selected
from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.blocks.memories import Ram, two_write_ram
from ldpcgen.hdl.blocks.pipeline import Pipeline
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.blocks.tables import looked_up
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, counter, flag, join, low, split, tied
from ldpcgen.hdl.qc.frames.loader import Intake, Loaded, loader
from ldpcgen.hdl.qc.frames.unloader import Gathering, unloader
from ldpcgen.hdl.qc.tdmp.control import Slot, frame_phases, frames_inside, row_sequencer
from ldpcgen.hdl.qc.tdmp.datapath import engine
from ldpcgen.hdl.qc.tdmp.program import Lookups, Shape, program_store
from ldpcgen.hdl.qc.tdmp.siso import STEPS, Arithmetic
from ldpcgen.models.codes.architecture_aware import ROW_BLOCKS


@dataclass(frozen=True, eq=False)
class Tdmp:
    shape: Shape
    arithmetic: Arithmetic
    mode_rows: tuple[int, ...]
    first_program: tuple[int, ...]
    intake: Intake
    gathering: Gathering
    iterations: int
    early_stop: bool


@dataclass(frozen=True, eq=False)
class Outside:
    """The RAM of totals, as the loader and the unloader use it."""

    write: Net
    """Store channel values."""
    write_address: Net
    """Their block column."""
    values: Net
    """With `write`."""
    sending: Net
    """The frame is being sent."""
    read: Net
    """Read totals, which come at the left end."""
    read_address: Net
    """Their block column."""


@module
def total_store(
    clk: Sig, rst: Sig, slot: Slot, outside: Outside, totals: list[Sig], updated: list[Sig], shape: Shape, style: Ram
) -> Logic:
    """The RAM of totals. Each end of the trellis reads and writes it, and the streams share the left end's ports.

    totals: One end's block, a cycle after its step of the slot.
    updated: One end's block of the row before, at the same time.
    """
    columns, answer_columns = split(slot.columns, ROW_BLOCKS), split(slot.answer_columns, ROW_BLOCKS)
    inwards = slice(STEPS), slice(None, STEPS - 1, -1)
    read_column = [selected(slot.step, columns[edges]) for edges in inwards]
    pipe = Pipeline(clk, ["issue", "write"], rst=rst)
    pipe["issue"].put(
        answers=slot.answers, column=[selected(slot.step, answer_columns[edges][::-1]) for edges in inwards]
    )
    writes, write_column = pipe["write"]["answers"], pipe["write"].each("column", 2)
    total_ram = two_write_ram(
        clk,
        write=or_(writes, outside.write),
        write_address=mux(writes, write_column[0], outside.write_address),
        write_data=mux(writes, updated[0], resized(outside.values, shape.lanes, len(updated[0]) // shape.lanes)),
        second_write=writes,
        second_write_address=write_column[1],
        second_write_data=updated[1],
        read=or_(slot.reads, outside.read),
        read_address=mux(outside.sending, outside.read_address, read_column[0]),
        read_data=totals[0],
        second_read=slot.reads,
        second_address=read_column[1],
        second_data=totals[1],
        depth=shape.columns,
        style=style,
    )
    return total_ram, ignored(join([slot.updates, slot.fresh, slot.word, slot.answer_word]))


@module
def tdmp_decoder(clk: Sig, rst: Sig, source: Stream, sink: Stream, bus: AxiLite, plan: Tdmp) -> Logic:
    """One RAM of totals takes the frame, is decoded in place by the engine, and is sent.

    The sequencer gives each block row a slot of three cycles. The program store says where that row's blocks are.
    """
    shape, intake, style = plan.shape, plan.intake, Ram.beside(plan.intake.hold)
    column_bits = (shape.columns - 1).bit_length()
    slot = Slot.of(ROW_BLOCKS * column_bits, (STEPS * shape.rows - 1).bit_length())
    booted, occupied, decoding, finished = flag(), flag(), flag(), flag()
    lookup = Lookups(
        read_row=and_(decoding, bit(slot.step, 1)),
        row=counter(shape.rows - 1),
        columns=bits(len(slot.columns)),
        read_forward=slot.reads,
        forward_word=slot.word,
        forward=bits(2 * shape.switch_bits),
        read_backward=slot.answers,
        backward_word=slot.answer_word,
        backward=bits(2 * shape.switch_bits),
    )
    program = program_store(clk, rst, bus, occupied, booted, lookup, shape, plan.first_program, style)

    entering = replace(source, tvalid=and_(booted, source.tvalid), tready=flag())  # type: ignore[arg-type]
    loaded, incoming = Loaded.of(intake, plan.iterations.bit_length()), bits(len(source.tdata))
    loading, freed, clears, start, sending, unloading = (flag() for _ in range(6))
    cleared_word = bits(len(loaded.words))
    occupancy = frames_inside(clk, rst, entering.taken, source.last, finished=finished, occupied=occupied)
    load = loader(clk, rst, entering, freed=freed, write=loading, word=incoming, loaded=loaded, intake=intake)
    phases = frame_phases(
        clk,
        rst,
        loaded=loaded.ready,
        words_loaded=loaded.words,
        finished=finished,
        unloading=unloading,
        clears=clears,
        cleared_word=cleared_word,
        start=start,
        decoding=decoding,
        sending=sending,
        freed=freed,
        words=shape.columns,
    )

    parity_fails, holds, iteration = flag(), flag(), bits(len(loaded.request))
    sequence = row_sequencer(
        clk,
        rst,
        start=start,
        decoding=decoding,
        request=loaded.request,
        last_row=looked_up(loaded.mode, [rows - 1 for rows in plan.mode_rows], len(lookup.row)),
        stops_early=tied(plan.early_stop),
        parity_fails=parity_fails,
        next_row=lookup.row,
        next_columns=lookup.columns,
        slot=slot,
        iteration=iteration,
        holds=holds,
        finished=finished,
        own_limit=plan.iterations,
    )
    totals, updated = ([bits(shape.lanes * plan.arithmetic.total_bits) for _ in range(2)] for _ in range(2))
    decode = engine(
        clk, rst, slot, lookup.forward, lookup.backward, totals, updated, parity_fails, shape, plan.arithmetic
    )
    outside = Outside(
        write=or_(loading, clears),
        write_address=mux(clears, low(cleared_word, column_bits), low(loaded.words, column_bits)),
        values=mux(clears, constant(len(incoming)), incoming),
        sending=sending,
        read=flag(),
        read_address=bits(column_bits),
    )
    store = total_store(clk, rst, slot, outside, totals, updated, shape, style)

    held_bank = bits(column_bits)
    send = unloader(
        clk,
        rst,
        start=finished,
        mode=loaded.mode,
        bank=constant(column_bits),
        status=join([iteration, holds, loaded.malformed, low(loaded.mode, intake.mode_bits)]),
        busy=unloading,
        held_bank=held_bank,
        read=outside.read,
        address=outside.read_address,
        word=totals[0] if len(sink.tdata) > shape.lanes else signs_of(totals[0], shape.lanes),
        sink=sink,
        plan=plan.gathering,
        hold=intake.hold,
    )
    accept = drive(source.tready, and_(booted, entering.tready))
    return (
        program,
        occupancy,
        load,
        accept,
        phases,
        sequence,
        decode,
        store,
        send,
        ignored(join([held_bank, cleared_word])),
    )
