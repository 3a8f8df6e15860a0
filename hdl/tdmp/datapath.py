"""The data path of the TDMP decoder: totals, two networks each way, the SISO units and their messages."""

from dataclasses import dataclass, replace

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.axi_lite import AxiLite
from ldpcgen.hdl.blocks.gates import alias, any_of, choose, chosen, ignored, one_hot_mux, xor_words
from ldpcgen.hdl.blocks.memories import Ram, simple_dual_port_ram, two_write_ram
from ldpcgen.hdl.blocks.programs import table
from ldpcgen.hdl.blocks.stages import Stages
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, counter, flag, join, part, split, tied
from ldpcgen.hdl.qc.lanes import resized, signs_of
from ldpcgen.hdl.qc.loader import Intake, Loaded, loader
from ldpcgen.hdl.qc.unloader import Gathering, unloader
from ldpcgen.hdl.tdmp.control import Slot, frame_phases, frames_inside, row_sequencer
from ldpcgen.hdl.tdmp.network import shuffle_exchange
from ldpcgen.hdl.tdmp.program import Lookups, Shape, program_store
from ldpcgen.hdl.tdmp.siso import STEPS, Arithmetic, siso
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


@module
def row_parity(clk: Sig, checking: Sig, first: Sig, ended: Sig, signs: Sig, fails: Sig) -> Logic:
    parity = bits(len(signs))

    @always(clk.posedge)
    def accumulate() -> None:
        if checking:
            parity.next = signs if first else parity ^ signs

    @always_comb
    def judge() -> None:
        fails.next = ended and parity != 0

    return accumulate, judge


@module
def engine(
    clk: Sig, rst: Sig, slot: Slot, forward: Sig, backward: Sig, totals: list[Sig], updated: list[Sig],
    parity_fails: Sig, plan: Tdmp,
) -> Logic:  # fmt: skip
    """Totals come a cycle after the slot's reads, and go back in the cycles after the next slot's."""
    lanes, stages, logic = plan.shape.lanes, Stages(clk, rst), list[Logic]()
    routed, answered = ([bits(len(each)) for each in totals] for _ in range(2))
    old, new = ([bits(lanes * plan.arithmetic.message_bits) for _ in totals] for _ in range(2))
    working, recalls, checks, signs = flag(), flag(), flag(), bits(lanes)
    step = [stages.after(1, stages.both(working, bit(slot.step, each))) for each in range(STEPS)]
    checked = [stages.both(checks, bit(slot.step, each)) for each in (0, STEPS - 1)]
    logic += [
        any_of(tied(True), join([slot.updates, slot.answers]), working),
        choose(slot.fresh, tied(False), slot.updates, recalls),
        choose(slot.updates, tied(False), slot.reads, checks),
        [shuffle_exchange(*ports, lanes, 0) for ports in zip(split(forward, 2), totals, routed, strict=True)],
        siso.across(lanes, clk, step, stages.after(1, recalls), routed, old, new, answered, plan.arithmetic),
        [shuffle_exchange(*ports, lanes, 1) for ports in zip(split(backward, 2), answered, updated, strict=True)],
        xor_words(join(signs_of(each, lanes) for each in routed), signs),
        row_parity(
            clk, stages.after(1, checks), stages.after(1, checked[0]), stages.after(2, checked[1]), signs, parity_fails
        ),
        ignored(join([slot.columns, slot.answer_columns])),
    ]
    messages = [
        simple_dual_port_ram(
            clk, stages.after(1, slot.answers), stages.after(1, slot.answer_word), answer, recalls, slot.word, recalled,
            STEPS * plan.shape.rows, Ram.beside(plan.arithmetic.hold, in_blocks=True),
        )
        for answer, recalled in zip(new, old, strict=True)
    ]  # fmt: skip
    return logic, stages.logic, messages


