"""One iteration of the serial decoder, from its banks through the nodes and back, and the cascade of them."""

from dataclasses import dataclass

from ldpcgen.hdl.blocks.arithmetic import to_message
from ldpcgen.hdl.blocks.check_nodes import check_node
from ldpcgen.hdl.blocks.expressions import and_, indexed, mux
from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.blocks.memories import Ram, single_port_ram
from ldpcgen.hdl.blocks.pipeline import Pipeline, Stage
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.variable_nodes import variable_node
from ldpcgen.hdl.convert import Logic, Role, module
from ldpcgen.hdl.convert.statements import Register
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, flag, join, named, split, wires
from ldpcgen.hdl.pncc.flooding.processor import first_period_flag
from ldpcgen.hdl.serial.banks import CHECKED_EDGES, ENTRY_LANES, PORTS, banks_of
from ldpcgen.hdl.serial.controller import Orders, controller
from ldpcgen.models.channel.noise import full_scale
from ldpcgen.models.codes.pncc import BIT_DEGREE, PnccCode

LANES = 2 * (BIT_DEGREE + 1)
CHANNEL_LANES = (0, BIT_DEGREE + 1)


@dataclass(frozen=True)
class Serial:
    code: PnccCode
    llr_bits: int
    hold: Hold


@dataclass(frozen=True, eq=False)
class Group:
    """What passes between processors."""

    start: Net
    """Read in phase 0: this is the first group of a frame."""
    lane: list[Net]
    """The information's channel value and its three variable-to-check messages, then the parity's."""


def switch_to_nodes(stage: Stage, orders: Orders, entering: Group) -> Logic:
    """Each read port takes its bank's word. The two edges of delay 0 pass no bank."""
    words = stage.each("word", len(orders.address))
    direct = [entering.lane[channel + 1] for channel in CHANNEL_LANES]
    stage.put_data(None, port=[indexed(bank, words) for bank in orders.bank], direct=direct)
    return []


def update_check(stage: Stage, orders: Orders, first_period: Net, width: int) -> Logic:
    """In a frame's first period, an edge that reaches back before it looks certain, and hears nothing."""
    ports, direct = stage.each("port", PORTS), stage.each("direct", 2)
    to_check = [direct[0], *ports[LANES:-2], direct[1], *ports[-2:]]
    from_check: list[Net] = [bits(width) for _ in to_check]
    answers = list(from_check)
    for index, edge in enumerate(CHECKED_EDGES):
        before_start = named(f"before_start_{edge}", and_(first_period, bit(orders.before_start, index)))
        to_check[edge] = mux(before_start, constant(width, full_scale(width)), to_check[edge])
        answers[edge] = mux(before_start, constant(width), from_check[edge])
    stage.put_data(None, answer=answers)
    return check_node(to_check, from_check)


def update_variables(stage: Stage, width: int) -> Logic:
    """The group that leaves: one node for its information bit, and one for its parity bit."""
    ports, decision, lanes, nodes = stage.each("port", LANES), stage.make("decision", 1), [], []
    for name, channel in zip(("information", "parity"), CHANNEL_LANES, strict=True):
        answers, messages = ports[channel + 1 : channel + 1 + BIT_DEGREE], [bits(width) for _ in range(BIT_DEGREE)]
        node = variable_node(ports[channel], answers, messages, None if channel else decision)
        nodes.append(node.named(f"{name}_node"))
        lanes += [ports[channel], *messages]
    stage.put_data(None, lane=lanes)
    return nodes


def exchange_groups(stage: Stage, entering: Group, leaving: Group, decision: Net) -> Logic:
    """One group leaves. The one that enters goes to the write ports, beside the check's answers."""
    stage.put_data(None, arrival=[entering.lane[lane] for lane in ENTRY_LANES])
    return list(map(drive, leaving.lane, stage.each("lane", LANES))), drive(decision, stage["decision"])


