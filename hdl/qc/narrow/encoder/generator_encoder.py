"""The shift-register encoder of Li, Chen, Zeng, Lin and Fong (2006), for a generator of dense circulants.

Here the sums rotate and the generator's row stands still, so the row is a table in logic and needs no register.
A column that is partly information is divided by its row, as in the form of Lally and Fitzpatrick (2001).
"""

import numpy as np
from myhdl import always

from ldpcgen.hdl.blocks.expressions import (
    and_,
    below,
    bitwise_and,
    equal,
    fitted,
    masked,
    minus,
    mux,
    not_,
    or_,
    plus,
    selected,
    xor,
)
from ldpcgen.hdl.blocks.gates import connect, drive, ignored
from ldpcgen.hdl.blocks.memories import Access
from ldpcgen.hdl.blocks.pipeline import Pipeline, Stage
from ldpcgen.hdl.blocks.registers import delayed_flag, registered
from ldpcgen.hdl.blocks.shifter_parts import lanes_below
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.blocks.tables import looked_up
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, counter, flag, join, low, named, rotated
from ldpcgen.hdl.qc.narrow.encoder.generator_plan import GENERATOR_STAGES, GeneratorPlan
from ldpcgen.hdl.qc.narrow.encoder.input_banks import Banks, input_banks
from ldpcgen.hdl.qc.narrow.loader import Extent, Frame, slice_loader, word_position
from ldpcgen.hdl.qc.narrow.packer import slice_packer
from ldpcgen.models.arrays import Bits, Indices


def _number(ones: Bits) -> int:
    return int.from_bytes(np.packbits(ones, bitorder="little").tobytes(), "little")


