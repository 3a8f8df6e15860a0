"""The one clock gate."""

from myhdl import always_comb

from ldpcgen.hdl.blocks.expressions import and_, or_
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.convert import Logic, Role, module
from ldpcgen.hdl.convert.hierarchy import test_enable
from ldpcgen.hdl.convert.wires import Sig, flag


@module(
    role=Role.CLOCK_GATE, waive={"LATCH": "The latch is the clock gate: it holds the enable while the clock is high."}
)
def clock_gate(clk: Sig, enable: Sig, gated_clk: Sig) -> Logic:
    """Glitch-free clock gate. Replace this module with your library's integrated cell.

    enable: Pass the next rising edge.
    gated_clk: Low while it is stopped.
    """
    held, scan = flag(), test_enable()
    wanted = enable if scan is None else or_(enable, scan)

    @always_comb
    def latch() -> None:
        if not clk:
            held.next = wanted

    return latch, drive(gated_clk, and_(clk, held))
