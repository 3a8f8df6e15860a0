"""The CRCs of clause 5.1. The register starts at zero, and the first bit is the highest power."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ldpcgen.models.arrays import Bits


@dataclass(frozen=True)
class Crc:
    exponents: tuple[int, ...]
    """Of the generator polynomial, falling."""

    @property
    def length(self) -> int:
        return self.exponents[0]

    @cached_property
    def _byte_remainders(self) -> list[int]:
        generator, remainders = sum(1 << exponent for exponent in self.exponents), []
        for byte in range(256):
            register = byte << self.length - 8
            for _ in range(8):
                register <<= 1
                if register >> self.length:
                    register ^= generator
            remainders.append(register)
        return remainders

    def _remainder(self, bits: Bits) -> int:
        # Zeros in front change no remainder, and make whole bytes.
        data = np.packbits(np.pad(bits, (-len(bits) % 8, 0))).tobytes()
        register, mask, table = 0, (1 << self.length) - 1, self._byte_remainders
        for byte in data:
            register = (register << 8 & mask) ^ table[(register >> self.length - 8) ^ byte]
        return register

    def appended_to(self, bits: Bits) -> Bits:
        remainder = self._remainder(bits).to_bytes(self.length // 8)
        return np.concatenate([bits, np.unpackbits(np.frombuffer(remainder, np.uint8))])

    def holds(self, bits: Bits) -> bool:
        """For bits that end in their CRC."""
        return self._remainder(bits) == 0


CRC_24A = Crc((24, 23, 18, 17, 14, 11, 10, 7, 6, 5, 4, 3, 1, 0))
CRC_24B = Crc((24, 23, 6, 5, 1, 0))
CRC_16 = Crc((16, 12, 5, 0))
