"""Shortening and puncturing in hardware, round a core that takes and gives whole frames."""

from collections.abc import Callable
from dataclasses import dataclass

from ldpcgen.hdl.blocks.lane_router import FULL_SCALE, ZERO, Route, lane_router
from ldpcgen.hdl.blocks.registers import Hold
from ldpcgen.hdl.blocks.streams import Stream
from ldpcgen.hdl.convert import Logic
from ldpcgen.hdl.convert.wires import Sig
from ldpcgen.models.block.rate_matching import RateMatching


@dataclass(frozen=True)
class Routes:
    """None where the frame stays as it is."""

    entry: Route | None
    exit: Route | None

    @classmethod
    def of(cls, matching: RateMatching, lanes_in: int, lanes_out: int, decodes: bool) -> "Routes":
        code, sent, first = matching.code, matching.sent_columns.tolist(), matching.zeros_before
        whole = code.sent_columns.tolist()
        if decodes:
            places = dict.fromkeys(matching.shortened_columns.tolist(), FULL_SCALE)
            places |= {column: place for place, column in enumerate(sent)}
            entry = Route(lanes_in, matching.sent_bits, tuple(places.get(each, ZERO) for each in whole))
            exit = Route(lanes_out, code.k, tuple(range(first, first + matching.data_bits)))
        else:
            places = {column: place for place, column in enumerate(whole)}
            filled = (*[ZERO] * first, *range(matching.data_bits), *[ZERO] * matching.shorten)
            entry = Route(lanes_in, matching.data_bits, filled)
            exit = Route(lanes_out, len(whole), (*(places[each] for each in sent), *[ZERO] * matching.zeros_after))
        return cls(*(None if each.origins == tuple(range(each.input_length)) else each for each in (entry, exit)))

    @property
    def cycles(self) -> int:
        """Of a frame, in the slower one."""
        return max((len(each.steps) for each in (self.entry, self.exit) if each), default=0)

    def surround(
        self, datapath: Callable[..., Logic], clk: Sig, rst: Sig, source: Stream, sink: Stream, hold: Hold
    ) -> Logic:
        def like(stream: Stream) -> Stream:
            return Stream.of(len(stream.tdata), 0 if stream.tuser is None else len(stream.tuser))

        whole_in, whole_out = like(source) if self.entry else source, like(sink) if self.exit else sink
        return (
            lane_router(clk, rst, source, whole_in, self.entry, hold).named("filler", "filler") if self.entry else [],
            datapath(clk, rst, whole_in, whole_out),
            lane_router(clk, rst, whole_out, sink, self.exit, hold).named("trimmer", "trimmer") if self.exit else [],
        )
