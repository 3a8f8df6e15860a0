"""The layered decoder's program: the schedule, as the words of a ROM."""

from dataclasses import dataclass

from ldpcgen.hdl.blocks.programs import Routine
from ldpcgen.hdl.qc.frames.unloader import info_words
from ldpcgen.hdl.qc.layered.schedule import Section
from ldpcgen.models.codes.block import BlockCode


@dataclass(frozen=True)
class Slot:
    """One cycle of the program; see `schedule.Step`."""

    reads: bool = False
    """The step has a block column. Else the pipeline waits for a layer to end."""
    source: int = 0
    """Where that column is, in the RAM of extrinsic values."""
    is_first_read: bool = False
    """Of the column in this iteration. The first iteration then takes its channel values."""
    adds: bool = False
    """Add the message of the last layer that used the column."""
    from_last_iteration: bool = False
    """That message is of the iteration before, so the first has none."""
    new_layer: int = 0
    """The layer of that message."""
    new_position: int = 0
    """The column's place in that layer."""
    new_edge: int = 0
    """That circulant's number, which addresses its signs."""
    subtracts: bool = False
    """Take off the message that this layer gave an iteration ago."""
    layer: int = 0
    """The number of this block's layer."""
    position: int = 0
    """The column's place in this layer."""
    edge: int = 0
    """This circulant's number, which addresses its signs."""
    writes: bool = False
    """Store the result."""
    target: int = 0
    """Its address in the RAM of extrinsic values."""
    checks: bool = False
    """The result goes to the check nodes."""
    starts_layer: bool = False
    """It is the first block of its layer."""
    ends_layer: bool = False
    """It is the last block of its layer."""
    column: int = 0
    """The column's address among channel values and decisions."""
    gives_posterior: bool = False
    """After the addition, this is the column's posterior at the end of the iteration before."""
    gives_info: bool = False
    """That posterior has information bits."""
    info_word: int = 0
    """Their address in a bank of the output RAM."""


@dataclass(frozen=True, eq=False)
class Program:
    slots: tuple[Slot, ...]
    shifts: tuple[int, ...]
    iterations: tuple[Routine, ...]
    drains: tuple[Routine, ...]
    """One of each for every mode."""


def slots_of(section: Section, code: BlockCode, columns: int) -> list[Slot]:
    """Columns that are sent get the first addresses, in order, which are also those of their channel values."""
    in_order = sorted(range(code.block_columns), key=lambda column: column in code.punctured)
    address, info = {column: place for place, column in enumerate(in_order)}, info_words(code)
    layers = [step.rotates_to.layer if step and step.checks and step.rotates_to else None for step in section]
    last_of = {layer: time for time, layer in enumerate(layers)}
    first_of = {layer: time for time, layer in reversed(list(enumerate(layers)))}
    slots = []
    for time, step in enumerate(section):
        if step is None:
            slots.append(Slot())
            continue
        word, new, own = address[step.column], step.adds, step.rotates_to if step.subtracts else None
        slots.append(
            Slot(
                reads=True,
                source=word + columns * step.from_spare,
                is_first_read=step.is_first_read,
                adds=new is not None,
                from_last_iteration=step.from_last_iteration,
                new_layer=new.layer if new else 0,
                new_position=new.position if new else 0,
                new_edge=new.index if new else 0,
                subtracts=step.subtracts,
                layer=own.layer if own else 0,
                position=own.position if own else 0,
                edge=own.index if own else 0,
                writes=step.writes,
                target=word + columns * step.to_spare,
                checks=step.checks,
                starts_layer=step.checks and first_of[layers[time]] == time,
                ends_layer=step.checks and last_of[layers[time]] == time,
                column=word,
                gives_posterior=step.gives_posterior,
                gives_info=step.gives_posterior and step.column in info,
                info_word=info.get(step.column, 0),
            )
        )
    return slots
