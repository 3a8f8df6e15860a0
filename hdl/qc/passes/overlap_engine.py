"""The data path of Liu's decoder: a check-node side and a bit-node side, each with its own network."""

from dataclasses import dataclass

from ldpcgen.hdl.blocks.arithmetic import resized, signs_of
from ldpcgen.hdl.blocks.expressions import and_, bitwise_and, masked, mux, not_, plus
from ldpcgen.hdl.blocks.gates import connect, drive
from ldpcgen.hdl.blocks.memories import Access, Ram, ram, two_banks
from ldpcgen.hdl.blocks.pipeline import Pipeline, Stage
from ldpcgen.hdl.blocks.programs import Routine, Walk, walker
from ldpcgen.hdl.blocks.registers import Hold, registered
from ldpcgen.hdl.blocks.serial_check import answer_edge, state_bits, take_edge
from ldpcgen.hdl.blocks.shifter_parts import Clocking, Shape, lanes_below
from ldpcgen.hdl.blocks.shifters import shifter
from ldpcgen.hdl.blocks.tables import looked_up, program_fields, rom_entry
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, counter, for_every, split, tied, widened
from ldpcgen.hdl.qc.arithmetic.lanes import change_total, through_table
from ldpcgen.hdl.qc.layered.parity_checker import syndrome
from ldpcgen.hdl.qc.passes.overlap_program import CHECK_TO_BIT, Cycle, Marks
from ldpcgen.hdl.qc.passes.top import Pass
from ldpcgen.models.check_rules import TableRule

COUNTED = ("column", "row", "position", "edge")
STAGES = {"address": 0, "fetch": 1, "total": 2, "route": 3, "subtract": 4, "check": 5, "store": CHECK_TO_BIT}
BIT_STAGES = {"answer": 2, "route_back": 3, "accumulate": 4}


@dataclass(frozen=True, eq=False)
class Overlap:
    cycles: tuple[Cycle, ...]
    shifts: tuple[int, ...]
    """Towards the checks in the low bits, and back above them."""
    routines: tuple[Routine, ...]
    sizes: tuple[int, ...]
    extent: dict[str, int]
    """How many there are of each thing in COUNTED."""
    shape: Shape
    rule: TableRule
    message_bits: int
    total_bits: int
    hold: Hold

    @property
    def state_bits(self) -> int:
        return state_bits(self.message_bits, len(counter(self.extent["position"] - 1)))

    @property
    def three_quarters(self) -> tuple[int, ...]:
        """Of each magnitude. The model works them out in its own way."""
        return tuple(magnitude - (magnitude + 1 >> 2) for magnitude in range(1 << self.message_bits - 1))


def fetch_step(stage: Stage, walk: Walk, at: Pass, plan: Overlap) -> Logic:
    """What both sides do in this cycle. One half of the sum RAM is read while the other fills."""
    clk, running = stage.pipeline.clk, stage["running"]
    checks, to_bits, all_marks = zip(*plan.cycles, strict=True)
    widths = {"active": None} | {name: len(counter(plan.extent[name] - 1)) for name in COUNTED}
    check = program_fields("check_program", clk, walk.address, checks, widths)
    to_bit = program_fields("bit_program", clk, walk.address, to_bits, widths)
    mark_widths = {name: len(at.write_word) if name == "info_word" else None for name in vars(Marks())}
    marks = program_fields("mark_program", clk, walk.address, all_marks, mark_widths)
    forward, backward = split(rom_entry("shifts", clk, walk.shift_address, plan.shifts, 2 * plan.shape.amount_bits), 2)
    reading, filling = counter(2 * plan.extent["column"] - 1), counter(2 * plan.extent["column"] - 1)
    halves = two_banks(clk, stage.pipeline.rst, at.start, first=reading, second=filling, words=plan.extent["column"])
    checking = and_(running, check["active"])
    adding = and_(running, to_bit["active"], not_(and_(at.fresh, marks["left_over"])))
    stage.put(
        **{name: check[name] for name in COUNTED},
        **{f"bit_{name}": to_bit[name] for name in ("row", "position", "edge")},
        checking=checking,
        recalling=and_(checking, not_(at.fresh)),
        adding=adding,
        accumulating=and_(adding, marks["accumulates"]),
        starts_row=marks["starts_row"],
        ends_row=and_(running, marks["ends_row"]),
        gives_info=and_(running, marks["gives_info"]),
        info_word=marks["info_word"],
        forward=forward,
        backward=backward,
        sum_address=plus(reading, widened(check["column"], len(reading))),
        bit_address=plus(mux(marks["left_over"], reading, filling), widened(to_bit["column"], len(reading))),
    )
    return halves, connect(at, read=checking, read_word=widened(check["column"], len(at.read_word)))


