"""The layered data path, a slice a cycle. Its arithmetic is that of the wide decoder.

Beside each total travels one bit more: its sign at the end of the iteration before. Every layer sums those, which is
the parity check of that iteration's decisions.
"""

from dataclasses import dataclass

from ldpcgen.hdl.blocks.arithmetic import resized, saturate, signs_of
from ldpcgen.hdl.blocks.expressions import (
    and_,
    bitwise_and,
    fitted,
    masked,
    minus,
    mux,
    nonzero,
    not_,
    or_,
    plus,
    selected,
    xor,
)
from ldpcgen.hdl.blocks.gates import connect, drive, ignored
from ldpcgen.hdl.blocks.memories import Access, Ram, ram, true_dual_port_ram
from ldpcgen.hdl.blocks.numbers import sum_of
from ldpcgen.hdl.blocks.pipeline import Pipeline, Stage
from ldpcgen.hdl.blocks.registers import delayed_flag
from ldpcgen.hdl.blocks.shifter_parts import Clocking, Shape, lanes_below
from ldpcgen.hdl.blocks.shifters import shifter
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, flag, join, low, named, part, split, tied
from ldpcgen.hdl.qc.layered.lane_stages import (
    add_new_message,
    select_new_message,
    select_old_message,
    subtract_old_message,
)
from ldpcgen.hdl.qc.narrow.decoder.sliced_plan import SlicedPlan
from ldpcgen.hdl.qc.narrow.decoder.step import StepAtWork
from ldpcgen.hdl.qc.narrow.running import slice_ring, value_so_far
from ldpcgen.hdl.qc.narrow.slicer import Slices, merge_slices
from ldpcgen.models.channel.noise import full_scale

RESULT_FLAGS = ("subtracts", "writes", "checks", "ends_layer", "gives_info")
RESULT_FIELDS = ("starts_layer", "decides", "ends_pass", "position", "spare", "target", "layer", "edge", "info_column")


@dataclass(frozen=True, eq=False)
class Reports:
    retires: Sig
    """A step's results will be stored by the time that the next reads."""
    freed: Sig
    """The channel RAM has been read."""
    judged: Sig
    """A pass that decides has ended."""
    holds: Sig
    """With `judged`: its decisions meet every check."""


def address_words(stage: Stage, slices: Slices, step: StepAtWork, plan: SlicedPlan) -> Logic:
    """The slice that is read belongs to this cycle's step, and the one that leaves to that of the cycle before."""

    def word(first: Net, offset: Net) -> Net:
        return plus(first, fitted(offset, len(first)))

    stage.put(**vars(slices), **{f"step_{name}": step.nets[name] for name in (*RESULT_FLAGS, *RESULT_FIELDS)})
    before = {name: stage.later(f"step_{name}", 1) for name in (*RESULT_FLAGS, *RESULT_FIELDS)}
    stage.put(**{name: and_(slices.reads, step.nets[name]) for name in ("takes_stored", "takes_channel", "adds")})
    stage.put(**{name: and_(slices.emits, before[name]) for name in RESULT_FLAGS})
    stage.put(
        active=or_(slices.reads, slices.emits),
        renews_signs=step.from_last_iteration,
        frees=and_(slices.ends, step.frees),
        new_position=step.new_position,
        source=word(step.source, step.read_place),
        column=word(step.column, slices.read_slice),
        new_layer=word(step.new_layer, slices.read_slice),
    )
    stage.put(
        starts_layer=before["starts_layer"],
        position=before["position"],
        tests_layer=and_(stage["ends_layer"], before["decides"]),
        ends_pass=and_(slices.emits, slices.is_last_slice, before["ends_pass"]),
        in_use=minus(constant(len(before["spare"]), plan.lanes), masked(slices.is_last_slice, before["spare"])),
        target=word(before["target"], step.write_place),
        layer=word(before["layer"], slices.slice),
        edge=word(before["edge"], slices.slice),
        info_word=word(before["info_column"], slices.slice),
    )
    if plan.has_sums:
        stage.put(**{f"step_{name}": step.nets[name] for name in ("checks_stacked", "own_stacked_edge")})
        stage.put(
            adds_stacked=and_(stage["adds"], step.nets["adds_stacked"]),
            stacked_edge=word(step.nets["stacked_edge"], slices.read_slice),
            checks_stacked=and_(slices.emits, stage.later("step_checks_stacked", 1)),
            own_stacked_edge=word(stage.later("step_own_stacked_edge", 1), slices.slice),
        )
    if plan.keeps_old_states:
        stage.put(step_is_last=step.nets["is_last"])
        following = sum_of(len(before["layer"]), before["layer"], plan.slicing.most)
        stage.put(next_layer=word(masked(not_(stage.later("step_is_last", 1)), following), slices.slice))
    if plan.lacks_edges:
        stage.put(
            step_lacks_edge=step.nets["lacks_edge"],
            new_lacks_edge=and_(step.nets["new_lacks_edge"], not_(nonzero(slices.read_slice))),
        )
        stage.put(lacks_edge=and_(stage.later("step_lacks_edge", 1), not_(nonzero(slices.slice))))
    return ignored(join([slices.starts, slices.flushes]))


