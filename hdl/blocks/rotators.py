"""Rotators: lane i of the result is lane (i + shift) mod `lanes`."""

from ldpcgen.hdl.blocks.gates import choose
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bit, bits, rotated


@module
def rotator(value: Sig, shift: Sig, result: Sig, lanes: int) -> Logic:
    """Logarithmic: each bit of the shift is one row of multiplexers. The lanes need not be a power of two."""
    stage = [value, *(bits(len(value)) for _ in range(len(shift) - 1)), result]
    return [
        choose(bit(shift, index), rotated(stage[index], 1 << index, lanes), stage[index], stage[index + 1])
        for index in range(len(shift))
    ]
