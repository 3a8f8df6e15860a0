"""An encoder's input RAM. One half loads while the other is encoded."""

from dataclasses import dataclass

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import fitted, plus
from ldpcgen.hdl.blocks.memories import Access, Ram, ram, two_banks
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, counter, flag

HANDOVER_CYCLES = 5  # from the end of a frame's loading to that of the next, beyond its beats and the pipeline


@dataclass(frozen=True, eq=False)
class Banks:
    """Between the RAM and the encoder."""

    is_idle: Sig
    """The encoder can start a frame."""
    start: Sig
    """It starts the frame that is loaded."""
    first_word: Sig
    """With `start`: of that frame."""
    freed: Sig
    """Once for each frame: the one before it has been read."""
    read: Sig
    """Read a word at this edge."""
    address: Sig
    """With `read`."""
    data: Sig
    """From the next cycle until the next read."""

    @classmethod
    def of(cls, words: int, lanes: int) -> "Banks":
        return cls(flag(), flag(), counter(2 * words - 1), flag(), flag(), counter(2 * words - 1), bits(lanes))


@module
def input_banks(clk: Sig, rst: Sig, write: Access, loaded: Sig, banks: Banks, words: int, hold: Hold) -> Logic:
    """Holds two frames, and starts each as soon as the encoder can take it.

    write: Into the bank that is loading.
    loaded: That bank has a whole frame.
    """
    other_bank, claimed = bits(len(banks.first_word)), flag()
    in_bank = Access(write.enable, plus(banks.first_word, fitted(write.address, len(other_bank))), write.data)
    read = Access(banks.read, banks.address, banks.data)

    @always_comb
    def decide() -> None:
        banks.start.next = loaded and banks.is_idle and not claimed

    @always(clk.posedge)
    def claim() -> None:
        claimed.next = (claimed or banks.start) and not (rst or banks.freed)

    return (
        ram(clk, write=in_bank, reads=[read], depth=2 * words, style=Ram.beside(hold)).named("input_ram"),
        two_banks(clk, rst, banks.freed, banks.first_word, other_bank, words),
        decide,
        claim,
    )
