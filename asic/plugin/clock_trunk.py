"""The clock tree above the leaves of a block without macros. It runs in OpenROAD's Python, after placement.

Every leaf is equally many buffers from the pin. OpenROAD's own tree adds buffers to some branches alone, and in a
long, flat block that costs over half a nanosecond of skew.
"""

from itertools import count
from typing import Any

from sink_groups import PREFIX, Editor, Sink, halves_of, load_pf, middle_of, spans

BUFFER, PIN_PF = f"{PREFIX}clkbuf_16", 0.008
MOST_PF, REACH_UM = 0.14, 600.0


def numbered(sinks: list[Sink], depth: int, number: int = 0) -> dict[int, list[Sink]]:
    """Halved `depth` times. Parts whose numbers differ only in their lowest bits are neighbours."""
    if not depth:
        return {number: sinks}
    first, second = halves_of(sinks)
    return numbered(first, depth - 1, 2 * number) | numbered(second, depth - 1, 2 * number + 1)


def merged(parts: dict[int, list[Sink]]) -> dict[int, list[Sink]]:
    return {number: parts[2 * number] + parts[2 * number + 1] for number in range(len(parts) // 2)}


class TrunkBuilder(Editor):
    def __init__(self, odb: Any, reader: Any) -> None:
        super().__init__(odb, reader)
        self._pin, self._numbers = self._block.findBTerm("clk"), count()

    def build(self) -> None:
        leaves = self._loads(self._pin.getNet(), PIN_PF / 2)
        if len(leaves) < 2:
            return
        parts = numbered(leaves, len(leaves).bit_length() - 1)
        while True:
            is_crowded = False
            while len(parts) > 1 and not (is_crowded := max(map(load_pf, merged(parts).values())) > MOST_PF):
                parts = merged(parts)
            if not is_crowded:
                break
            parents = merged(parts)
            parts = {
                number: [self._drive(sinks, middle_of(parents[number // 2]) if len(sinks) == 1 else middle_of(sinks))]
                for number, sinks in parts.items()
            }
        _, x, y = self._pin.getFirstPinLocation()
        root, pin = self._drive(parts[0], middle_of(parts[0])), Sink(None, x / self._per_um, y / self._per_um, 0)
        while sum(spans([root, pin])) > REACH_UM / 2:
            root = self._drive([root], pin)

    def _drive(self, sinks: list[Sink], towards: Sink) -> Sink:
        """A new buffer, as near `towards` as it can be. Until it gets a driver of its own it hangs on the pin."""
        start, name = middle_of(sinks), f"clock_trunk_{next(self._numbers)}"
        share = min(1, REACH_UM / max(1, sum(spans([start, towards]))))
        place = Sink(None, start.x + share * (towards.x - start.x), start.y + share * (towards.y - start.y), 0)
        net = self._odb.dbNet.create(self._block, f"{name}_out")
        net.setSigType("CLOCK")
        for sink in sinks:
            sink.pin.connect(net)
        return self._sink(self._add_among([place], BUFFER, name, A=self._pin.getNet(), X=net).findITerm("A"), PIN_PF)