def add_channel(stage: Stage, values: Net, plan: Overlap) -> Logic:
    """A column's channel values plus the sum of its messages of the last pass are its posteriors."""
    lanes, width = plan.shape.lanes, plan.shape.lanes * plan.total_bits
    heard = masked(stage["recalling"], stage.make("sum", width))
    posterior = stage.make("posterior", width, valid="checking")
    adders = add_lane.across(lanes, resized(values, lanes, plan.total_bits), heard, posterior)
    return adders


@module
def add_lane(channel: Sig, messages: Sig, posterior: Sig) -> Logic:
    """One bit's posterior.

    channel, messages: Two's complement.
    posterior: Their sum, which never overflows.
    """
    return drive(posterior, plus(channel, messages))


def route_to_checks(stage: Stage, size: Net, at: Pass, plan: Overlap) -> Logic:
    """The posteriors are rotated to their checks' lanes. Their signs are the decisions."""
    lanes, in_use = plan.shape.lanes, bits(plan.shape.lanes)
    aligned = stage.make("aligned", len(stage["posterior"]), valid="checking")
    no_register = Clocking(stage.pipeline.clk, tied(True))
    decisions = bitwise_and(in_use, signs_of(stage["posterior"], lanes))
    return (
        shifter(no_register, stage["posterior"], size, stage["forward"], aligned, plan.shape).named("check_network"),
        lanes_below(size, in_use),
        connect(at, write=stage["gives_info"], write_word=stage["info_word"], decisions=decisions),
    )


def subtract_old_message(stage: Stage, at: Pass, plan: Overlap) -> Logic:
    """The posterior less this check's message of the last pass, times 3/4, is the variable-to-check message."""
    lanes, aligned, pipe = plan.shape.lanes, stage["aligned"], stage.pipeline
    old_signs, old_state = stage.make("old_signs", lanes), stage.make("old_state", lanes * plan.state_bits)
    old, extrinsic, positions = bits(lanes * plan.message_bits), bits(len(aligned)), for_every(lanes, stage["position"])
    old_messages = answer_edge.across(lanes, stage["recalling"], positions, old_signs, old_state, old)
    subtracters = change_total.across(lanes, aligned, old, extrinsic, subtract=1, saturates=0)
    scalers = through_table.across(lanes, extrinsic, stage.make("message", len(old), "checking"), plan.three_quarters)
    parity_check = syndrome(
        pipe.clk,
        begins=pipe["fetch"]["start"],
        checks=stage["checking"],
        starts_layer=stage["starts_row"],
        ends_layer=stage["ends_row"],
        block=signs_of(aligned, lanes),
        holds=at.holds,
    )
    return old_messages, subtracters.named("subtracters", "subtract_message"), scalers, parity_check


def update_checks(stage: Stage, plan: Overlap) -> Logic:
    """Each check node takes the message into its state."""
    lanes, updated = plan.shape.lanes, stage.make("state", plan.shape.lanes * plan.state_bits, valid="checking")
    positions, state = for_every(lanes, stage["position"]), stage.later("state", 1)
    nodes = take_edge.across(lanes, stage["starts_row"], positions, stage["message"], state, updated, plan.rule.limit)
    return nodes


def select_new_message(stage: Stage, plan: Overlap) -> Logic:
    """The bit-node side begins: a check-to-variable message of the block row that the checks have just finished."""
    lanes, positions = plan.shape.lanes, for_every(plan.shape.lanes, stage["bit_position"])
    signs, state = stage.make("new_signs", lanes), stage.make("new_state", lanes * plan.state_bits)
    answer = stage.make("new_message", lanes * plan.message_bits, valid="adding")
    new_messages = answer_edge.across(lanes, stage["adding"], positions, signs, state, answer)
    return new_messages


