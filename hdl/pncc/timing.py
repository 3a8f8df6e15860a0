"""What all parts of a processor share."""

from dataclasses import dataclass

from ldpcgen.hdl.convert.wires import Net, Sig


@dataclass(frozen=True, eq=False)
class Timing:
    """`rst` is None for a part that has nothing to reset."""

    clk: Sig
    rst: Sig | None
    advance: Sig
    phase: Net
    """The group's place in the code's period: one-hot, or in binary where banks have addresses or switches."""