def _if_lacking(stage: Stage, value: Net, stand_in: int, plan: SlicedPlan) -> Net:
    """A lacking edge is in the first lane. There the check gets a certain zero in place of the bit."""
    if not plan.lacks_edges:
        return value
    first, *others = split(value, plan.lanes)
    return join([mux(stage["lacks_edge"], constant(len(first), stand_in), first), *others])


def read_slice(stage: Stage, channel: Access, plan: SlicedPlan) -> Logic:
    """A slice of extrinsic values; or else of channel values, or of zeros."""
    lanes, fetch = plan.lanes, stage.pipeline["fetch"]
    stored, received = stage.make("stored", lanes * plan.total_bits), resized(channel.data, lanes, plan.total_bits)
    signs: Net = signs_of(stored, lanes)
    if plan.has_sums:  # after a block of several circulants the column no longer has the sign that went to the check
        signs = mux(stage["adds_stacked"], stage.make("stacked_signs", lanes), signs)
    stage.put_data(
        plan.valid,
        values=selected(join([stage["takes_stored"], stage["takes_channel"]]), [stored, received]),
        earlier_signs=bits(lanes),
        new_signs=signs,
        new_state=bits(lanes * plan.state_bits),
    )
    return connect(channel, enable=fetch["takes_channel"], address=fetch["column"])


def rotate_slice(stage: Stage, plan: SlicedPlan) -> Logic:
    """So that it goes on where the carried lanes end. The first time in a pass, a posterior's sign is a decision."""
    pipe, logic = stage.pipeline, list[Logic]()
    shape = Shape("logarithmic", (plan.lanes,), plan.hold if plan.cuts_after("half shift") else None)
    clocking = Clocking(pipe.clk, tied(True) if plan.valid is None else stage[plan.valid])
    decided = mux(stage["renews_signs"], signs_of(stage["posterior"], plan.lanes), stage["earlier_signs"])
    for name, value in (("posterior", stage["posterior"]), ("decisions", decided)):
        result, size = pipe["shifted"].make(f"rotated_{name}", len(value), plan.valid), constant(shape.amount_bits)
        logic.append(
            shifter(clocking, value, size, stage["amount"], result, shape).named(f"{name}_rotator", f"{name}_rotator")
        )
    return logic


def merge_with_carried(stage: Stage, plan: SlicedPlan) -> Logic:
    """A slice in the lane order of this layer's checks."""
    logic = list[Logic]()
    for name, result in (("posterior", "aligned"), ("decisions", "decisions")):
        rotated = stage[f"rotated_{name}"]
        logic.append(merge_slices(stage, name, rotated, stage.make(result, len(rotated), plan.valid), plan.slicing))
    return logic


