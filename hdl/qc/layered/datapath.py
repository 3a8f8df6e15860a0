"""Gunnam's block-serial layered data path, chapters VI and VII: one block a cycle through one shifter.

`Plan.stages` says in which cycle each stage works. A stage puts its results into the pipeline, and takes what it needs.
"""

from dataclasses import dataclass

from ldpcgen.hdl.blocks.arithmetic import resized, saturate, signs_of
from ldpcgen.hdl.blocks.expressions import and_, below, masked, not_, plus, selected
from ldpcgen.hdl.blocks.gates import connect, ignored
from ldpcgen.hdl.blocks.memories import Access, Ram, ram
from ldpcgen.hdl.blocks.pipeline import Pipeline, Stage
from ldpcgen.hdl.blocks.programs import Walk
from ldpcgen.hdl.blocks.shifter_parts import Clocking
from ldpcgen.hdl.blocks.shifters import shift_between, shifter
from ldpcgen.hdl.blocks.tables import program_fields, rom_entry
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.statements import Named
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, counter, join, low, tied, widened
from ldpcgen.hdl.qc.layered.lane_stages import (
    add_new_message,
    select_new_message,
    select_old_message,
    subtract_old_message,
)
from ldpcgen.hdl.qc.layered.plan import Plan
from ldpcgen.hdl.qc.layered.program import Slot


@dataclass(frozen=True, eq=False)
class Iteration:
    """What goes with the program's address."""

    is_first: Sig
    """This is a frame's first iteration, so there are no messages yet."""
    wants_decisions: Sig
    """Give the posteriors with which the iteration before ended."""
    size: Sig
    """The lanes in use, which is z."""
    bank: Sig
    """The first address of those posteriors' place in the output RAM."""
    channel_words: Sig
    """The columns that came. The others count as zero."""


@dataclass(frozen=True, eq=False)
class ChannelPort:
    read: Sig
    """Read the RAM of channel values."""
    address: Sig
    """The column to read."""
    values: Sig
    """Its channel values, a cycle later."""


@dataclass(frozen=True, eq=False)
class Decisions:
    valid: Sig
    """A column's decisions at the end of an iteration."""
    column: Sig
    """The number of the block column."""
    is_info: Sig
    """They are valid, and belong in the output RAM."""
    info_address: Sig
    """The address within a bank of the output RAM."""
    values: Sig
    """In natural order: the posteriors' signs, or with soft output the posteriors."""


def _shifter(stage: Stage, value: Net, amount: Net, result: Net, plan: Plan) -> Named:
    enable = tied(True) if (valid := plan.valid) is None else stage[valid]
    shape = plan.shape(plan.cuts_after("half shift"))
    return shifter(Clocking(stage.pipeline.clk, enable), value, stage["size"], amount, result, shape)


def fetch_step(stage: Stage, walk: Walk, info_address_bits: int, plan: Plan) -> Logic:
    """The program's step, and what it means in this iteration."""
    counts = {"layer": plan.layers, "position": plan.degree, "edge": plan.edges, "column": plan.columns}
    counts |= {"new_layer": plan.layers, "new_position": plan.degree, "new_edge": plan.edges}
    counts |= {"source": plan.total_words, "target": plan.total_words, "info_word": 1 << info_address_bits}
    widths = {name: len(counter(counts[name] - 1)) if name in counts else None for name in vars(Slot())}
    if not plan.has_sums:
        del widths["new_edge"]
    clk, running, is_first = stage.pipeline.clk, stage["running"], stage["is_first"]
    step = program_fields("program", clk, walk.address, plan.program.slots, widths)
    stage.put(**{name: net for name, net in step.items() if name in counts}, starts_layer=step["starts_layer"])
    stage.put(offset=rom_entry("shifts", clk, walk.shift_address, plan.program.shifts, len(stage["size"])))
    from_channel, width = and_(is_first, step["is_first_read"]), len(counter(plan.columns))
    came = below(widened(stage["column"], width), widened(stage["channel_words"], width))
    deciding = and_(running, stage["wants_decisions"])
    stage.put(
        active=and_(running, step["reads"]),
        takes_stored=and_(running, step["reads"], not_(from_channel)),
        takes_channel=and_(running, from_channel, came),
        adds=and_(running, step["adds"], not_(and_(is_first, step["from_last_iteration"]))),
        subtracts=and_(running, step["subtracts"], not_(is_first)),
        writes=and_(running, step["writes"]),
        checks=and_(running, step["checks"]),
        ends_layer=and_(running, step["ends_layer"]),
        gives_posterior=and_(deciding, step["gives_posterior"]),
        gives_info=and_(deciding, step["gives_info"]),
        info_address=plus(stage["bank"], stage["info_word"]),
    )
    return ignored(walk.ending)


def read_column(stage: Stage, channel: ChannelPort, plan: Plan) -> Logic:
    """A column's extrinsic values and the rotation that they lie in; or else its channel values, or zeros."""
    lanes, valid, fetch = plan.lanes, plan.valid, stage.pipeline["fetch"]
    stored, stored_shift = stage.make("stored", lanes * plan.total_bits), stage.make("stored_shift", len(fetch["size"]))
    received = resized(channel.values, lanes, plan.total_bits)
    stage.put_data(
        valid,
        values=selected(join([stage["takes_stored"], stage["takes_channel"]]), [stored, received]),
        rotation=masked(stage["takes_stored"], stored_shift),
        # With a sum of circulants the stored column no longer has the sign that went to the check.
        new_signs=bits(lanes) if plan.has_sums else signs_of(stored, lanes),
        new_state=bits(lanes * plan.state_bits),
    )
    return connect(channel, read=fetch["takes_channel"], address=low(fetch["column"], len(channel.address)))


