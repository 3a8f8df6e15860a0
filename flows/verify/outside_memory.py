"""For benches without an AXI4 slave of their own: a memory behind a core's master port, which pauses at random."""

from ldpcgen.hdl.blocks.axi import Axi, axi_ram
from ldpcgen.hdl.blocks.expressions import bitwise_and
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.blocks.xor_networks import lfsr
from ldpcgen.hdl.convert import Design, Logic, VerilogModule, convert, existing, module
from ldpcgen.hdl.convert.wires import Sig, bits, flag, split, tied
from ldpcgen.hdl.core import Core

PAUSES = 5


@module
def with_memory(
    clk: Sig, rst: Sig, s_axis: Stream, m_axis: Stream, test_enable: Sig | None, core: VerilogModule, words: int
) -> Logic:
    """A core, and a memory whose channels each pause in a quarter of the cycles.

    test_enable: For the core.
    """
    bus, random = Axi.of(words), bits(2 * PAUSES)
    bundles = {"s_axis": s_axis, "m_axis": m_axis, "m_axi": bus}
    nets = {f"{prefix}_{name}": net for prefix, bundle in bundles.items() for name, net in vars(bundle).items()}
    nets |= {"clk": clk, "rst": rst, "test_enable": test_enable}
    return (
        existing(core, {name: net for name, net in nets.items() if net is not None}).named("core"),
        lfsr(clk, rst, tied(True), random),
        axi_ram(clk, rst, bus, bitwise_and(*split(random, 2)), words).named("memory"),
    )


def on_bench(core: Core, design: Design) -> Design:
    """With the streams as its only buses."""
    if not core.memory_words:
        return design
    streams = [Stream.of(8 * port.port_bytes, port.user_bits) for port in (core.port_in, core.port_out)]
    name, test_enable = f"{design.top.name}_with_memory", flag() if core.scan else None
    outer = convert(with_memory, name, flag(), flag(), *streams, test_enable, design.top, core.memory_words)
    return Design(design.modules + outer.modules)
