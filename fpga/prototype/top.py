"""The top level on a board: clock, reset, UART and LEDs round the tester."""

from myhdl import always

from ldpcgen.fpga.boards import Board
from ldpcgen.fpga.prototype.bridge import uart_bridge
from ldpcgen.fpga.prototype.plan import Pair
from ldpcgen.fpga.prototype.registers import ADDRESS_BITS
from ldpcgen.fpga.prototype.tester import tester
from ldpcgen.hdl.blocks.axi_lite import AxiLite
from ldpcgen.hdl.blocks.gates import alias, ignored
from ldpcgen.hdl.convert import Design, Logic, Port, VerilogModule, convert, existing, module
from ldpcgen.hdl.convert.wires import Sig, bits, flag, join, part, tied

TOP = "ldpcgen_prototype"
PLL = f"{TOP}_pll"
HEARTBEAT_BITS = 25

# Plain Verilog, because only this register has a value at power-up, and only this module differs in simulation.
_CLOCKING = f"""`timescale 1ns/1ps

module {TOP}_clocking (input clk_in, input button, output clk, output rst);
// The reset lasts until the PLL has been locked, and the button released, for 16 cycles.
wire locked;
reg [15:0] settled = 0;
`ifdef LDPCGEN_SIMULATION
assign clk = clk_in;
assign locked = 1'b1;
`else
{PLL} u_pll (clk_in, clk, locked);
`endif
always @(posedge clk) settled <= {{settled[14:2] & {{13{{settled[1]}}}}, settled[1:0], locked && !button}};
assign rst = !settled[15];
endmodule
"""


@module(inline=True)
def heartbeat(clk: Sig, rst: Sig, count: Sig) -> Logic:
    """A free-running counter."""

    @always(clk.posedge)
    def tick() -> None:
        count.next = 0 if rst else count + 1

    return tick


@module
def board_top(
    clk_in: Sig,
    button: Sig | None,
    uart_rx: Sig,
    uart_tx: Sig,
    led: Sig | None,
    keep_high: Sig | None,
    pair: Pair,
    clocking: VerilogModule,
    clocks_per_bit: int,
) -> Logic:
    """An LDPC prototype from ldpcgen.

    clk_in: The board's oscillator.
    button: Resets it.
    uart_rx, uart_tx: To the host.
    led: A heartbeat, running, errors seen, and done.
    keep_high: For a pin that the board needs high.
    """
    clk, rst, bus, count, lights = flag(), flag(), AxiLite.of(ADDRESS_BITS), bits(HEARTBEAT_BITS), bits(3)
    clock = existing(
        clocking, {"clk_in": clk_in, "button": tied(False) if button is None else button, "clk": clk, "rst": rst}
    )
    bridge = uart_bridge(clk, rst, uart_rx, uart_tx, bus, clocks_per_bit)
    test = tester(clk, rst, bus, lights, pair)
    shown = join([part(count, HEARTBEAT_BITS - 1, 1), lights])
    leds: Logic = [] if led is None else alias(part(shown, 0, len(led)), led)
    high: Logic = [] if keep_high is None else alias(tied(True), keep_high)
    return clock, bridge, test, high, heartbeat(clk, rst, count), leds, ignored(join([count, lights]))


def prototype_design(pair: Pair, board: Board, clocks_per_bit: int) -> Design:
    """All but the PLL."""
    ports = {"clk_in": Port("in", 1), "button": Port("in", 1), "clk": Port("out", 1), "rst": Port("out", 1)}
    clocking = VerilogModule(f"{TOP}_clocking", "clocking", ports, _CLOCKING, {}, False, {})
    button, leds = flag() if board.reset else None, bits(len(board.leds)) if board.leds else None
    high = flag() if board.keep_high else None
    own = convert(board_top, TOP, flag(), button, flag(), flag(), leds, high, pair, clocking, clocks_per_bit)
    return Design((*pair.encoder.design.modules, *pair.decoder.design.modules, clocking, *own.modules))