def _last_info_slice(column: Net, counts: Indices, plan: GeneratorPlan) -> tuple[Net, Net]:
    """Its number, and its lanes that are not information."""
    slicing = plan.slicing
    last_slice = looked_up(column, np.maximum(counts - 1, 0) // slicing.lanes, slicing.slice_bits)
    return named("last_info_slice", last_slice), named(
        "info_spare", looked_up(column, -counts % slicing.lanes, slicing.lane_bits)
    )


@module(inline=True)
def sum_register(clk: Sig, clear: Sig, steps: Sig, updated: Sig, sums: Sig) -> Logic:
    """Each frame starts from zero."""

    @always(clk.posedge)
    def step() -> None:
        if clear:
            sums.next = 0
        elif steps:
            sums.next = updated

    return step


@module
def shift_register(clk: Sig, clear: Sig, steps: Sig, row: Sig, factors: Sig, window: Sig, place: int) -> Logic:
    """One block column of the codeword. It turns by a slice in every step.

    clear: The frame ends.
    steps: A slice is encoded.
    row: The generator's circulant, as this register lies when the slice's column starts.
    factors: For each lane of the slice: add the row, moved to that lane.
    window: The slice that leaves, while this is the column at work.
    """
    z, lanes, sums = len(row), len(factors), bits(len(row))
    terms = [masked(bit(factors, lane), rotated(row, -lane, z)) for lane in range(lanes)]
    updated = named("updated", xor(sums, *terms))
    return sum_register(clk, clear, steps, rotated(updated, lanes, z), sums), drive(
        window, low(rotated(sums, place, z), lanes)
    )


def count_information(stage: Stage, column: Net, slice: Net, bank: Net, plan: GeneratorPlan) -> Logic:
    """How many of the slice's lanes are information, and where those are in the RAM."""
    slicing, counts = plan.slicing, plan.info_counts
    last_slice, spare = _last_info_slice(column, counts, plan)
    has_info = and_(stage["running"], looked_up(column, counts > 0, None), not_(below(last_slice, slice)))
    first_words = np.maximum(np.cumsum(counts > 0) - 1, 0) * slicing.most
    stage.put(
        column=column,
        has_info=has_info,
        info_lanes=masked(
            has_info, minus(constant(len(spare), slicing.lanes), masked(equal(slice, last_slice), spare))
        ),
        word=plus(plus(bank, looked_up(column, first_words, len(bank))), fitted(slice, len(bank))),
        sends=and_(
            stage["running"], looked_up(column, [each not in plan.code.punctured for each in range(len(counts))], None)
        ),
    )
    return None


def divide(stage: Stage, so_far: Net, plan: GeneratorPlan) -> tuple[Net, Net]:
    """The rows to add so that the slice has its information bits, and the slice as it then is."""
    if not plan.has_partial_columns:
        return stage["info"], xor(stage["info"], so_far)
    own_rows = np.zeros((plan.code.block_columns, plan.lanes - 1), np.uint8)
    for register, column in enumerate(plan.register_columns):
        own_rows[column] = plan.rows[column, register, 1 : plan.lanes]
    # The row starts with a one, which needs no table.
    own_row = named("own_row", looked_up(stage["column"], map(_number, own_rows), max(1, plan.lanes - 1)))
    factors, result = list[Net](), list[Net]()
    for lane in range(plan.lanes):
        earlier = [and_(factor, bit(own_row, lane - place - 1)) for place, factor in enumerate(factors)]
        before = named(f"before_lane_{lane}", xor(bit(so_far, lane), *earlier))
        factors.append(
            named(f"factor_{lane}", and_(bit(stage["is_info"], lane), bit(xor(before, bit(stage["info"], lane)), 0)))
        )
        result.append(xor(before, factors[-1]))
    return join(factors), join(result)


def add_rows(stage: Stage, moves: Net, plan: GeneratorPlan) -> Logic:
    """Each information bit adds its row of the generator to every register."""
    pipe, z, columns = stage.pipeline, plan.code.z, plan.register_columns.tolist()
    assert pipe.rst is not None
    turn = plan.slicing.most * plan.lanes  # of the registers, in one column's steps
    windows, column = [bits(plan.lanes) for _ in columns], stage["column"]
    at_work = join(equal(column, constant(len(column), each)) for each in columns)
    factors, piece = divide(stage, named("so_far", selected(at_work, windows)), plan)
    stage.put_data(None, piece=piece)
    steps = named("steps", and_(moves, stage["running"]))
    clear, registers = named("clear", or_(pipe.rst, and_(steps, stage["ends"]))), []
    for index, own in enumerate(columns):
        rows = [_number(np.roll(row, -each * turn)) for each, row in enumerate(plan.rows[:, index])]
        row = named(f"row_of_column_{own}", looked_up(column, rows, z))
        register = shift_register(pipe.clk, clear, steps, row, factors, windows[index], -own * turn % z)
        registers.append(register.named(f"column_{own}"))
    return registers


@module
def generator_encoder(clk: Sig, rst: Sig, source: Stream, sink: Stream, plan: GeneratorPlan) -> Logic:
    """Goes through the codeword a slice a clock. One half of the input RAM loads while the other is encoded."""
    code, slicing, counts = plan.code, plan.slicing, plan.info_counts[plan.info_counts > 0]
    frame, banks, loading_column = (
        Frame.of(plan.entry),
        Banks.of(plan.input_words, plan.lanes),
        counter(len(counts) - 1),
    )
    write = Access(flag(), counter(plan.input_words - 1), bits(plan.lanes))
    last_beat = plan.beats_in(code) - 1
    ends_of_frame = constant(len(loading_column), len(counts) - 1), constant(len(counter(last_beat)), last_beat)
    extent = Extent(*_last_info_slice(loading_column, counts, plan), *ends_of_frame)

    start, running, moves = banks.start, flag(), flag()
    column, slice = counter(code.block_columns - 1), bits(slicing.slice_bits)
    ends_column = named("ends_column", equal(slice, constant(len(slice), slicing.most - 1)))
    ends = named("ends", and_(ends_column, equal(column, constant(len(column), code.block_columns - 1))))
    last_sent = equal(column, constant(len(column), int(code.sent_columns[-1]) // code.z))
    full, last = (constant(slicing.lane_bits, slicing.lanes - spare) for spare in (0, slicing.spare(code.z)))

    pipe = Pipeline(clk, GENERATOR_STAGES, rst=rst, advance=moves)
    address, emit, is_info = pipe["address"], pipe["emit"], bits(slicing.lanes)
    address.put(
        running=running, ends=ends, ends_frame=and_(ends_column, last_sent), in_use=mux(ends_column, last, full)
    )
    address.put(malformed=registered(clk, start, frame.malformed))
    working_bank = registered(clk, start, banks.first_word)
    counting = address.run(count_information, column, slice, working_bank, plan)
    pipe["read"].put_data(None, is_info=is_info, info=bitwise_and(banks.data, is_info))
    adding, pieces = pipe["add"].run(add_rows, moves, plan), Stream.of(slicing.lanes, 1)
    is_idle, steps = or_(not_(running), and_(moves, ends)), and_(moves, running)
    return (
        slice_loader(clk, rst, source, start, frame, loading_column, extent, write, plan.entry),
        input_banks(clk, rst, write, frame.ready, banks, plan.input_words, plan.hold),
        connect(banks, is_idle=is_idle, freed=start, read=and_(moves, address["has_info"]), address=address["word"]),
        delayed_flag(clk, rst, or_(start, not_(is_idle)), running),
        word_position(clk, rst, steps, ends_column, ends, column, slice),
        counting,
        lanes_below(pipe["read"]["info_lanes"], is_info),
        adding,
        connect(pieces, tdata=emit["piece"], tvalid=emit["sends"], tlast=emit["ends_frame"], tuser=emit["malformed"]),
        slice_packer(clk, rst, pieces, emit["in_use"], constant(slicing.size_bits, code.z), sink, plan.exit),
        drive(moves, or_(pieces.tready, not_(emit["sends"]))),
        ignored(join([frame.mode, frame.request, loading_column])),
    )
