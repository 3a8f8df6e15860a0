"""What the narrow decoder's dispatcher tells its data path of the step at work."""

from dataclasses import dataclass, fields

from ldpcgen.hdl.convert.wires import Sig, bits, flag
from ldpcgen.hdl.qc.narrow.decoder.sliced_plan import SlicedPlan


def columns_by_field(plan: SlicedPlan) -> dict[str, int]:
    """The fields that number a column of a RAM, each with the columns of that RAM."""
    room = plan.room
    counts = {"source": plan.total_words, "target": plan.total_words, "column": room.sent_columns}
    counts |= {"new_layer": room.layers, "layer": room.layers, "edge": room.edges, "info_column": plan.output_words}
    return counts | (dict.fromkeys(("stacked_edge", "own_stacked_edge"), plan.stacked_edges) if plan.has_sums else {})


@dataclass(frozen=True, eq=False)
class StepAtWork:
    takes_stored: Sig
    """Read the column's extrinsic values."""
    takes_channel: Sig
    """Read its channel values. With neither flag it is zero."""
    adds: Sig
    """Add the message of the last layer that used the column."""
    from_last_iteration: Sig
    """That message is of the pass before, so the posterior's sign is a decision."""
    frees: Sig
    """No later step of this frame reads the channel RAM."""
    subtracts: Sig
    """Take off the message that this layer gave a pass ago."""
    writes: Sig
    """Store the result."""
    checks: Sig
    """The result goes to the check nodes."""
    starts_layer: Sig
    """It is its layer's first block."""
    ends_layer: Sig
    """It is its layer's last."""
    decides: Sig
    """This pass gives decisions, and tests them."""
    gives_info: Sig
    """The decisions go to the output RAM."""
    ends_pass: Sig
    """It is the last step of a pass that decides."""
    new_position: Sig
    """The column's place in the layer whose message is added."""
    position: Sig
    """Its place in this layer."""
    source: Sig
    """The first word of the column that is read from the extrinsic RAM."""
    target: Sig
    """The first word of the column that is written there."""
    column: Sig
    """The column's first word in the channel RAM."""
    new_layer: Sig
    """The first word in the state RAM of the layer whose message is added."""
    layer: Sig
    """That of this layer."""
    edge: Sig
    """This circulant's first word in the sign RAM."""
    info_column: Sig
    """The column's first word in the output RAM."""
    spare: Sig
    """The lanes that a column's last slice leaves unused."""
    read_place: Sig
    """The word to read in this cycle, counted from `source`."""
    write_place: Sig
    """The word for the slice that leaves in this cycle, counted from its step's `target`."""
    adds_stacked: Sig | None = None
    """The message to add is of a block of several circulants."""
    stacked_edge: Sig | None = None
    """Its first word in the RAM of such signs."""
    checks_stacked: Sig | None = None
    """The result that goes to the check nodes is of such a block."""
    own_stacked_edge: Sig | None = None
    """Its first word there."""
    is_last: Sig | None = None
    """The step is the last of its pass."""
    lacks_edge: Sig | None = None
    """This circulant has no edge to the layer's first check."""
    new_lacks_edge: Sig | None = None
    """Nor has that of the message to add."""

    @classmethod
    def of(cls, plan: SlicedPlan) -> "StepAtWork":
        nets: dict[str, Sig] = {each.name: flag() for each in fields(cls) if each.default is not None}
        nets |= {name: flag() for name in ("lacks_edge", "new_lacks_edge") if plan.lacks_edges}
        nets |= {name: flag() for name in ("adds_stacked", "checks_stacked") if plan.has_sums}
        nets |= {"is_last": flag()} if plan.keeps_old_states else {}
        nets |= {name: bits(plan.position_bits) for name in ("new_position", "position")}
        nets |= {name: plan.slicing.address(count) for name, count in columns_by_field(plan).items()}
        nets |= {name: bits(plan.slicing.slice_bits) for name in ("read_place", "write_place")}
        return cls(**nets | {"spare": bits(plan.slicing.lane_bits)})

    @property
    def nets(self) -> dict[str, Sig]:
        return {name: net for name, net in vars(self).items() if net is not None}
