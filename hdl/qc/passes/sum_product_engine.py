"""The data path of Gunnam's sum-product decoder: a block a cycle, column by column."""

from dataclasses import dataclass

from ldpcgen.hdl.blocks.arithmetic import resized, signs_of
from ldpcgen.hdl.blocks.expressions import and_, decoded, each_lane, indexed, masked, mux, nonzero, not_, or_, selected
from ldpcgen.hdl.blocks.gates import connect, drive, ignored
from ldpcgen.hdl.blocks.memories import Access, Ram, ram
from ldpcgen.hdl.blocks.pipeline import Pipeline, Stage
from ldpcgen.hdl.blocks.programs import Routine, Walk, walker
from ldpcgen.hdl.blocks.registers import Hold, register_bank, registered
from ldpcgen.hdl.blocks.shifter_parts import Clocking, Shape
from ldpcgen.hdl.blocks.shifters import shifter
from ldpcgen.hdl.blocks.tables import program_fields, rom_entry
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.statements import Named
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, counter, join, low, named, split, tied
from ldpcgen.hdl.qc.arithmetic.lanes import change_total, through_table
from ldpcgen.hdl.qc.arithmetic.log_domain import MESSAGE_BITS, TO_LOG, add_edge, check_answer, sum_bits
from ldpcgen.hdl.qc.passes.top import Pass

PIPELINE_CYCLES = 5  # beyond the wait for a column's total
TURN_CYCLES = 4  # between two passes, until the first row's sum is complete


@dataclass(frozen=True)
class Block:
    present: bool
    """The block is not empty."""
    row: int
    """Its block row."""
    column: int
    """Its block column."""
    place: int
    """Of its messages in the FIFO."""
    starts_column: bool
    """It is its column's first."""
    ends_column: bool
    """It is its column's last."""
    ends_row: bool
    """It is its row's last."""
    is_info: bool
    """Its column's decisions go to the output RAM."""
    info_word: int
    """The address within a bank of the output RAM."""


@dataclass(frozen=True, eq=False)
class SumProduct:
    blocks: tuple[Block, ...]
    shifts: tuple[int, ...]
    """Towards the checks in the low bits, and back above them."""
    routines: tuple[Routine, ...]
    shape: Shape
    rows: int
    columns: int
    total_bits: int
    hold: Hold

    @property
    def sum_bits(self) -> int:
        return sum_bits(self.columns)


def _shifter(stage: Stage, value: Net, amount: str, result: Net, shape: Shape) -> Named:
    size = constant(shape.amount_bits, shape.lanes)
    return shifter(Clocking(stage.pipeline.clk, tied(True)), value, size, stage[amount], result, shape)


def fetch_block(stage: Stage, walk: Walk, fresh: Net, at: Pass, plan: SumProduct) -> Logic:
    """The program's step."""
    clk, running = stage.pipeline.clk, stage["running"]
    numbers = {"row": len(counter(plan.rows - 1)), "column": len(at.read_word), "info_word": len(at.write_word)}
    numbers["place"] = len(counter(plan.rows * plan.columns - 1))
    flags = dict.fromkeys(["present", "starts_column", "ends_column", "ends_row", "is_info"])
    block = program_fields("program", clk, walk.address, plan.blocks, numbers | flags)
    forward, backward = split(rom_entry("shifts", clk, walk.shift_address, plan.shifts, 2 * plan.shape.amount_bits), 2)
    stage.put(**{name: block[name] for name in numbers}, **{name: and_(running, block[name]) for name in flags})
    stage.put(recalling=and_(stage["present"], not_(fresh)), forward=forward, backward=backward)
    return []


def answer_block(stage: Stage, final_sums: list[Sig], at: Pass, plan: SumProduct) -> Logic:
    """A check's sum of the last pass, less this edge's own message, is its answer. That is rotated to its bit."""
    lanes, width = plan.shape.lanes, plan.shape.lanes * MESSAGE_BITS
    final_sum, message, natural = indexed(stage["row"], final_sums), bits(width), bits(width)
    answers = check_answer.across(lanes, final_sum, stage.make("old_message", width), message)
    stage.put(from_check=natural)
    to_bits = _shifter(stage, masked(stage["recalling"], message), "backward", natural, plan.shape)
    return (
        answers,
        to_bits.named("to_bits", "message_shifter"),
        connect(at, read=stage["starts_column"], read_word=stage["column"]),
    )


def sum_column(stage: Stage, values: Net, posterior: Net, plan: SumProduct) -> Logic:
    """The channel values plus every answer of the column are its posteriors."""
    lanes, partial, summed = plan.shape.lanes, bits(len(posterior)), bits(len(posterior))
    so_far = mux(stage["starts_column"], resized(values, lanes, plan.total_bits), partial)
    adders = change_total.across(lanes, so_far, stage["from_check"], summed, subtract=0, saturates=0)
    return (
        adders.named("adders", "add_message"),
        register_bank(stage.pipeline.clk, stage["running"], summed, partial, plan.hold),
        register_bank(stage.pipeline.clk, stage["ends_column"], summed, posterior, plan.hold),
    )


