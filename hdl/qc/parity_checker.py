"""A true parity check of the decisions after an iteration, run beside the next iteration or the next frame."""

from myhdl import always

from ldpcgen.hdl.blocks.gates import alias, any_of
from ldpcgen.hdl.blocks.memories import simple_dual_port_ram
from ldpcgen.hdl.blocks.programs import Walk, table, walker
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.shifter_parts import Clocking
from ldpcgen.hdl.blocks.shifters import shifter
from ldpcgen.hdl.blocks.stages import Stages
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, flag, join, tied
from ldpcgen.hdl.qc.layered_plan import READ_STAGE, Plan


@module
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


@module(tile=True)
def parity_checker(
    clk: Sig, rst: Sig, stop: Sig, start: Sig, mode: Sig, write: Sig, column: Sig, decisions: Sig,
    ending: Sig, judged: Sig, holds: Sig, plan: Plan,
) -> Logic:  # fmt: skip
    """Follows an iteration's program, so it can read each column a cycle after the decoder has written it."""
    program, stages, shape = plan.program, Stages(clk, rst), plan.shape(plan.cuts_after("half shift"))
    walk, reading = Walk.over(len(program.slots), len(program.shifts)), plan.snapshot_stage + 1
    in_layer, starts_layer, ends_layer, source = flag(), flag(), flag(), bits(len(column))
    shift, mode_size, size = (bits(shape.amount_bits) for _ in range(3))
    fields = {"checks": in_layer, "starts_layer": starts_layer, "ends_layer": ends_layer, "column": source}
    halt = flag()
    logic: list[Logic] = [
        any_of(tied(True), join([rst, stop]), halt),
        walker(clk, halt, tied(True), start, mode, walk, program.iterations),
        table(mode, mode_size, plan.sizes),
        register_bank(clk, start, mode_size, size, Hold.ENABLE),
        [
            table(walk.address, net, [getattr(slot, name) for slot in program.slots], clk)
            for name, net in fields.items()
        ],
        table(walk.shift_address, shift, program.shifts, clk),
        alias(walk.ending, ending),
        alias(stages.after(plan.verdict_stage, walk.ending), judged),
    ]
    checks = stages.both(stages.after(READ_STAGE, walk.running), in_layer)
    stored, turned, block = (bits(plan.lanes) for _ in range(3))
    read = [stages.after(reading - READ_STAGE, net) for net in (checks, source)]
    decision_ram = simple_dual_port_ram(clk, write, column, decisions, *read, stored, plan.columns, plan.ram)
    turning = reading + 1 + plan.cuts_after("read")
    amounts = stages.after(turning, size), stages.after(turning - READ_STAGE, shift)
    at_hand = stages.after(plan.cuts_after("read"), stored)
    marks = [stages.after(plan.syndrome_stage - READ_STAGE, net) for net in (checks, starts_layer, ends_layer)]
    logic += [
        shifter(Clocking(clk, stages.after(turning - READ_STAGE, checks)), at_hand, *amounts, turned, shape),
        register_bank(clk, stages.after(plan.syndrome_stage - 1 - READ_STAGE, checks), turned, block, plan.hold),
        syndrome(clk, stages.after(plan.syndrome_stage + 1, start), *marks, block, holds),
    ]
    return logic, stages.logic, decision_ram
