"""A value that each slice keeps from one circulant to the next: a check's state, or a sum."""

from enum import Enum, auto

from ldpcgen.hdl.blocks.expressions import and_, equal, mux, not_
from ldpcgen.hdl.blocks.memories import Access, Ram, ram, unclocked_ram
from ldpcgen.hdl.blocks.pipeline import Stage
from ldpcgen.hdl.blocks.registers import Hold, register_bank, registered
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Net, bits, named, tied
from ldpcgen.hdl.qc.narrow.slicing import Slicing


class StateRam(Enum):
    ANY = auto()
    UNCLOCKED = auto()
    """LUT RAM that is read in the stage itself. It saves a register and a multiplexer, and is slower."""
    REGISTERED = auto()
    """LUT RAM and a register, or only registers. Block RAM would be too slow for the loop, and too far from it."""


def slice_ring(name: str, clk: Net, steps: Net, entering: Net, leaving: Net, slices: int) -> Logic:
    """Where the slices always come in turn, each one's value can wait in a shift register."""
    for index in range(1, slices):
        entering = named(f"{name}_ring_{index}", registered(clk, steps, entering))
    return register_bank(clk, steps, entering, leaving, Hold.ENABLE)


def value_so_far(
    stage: Stage, name: str, valid: str, slicing: Slicing, kept_in: StateRam = StateRam.ANY
) -> tuple[Net, Logic]:
    """What the field `name`, which this stage makes with `valid`, was for the same slice the time before.

    The stage `resume` comes a cycle earlier.
    """
    if slicing.most == 1:
        return stage.later(name, 1), None
    pipe, stored = stage.pipeline, named(f"stored_{name}", bits(len(stage[name])))
    resume, advance = pipe["resume"], tied(True) if pipe.advance is None else pipe.advance
    write = Access(and_(advance, stage[valid]), stage["slice"], stage[name])
    if kept_in is StateRam.UNCLOCKED:
        words = unclocked_ram(pipe.clk, write.enable, write.address, write.data, write.address, stored, slicing.most)
        return stored, words.named(f"running_{name}_ram")
    if kept_in is StateRam.REGISTERED and slicing.is_short_and_even:
        return stored, slice_ring(name, pipe.clk, write.enable, stage[name], stored, slicing.most)
    reads, can_repeat = and_(advance, resume[valid]), slicing.fewest == 1
    if can_repeat:  # the only slice can come again before it is stored
        resume.put(repeats=and_(stage[valid], equal(resume["slice"], stage["slice"])))
    if kept_in is StateRam.REGISTERED:
        word = named(f"next_{name}", bits(len(stored)))
        words = unclocked_ram(pipe.clk, write.enable, write.address, write.data, resume["slice"], word, slicing.most)
        latest = mux(resume["repeats"], stage[name], word) if can_repeat else word
        return stored, (words.named(f"running_{name}_ram"), register_bank(pipe.clk, reads, latest, stored, pipe.hold))
    so_far: Net = stored
    if can_repeat:
        reads, so_far = and_(reads, not_(resume["repeats"])), mux(stage["repeats"], stage.later(name, 1), stored)
    words = ram(
        pipe.clk,
        write=write,
        reads=[Access(reads, resume["slice"], stored)],
        depth=slicing.most,
        style=Ram.beside(pipe.hold),
    )
    return so_far, words.named(f"running_{name}_ram")
