"""The LDPC decoder of dvb-rx. Its loader puts each value in its place, so the deinterleaver needs no RAM."""

from dataclasses import dataclass, replace

import numpy as np

from ldpcgen.hdl.beats import BeatFormat
from ldpcgen.hdl.dvb.modulation import MODULATION, column_starts, symbol_sizes
from ldpcgen.hdl.dvb.stage_frames import Taken
from ldpcgen.hdl.qc.layered.core import QcDecLayered
from ldpcgen.hdl.qc.narrow.scatter import Orders
from ldpcgen.models.dvb.standard import MODULATIONS, interleaving
from ldpcgen.models.frames import Frame


@dataclass(frozen=True, kw_only=True)
class DeinterleavingDecoder(QcDecLayered):
    own_bits: int = 1
    """Of a symbol, in a frame that names no modulation."""

    @property
    def beat_in(self) -> BeatFormat:
        plain = super().beat_in
        return replace(plain, user=(*plain.user, MODULATION))

    @property
    def _orders(self) -> Orders:
        starts = {size: tuple(column_starts(code, size) for code in self.codes) for size in MODULATIONS.values()}
        distinct = tuple(dict.fromkeys(starts.values()))
        return Orders(tuple(size and distinct.index(starts[size]) for size in symbol_sizes(self.own_bits)), distinct)

    def respond(self, frame: Frame) -> Frame:
        taken = Taken.of(frame, self.beat_in)
        size = symbol_sizes(self.own_bits)[taken.fields["modulation"]]
        values = taken.values[:, np.argsort(interleaving(self.codes[taken.mode], size or 1))]
        return self.respond_to_all(taken.mode, values, taken.fields["iterations"], taken.malformed or not size)

    @property
    def block_diagram(self) -> list[str]:
        return ["Deinterleaving loader\nChannel RAM", *super().block_diagram[1:]]
