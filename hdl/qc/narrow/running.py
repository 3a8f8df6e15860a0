"""A value that each slice keeps from one circulant to the next: a check's state, or a sum."""

from enum import Enum, auto

from ldpcgen.hdl.blocks.expressions import and_, equal, mux, not_
from ldpcgen.hdl.blocks.memories import Access, Ram, ram, unclocked_ram
from ldpcgen.hdl.blocks.pipeline import Stage
from ldpcgen.hdl.blocks.registers import register_bank
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Net, bits, named, tied
from ldpcgen.hdl.qc.narrow.slicing import Slicing


class StateRam(Enum):
    ANY = auto()
    UNCLOCKED = auto()
    """LUT RAM that is read in the stage itself. It saves a register and a multiplexer, and is slower."""
    REGISTERED = auto()
    """LUT RAM and a register. Block RAM would be too slow for the loop, and too far from it."""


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
    reads = and_(advance, resume[valid])
    so_far: Net = stored
    if slicing.fewest == 1:  # the only slice can come again before it is stored
        resume.put(repeats=and_(stage[valid], equal(resume["slice"], stage["slice"])))
        reads, so_far = and_(reads, not_(resume["repeats"])), mux(stage["repeats"], stage.later(name, 1), stored)
    if kept_in is StateRam.REGISTERED:
        word = named(f"next_{name}", bits(len(stored)))
        words = unclocked_ram(pipe.clk, write.enable, write.address, write.data, resume["slice"], word, slicing.most)
        return so_far, (words.named(f"running_{name}_ram"), register_bank(pipe.clk, reads, word, stored, pipe.hold))
    words = ram(
        pipe.clk,
        write=write,
        reads=[Access(reads, resume["slice"], stored)],
        depth=slicing.most,
        style=Ram.beside(pipe.hold),
    )
    return so_far, words.named(f"running_{name}_ram")
