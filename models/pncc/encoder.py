"""The encoder of a convolutional code, straight from its parity checks."""

from collections.abc import Iterable, Iterator

import numpy as np

from ldpcgen.models.arrays import Bits
from ldpcgen.models.codes.pncc import PnccCode


class PnccEncoder:
    """Encodes one stream, a piece at a time."""

    def __init__(self, code: PnccCode) -> None:
        self._code = code
        self._history = np.zeros((code.phases, code.group_bits), np.uint8)
        self._phase = 0

    def encode(self, info: Bits) -> Bits:
        """[group, information bit] to [group, coded bit]."""
        code, past = self._code, self._code.phases
        groups = np.concatenate([self._history, np.pad(info.astype(np.uint8), ((0, 0), (0, code.rho)))])
        stream = groups.reshape(-1)
        places = code.connections(self._phase + len(info))[:, self._phase :] + (past - self._phase) * code.group_bits
        parity_edge = code.first_parity_edge
        info_sums = np.bitwise_xor.reduce(stream[places[:parity_edge]])
        parity = groups[past:, code.info_bits :]
        for time, (first, second) in enumerate(zip(places[parity_edge + 1], places[parity_edge + 2], strict=True)):
            parity[time] = info_sums[time] ^ stream[first] ^ stream[second]
        self._history = groups[-past:].copy()
        self._phase = (self._phase + len(info)) % code.phases
        return groups[past:]

    def tail(self) -> Bits:
        """The groups that end a frame."""
        return self.encode(np.zeros((self._code.tail_groups, self._code.info_bits), np.uint8))


def encode_chunks(code: PnccCode, chunks: Iterable[Bits], kind: type[PnccEncoder] = PnccEncoder) -> Iterator[Bits]:
    """One frame, given in pieces, and then its tail."""
    encoder = kind(code)
    for chunk in chunks:
        yield encoder.encode(chunk)
    yield encoder.tail()


def encode_frame(code: PnccCode, info: Bits, kind: type[PnccEncoder] = PnccEncoder) -> Bits:
    return np.concatenate(list(encode_chunks(code, [info], kind)))