def give_decisions(stage: Stage, output: Access, plan: SlicedPlan) -> Logic:
    """They go to the output RAM as they lie, and the unloader rotates them back."""
    port = connect(output, enable=stage["gives_info"], address=stage["info_word"])
    if plan.soft_output:
        return port, saturate.across(plan.lanes, stage["aligned"], output.data).named("output_saturation")
    return port, drive(output.data, stage["decisions"])


def write_back(stage: Stage, plan: SlicedPlan) -> Logic:
    """The extrinsic value and its sign are stored, and it becomes the variable-to-check message."""
    pipe, lanes, slices = stage.pipeline, plan.lanes, plan.slicing.most
    fetch, read, recall = pipe["fetch"], pipe["read"], pipe["recall"]
    extrinsic_ram = ram(
        pipe.clk,
        write=Access(stage["writes"], stage["target"], join([stage["extrinsic"], stage["decisions"]])),
        reads=[Access(fetch["takes_stored"], fetch["source"], join([read["stored"], read["earlier_signs"]]))],
        depth=plan.total_words * slices,
        style=plan.ram,
    )
    sign_reads = [Access(recall["subtracts"], recall["edge"], pipe["recalled"]["old_signs"])]
    sign_write = Access(stage["checks"], stage["edge"], signs_of(stage["extrinsic"], lanes))
    sign_ram = ram(pipe.clk, write=sign_write, reads=sign_reads, depth=plan.room.edges * slices, style=plan.ram)
    rams = [extrinsic_ram.named("extrinsic_ram"), sign_ram.named("sign_ram")]
    if plan.has_sums:
        stacked_ram = ram(
            pipe.clk,
            write=Access(stage["checks_stacked"], stage["own_stacked_edge"], sign_write.data),
            reads=[Access(fetch["adds_stacked"], fetch["stacked_edge"], read["stacked_signs"])],
            depth=plan.stacked_edges * slices,
            style=plan.ram,
        )
        rams.append(stacked_ram.named("stacked_sign_ram"))
    message = stage.make("message", lanes * plan.check.message_bits, plan.valid)
    messages = plan.check.to_message(
        lanes, _if_lacking(stage, stage["extrinsic"], full_scale(plan.check.message_bits), plan), message
    )
    return rams, messages


def update_checks(stage: Stage, plan: SlicedPlan) -> Logic:
    """Each check node takes the message into its state, and the decision into its parity."""
    lanes, node_bits = plan.lanes, plan.lanes * plan.check.state_bits(plan.position_bits)
    updated = stage.make("state", node_bits + lanes, valid="checks")
    so_far, memory = value_so_far(stage, "state", "checks", plan.slicing, plan.running_state_ram)
    nodes = plan.check.take_edge(
        lanes,
        first=stage["starts_layer"],
        position=stage["position"],
        message=stage["message"],
        state=low(so_far, node_bits),
        updated=low(updated, node_bits),
    )
    parity = xor(
        _if_lacking(stage, stage["decisions"], 0, plan),
        masked(not_(stage["starts_layer"]), part(so_far, node_bits, lanes)),
    )
    return memory, nodes, drive(part(updated, node_bits, lanes), parity)


def _states_with_ring(pipe: Pipeline, final: Access, new: Access, depth: int, plan: SlicedPlan) -> Logic:
    """A layer's old states go round a ring. In its last step the next layer's replace them, through the write port."""
    prefetch, answer, fetched = pipe["prefetch"], pipe["answer"], named("next_old_state", bits(len(final.data)))
    address = mux(final.enable, final.address, prefetch["next_layer"])
    ports = final.enable, prefetch["ends_layer"], address, final.data, fetched, new.enable, new.address, new.data
    entering = mux(answer["ends_layer"], fetched, answer["old_state"])
    return (
        true_dual_port_ram(pipe.clk, *ports, depth).named("state_ram"),
        slice_ring("old_state", pipe.clk, answer["emits"], entering, answer["old_state"], plan.slicing.most),
    )


