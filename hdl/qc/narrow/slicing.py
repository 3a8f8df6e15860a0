"""How a block column is cut into slices. Slice s has its values from s·lanes on, and the last may have spare lanes."""

from dataclasses import dataclass

from ldpcgen.hdl.blocks.expressions import fitted, scaled
from ldpcgen.hdl.blocks.tables import looked_up
from ldpcgen.hdl.convert.wires import Net, Sig, counter

LONGEST_RING = 6


@dataclass(frozen=True)
class Slicing:
    lanes: int
    sizes: tuple[int, ...]
    """Every z that can occur."""

    def count(self, z: int) -> int:
        return -(-z // self.lanes)

    def spare(self, z: int) -> int:
        return -z % self.lanes

    def cycles(self, z: int) -> int:
        """Of one circulant. With spare lanes, the slice in which a rotation starts is read twice."""
        return self.count(z) + (self.spare(z) > 0)

    @property
    def most(self) -> int:
        """Slices, and so words of a RAM, for each column."""
        return self.count(max(self.sizes))

    @property
    def fewest(self) -> int:
        return self.count(min(self.sizes))

    @property
    def is_short_and_even(self) -> bool:
        """Every column has the same few slices, and all are full."""
        return len(self.sizes) == 1 and not self.spare(self.sizes[0]) and self.most <= LONGEST_RING

    @property
    def size_bits(self) -> int:
        """Of z, or of a shift."""
        return max(self.sizes).bit_length()

    @property
    def slice_bits(self) -> int:
        return len(counter(self.most - 1))

    @property
    def lane_bits(self) -> int:
        """Of a count of lanes."""
        return self.lanes.bit_length()

    @property
    def lanes_in_use(self) -> set[int]:
        """In any slice."""
        return {self.lanes, *(self.lanes - self.spare(z) for z in self.sizes)}

    def address(self, columns: int) -> Sig:
        """A new net for a word of so many columns."""
        return counter(columns * self.most - 1)

    def first_word(self, column: Net, columns: int) -> Net:
        return scaled(column, self.most, len(self.address(columns)))


def in_units(lanes: Net, unit: int, width: int) -> Net:
    if unit == 1:
        return fitted(lanes, width)
    return looked_up(lanes, [each // unit % (1 << width) for each in range(1 << len(lanes))], width)
