"""Gunnam's block-serial layered data path, chapters VI and VII: one block a cycle through one shifter."""

from dataclasses import dataclass, replace

from myhdl import always_comb

from ldpcgen.hdl.blocks.arithmetic import add, saturate
from ldpcgen.hdl.blocks.gates import alias, chosen, ignored, one_hot_mux
from ldpcgen.hdl.blocks.memories import Ram, simple_dual_port_ram, two_read_ram
from ldpcgen.hdl.blocks.programs import Walk, table, tables
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.serial_check import answer_edge, take_edge
from ldpcgen.hdl.blocks.shifter_parts import Clocking
from ldpcgen.hdl.blocks.shifters import shifter, turn_between
from ldpcgen.hdl.blocks.stages import Stages
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import (
    Net,
    Sig,
    bits,
    constant,
    counter,
    flag,
    for_every,
    join,
    part,
    tied,
    widened,
)
from ldpcgen.hdl.qc.lanes import change_total, message_for_check, resized, signs_of
from ldpcgen.hdl.qc.layered_plan import DATA_STAGE, READ_STAGE, Plan, Slot


@dataclass(frozen=True, eq=False)
class Issue:
    """What goes with the program's address."""

    fresh: Sig
    """The first iteration: there are no messages yet."""
    showing: Sig
    """Decisions are wanted."""
    size: Sig
    bank: Sig
    """The first address of their place in the output RAM."""
    channel_words: Sig


@dataclass(frozen=True, eq=False)
class Channel:
    """The read port of the channel values."""

    read: Sig
    address: Sig
    values: Sig


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A column's totals at the end of an iteration, in natural order: only their signs, without soft output."""

    valid: Sig
    column: Sig
    is_info: Sig
    info_address: Sig
    values: Sig


@module
def slot_decoder(
    running: Sig, fresh: Sig, channel_words: Sig, slot: Slot,
    takes_stored: Sig, takes_channel: Sig, adds: Sig, subtracts: Sig,
) -> Logic:  # fmt: skip
    """What a slot does depends on whether this is the first iteration. A column that never came is zero."""

    @always_comb
    def decode() -> None:
        takes_stored.next = running and slot.reads and not (fresh and slot.opens)
        takes_channel.next = running and fresh and slot.opens and slot.column < channel_words
        adds.next = running and slot.adds and not (fresh and slot.stale)
        subtracts.next = running and slot.subtracts and not fresh

    return decode


