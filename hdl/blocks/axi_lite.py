"""AXI4-Lite with 32 bits of data: the bundle, and a slave for a file of registers."""

from dataclasses import dataclass, fields

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.gates import ignored, one_hot_mux, word_select
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, flag, join, part, tied

DATA_BITS = 32
SLAVE_ERROR = 2


@dataclass(frozen=True, eq=False)
class AxiLite:
    awaddr: Sig
    awvalid: Sig
    awready: Sig
    wdata: Sig
    wstrb: Sig
    wvalid: Sig
    wready: Sig
    bresp: Sig
    bvalid: Sig
    bready: Sig
    araddr: Sig
    arvalid: Sig
    arready: Sig
    rdata: Sig
    rresp: Sig
    rvalid: Sig
    rready: Sig

    @classmethod
    def of(cls, address_bits: int) -> "AxiLite":
        widths = {"addr": address_bits, "data": DATA_BITS, "strb": DATA_BITS // 8, "resp": 2}
        return cls(*(bits(widths[each.name[-4:]]) if each.name[-4:] in widths else flag() for each in fields(cls)))


@module
def register_slave(clk: Sig, rst: Sig, bus: AxiLite, written: Sig, words: Sig) -> Logic:
    """`written` marks for a cycle which of the first words takes `wdata`. Reads come from `words`.

    A write to any other word or to part of a word, and a read beyond the last, get an error.
    """
    top, writable, count = len(bus.awaddr), len(written), len(words) // DATA_BITS
    takes_write, good_write, select, found = flag(), flag(), bits(count), bits(DATA_BITS)
    write_word, read_word = (part(address, 2, top - 2) for address in (bus.awaddr, bus.araddr))
    logic = [
        word_select(good_write, write_word, written),
        word_select(tied(True), read_word, select),
        one_hot_mux(select, words, found),
        ignored(join([bus.awaddr, bus.araddr, bus.wdata])),
    ]

    @always_comb
    def take() -> None:
        takes_write.next = bus.awvalid and bus.wvalid and not bus.bvalid
        bus.arready.next = not bus.rvalid

    @always_comb
    def accept() -> None:
        bus.awready.next = takes_write
        bus.wready.next = takes_write
        good_write.next = takes_write and bus.wstrb == 15 and bus.awaddr[top:2] < writable

    @always(clk.posedge)
    def answer() -> None:
        bus.bvalid.next = not rst and (takes_write or (bus.bvalid and not bus.bready))
        bus.rvalid.next = not rst and ((bus.arvalid and bus.arready) or (bus.rvalid and not bus.rready))
        if takes_write:
            bus.bresp.next = 0 if good_write else SLAVE_ERROR
        if bus.arready:
            bus.rdata.next = found
            bus.rresp.next = 0 if select != 0 else SLAVE_ERROR

    return logic, take, accept, answer