def route_to_bits(stage: Stage, size: Net, plan: Overlap) -> Logic:
    """Back to the column's natural order."""
    message, no_register = stage["new_message"], Clocking(stage.pipeline.clk, tied(True))
    returned = stage.make("returned", len(message), valid="adding")
    return shifter(no_register, message, size, stage["backward"], returned, plan.shape).named("bit_network")


def accumulate_messages(stage: Stage, plan: Overlap) -> Logic:
    """The message is added to its column's sum."""
    pipe, width = stage.pipeline, plan.shape.lanes * plan.total_bits
    fetch, route, so_far, new_sum = pipe["fetch"], pipe["route_back"], bits(width), bits(width)
    earlier = masked(stage["accumulating"], so_far)
    adders = change_total.across(plan.shape.lanes, earlier, stage["returned"], new_sum, subtract=0, saturates=0)
    sum_ram = ram(
        pipe.clk,
        write=Access(stage["adding"], stage["bit_address"], new_sum),
        reads=[
            Access(fetch["recalling"], fetch["sum_address"], pipe["total"]["sum"]),
            Access(route["accumulating"], route["bit_address"], so_far),
        ],
        depth=2 * plan.extent["column"],
        style=Ram.beside(plan.hold, in_blocks=True),
    )
    return adders.named("message_adders", "add_message"), sum_ram.named("sum_ram")


def store_checks(stage: Stage, plan: Overlap) -> Logic:
    """A row's final states and its edges' signs stand for its messages. Both sides read them."""
    pipe = stage.pipeline
    fetch, route, old, new, check = (pipe[name] for name in ("fetch", "route", "subtract", "answer", "check"))
    state_ram = ram(
        pipe.clk,
        write=Access(stage["ends_row"], stage["row"], stage["state"]),
        reads=[
            Access(route["recalling"], route["row"], old["old_state"]),
            Access(fetch["adding"], fetch["bit_row"], new["new_state"]),
        ],
        depth=plan.extent["row"],
        style=Ram.beside(plan.hold),
    )
    sign_ram = ram(
        pipe.clk,
        write=Access(check["checking"], check["edge"], signs_of(check["message"], plan.shape.lanes)),
        reads=[
            Access(route["recalling"], route["edge"], old["old_signs"]),
            Access(fetch["adding"], fetch["bit_edge"], new["new_signs"]),
        ],
        depth=plan.extent["edge"],
        style=Ram.beside(plan.hold, in_blocks=True),
    )
    return state_ram.named("state_ram"), sign_ram.named("sign_ram")


@module(tile=True)
def overlap_engine(clk: Sig, rst: Sig, at: Pass, plan: Overlap) -> Logic:
    """A block a cycle on each side: the bit nodes take one block row while the check nodes take the next."""
    pipe = Pipeline(clk, STAGES | BIT_STAGES, rst=rst, hold=plan.hold)
    walk = Walk.over(len(plan.cycles), len(plan.shifts))
    size = registered(clk, at.start, looked_up(at.next_mode, plan.sizes, plan.shape.amount_bits))
    pipe["address"].put(running=walk.running, ending=walk.ending, start=at.start)
    return (
        walker(clk, rst, tied(True), start=at.start, choice=at.next_mode, walk=walk, routines=plan.routines),
        pipe["fetch"].run(fetch_step, walk, at, plan),
        pipe["total"].run(add_channel, at.values, plan),
        pipe["route"].run(route_to_checks, size, at, plan),
        pipe["subtract"].run(subtract_old_message, at, plan),
        pipe["check"].run(update_checks, plan),
        pipe["answer"].run(select_new_message, plan),
        pipe["route_back"].run(route_to_bits, size, plan),
        pipe["accumulate"].run(accumulate_messages, plan),
        pipe["store"].run(store_checks, plan),
        connect(at, done=pipe["store"]["ending"]),
    )