@module(tile=True)
def layered_datapath(
    clk: Sig, rst: Sig, walk: Walk, issue: Issue, channel: Channel, snapshot: Snapshot, plan: Plan
) -> Logic:
    """Read a column, add its last layer's message, rotate it to this layer, take off this layer's old message."""
    lanes, hold, stages, logic = plan.lanes, plan.hold, Stages(clk, rst), list[Logic]()
    adding, shifting, subtracting, writing, checking = map(
        plan.stage_after, ("select", "add", "shift", "subtract", "magnitude")
    )
    slot, shift = _slot_nets(plan, len(snapshot.info_address)), bits(len(issue.size))
    logic += [
        tables(walk.address, slot, plan.program.slots, clk),
        table(walk.shift_address, shift, plan.program.shifts, clk),
        ignored(walk.ending),
    ]

    def at(stage: int, net: Net) -> Net:
        """Of a net that goes with the table's output."""
        return stages.after(stage - READ_STAGE, net)

    running = stages.after(READ_STAGE, walk.running)
    writes, checks = stages.both(running, slot.writes), stages.both(running, slot.checks)
    active = stages.both(running, slot.reads) if hold is Hold.CLOCK_GATE else None
    takes_stored, takes_channel, adds, subtracts = flag(), flag(), flag(), flag()
    fresh, size = stages.after(READ_STAGE, issue.fresh), stages.after(READ_STAGE, issue.size)
    words = widened(stages.after(READ_STAGE, issue.channel_words), len(counter(plan.columns)))
    needed = Slot(slot.reads, opens=slot.opens, adds=slot.adds, stale=slot.stale, subtracts=slot.subtracts)
    needed = replace(needed, column=widened(slot.column, len(words)))
    logic.append(slot_decoder(running, fresh, words, needed, takes_stored, takes_channel, adds, subtracts))

    def clocking(stage: int) -> Clocking:
        """An idle pipeline is worth stopping only where its clock stops."""
        return Clocking(clk, tied(True) if active is None else at(stage, active))

    def registered(stage: int, value: Net) -> Sig:
        stored = bits(len(value))
        logic.append(register_bank(clk, clocking(stage).enable, value, stored, hold))
        return stored

    def past(name: str, value: Net) -> Net:
        return registered(plan.stage_after(name) - 1, value) if plan.cuts_after(name) else value

    # A stored column carries the rotation that it lies in.
    stored, stored_turn = bits(lanes * plan.total_bits), bits(len(shift))
    new_state, old_state, state, next_state = (bits(lanes * plan.state_bits) for _ in range(4))
    new_message, old_message, asked = (bits(lanes * plan.message_bits) for _ in range(3))
    column, total, turned, extrinsic = (bits(len(stored)) for _ in range(4))
    old_signs = bits(lanes)
    new_signs = bits(lanes) if plan.has_sums else signs_of(stored, lanes)

    logic += [alias(takes_channel, channel.read), alias(part(slot.column, 0, len(channel.address)), channel.address)]
    received = resized(channel.values, lanes, plan.total_bits)
    sources = join([at(DATA_STAGE, takes_stored), at(DATA_STAGE, takes_channel)])
    logic.append(one_hot_mux(sources, join([stored, received]), column))
    answering = plan.stage_after("read")
    position, final = (
        for_every(lanes, at(answering, slot.new_position)),
        (past("read", new_signs), past("read", new_state)),
    )
    logic.append(answer_edge.across(lanes, at(answering, adds), position, *final, new_message))
    present_turn = chosen(at(DATA_STAGE, takes_stored), stored_turn, constant(len(shift)), logic)
    turn = bits(len(shift))
    logic.append(turn_between(past("select", past("read", present_turn)), at(adding, shift), at(adding, size), turn))
    operands = past("select", past("read", column)), past("select", new_message)
    logic.append(change_total.across(lanes, *operands, total, 0, int(plan.saturates)))

    shape = plan.shape(plan.cuts_after("half shift"))
    logic.append(shifter(clocking(shifting), past("add", total), at(shifting, size), past("add", turn), turned, shape))
    aligned = past("shift", turned)

    selecting = max(DATA_STAGE, subtracting - 1)
    position = for_every(lanes, at(selecting, slot.position))
    slow_ram = plan.cuts_after("read")
    recalling, storing = selecting - 1 - slow_ram, checking + 1
    recalled = [registered(selecting - 1, each) if slow_ram else each for each in (old_signs, old_state)]
    logic.append(answer_edge.across(lanes, at(selecting, subtracts), position, *recalled, old_message))
    taken_off = registered(selecting, old_message) if selecting < subtracting else old_message
    logic.append(change_total.across(lanes, aligned, taken_off, extrinsic, 1, int(plan.saturates)))
    written = past("subtract", extrinsic)

    logic.append(message_for_check.across(lanes, written, asked, plan.rule.offset))
    position, first = for_every(lanes, at(checking, slot.position)), at(checking, slot.starts_layer)
    logic.append(take_edge.across(lanes, first, position, past("magnitude", asked), state, next_state, plan.rule.limit))
    logic.append(register_bank(clk, at(checking, checks), next_state, state, hold))

    total_ram = simple_dual_port_ram(
        clk, at(writing, writes), at(writing, slot.target), join([written, at(writing, shift)]),
        takes_stored, slot.source, join([stored, stored_turn]), plan.total_words, plan.ram,
    )  # fmt: skip
    state_ram = two_read_ram(
        clk, at(storing, stages.both(running, slot.ends_layer)), at(storing, slot.layer), state,
        adds, slot.new_layer, new_state,
        at(recalling, subtracts), at(recalling, slot.layer), old_state, plan.layers, Ram.beside(hold),
    )  # fmt: skip
    sign_ports = [
        clk, at(writing, checks), at(writing, slot.edge), signs_of(written, lanes),
        at(recalling, subtracts), at(recalling, slot.edge), old_signs,
    ]  # fmt: skip
    if plan.has_sums:  # the stored column then no longer shows the sign that went to the check
        sign_ram = two_read_ram(*sign_ports, adds, slot.new_edge, new_signs, plan.edges, plan.ram)
    else:
        sign_ram = simple_dual_port_ram(*sign_ports, plan.edges, plan.ram)

    shown: Net = signs_of(aligned, lanes)
    if plan.soft_output:
        shown = bits(len(snapshot.values))
        logic.append(saturate.across(lanes, aligned, shown))
    if plan.early_stop:  # else only the drain shows totals, and it leaves them in natural order
        back, natural = bits(len(shift)), bits(len(shown))
        logic.append(turn_between(at(subtracting - 1, shift), constant(len(shift)), at(subtracting - 1, size), back))
        ports = shown, at(subtracting, size), stages.after(1, back), natural
        logic.append(shifter(clocking(subtracting), *ports, shape))
        shown = registered(plan.snapshot_stage - 1, natural)
    showing = stages.both(running, stages.after(READ_STAGE, issue.showing))
    info_address = bits(len(slot.info_word))
    logic.append(add(stages.after(READ_STAGE, issue.bank), slot.info_word, info_address))
    marks = stages.both(showing, slot.shows), slot.column, stages.both(showing, slot.shows_info), info_address
    outputs = [
        alias(at(plan.snapshot_stage, mark), net) for mark, net in zip(marks, vars(snapshot).values(), strict=False)
    ]
    return logic, stages.logic, total_ram, state_ram, sign_ram, outputs, alias(shown, snapshot.values)


def _slot_nets(plan: Plan, address_bits: int) -> Slot:
    largest = {"layer": plan.layers, "position": plan.degree, "edge": plan.edges, "column": plan.columns}
    largest |= {f"new_{name}": largest[name] for name in ("layer", "position", "edge")}
    largest |= {"source": plan.total_words, "target": plan.total_words, "info_word": 1 << address_bits}
    nets: dict[str, Sig | None] = {
        name: counter(largest[name] - 1) if name in largest else flag() for name in vars(Slot())
    }
    return Slot(**nets if plan.has_sums else nets | {"new_edge": None})
