"""Rotators: lane i of the result is lane (i + shift) mod `lanes`."""

from ldpcgen.hdl.blocks.expressions import mux
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, named, rotated


@module
def rotator(value: Sig, shift: Sig, result: Sig, lanes: int) -> Logic:
    """Logarithmic: each bit of the shift is one row of multiplexers. The lanes need not be a power of two.

    value: Lanes, from bit 0 up.
    shift: In lanes.
    result: Lane i is lane (i + shift) mod `lanes`.
    """
    moved: Net = value
    for row in range(len(shift)):
        moved = named(f"round_by_{1 << row}", mux(bit(shift, row), rotated(moved, 1 << row, lanes), moved))
    return drive(result, moved)
