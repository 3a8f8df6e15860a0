"""Copies a flag with many loads to where they are. It runs in OpenROAD's Python, after placement.

The way across the block then lies in the cycle before, so this is done only where that cycle has almost no logic.
"""

import math
from itertools import count
from typing import Any

from sink_groups import PREFIX, Editor, Sink, groups_of, is_register

MOST_LOADS = 24  # of one copy
LEAST_COPIES = 3
MOST_GATES_BEFORE = 2


def is_kind(cell: Any, kind: str) -> bool:
    return bool(cell.getMaster().getName().startswith(f"{PREFIX}{kind}_"))


def comes_early(net: Any, gates: int) -> bool:
    """From registers, through so many gates at most, inverters aside. Of the ports, only the reset may take part."""
    if (driver := net.getFirstOutput()) is None:
        return bool(net.getName() == "rst")
    cell = driver.getInst()
    inputs = (pin.getNet() for pin in cell.getITerms() if pin.isInputSignal())
    left = gates if is_kind(cell, "inv") else gates - 1
    return is_register(cell) or (left >= 0 and all(comes_early(each, left) for each in inputs))


class Copier(Editor):
    def __init__(self, odb: Any, reader: Any) -> None:
        super().__init__(odb, reader)
        self._numbers = count()

    def copy_all(self) -> None:
        # Found first: a copy is a new load of the flag before it, and one that must not be given to a copy of that.
        flags = [(cell, *self._loads_of(cell)) for cell in self._block.getInsts() if is_kind(cell, "dfxtp")]
        for cell, inverters, loads in flags:
            if len(loads) >= LEAST_COPIES * MOST_LOADS and comes_early(cell.findITerm("D").getNet(), MOST_GATES_BEFORE):
                for group in groups_of(loads, math.inf, MOST_LOADS):
                    self._copy(cell, group)
                for inverter in inverters:
                    if len((inverse := inverter.findITerm("Y").getNet()).getITerms()) == 1 and not inverse.getBTerms():
                        self._odb.dbInst.destroy(inverter)
                        self._odb.dbNet.destroy(inverse)

    def _loads_of(self, register: Any) -> tuple[list[Any], list[Sink]]:
        """The inverters that it drives, and the loads of both. A register that carries the flag on is none."""
        direct = self._loads(register.findITerm("Q").getNet(), 0)
        inverters = [sink.pin.getInst() for sink in direct if is_kind(sink.pin.getInst(), "inv")]
        inverted = [sink for each in inverters for sink in self._loads(each.findITerm("Y").getNet(), 0)]
        loads = [sink for sink in direct if not is_kind(sink.pin.getInst(), "inv")] + inverted
        return inverters, [sink for sink in loads if not is_register(sink.pin.getInst())]

    def _copy(self, register: Any, loads: list[Sink]) -> None:
        name = f"flag_copy_{next(self._numbers)}"
        inputs = {pin: register.findITerm(pin).getNet() for pin in ("CLK", "D")}
        flag, inverse = self._odb.dbNet.create(self._block, f"{name}_out"), None
        self._add_among(loads, f"{PREFIX}dfxtp_2", name, **inputs, Q=flag)
        for sink in loads:
            is_direct = is_register(sink.pin.getNet().getFirstOutput().getInst())
            if not is_direct and inverse is None:
                inverse = self._odb.dbNet.create(self._block, f"{name}_inverse_out")
                self._add_among(loads, f"{PREFIX}inv_4", f"{name}_inverse", A=flag, Y=inverse)
            sink.pin.connect(flag if is_direct else inverse)


if __name__ == "__main__":
    import odb
    from reader import click, click_odb  # LibreLane's

    def main(reader: Any) -> None:
        Copier(odb, reader).copy_all()

    click.command()(click_odb(main))()
