"""A true parity check of the decisions after an iteration, run beside the next iteration or the next frame."""

from myhdl import always

from ldpcgen.hdl.blocks.expressions import and_, or_
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.blocks.memories import Access, ram
from ldpcgen.hdl.blocks.pipeline import Pipeline, Stage
from ldpcgen.hdl.blocks.programs import Walk, walker
from ldpcgen.hdl.blocks.registers import registered
from ldpcgen.hdl.blocks.shifter_parts import Clocking
from ldpcgen.hdl.blocks.shifters import shifter
from ldpcgen.hdl.blocks.tables import looked_up, program_fields, rom_entry
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, flag, tied
from ldpcgen.hdl.qc.layered.plan import Plan


@module(inline=True)
def syndrome(clk: Sig, begins: Sig, checks: Sig, starts_layer: Sig, ends_layer: Sig, block: Sig, holds: Sig) -> Logic:
    """Two cycles after the last block, `holds` tells whether every layer since `begins` summed to zero."""
    parity, began, complete = bits(len(block)), flag(), flag()

    @always(clk.posedge)
    def accumulate() -> None:
        if checks:
            parity.next = block if starts_layer else parity ^ block
        began.next = begins
        complete.next = checks and ends_layer
        holds.next = (began or holds) and not (complete and parity != 0)

    return accumulate


def fetch_block(stage: Stage, walk: Walk, column_bits: int, plan: Plan) -> Logic:
    """The iteration's program gives each layer's blocks."""
    clk, widths = stage.pipeline.clk, {"checks": None, "starts_layer": None, "ends_layer": None, "column": column_bits}
    step = program_fields("checker_program", clk, walk.address, plan.program.slots, widths)
    stage.put(
        checks=and_(stage["running"], step.pop("checks")),
        offset=rom_entry("shifts", clk, walk.shift_address, plan.program.shifts, len(stage["size"])),
        **step,
    )
    return None


def read_decisions(stage: Stage, write: Access, plan: Plan) -> Logic:
    """The block's column, as the data path last decided it."""
    stage.pipeline["stored"].put(decisions=bits(plan.lanes))
    read = Access(stage["checks"], stage["column"], stage.later("decisions", 1))
    return ram(stage.pipeline.clk, write=write, reads=[read], depth=plan.columns, style=plan.column_ram(1)).named(
        "decision_ram"
    )


def shift_decisions(stage: Stage, plan: Plan) -> Logic:
    """To the lane order of the layer's checks."""
    block = stage.pipeline["shifted"].make("block", plan.lanes, valid="checks")
    clocking, shape = Clocking(stage.pipeline.clk, stage["checks"]), plan.shape(plan.cuts_after("half shift"))
    return shifter(clocking, stage["decisions"], stage["size"], stage["offset"], block, shape).named(
        "shifter", "decision_shifter"
    )


def sum_layers(stage: Stage, holds: Net) -> Logic:
    """A layer's blocks must sum to zero."""
    marks = {name: stage[name] for name in ("checks", "starts_layer", "ends_layer", "block")}
    return syndrome(stage.pipeline.clk, begins=stage.later("start", 1), holds=holds, **marks).named("syndrome")


@module(tile=True)
def parity_checker(
    clk: Sig,
    rst: Sig,
    stop: Sig,
    start: Sig,
    mode: Sig,
    write: Sig,
    column: Sig,
    decisions: Sig,
    ending: Sig,
    judged: Sig,
    holds: Sig,
    plan: Plan,
) -> Logic:
    """Checks decisions against the code. It follows an iteration's program, just behind the data path.

    stop: Give up the check under way.
    start: Begin a check, as the data path begins to give decisions.
    mode: With `start`.
    write: A column's decisions are here.
    column, decisions: With `write`.
    ending: The program is at its last step.
    judged: The verdict is here.
    holds: With `judged`: every check holds.
    """
    walk = Walk.over(len(plan.program.slots), len(plan.program.shifts))
    size = registered(clk, start, looked_up(mode, plan.sizes, plan.shape().amount_bits))
    pipe = Pipeline(clk, plan.checker_stages, rst=rst, hold=plan.hold)
    pipe["address"].put(running=walk.running, ending=walk.ending, start=start, size=size)
    return (
        walker(clk, or_(rst, stop), tied(True), start, mode, walk, plan.program.iterations).named(
            "walker", "checking_walker"
        ),
        pipe["fetch"].run(fetch_block, walk, len(column), plan),
        pipe["read"].run(read_decisions, Access(write, column, decisions), plan),
        pipe["shift"].run(shift_decisions, plan),
        pipe["sum"].run(sum_layers, holds),
        drive(ending, walk.ending),
        drive(judged, pipe["verdict"]["ending"]),
    )
