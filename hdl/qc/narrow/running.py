"""A value that each slice keeps from one circulant to the next: a check's state, or a sum."""

from ldpcgen.hdl.blocks.expressions import and_, equal, mux, not_
from ldpcgen.hdl.blocks.memories import Access, Ram, ram, unclocked_ram
from ldpcgen.hdl.blocks.pipeline import Stage
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Net, bits, named, tied
from ldpcgen.hdl.qc.narrow.slicing import Slicing


def value_so_far(stage: Stage, name: str, valid: str, slicing: Slicing, unclocked: bool = False) -> tuple[Net, Logic]:
    """What the field `name`, which this stage makes with `valid`, was for the same slice the time before.

    The stage `resume` comes a cycle earlier. An `unclocked` RAM saves a register and a multiplexer, and is slower.
    """
    if slicing.most == 1:
        return stage.later(name, 1), None
    pipe, stored = stage.pipeline, named(f"stored_{name}", bits(len(stage[name])))
    resume, advance = pipe["resume"], tied(True) if pipe.advance is None else pipe.advance
    write = Access(and_(advance, stage[valid]), stage["slice"], stage[name])
    if unclocked:
        words = unclocked_ram(pipe.clk, write.enable, write.address, write.data, write.address, stored, slicing.most)
        return stored, words.named(f"running_{name}_ram")
    reads = and_(advance, resume[valid])
    so_far: Net = stored
    if slicing.fewest == 1:  # the only slice can come again before it is stored
        resume.put(repeats=and_(stage[valid], equal(resume["slice"], stage["slice"])))
        reads, so_far = and_(reads, not_(resume["repeats"])), mux(stage["repeats"], stage.later(name, 1), stored)
    words = ram(
        pipe.clk,
        write=write,
        reads=[Access(reads, resume["slice"], stored)],
        depth=slicing.most,
        style=Ram.beside(pipe.hold),
    )
    return so_far, words.named(f"running_{name}_ram")