def subtract_answer(stage: Stage, posterior: Net, at: Pass, plan: SumProduct) -> Logic:
    """A column later, the posterior less the same answer is the variable-to-check message."""
    lanes, extrinsic, decisions = plan.shape.lanes, bits(len(posterior)), signs_of(posterior, plan.shape.lanes)
    stage.put_data("present", message=bits(lanes * MESSAGE_BITS), decisions=decisions)
    subtracters = change_total.across(lanes, posterior, stage["from_check"], extrinsic, subtract=1, saturates=0)
    to_log_domain = through_table.across(lanes, extrinsic, stage["message"], TO_LOG)
    output = connect(at, write=stage["is_info"], write_word=stage["info_word"], decisions=decisions)
    return subtracters.named("subtracters", "subtract_message"), to_log_domain, output


def update_checks(stage: Stage, final_sums: list[Sig], at: Pass, plan: SumProduct) -> Logic:
    """The message is rotated to its check, added to that check's sum, and queued for the next pass."""
    lanes, pipe, clk = plan.shape.lanes, stage.pipeline, stage.pipeline.clk
    routed, routed_decisions, updated = bits(lanes * MESSAGE_BITS), bits(lanes), bits(lanes * plan.sum_bits)
    to_checks = _shifter(stage, stage["message"], "forward", routed, plan.shape)
    decisions_to_checks = _shifter(stage, stage["decisions"], "forward", routed_decisions, plan.shape)
    sums, row_select = [bits(len(updated)) for _ in final_sums], decoded(stage["row"], plan.rows, stage["present"])
    adders = add_edge.across(lanes, selected(row_select, sums), routed, routed_decisions, updated)
    row_ends = decoded(pipe["verdict"]["row"], plan.rows, pipe["verdict"]["ends_row"])
    next_sum, logic = mux(at.start, constant(len(updated)), updated), list[Logic]()
    for index, (running_sum, final_sum) in enumerate(zip(sums, final_sums, strict=True)):
        without_parity = each_lane(running_sum, lanes, lambda lane: low(lane, len(lane) - 1), "without_parity")
        logic.append(register_bank(clk, or_(at.start, bit(row_select, index)), next_sum, running_sum, plan.hold))
        logic.append(register_bank(clk, bit(row_ends, index), without_parity, final_sum, plan.hold))
    fifo = ram(
        clk,
        write=Access(stage["present"], stage["place"], routed),
        reads=[Access(pipe["fetch"]["recalling"], pipe["fetch"]["place"], pipe["answer"]["old_message"])],
        depth=plan.rows * plan.columns,
        style=Ram.beside(plan.hold, in_blocks=True),
    )
    verdict = drive(at.holds, not_(nonzero(join(signs_of(each, lanes) for each in sums))))
    shifters = to_checks.named("to_checks"), decisions_to_checks.named("decision_shifter")
    return shifters, adders, logic, fifo.named("message_fifo"), verdict


@module(tile=True)
def sum_product_engine(clk: Sig, rst: Sig, at: Pass, plan: SumProduct) -> Logic:
    """A block a cycle, column by column. Its answer is added to the column's total, and a column later taken off it.

    The next pass starts before the last one's verdict. If that ends the frame, it is dropped before it stores anything.
    """
    stages = {"address": 0, "fetch": 1, "answer": 2, "sum": 3, "turn": TURN_CYCLES}
    stages |= {"subtract": 3 + plan.rows, "check": 4 + plan.rows, "verdict": PIPELINE_CYCLES + plan.rows}
    stops = named("stops", or_(rst, and_(at.done, not_(at.start))))
    starts_frame = named("starts_frame", and_(at.start, not_(at.done)))
    pipe, walk = Pipeline(clk, stages, rst=stops, hold=plan.hold), Walk.over(len(plan.blocks), len(plan.shifts))
    final_sums = list[Sig](bits(plan.shape.lanes * (plan.sum_bits - 1)) for _ in range(plan.rows))
    posterior = bits(plan.shape.lanes * plan.total_bits)
    pipe["address"].put(running=walk.running, ending=walk.ending)
    starts_pass = named("starts_pass", or_(starts_frame, pipe["turn"]["ending"]))
    fresh = registered(clk, starts_pass, starts_frame)
    return (
        ignored(at.fresh),
        walker(clk, stops, tied(True), start=starts_pass, choice=at.next_mode, walk=walk, routines=plan.routines),
        pipe["fetch"].run(fetch_block, walk, fresh, at, plan),
        pipe["answer"].run(answer_block, final_sums, at, plan),
        pipe["sum"].run(sum_column, at.values, posterior, plan),
        pipe["subtract"].run(subtract_answer, posterior, at, plan),
        pipe["check"].run(update_checks, final_sums, at, plan),
        connect(at, done=pipe["verdict"]["ending"]),
    )
