"""What tuser says of a transport block."""

from dataclasses import dataclass, fields

from ldpcgen.hdl.beats import UserField
from ldpcgen.hdl.convert.notes import field_notes
from ldpcgen.hdl.convert.wires import Sig, bits, flag
from ldpcgen.hdl.nr.served import PLACE_BITS, Z_BITS

WORD_LANES = 16  # of the streams between the stages
LANE_BITS, COUNT_BITS = (WORD_LANES - 1).bit_length(), WORD_LANES.bit_length()
LENGTH_BITS, BLOCK_NUMBER_BITS = 24, 10
RATE_UNIT = 1024
MOST_BITS_PER_SYMBOL = 10
WIDTHS = {
    "info_bits": 21,
    "rate": 10,
    "coded_bits": LENGTH_BITS,
    "bits_per_symbol": 4,
    "layers": 3,
    "rv": 2,
    "tbs_lbrm": LENGTH_BITS,
    "z": Z_BITS,
    "base_graph": 1,
    "buffer_bits": PLACE_BITS,
}


@dataclass(frozen=True, eq=False)
class Request:
    info_bits: Sig
    """A: the size of the transport block, without its CRC."""
    rate: Sig
    """R times 1024, of the first transmission. It chooses the base graph."""
    coded_bits: Sig
    """G: the bits that are sent."""
    bits_per_symbol: Sig
    """Qm: 1, 2, 4, 6, 8 or 10."""
    layers: Sig
    """Of MIMO: 1 to 4."""
    rv: Sig
    """The redundancy version."""
    tbs_lbrm: Sig
    """The size that limits the circular buffer, or 0."""
    z: Sig
    """0 for a transport block. Else the frame is one code block of this lifting size, with the CRC 24B."""
    base_graph: Sig
    """Of such a code block: 0 is graph 1, and 1 is graph 2."""
    buffer_bits: Sig
    """Ncb of such a code block, or 0 for no limit."""

    @classmethod
    def new(cls) -> "Request":
        return cls(*(flag() if width == 1 else bits(width) for width in WIDTHS.values()))


REQUEST_FIELDS = tuple(
    UserField(each.name, WIDTHS[each.name], field_notes(Request)[each.name]) for each in fields(Request)
)
REQUEST_BITS = sum(WIDTHS.values())
