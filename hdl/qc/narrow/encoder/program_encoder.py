"""The block encoder's program, a slice a cycle: read a column, rotate it, and add it to a sum."""

from collections.abc import Mapping

from ldpcgen.hdl.blocks.expressions import and_, fitted, masked, minus, not_, or_, plus, selected, xor
from ldpcgen.hdl.blocks.gates import connect, drive, ignored
from ldpcgen.hdl.blocks.memories import Access, Ram, ram
from ldpcgen.hdl.blocks.pipeline import Pipeline, Stage
from ldpcgen.hdl.blocks.programs import Walk, step_counter
from ldpcgen.hdl.blocks.registers import delayed_flag, registered
from ldpcgen.hdl.blocks.shifter_parts import Clocking, Shape
from ldpcgen.hdl.blocks.shifters import shifter
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, counter, flag, join, low, named
from ldpcgen.hdl.qc.narrow.encoder.input_banks import Banks, input_banks
from ldpcgen.hdl.qc.narrow.encoder.plan import PROGRAM_STAGES, Engine, ProgramPlan
from ldpcgen.hdl.qc.narrow.interlock import issue
from ldpcgen.hdl.qc.narrow.loader import Extent, Frame, slice_loader
from ldpcgen.hdl.qc.narrow.packer import slice_packer
from ldpcgen.hdl.qc.narrow.running import value_so_far
from ldpcgen.hdl.qc.narrow.shifts import cut_shift, work_out_shift
from ldpcgen.hdl.qc.narrow.slicer import Rotation, Slices, merge_slices, slicer
from ldpcgen.hdl.qc.narrow.tables import mode_row, read_row

RESULT_FIELDS = ("keeps", "writes", "emits", "ends", "target", "spare", "size", "status")


def fetch_operation(stage: Stage, walk: Walk, read: Net, plan: Engine) -> Logic:
    """The program's operation, and its stored shift."""
    for name, address in (("program", walk.address), ("shifts", walk.shift_address)):
        stage.put(**read_row(stage.pipeline.clk, read, address, plan.tables[name], None)[0])
    return None


