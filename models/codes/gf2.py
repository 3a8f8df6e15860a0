"""Linear algebra over GF(2), with Python's integers as vectors."""


class Span:
    """Independent vectors. Each carries, in its lowest `tag_bits`, a record of the vectors that it is the sum of."""

    def __init__(self, tag_bits: int = 0) -> None:
        self.by_length: dict[int, int] = {}
        self._tag_bits = tag_bits

    def reduce(self, vector: int) -> int:
        while (other := self.by_length.get(vector.bit_length())) is not None:
            vector ^= other
        return vector

    def add(self, vector: int) -> int | None:
        """None if the vector is new; else the tags that cancel it."""
        vector = self.reduce(vector)
        if vector.bit_length() <= self._tag_bits:
            return vector
        self.by_length[vector.bit_length()] = vector
        return None
