"""The narrow decoder's program: the wide one's steps without its waits, and the runs of information that it sends."""

from dataclasses import dataclass, replace

import numpy as np

from ldpcgen.hdl.qc.frames.unloader import info_words
from ldpcgen.hdl.qc.layered.program import Slot, slots_of
from ldpcgen.hdl.qc.layered.schedule import Section, Step
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.codes.hidden_form import HiddenForm


@dataclass(frozen=True)
class Instruction(Slot):
    distance: int = 0
    """It needs the result of the step so many before it."""
    takes_channel: bool = False
    """It is the first read of a column that was sent."""
    lacks_edge: bool = False
    """This circulant has no edge to the layer's first check."""
    new_lacks_edge: bool = False
    """Nor has that of the message to add."""
    from_spare: bool = False
    """Read a spare column, which holds this one while its block of several circulants is worked on."""
    to_spare: bool = False
    """Store the result there."""
    spare_column: int = 0
    """Its number. Each layer uses them anew."""
    adds_stacked: bool = False
    """The message to add is of such a block, so its signs have a RAM of their own."""
    stacked_edge: int = 0
    """Their address there: the count of such circulants that go to the check nodes earlier."""


@dataclass(frozen=True)
class Run:
    """Information bits that stand side by side in a column."""

    info_word: int
    """The column's place in a bank of the output RAM."""
    start: int
    """The first bit's place in the column."""
    left_out: int
    """z less the count of bits."""


def steps_in_slices(section: Section) -> Section:
    """The wide schedule without its waits, and with some steps cut in two.

    A step writes its first slices while its last are still to be read. So it must not replace what its own addition
    reads: the check states, if it ends the layer whose message it adds; or, where signs have a RAM, that edge's signs.
    Such a step only adds, and a second one subtracts and goes to the check nodes.
    """
    steps = [step for step in section if step]
    last_checks = {step.rotates_to.layer: step for step in steps if step.checks and step.rotates_to}
    result = []
    for step in steps:
        own, new = step.rotates_to, step.adds
        stores_signs = step.checks and new == own and any(each.from_spare for each in steps)
        if own and new and (stores_signs or (new.layer == own.layer and last_checks[own.layer] is step)):
            result.append(replace(step, subtracts=False, checks=False))
            result.append(Step(step.column, None, own, subtracts=True, checks=True))
        else:
            result.append(step)
    return tuple(result)


def _in_order_of_work(slots: list[Slot]) -> list[Slot]:
    """Layers are numbered as the program meets them, so that a counter can stand in for that field."""
    numbers = {slot.layer: number for number, slot in enumerate(each for each in slots if each.starts_layer)}
    return [replace(slot, layer=numbers.get(slot.layer, 0), new_layer=numbers.get(slot.new_layer, 0)) for slot in slots]


def _with_few_spares(slots: list[Slot], columns: int) -> list[Slot]:
    """The wide decoder has a spare for every column. One for each stacked block of a layer is enough."""
    result, spares = [], dict[int, int]()
    for slot in slots:
        source, target = (
            word if word < columns else spares.setdefault(word, columns + len(spares))
            for word in (slot.source, slot.target)
        )
        result.append(replace(slot, source=source, target=target))
        if slot.ends_layer:
            spares = {}
    return result


def instructions_of(section: Section, code: BlockCode, columns: int, farthest: int) -> list[Instruction]:
    slots, sent_columns = _with_few_spares(slots_of(section, code, columns), columns), code.sent_bits // code.z
    if isinstance(code, HiddenForm):
        slots = _in_order_of_work(slots)
    stacked = [slot.edge for slot in slots if slot.checks and slot.source >= columns]
    written, ended, distances = dict[int, int](), dict[int, int](), []
    for time, slot in enumerate(slots * 2):  # the first steps need the last of the iteration before
        needed = max(
            written.get(slot.source, -farthest), ended.get(slot.new_layer, -farthest) if slot.adds else -farthest
        )
        distances.append(min(farthest, time - needed))
        if slot.writes:
            written[slot.target] = time
        if slot.ends_layer:
            ended[slot.layer] = time
    lacking = code.lacking if isinstance(code, HiddenForm) else ()
    return [
        Instruction(
            **vars(slot),
            distance=distance,
            takes_channel=slot.is_first_read and slot.column < sent_columns,
            lacks_edge=slot.subtracts and slot.edge in lacking,
            new_lacks_edge=slot.adds and slot.new_edge in lacking,
            from_spare=slot.source >= columns,
            to_spare=slot.target >= columns,
            spare_column=max(slot.source, slot.target, columns) - columns,
            adds_stacked=slot.adds and slot.new_edge in stacked,
            stacked_edge=stacked.index(slot.new_edge) if slot.new_edge in stacked else 0,
        )
        for slot, distance in zip(slots, distances[len(slots) :], strict=True)
    ]


def runs_of(code: BlockCode) -> list[Run]:
    columns, words = code.info_columns, info_words(code)
    breaks = np.flatnonzero((np.diff(columns) != 1) | (columns[1:] % code.z == 0)) + 1
    return [Run(words[run[0] // code.z], int(run[0] % code.z), code.z - len(run)) for run in np.split(columns, breaks)]
