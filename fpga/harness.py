"""A core has more ports than a package has pins, so it is placed between registers that keep all its logic alive."""

from myhdl import always, always_comb, concat

from ldpcgen.hdl.convert import Design, Logic, VerilogModule, convert, existing, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, flag, part


@module
def harness(clk: Sig, serial_in: Sig, serial_out: Sig, inner: VerilogModule) -> Logic:
    """Inputs come from a shift register. Outputs are registered, then folded into another.

    serial_in, serial_out: The only data pins.
    """
    ports = {name: port for name, port in inner.ports.items() if name != "clk"}
    width_in, width_out = (sum(p.width for p in ports.values() if p.direction == side) for side in ("in", "out"))
    stimulus, response, captured, signature = bits(width_in), bits(width_out), bits(width_out), bits(width_out)
    connections: dict[str, Net] = {"clk": clk}
    for side, bus in (("in", stimulus), ("out", response)):
        offset = 0
        for name, port in ports.items():
            if port.direction == side:
                connections[name] = part(bus, offset, port.width)
                offset += port.width
    core = existing(inner, connections)

    @always(clk.posedge)
    def shift() -> None:
        stimulus.next = concat(stimulus[width_in - 1 :], serial_in)
        captured.next = response
        signature.next = (signature >> 1) ^ captured

    @always_comb
    def emit() -> None:
        serial_out.next = signature[0]

    return core, shift, emit


def in_harness(design: Design) -> Design:
    wrapper = convert(harness, f"{design.top.name}_in_harness", flag(), flag(), flag(), design.top)
    return Design(design.modules + wrapper.modules)