def store_checks(stage: Stage, plan: SlicedPlan) -> Logic:
    """A layer's final states stand for all its messages. Its parities must be even in the lanes that are in use."""
    pipe, lanes, in_use = stage.pipeline, plan.lanes, named("lanes_in_use", bits(plan.lanes))
    node_bits = len(stage["state"]) - lanes
    new = Access(pipe["fetch"]["adds"], pipe["fetch"]["new_layer"], pipe["read"]["new_state"])
    final = Access(stage["ends_layer"], stage["layer"], resized(low(stage["state"], node_bits), lanes, plan.state_bits))
    depth = plan.room.layers * plan.slicing.most
    if plan.keeps_old_states:
        state_ram = _states_with_ring(pipe, final, new, depth, plan)
    else:
        old = Access(pipe["recall"]["subtracts"], pipe["recall"]["layer"], pipe["recalled"]["old_state"])
        state_ram = ram(pipe.clk, write=final, reads=[new, old], depth=depth, style=Ram.beside(plan.hold)).named(
            "state_ram"
        )
    odd = bitwise_and(part(stage["state"], node_bits, lanes), in_use)
    stage.put(fails=and_(stage["tests_layer"], nonzero(odd)))
    return state_ram, lanes_below(stage["in_use"], in_use), ignored(stage["state"])


def judge_pass(stage: Stage) -> Logic:
    """The decisions hold if no layer of the pass has failed."""
    pipe, failed_before = stage.pipeline, named("failed_before", flag())
    stage.put(holds=not_(or_(failed_before, stage["fails"])))
    assert pipe.rst is not None
    return delayed_flag(pipe.clk, pipe.rst, not_(or_(stage["holds"], stage["ends_pass"])), failed_before)


@module(tile=True)
def narrow_datapath(
    clk: Sig,
    rst: Sig,
    slices: Slices,
    step: StepAtWork,
    channel: Access,
    output: Access,
    reports: Reports,
    plan: SlicedPlan,
) -> Logic:
    """A slice a cycle: read it, add its last layer's message, align it, and take off this layer's old message.

    A net is called after the stage in which it is valid. Stages without a register between them share those names.

    rst: Also given when a frame stops early.
    channel: The read port of the channel RAM.
    output: The write port of the output RAM.
    """
    pipe = Pipeline(clk, plan.stages, rst=rst, hold=plan.hold)
    addressing, retire = pipe["address"].run(address_words, slices, step, plan), pipe["retire"]
    retires = and_(retire["ends"], retire["step_ends_layer"]) if plan.waits_by_layers else retire["ends"]
    old_states = "answer" if plan.keeps_old_states else "recalled"
    return (
        addressing,
        pipe["read"].run(read_slice, channel, plan),
        pipe["select"].run(select_new_message, plan, "new_lacks_edge" if plan.lacks_edges else None),
        pipe["add"].run(add_new_message, plan),
        pipe["shift"].run(rotate_slice, plan),
        pipe["merge"].run(merge_with_carried, plan),
        pipe["answer"].run(select_old_message, plan, "lacks_edge" if plan.lacks_edges else None, old_states),
        pipe["subtract"].run(subtract_old_message, plan),
        pipe["subtract"].run(give_decisions, output, plan),
        pipe["write"].run(write_back, plan),
        pipe["check"].run(update_checks, plan),
        pipe["store"].run(store_checks, plan),
        pipe["judge"].run(judge_pass),
        connect(reports, retires=retires, freed=pipe["fetch"]["frees"]),
        connect(reports, judged=pipe["verdict"]["ends_pass"], holds=pipe["verdict"]["holds"]),
    )
