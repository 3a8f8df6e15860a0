"""An encoder's input RAM. One half loads while the other is encoded."""

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import fitted, plus
from ldpcgen.hdl.blocks.gates import ignored
from ldpcgen.hdl.blocks.memories import Access, Ram, ram, two_banks
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, counter, flag
from ldpcgen.hdl.qc.narrow.loader import Entry, Extent, Frame, slice_loader

HANDOVER_CYCLES = 5  # from the end of a frame's loading to that of the next, beyond its beats and the pipeline


@module
def input_banks(
    clk: Sig,
    rst: Sig,
    source: Stream,
    column: Sig,
    extent: Extent,
    frame: Frame,
    bank: Sig,
    is_idle: Sig,
    start: Sig,
    freed: Sig,
    read: Access,
    entry: Entry,
    words: int,
) -> Logic:
    """Loads frames, and starts each as soon as the encoder can take it.

    column: The one that is being loaded.
    bank: With `start`: the frame's first word.
    is_idle: The encoder can start a frame.
    start: It starts the frame that is loaded.
    freed: Once for each frame: the one before it has been read.
    read: The RAM's read port.
    """
    write, other_bank, claimed = Access(flag(), counter(words - 1), bits(len(read.data))), bits(len(bank)), flag()
    in_bank = Access(write.enable, plus(bank, fitted(write.address, len(bank))), write.data)

    @always_comb
    def decide() -> None:
        start.next = frame.ready and is_idle and not claimed

    @always(clk.posedge)
    def claim() -> None:
        claimed.next = (claimed or start) and not (rst or freed)

    return (
        slice_loader(clk, rst, source, freed, frame, column, extent, write, entry),
        ram(clk, write=in_bank, reads=[read], depth=2 * words, style=Ram.beside(entry.hold)).named("input_ram"),
        two_banks(clk, rst, freed, bank, other_bank, words),
        decide,
        claim,
        ignored(frame.request),
    )
