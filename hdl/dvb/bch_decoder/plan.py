"""The codes of one BCH decoder, and its arithmetic in their fields."""

from dataclasses import dataclass

from ldpcgen.hdl.blocks.expressions import indexed, masked, xor
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.tables import looked_up
from ldpcgen.hdl.convert.wires import Net, bit, constant, counter, join, low, part, widened
from ldpcgen.models.dvb.bch import Bch


def _power_of_x(exponent: int, polynomial: int) -> int:
    value = 1
    for _ in range(exponent):
        value = min(value << 1, value << 1 ^ polynomial)
    return value


def _times_power_in(polynomial: int, value: Net, exponent: int) -> Net:
    """The low bits move up, and each of the others adds its remainder."""
    field_bits = polynomial.bit_length() - 1
    staying = max(0, field_bits - exponent)
    moved = [widened(join([constant(exponent), low(value, staying)]), len(value))] if staying else []
    remainders = {place: _power_of_x(place + exponent, polynomial) for place in range(staying, field_bits)}
    return xor(*moved, *(masked(bit(value, place), constant(len(value), rest)) for place, rest in remainders.items()))


@dataclass(frozen=True)
class BchPlan:
    codes: tuple[Bch, ...]
    """By mode."""
    hold: Hold

    @property
    def t(self) -> int:
        return max(code.t for code in self.codes)

    @property
    def width(self) -> int:
        """Of an element. One of a smaller field has zeros on top."""
        return max(code.field_bits for code in self.codes)

    @property
    def position_bits(self) -> int:
        return len(counter(max(code.zeros_before + code.n for code in self.codes)))

    @property
    def degree_bits(self) -> int:
        return (2 * self.t).bit_length()

    @property
    def fields(self) -> list[int]:
        return sorted({code.field_polynomial for code in self.codes})

    def solving_cycles(self, mode: int) -> int:
        return self.codes[mode].t * (2 * self.width + 1)

    @property
    def queue_bits(self) -> int:
        """A message waits while its word arrives, and while its errors are sought."""
        return 1 << max(2 * code.n + self.solving_cycles(mode) for mode, code in enumerate(self.codes)).bit_length()

    def mode_in(self, user: Net) -> Net:
        """It is on top."""
        width = (len(self.codes) - 1).bit_length()
        return part(user, len(user) - width, width) if width else constant(1)

    def field_of(self, mode: Net) -> Net:
        numbers = [self.fields.index(code.field_polynomial) for code in self.codes]
        return looked_up(mode, numbers, len(counter(len(self.fields) - 1)))

    def times_power(self, value: Net, exponent: int, field: Net) -> Net:
        """Of the primitive element."""
        products = [_times_power_in(polynomial, value, exponent) for polynomial in self.fields] if exponent else [value]
        return indexed(field, products) if len(products) > 1 else products[0]