def switch_to_banks(stage: Stage, orders: Orders) -> Logic:
    """Each bank takes the word of its write port."""
    offers = [*stage.each("arrival", len(ENTRY_LANES)), *stage.each("answer", 2 * BIT_DEGREE)]
    stage.put_data(None, data=[indexed(source, offers) for source in orders.source])
    return []


def access_banks(stage: Stage, orders: Orders, advance: Net, plan: Serial) -> Logic:
    """In a cycle a bank is written, or read, or rests."""
    return [
        single_port_ram(
            stage.pipeline.clk,
            write=and_(advance, bit(orders.write, index)),
            read=and_(advance, bit(orders.read, index)),
            address=orders.address[index],
            write_data=stage[f"data_{index}"],
            read_data=stage.pipeline["read"][f"word_{index}"],
            depth=depth,
            style=Ram.beside(plan.hold),
        ).named(f"bank_{index}", f"bank_of_{depth}_words")
        for index, depth in enumerate(banks_of(plan.code).depths)
    ]


@module(tile=True, role=Role.PROCESSOR)
def processor(
    clk: Sig,
    rst: Sig,
    advance: Sig,
    orders: Orders,
    passed: Orders,
    entering: Group,
    leaving: Group,
    decision: Sig,
    plan: Serial,
) -> Logic:
    """One iteration. A value passes a bank's register, two round the switch, a node's, two more, and is written.

    passed: For the next processor.
    decision: The information bit of the group that leaves.
    """
    stages = {"read": 0, "to_nodes": 1, "check": 2, "variable": 2, "exchange": 3, "to_banks": 4, "write": 5}
    pipe, first_period = Pipeline(clk, stages, rst=rst, advance=advance, hold=plan.hold), flag()
    pipe["read"].put_data(None, word=[bits(plan.llr_bits) for _ in orders.address])
    return (
        first_period_flag(clk, rst, advance, orders.phase_0, entering.start, first_period),
        Register(clk, first_period, wires(leaving.start), enable=advance, clear=rst),
        register_bank(clk, advance, join(orders.nets.values()), join(passed.nets.values()), plan.hold),
        pipe["to_nodes"].run(switch_to_nodes, orders, entering),
        pipe["check"].run(update_check, orders, first_period, plan.llr_bits),
        pipe["variable"].run(update_variables, plan.llr_bits),
        pipe["exchange"].run(exchange_groups, entering, leaving, decision),
        pipe["to_banks"].run(switch_to_banks, orders),
        pipe["write"].run(access_banks, orders, advance, plan),
    )


@module
def cascade(
    clk: Sig, rst: Sig, advance: Sig, start: Sig, channel: Sig, decisions: Sig, plan: Serial, processors: int
) -> Logic:
    """The processors in a row, on one controller. Before the first, every message is the channel value.

    start: With `advance`: the group is a frame's first.
    channel: The group that enters.
    decisions: The information bit of the group that leaves.
    """
    messages = bits(len(channel))
    pairs = zip(split(channel, 2), split(messages, 2), strict=True)
    first = Group(start, [lane for value, message in pairs for lane in (value, *[message] * BIT_DEGREE)])
    group = [first, *(Group(flag(), [bits(plan.llr_bits) for _ in range(LANES)]) for _ in range(processors))]
    orders, decided = [Orders.of(plan.code) for _ in group], [*(bits(1) for _ in range(processors - 1)), decisions]
    converters = to_message.across(2, channel, messages, dropped_bits=0)
    control = controller(clk, rst, advance, orders[0], plan.code)
    iteration = [
        processor(clk, rst, advance, orders[at], orders[at + 1], group[at], group[at + 1], decided[at], plan)
        for at in range(processors)
    ]
    unused = [*orders[-1].nets.values(), group[-1].start, *group[-1].lane, *decided[:-1]]
    return converters, control, iteration, ignored(join(unused))
