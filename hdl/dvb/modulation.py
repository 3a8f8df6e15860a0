"""The field of tuser that chooses a frame's interleaving."""

from ldpcgen.hdl.beats import UserField
from ldpcgen.models.codes.block import BlockCode
from ldpcgen.models.dvb.standard import MODULATIONS, column_order

MODULATION = UserField("modulation", 4, "Bits of a symbol: 1 to 6, or 8. At the input 0 is the core's own.")


def symbol_sizes(own: int) -> list[int | None]:
    """For each value of the field. None is illegal; such a frame is malformed, and is not interleaved."""
    return [(asked or own) if asked in (0, *MODULATIONS.values()) else None for asked in range(1 << MODULATION.width)]


def column_starts(code: BlockCode, symbol_bits: int) -> tuple[int, ...]:
    """For each bit of a symbol, where its column starts in the codeword."""
    order = column_order(code, symbol_bits)
    return tuple(column * code.n // len(order) for column in order)