@module
def tdmp_decoder(clk: Sig, rst: Sig, source: Stream, sink: Stream, bus: AxiLite, plan: Tdmp) -> Logic:
    """One RAM of totals takes the frame, is decoded in place, and is sent."""
    shape, intake, stages, logic = plan.shape, plan.intake, Stages(clk, rst), list[Logic]()
    lanes, total_bits, ram = shape.lanes, plan.arithmetic.total_bits, Ram.beside(intake.hold)
    column_bits, word_bits = (shape.columns - 1).bit_length(), (STEPS * shape.rows - 1).bit_length()
    slot = Slot(
        bits(STEPS), flag(), flag(), flag(), bits(ROW_BLOCKS * column_bits), bits(word_bits),
        flag(), bits(ROW_BLOCKS * column_bits), bits(word_bits),
    )  # fmt: skip
    booted, loading, clears, start, decoding, finished, sending, unloading, fetch, freed = (flag() for _ in range(10))
    holds, parity_fails, first_writes, first_reads, taken, occupied = (flag() for _ in range(6))
    next_row, last_row, next_columns = counter(shape.rows - 1), counter(shape.rows - 1), bits(len(slot.columns))
    forward, backward = bits(2 * shape.switch_bits), bits(2 * shape.switch_bits)
    lookups = Lookups(
        stages.both(decoding, bit(slot.step, 1)), next_row, next_columns,
        slot.reads, slot.word, forward, slot.answers, slot.answer_word, backward,
    )  # fmt: skip
    loaded, incoming = Loaded.of(intake, plan.iterations.bit_length()), bits(len(source.tdata))
    cleared_word, iteration = bits(len(loaded.words)), bits(len(loaded.request))
    totals, updated = ([bits(lanes * total_bits) for _ in range(2)] for _ in range(2))
    read_column, write_column = ([bits(column_bits) for _ in totals] for _ in range(2))
    for end, edges in enumerate((slice(STEPS), slice(None, STEPS - 1, -1))):
        logic += [
            one_hot_mux(slot.step, join(split(slot.columns, ROW_BLOCKS)[edges]), read_column[end]),
            one_hot_mux(slot.step, join(split(slot.answer_columns, ROW_BLOCKS)[edges][::-1]), write_column[end]),
        ]
    writes, send_address, held_bank = stages.after(1, slot.answers), bits(column_bits), bits(column_bits)
    outside_word = chosen(clears, cleared_word, loaded.words, logic)
    outside_data = resized(chosen(clears, constant(len(incoming)), incoming, logic), lanes, total_bits)
    outgoing: Net = totals[0] if len(sink.tdata) > lanes else signs_of(totals[0], lanes)
    status = join([iteration, holds, loaded.malformed, part(loaded.mode, 0, intake.mode_bits)])
    entering = replace(source, tvalid=stages.both(booted, source.tvalid), tready=taken)
    logic += [
        frames_inside(clk, rst, stages.both(entering.tvalid, taken), source.tlast, finished, occupied),
        program_store(clk, rst, bus, occupied, booted, lookups, shape, plan.first_program, ram),
        loader(clk, rst, entering, freed, loading, incoming, loaded, intake),
        alias(stages.both(booted, taken), source.tready),
        frame_phases(
            clk, rst, loaded.ready, loaded.words, finished, unloading,
            clears, cleared_word, start, decoding, sending, freed, shape.columns,
        ),
        table(loaded.mode, last_row, [rows - 1 for rows in plan.mode_rows]),
        row_sequencer(
            clk, rst, start, decoding, loaded.request, last_row, tied(plan.early_stop), parity_fails,
            next_row, next_columns, slot, iteration, holds, finished, plan.iterations,
        ),
        engine(clk, rst, slot, forward, backward, totals, updated, parity_fails, plan),
        any_of(tied(True), join([writes, loading, clears]), first_writes),
        any_of(tied(True), join([slot.reads, fetch]), first_reads),
        unloader(
            clk, rst, finished, loaded.mode, constant(column_bits), status, unloading, held_bank,
            fetch, send_address, outgoing, sink, plan.gathering, intake.hold,
        ),
        ignored(join([held_bank, outside_word])),
    ]  # fmt: skip
    total_ram = two_write_ram(
        clk, first_writes, chosen(writes, stages.after(1, write_column[0]), part(outside_word, 0, column_bits), logic),
        chosen(writes, updated[0], outside_data, logic), writes, stages.after(1, write_column[1]), updated[1],
        first_reads, chosen(sending, send_address, read_column[0], logic), totals[0],
        slot.reads, read_column[1], totals[1], shape.columns, ram,
    )  # fmt: skip
    return logic, stages.logic, total_ram