def shift_to_layer(stage: Stage, plan: Plan) -> Logic:
    """From the lane order of the column's last layer to that of this one."""
    add = stage.pipeline["add"]
    add.put_data(plan.valid, amount=shift_between(add["rotation"], add["offset"], add["size"]))
    aligned = stage.pipeline["shifted"].make("aligned", len(stage["posterior"]), plan.valid)
    return _shifter(stage, stage["posterior"], stage["amount"], aligned, plan).named("shifter", "posterior_shifter")


def write_back(stage: Stage, plan: Plan) -> Logic:
    """The extrinsic value and its sign are stored, and it becomes the variable-to-check message."""
    pipe, lanes = stage.pipeline, plan.lanes
    fetch, read, recall = pipe["fetch"], pipe["read"], pipe["recall"]
    extrinsic_ram = ram(
        pipe.clk,
        write=Access(stage["writes"], stage["target"], join([stage["extrinsic"], stage["offset"]])),
        reads=[Access(fetch["takes_stored"], fetch["source"], join([read["stored"], read["stored_shift"]]))],
        depth=plan.total_words,
        style=plan.ram,
    )
    sign_reads = [Access(recall["subtracts"], recall["edge"], pipe["recalled"]["old_signs"])]
    if plan.has_sums:
        sign_reads.append(Access(fetch["adds"], fetch["new_edge"], read["new_signs"]))
    sign_write = Access(stage["checks"], stage["edge"], signs_of(stage["extrinsic"], lanes))
    sign_ram = ram(pipe.clk, write=sign_write, reads=sign_reads, depth=plan.edges, style=plan.ram)
    message = stage.make("message", lanes * plan.check.message_bits, plan.valid)
    messages = plan.check.to_message(lanes, stage["extrinsic"], message)
    return extrinsic_ram.named("extrinsic_ram"), sign_ram.named("sign_ram"), messages


def update_checks(stage: Stage, plan: Plan) -> Logic:
    """Each check node takes the message into its state."""
    updated = stage.make("state", plan.lanes * plan.check.state_bits(plan.position_bits), valid="checks")
    nodes = plan.check.take_edge(
        plan.lanes,
        first=stage["starts_layer"],
        position=stage["position"],
        message=stage["message"],
        state=stage.later("state", 1),
        updated=updated,
    )
    return nodes


def store_checks(stage: Stage, plan: Plan) -> Logic:
    """A layer's final states stand for all its messages. They are read as new ones, and an iteration later as old."""
    pipe = stage.pipeline
    new = Access(pipe["fetch"]["adds"], pipe["fetch"]["new_layer"], pipe["read"]["new_state"])
    old = Access(pipe["recall"]["subtracts"], pipe["recall"]["layer"], pipe["recalled"]["old_state"])
    final = Access(stage["ends_layer"], stage["layer"], resized(stage["state"], plan.lanes, plan.state_bits))
    return ram(pipe.clk, write=final, reads=[new, old], depth=plan.layers, style=Ram.beside(plan.hold)).named(
        "state_ram"
    )


def give_decisions(stage: Stage, decisions: Decisions, plan: Plan) -> Logic:
    """The first time that an iteration meets a column, its posterior is the result of the iteration before."""
    pipe, logic = stage.pipeline, list[Logic]()
    subtract, unshift = pipe["subtract"], pipe["unshift"]
    values: Net = signs_of(subtract["aligned"], plan.lanes)
    if plan.soft_output:
        values = bits(len(decisions.values))
        logic.append(saturate.across(plan.lanes, subtract["aligned"], values).named("output_saturation"))
    if plan.early_stop:  # else only the drain gives decisions, and it leaves them in natural order
        unshift.put(back=shift_between(unshift["offset"], constant(len(unshift["offset"])), unshift["size"]))
        natural = pipe["natural"].make("decisions", len(values), plan.valid)
        logic.append(_shifter(subtract, values, subtract["back"], natural, plan).named("decision_shifter"))
        values = stage["decisions"]
    marks = {"valid": "gives_posterior", "column": "column", "is_info": "gives_info", "info_address": "info_address"}
    return logic, connect(decisions, values=values, **{port: stage[name] for port, name in marks.items()})


@module(tile=True)
def layered_datapath(
    clk: Sig, rst: Sig, walk: Walk, iteration: Iteration, channel: ChannelPort, decisions: Decisions, plan: Plan
) -> Logic:
    """A block a cycle: read a column, add its last layer's message, rotate it, and take off this layer's old message.

    A net is called after the stage in which it is valid. Stages without a register between them share those names.
    """
    pipe = Pipeline(clk, plan.stages, rst=rst, hold=plan.hold)
    pipe["address"].put(running=walk.running, **vars(iteration))
    return (
        pipe["fetch"].run(fetch_step, walk, len(decisions.info_address), plan),
        pipe["read"].run(read_column, channel, plan),
        pipe["select"].run(select_new_message, plan),
        pipe["add"].run(add_new_message, plan),
        pipe["shift"].run(shift_to_layer, plan),
        pipe["answer"].run(select_old_message, plan),
        pipe["subtract"].run(subtract_old_message, plan),
        pipe["write"].run(write_back, plan),
        pipe["check"].run(update_checks, plan),
        pipe["store"].run(store_checks, plan),
        pipe["decide"].run(give_decisions, decisions, plan),
    )
