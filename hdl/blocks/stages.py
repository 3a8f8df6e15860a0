"""Delays by number, for programs written against the first release. `Pipeline` is the way now."""

from ldpcgen.hdl.blocks.expressions import and_
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.blocks.pipeline import Pipeline
from ldpcgen.hdl.convert import Logic, glue
from ldpcgen.hdl.convert.statements import Register
from ldpcgen.hdl.convert.wires import Net, Sig, flag, wires

_PLUMBING = True


@glue
def stage_flag(clk: Net, rst: Net, advance: Net, value: Net, delayed: Net) -> Logic:
    """One stage later, and clear after a reset."""
    return Register(clk, value, wires(delayed), advance, rst)


@glue
def both(first: Net, second: Net, result: Net) -> Logic:
    return drive(result, and_(first, second))


class Stages:
    """Delays control signals, each register once however many stages use it. Flags are cleared by a reset."""

    def __init__(self, clk: Net, rst: Net, advance: Net | None = None) -> None:
        self.logic: list[Logic] = []
        self._pipeline = Pipeline(clk, ["step"], rst=rst, advance=advance)
        self._fields: dict[tuple[object, ...], str] = {}

    def after(self, cycles: int, net: Net) -> Net:
        if (key := wires(net).key) not in self._fields:
            self._fields[key] = f"field_{len(self._fields)}"
            self._pipeline["step"].put(**{self._fields[key]: net})
        return self._pipeline["step"].later(self._fields[key], cycles)

    def both(self, first: Net, second: Net) -> Sig:
        self.logic.append(both(first, second, result := flag()))
        return result
