"""RAMs: one module for each kind of port, so that a macro can take its place."""

from myhdl import always

from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits


@module
def simple_dual_port_ram(
    clk: Sig, write: Sig, write_address: Sig, write_data: Sig, read: Sig, read_address: Sig, read_data: Sig, depth: int
) -> Logic:
    """One write port and one registered read port. The two are never given the same address at once."""
    words = [bits(len(write_data)) for _ in range(depth)]

    @always(clk.posedge)
    def access() -> None:
        if write:
            words[write_address].next = write_data
        if read:
            read_data.next = words[read_address]

    return access