def address_words(stage: Stage, slices: Slices, issued: Stage, take: Net, plan: Engine) -> Logic:
    """The slice that is read belongs to this cycle's operation, and the one that leaves to that of the cycle before."""
    clk, slicing = stage.pipeline.clk, plan.slicing

    def taken(name: str, value: Net) -> Net:
        return named(f"operation_{name}", registered(clk, take, value))

    def word(first: Net, offset: Net) -> Net:
        return plus(first, fitted(offset, len(first)))

    bank, scratch_columns = issued["bank"], plan.scratch_columns
    first_input = plus(bank, slicing.first_word(issued["source"], 2 * plan.input_words // slicing.most))
    first_scratch = slicing.first_word(issued["source"], scratch_columns)
    stage.put(**{f"its_{name}": taken(name, issued[name]) for name in RESULT_FIELDS})
    before = {name: stage.later(f"its_{name}", 1) for name in RESULT_FIELDS}
    stage.put(
        **vars(slices),
        reads_input=and_(slices.reads, taken("from_input", issued["from_input"])),
        reads_scratch=and_(slices.reads, taken("from_scratch", issued["from_scratch"])),
        input_address=word(taken("first_input", first_input), slices.read_slice),
        scratch_address=word(taken("first_scratch", first_scratch), slices.read_slice),
        writes=and_(slices.emits, before["writes"]),
        sends=and_(slices.emits, before["emits"]),
        ends_frame=and_(slices.is_last_slice, before["ends"]),
        target=word(slicing.first_word(before["target"], scratch_columns), slices.slice),
        in_use=minus(constant(slicing.lane_bits, slicing.lanes), masked(slices.is_last_slice, before["spare"])),
        **{name: before[name] for name in ("keeps", "size", "status")},
    )
    return ignored(join([slices.starts, slices.flushes]))


def rotate_slice(stage: Stage, moves: Net, plan: Engine) -> Logic:
    """The slice that was read, or zero, is rotated."""
    shape = Shape("logarithmic", (plan.lanes,))
    sources = [stage.make("from_input", plan.lanes), stage.make("from_scratch", plan.lanes)]
    word = selected(join([stage["reads_input"], stage["reads_scratch"]]), sources)
    rotated, size = stage.make("rotated", plan.lanes), constant(shape.amount_bits)
    return shifter(Clocking(stage.pipeline.clk, moves), word, size, stage["amount"], rotated, shape).named("rotator")


def add_term(stage: Stage, plan: Engine) -> Logic:
    """It is added to its slice's sum so far, or starts a new one."""
    updated = stage.make("sum", plan.lanes, valid="emits")
    so_far, memory = value_so_far(stage, "sum", "emits", plan.slicing)
    return memory, drive(updated, xor(masked(stage["keeps"], so_far), stage["term"]))


def emit_sum(stage: Stage, moves: Net, sink: Stream, plan: Engine) -> Logic:
    """A finished sum is sent, or stored, or both. The whole pipeline waits with a piece that is not taken."""
    pipe, pieces = stage.pipeline, Stream.of(plan.lanes, len(stage["status"]))
    fetch = pipe["fetch"]
    scratch_ram = ram(
        pipe.clk,
        write=Access(and_(moves, stage["writes"]), stage["target"], stage["sum"]),
        reads=[Access(and_(moves, fetch["reads_scratch"]), fetch["scratch_address"], pipe["read"]["from_scratch"])],
        depth=plan.scratch_columns * plan.slicing.most,
        style=Ram.beside(plan.hold),
    )
    return (
        scratch_ram.named("scratch_ram"),
        connect(pieces, tdata=stage["sum"], tvalid=stage["sends"], tlast=stage["ends_frame"], tuser=stage["status"]),
        slice_packer(pipe.clk, pipe.rst, pieces, stage["in_use"], stage["size"], sink, plan.exit),
        drive(moves, or_(pieces.tready, not_(stage["sends"]))),
    )


def run_program(
    clk: Net, rst: Net, mode: Mapping[str, Net], status: Net, banks: Banks, sink: Stream, plan: Engine
) -> Logic:
    """From the input RAM to the port. `mode` has the fields of a `Mode`, and it and `status` go with `banks.start`."""
    slicing, start = plan.slicing, banks.start
    walk, slices = Walk.over(plan.tables["program"].depth, plan.tables["shifts"].depth), Slices.of(slicing)
    advance, take, moves, is_first = (flag() for _ in range(4))

    operations = Pipeline(clk, plan.dispatch_stages, rst=rst, advance=advance)
    of_frame = {name: mode[name] for name in ("size", "last_slice", "spare", "is_scaled")}
    of_frame |= {"bank": banks.first_word, "status": status}
    operations["address"].put(**{name: registered(clk, start, net) for name, net in of_frame.items()})
    operations["address"].put(running=walk.running, ends=walk.ending, is_first=is_first)
    fetching = operations["fetch"].run(fetch_operation, walk, and_(advance, walk.running), plan)
    shift, working_out = work_out_shift(operations, plan.shifts)
    issued = operations["issue"]
    first_slice, first_lane, division = cut_shift(issued, shift, slicing)
    rotation = Rotation(first_slice, first_lane, issued["last_slice"], issued["spare"])

    pipe = Pipeline(clk, PROGRAM_STAGES, rst=rst, advance=moves, hold=plan.hold)
    stages = (
        pipe["address"].run(address_words, slices, issued, take, plan),
        pipe["read"].run(rotate_slice, moves, plan),
        merge_slices(pipe["merge"], "term", pipe["merge"]["rotated"], pipe["merge"].make("term", plan.lanes), slicing),
        pipe["add"].run(add_term, plan),
        pipe["emit"].run(emit_sum, moves, sink, plan),
    )
    fetch = pipe["fetch"]
    # The frame before has made its last read by the time that this one's first operation makes its first.
    pipe["address"].put(frees=and_(slices.starts, registered(clk, take, issued["is_first"])))
    return (
        connect(banks, is_idle=or_(not_(walk.running), and_(walk.ending, advance)), freed=and_(moves, fetch["frees"])),
        connect(banks, read=and_(moves, fetch["reads_input"]), address=fetch["input_address"]),
        drive(pipe["read"]["from_input"], banks.data),
        step_counter(clk, rst, advance, start, mode["first_step"], mode["first_shift"], mode["last_step"], walk),
        delayed_flag(clk, rst, or_(start, and_(is_first, not_(advance))), is_first),
        fetching,
        working_out,
        division,
        issue(issued, slices, moves, and_(moves, pipe["retire"]["ends"]), take),
        slicer(clk, rst, moves, take, rotation, slices, slicing.lanes),
        stages,
    )


@module
def program_encoder(clk: Sig, rst: Sig, source: Stream, sink: Stream, plan: ProgramPlan) -> Logic:
    """Encodes by a program, a slice of a circulant a clock. The next frame loads meanwhile."""
    frame, banks = Frame.of(plan.entry), Banks.of(plan.input_words, plan.lanes)
    mode, _ = mode_row(clk, frame.mode, plan.mode_table, None)
    extent = Extent(mode["last_slice"], mode["spare"], mode["last_column"], mode["last_beat"])
    column, write = bits(len(extent.last_column)), Access(flag(), counter(plan.input_words - 1), bits(plan.lanes))
    status = join([frame.malformed, low(frame.mode, (len(plan.modes) - 1).bit_length())])
    return (
        slice_loader(clk, rst, source, banks.freed, frame, column, extent, write, plan.entry),
        input_banks(clk, rst, write, frame.ready, banks, plan.input_words, plan.hold),
        run_program(clk, rst, mode, status, banks, sink, plan.engine),
        ignored(join([column, frame.request, frame.mode])),
    )
