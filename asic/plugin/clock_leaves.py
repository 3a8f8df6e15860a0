"""Copies each clock gate to the leaves of the clock tree. It runs in OpenROAD's Python, after placement.

A gate that serves thousands of flip-flops sits above a deep tree, and needs its enable over a nanosecond early. Here
each group of neighbouring flip-flops gets a gate and a buffer of its own, so the enable is early by those two alone.
"""

from typing import Any

from clock_trunk import TrunkBuilder
from sink_groups import PREFIX, Editor, Sink, groups_of, is_register, load_pf

GATE = f"{PREFIX}dlclkp_1"
BUFFERS = {0.04: f"{PREFIX}clkbuf_4", 0.08: f"{PREFIX}clkbuf_8", 0.15: f"{PREFIX}clkbuf_16"}  # by the most pF
PIN_PF = 0.0019
LEAF = "clock_leaf_"  # clock_tree.tcl leaves nets of this name alone


def registers_behind(enables: list[Any]) -> set[str]:
    """The names of those from which logic leads to these nets."""
    registers, seen, waiting = set(), set(), list(enables)
    while waiting:
        driver = waiting.pop().getFirstOutput()
        if driver is None or (cell := driver.getInst()).getName() in seen or cell.getMaster().isBlock():
            continue
        seen.add(cell.getName())
        if is_register(cell):
            registers.add(cell.getName())
        else:
            waiting += [pin.getNet() for pin in cell.getITerms() if pin.isInputSignal()]
    return registers


class LeafBuilder(Editor):
    def __init__(self, odb: Any, reader: Any) -> None:
        super().__init__(odb, reader)
        self._clock = self._block.findBTerm("clk").getNet()
        self._leaves = 0

    def rebuild(self) -> None:
        gates = [pin.getInst() for pin in self._clock.getITerms() if pin.getInst().getMaster().getName() == GATE]
        gated: dict[str, list[Sink]] = {}  # by the enable, so that gates with the same one share leaves
        for gate in gates:
            gated_clock = gate.findITerm("GCLK").getNet()
            gated.setdefault(gate.findITerm("GATE").getNet().getName(), []).extend(self._take_sinks(gated_clock))
            self._odb.dbInst.destroy(gate)
            self._odb.dbNet.destroy(gated_clock)
        free = self._take_sinks(self._clock)

        # A register that gives an enable is clocked early, by having no gate. The others wait behind an open one.
        early = registers_behind([self._block.findNet(name) for name in gated])
        without_gate = [sink for sink in free if not gates or sink.pin.getInst().getName() in early]
        behind_open_gate = [sink for sink in free if gates and sink.pin.getInst().getName() not in early]
        for enable, sinks in gated.items():
            for group in groups_of(sinks, max(BUFFERS)):
                self._add_leaf(group, self._block.findNet(enable))
        for group in groups_of(without_gate, max(BUFFERS)) if without_gate else []:
            self._add_leaf(group, None)
        for group in groups_of(behind_open_gate, max(BUFFERS)) if behind_open_gate else []:
            high = self._odb.dbNet.create(self._block, f"clock_open_{self._leaves}")
            self._add_cell(f"{PREFIX}conb_1", "tie", group, HI=high)
            self._add_leaf(group, high)

    def _take_sinks(self, net: Any) -> list[Sink]:
        pins = [pin for pin in net.getITerms() if is_register(pin.getInst())]
        for pin in pins:
            pin.disconnect()
        return [self._sink(pin, PIN_PF) for pin in pins]

    def _add_leaf(self, sinks: list[Sink], enable: Any) -> None:
        source, leaf = self._clock, self._clock_net("")
        if enable is not None:
            source = self._clock_net("_gated")
            self._add_cell(GATE, "gate", sinks, CLK=self._clock, GATE=enable, GCLK=source)
        buffer = next(name for most, name in BUFFERS.items() if load_pf(sinks) <= most)
        self._add_cell(buffer, "buffer", sinks, A=source, X=leaf)
        for sink in sinks:
            sink.pin.connect(leaf)
        self._leaves += 1

    def _clock_net(self, suffix: str) -> Any:
        net = self._odb.dbNet.create(self._block, f"{LEAF}{self._leaves}{suffix}")
        net.setSigType("CLOCK")
        return net

    def _add_cell(self, kind: str, role: str, sinks: list[Sink], **nets: Any) -> None:
        self._add_among(sinks, kind, f"clock_{role}_{self._leaves}", **nets)


if __name__ == "__main__":
    import odb
    from reader import click, click_odb  # LibreLane's

    def main(reader: Any) -> None:
        LeafBuilder(odb, reader).rebuild()
        if not any(cell.isBlock() for cell in reader.block.getInsts()):
            TrunkBuilder(odb, reader).build()

    click.command()(click_odb(main))()
