"""AXI4-Lite with 32 bits of data: the bundle, a slave's handshakes, and a file of registers."""

from dataclasses import dataclass, fields

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import decoded, masked, nonzero, selected
from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.blocks.numbers import same
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, flag, join, named, part, split, tied

DATA_BITS = 32
SLAVE_ERROR = 2


@dataclass(frozen=True, eq=False)
class AxiLite:
    awaddr: Sig
    """AXI4-Lite: the byte address of a write."""
    awvalid: Sig
    """AXI4-Lite: a write address is offered."""
    awready: Sig
    """AXI4-Lite: it is taken."""
    wdata: Sig
    """AXI4-Lite: the word to write."""
    wstrb: Sig
    """AXI4-Lite: its bytes in use, which must be all."""
    wvalid: Sig
    """AXI4-Lite: a word is offered."""
    wready: Sig
    """AXI4-Lite: it is taken."""
    bresp: Sig
    """AXI4-Lite: 0, or 2 if the write was refused."""
    bvalid: Sig
    """AXI4-Lite: a write is answered."""
    bready: Sig
    """AXI4-Lite: the answer is taken."""
    araddr: Sig
    """AXI4-Lite: the byte address of a read."""
    arvalid: Sig
    """AXI4-Lite: a read address is offered."""
    arready: Sig
    """AXI4-Lite: it is taken."""
    rdata: Sig
    """AXI4-Lite: the word that was read."""
    rresp: Sig
    """AXI4-Lite: 0, or 2 if the read was refused."""
    rvalid: Sig
    """AXI4-Lite: a read is answered."""
    rready: Sig
    """AXI4-Lite: the answer is taken."""

    @classmethod
    def of(cls, address_bits: int) -> "AxiLite":
        widths = {"addr": address_bits, "data": DATA_BITS, "strb": DATA_BITS // 8, "resp": 2}
        return cls(*(bits(widths[each.name[-4:]]) if each.name[-4:] in widths else flag() for each in fields(cls)))


@module
def lite_slave(
    clk: Sig, rst: Sig, bus: AxiLite, may_write: Sig, write_fits: Sig, write: Sig, read_fits: Sig, found: Sig
) -> Logic:
    """The handshakes of an AXI4-Lite slave. An access that does not fit, and a write to part of a word, get an error.

    may_write: Else a write waits.
    write_fits, read_fits: The address on the bus, and a word to write, are allowed.
    write: For one cycle: take `wdata`.
    found: The word at `araddr`.
    """
    offered, takes_write = flag(), flag()  # AXI allows no path without a register from an input to an output

    @always_comb
    def take() -> None:
        takes_write.next = may_write and offered
        bus.arready.next = not bus.rvalid

    @always_comb
    def accept() -> None:
        bus.awready.next = takes_write
        bus.wready.next = takes_write
        write.next = takes_write and bus.wstrb == 15 and write_fits

    @always(clk.posedge)
    def answer() -> None:
        offered.next = not rst and bus.awvalid and bus.wvalid and not takes_write and not bus.bvalid
        bus.bvalid.next = not rst and (takes_write or (bus.bvalid and not bus.bready))
        bus.rvalid.next = not rst and ((bus.arvalid and bus.arready) or (bus.rvalid and not bus.rready))
        if takes_write:
            bus.bresp.next = 0 if write else SLAVE_ERROR
        if bus.arready:
            bus.rdata.next = found
            bus.rresp.next = 0 if read_fits else SLAVE_ERROR

    return take, accept, answer, ignored(join([bus.awaddr, bus.araddr, bus.wdata]))


@module
def register_slave(clk: Sig, rst: Sig, bus: AxiLite, written: Sig, words: Sig, writable: tuple[int, ...]) -> Logic:
    """An AXI4-Lite slave for a file of registers.

    written: One-hot for a cycle: which of the writable words takes `wdata`.
    words: What reads give, from address 0 up.
    """
    write_word, read_word = (part(address, 2, len(address) - 2) for address in (bus.awaddr, bus.araddr))
    write, select = flag(), decoded(read_word, len(words) // DATA_BITS)
    addressed = named("addressed", join(same(write_word, word) for word in writable))
    slave = lite_slave(
        clk,
        rst,
        bus,
        may_write=tied(True),
        write_fits=nonzero(addressed),
        write=write,
        read_fits=nonzero(select),
        found=selected(select, split(words, len(select))),
    )
    return slave, drive(written, masked(write, addressed))
