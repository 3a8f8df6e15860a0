"""Buffers signals with many loads or long wires. It runs in OpenROAD's Python, after placement.

OpenROAD's own repair strings small buffers along such a wire, which is slow. It is left what this does not mend.
"""

from itertools import count
from typing import Any

from sink_groups import PREFIX, Editor, Sink, groups_of, is_register, load_pf, spans

BUFFERS = {0.04: f"{PREFIX}buf_2", 0.08: f"{PREFIX}buf_4", 0.13: f"{PREFIX}buf_8"}  # by the most pF
PIN_PF = 0.0028
MAX_FANOUT = 10  # as in the constraints
MOST_PF_OF_A_GATE = 0.025
NEAR_UM = 40


class TreeBuilder(Editor):
    def __init__(self, odb: Any, reader: Any) -> None:
        super().__init__(odb, reader)
        self._numbers = count()

    def build(self) -> None:
        for net in list(self._block.getNets()):
            if self._is_signal(net):
                self._add_tree(net, self._loads(net, PIN_PF))
                self._relieve_driver(net)

    def _is_signal(self, net: Any) -> bool:
        driver = net.getFirstOutput()
        is_constant = driver is not None and "conb" in driver.getInst().getMaster().getName()
        return not (is_constant or net.isSpecial() or net.getSigType() == "CLOCK" or net.getName() == "clk")

    def _relieve_driver(self, net: Any) -> None:
        """A buffer beside a weak gate takes the far loads. A register can be made stronger for less."""
        if (output := net.getFirstOutput()) is None or is_register(output.getInst()) or output.getInst().isBlock():
            return
        driver, loads = self._sink(output, 0), self._loads(net, PIN_PF)
        far = [sink for sink in loads if sum(spans([driver, sink])) > NEAR_UM]
        if (
            far
            and load_pf([driver, *loads]) > MOST_PF_OF_A_GATE
            and "buf" not in output.getInst().getMaster().getName()
        ):
            self._add_buffer(net, far, [driver])

    def _add_buffer(self, source: Any, sinks: list[Sink], place: list[Sink]) -> Any:
        name, load = f"tree_{next(self._numbers)}", load_pf(sinks if place is sinks else sinks + place)
        branch = self._odb.dbNet.create(self._block, f"{name}_out")
        for sink in sinks:
            sink.pin.connect(branch)
        kind = next((kind for most, kind in BUFFERS.items() if load <= most), BUFFERS[max(BUFFERS)])
        return self._add_among(place, kind, name, A=source, X=branch)

    def _add_tree(self, root: Any, sinks: list[Sink]) -> None:
        while len(sinks) > MAX_FANOUT:
            groups = groups_of(sinks, max(BUFFERS), MAX_FANOUT)
            if len(groups) == len(sinks):  # they are too far apart to share a buffer, and need repeaters
                return
            buffers = [self._add_buffer(root, group, group) for group in groups]
            sinks = [self._sink(buffer.findITerm("A"), PIN_PF) for buffer in buffers]


if __name__ == "__main__":
    import odb
    from reader import click, click_odb  # LibreLane's

    def main(reader: Any) -> None:
        TreeBuilder(odb, reader).build()

    click.command()(click_odb(main))()
