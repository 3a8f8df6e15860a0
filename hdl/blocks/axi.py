"""AXI4 with incrementing bursts of whole words: the bundle, and a RAM behind it."""

from dataclasses import dataclass, fields

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import and_, fitted
from ldpcgen.hdl.blocks.gates import connect, ignored
from ldpcgen.hdl.blocks.memories import Access, ram
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, counter, flag, join, part

WORD_BYTES = 16
BYTE_BITS = (WORD_BYTES - 1).bit_length()
INCREMENTING = 1


@dataclass(frozen=True, eq=False)
class AxiWriting:
    awid: Sig
    """AXI4: always 0."""
    awaddr: Sig
    """AXI4: the byte address of a burst to write."""
    awlen: Sig
    """AXI4: its words, less one."""
    awsize: Sig
    """AXI4: a word has 16 bytes."""
    awburst: Sig
    """AXI4: the address increments."""
    awvalid: Sig
    """AXI4: a write burst is offered."""
    awready: Sig
    """AXI4: it is taken."""
    wdata: Sig
    """AXI4: a word to write."""
    wstrb: Sig
    """AXI4: all its bytes are in use."""
    wlast: Sig
    """AXI4: it is its burst's last."""
    wvalid: Sig
    """AXI4: a word is offered."""
    wready: Sig
    """AXI4: it is taken."""
    bid: Sig
    """AXI4: not used."""
    bresp: Sig
    """AXI4: 2 or 3 if the write failed."""
    bvalid: Sig
    """AXI4: a write burst is answered."""
    bready: Sig
    """AXI4: the answer is taken."""


@dataclass(frozen=True, eq=False)
class AxiReading:
    arid: Sig
    """AXI4: always 0."""
    araddr: Sig
    """AXI4: the byte address of a burst to read."""
    arlen: Sig
    """AXI4: its words, less one."""
    arsize: Sig
    """AXI4: a word has 16 bytes."""
    arburst: Sig
    """AXI4: the address increments."""
    arvalid: Sig
    """AXI4: a read burst is offered."""
    arready: Sig
    """AXI4: it is taken."""
    rid: Sig
    """AXI4: not used."""
    rdata: Sig
    """AXI4: a word that was read."""
    rresp: Sig
    """AXI4: 2 or 3 if the read failed."""
    rlast: Sig
    """AXI4: it is its burst's last."""
    rvalid: Sig
    """AXI4: a word is offered."""
    rready: Sig
    """AXI4: it is taken."""


@dataclass(frozen=True, eq=False)
class Axi(AxiReading, AxiWriting):
    @classmethod
    def of(cls, words: int, data_bits: int = 8 * WORD_BYTES) -> "Axi":
        """Inside a core a word may have fewer bits than its addresses suggest."""
        widths = {"addr": len(counter(words - 1)) + BYTE_BITS, "data": data_bits, "strb": WORD_BYTES, "len": 8}
        widths |= {"size": 3, "burst": 2, "resp": 2}

        def net(name: str) -> Sig:
            return next((bits(width) for ending, width in widths.items() if name.endswith(ending)), flag())

        return cls(**{each.name: net(each.name) for each in fields(cls)})

    @property
    def writing(self) -> AxiWriting:
        return AxiWriting(*(getattr(self, each.name) for each in fields(AxiWriting)))

    @property
    def reading(self) -> AxiReading:
        return AxiReading(*(getattr(self, each.name) for each in fields(AxiReading)))


@module
def axi_ram(clk: Sig, rst: Sig, bus: Axi, pauses: Sig, depth: int) -> Logic:
    """A slave that serves one write burst and one read burst at a time.

    pauses: From bit 0 up: take no write address, take no word, give no answer, take no read address, read no word.
    """
    write_at, read_at, fetch = counter(depth - 1), counter(depth - 1), flag()

    def word_of(address: Net) -> Net:
        return fitted(part(address, BYTE_BITS, len(address) - BYTE_BITS), len(write_at))

    first_written, first_read = word_of(bus.awaddr), word_of(bus.araddr)
    return (
        serve_writes(clk, rst, bus.writing, pauses, first_written, write_at),
        serve_reads(clk, rst, bus.reading, pauses, first_read, read_at, fetch),
        ram(
            clk,
            write=Access(and_(bus.wvalid, bus.wready), write_at, bus.wdata),
            reads=[Access(fetch, read_at, bus.rdata)],
            depth=depth,
        ).named("word_ram"),
        connect(bus, bid=bus.awid, rid=bus.arid, bresp=constant(2), rresp=constant(2)),
        ignored(join([bus.awaddr, bus.awlen, bus.awsize, bus.awburst, bus.wstrb, bus.araddr, bus.arsize, bus.arburst])),
    )


@module(inline=True)
def serve_writes(clk: Sig, rst: Sig, bus: AxiWriting, pauses: Sig, first: Sig, write_at: Sig) -> Logic:
    """An address, its words, and the answer."""
    writing, written = flag(), flag()

    @always_comb
    def accept_write() -> None:
        bus.awready.next = not writing and not written and not pauses[0]
        bus.wready.next = writing and not pauses[1]

    @always(clk.posedge)
    def follow_write() -> None:
        if bus.awvalid and bus.awready:
            write_at.next = first
            writing.next = True
        elif bus.wvalid and bus.wready:
            write_at.next = write_at + 1
            writing.next = not bus.wlast
            written.next = bus.wlast
        if bus.bvalid and bus.bready:
            bus.bvalid.next = False
            written.next = False
        elif written and not pauses[2]:
            bus.bvalid.next = True
        if rst:
            writing.next = False
            written.next = False
            bus.bvalid.next = False

    return accept_write, follow_write


@module(inline=True)
def serve_reads(clk: Sig, rst: Sig, bus: AxiReading, pauses: Sig, first: Sig, read_at: Sig, fetch: Sig) -> Logic:
    """An address, and its words."""
    reading, left = flag(), bits(len(bus.arlen))

    @always_comb
    def accept_read() -> None:
        bus.arready.next = not reading and not pauses[3]
        fetch.next = reading and (bus.rready or not bus.rvalid) and not pauses[4]

    @always(clk.posedge)
    def follow_read() -> None:
        if bus.arvalid and bus.arready:
            read_at.next = first
            left.next = bus.arlen
            reading.next = True
        elif fetch:
            read_at.next = read_at + 1
            left.next = left - 1
            reading.next = left != 0
            bus.rlast.next = left == 0
        bus.rvalid.next = fetch or (bus.rvalid and not bus.rready)
        if rst:
            reading.next = False
            bus.rvalid.next = False

    return accept_read, follow_read
