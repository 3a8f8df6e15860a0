"""Control signals that follow their data down a pipeline."""

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, flag, tied, wires


@module
def stage_flag(clk: Sig, rst: Sig, advance: Sig, value: Sig, delayed: Sig) -> Logic:
    """One stage later, and clear after a reset."""

    @always(clk.posedge)
    def follow() -> None:
        if rst:
            delayed.next = False
        elif advance:
            delayed.next = value

    return follow


@module
def both(first: Sig, second: Sig, result: Sig) -> Logic:
    @always_comb
    def gate() -> None:
        result.next = first and second

    return gate


class Stages:
    """Delays control signals, each register once however many stages use it. What it makes is in `logic`."""

    def __init__(self, clk: Net, rst: Net, advance: Net | None = None) -> None:
        self.logic: list[Logic] = []
        self._clk, self._rst, self._advance = clk, rst, tied(True) if advance is None else advance
        self._lines: dict[tuple[object, ...], list[Net]] = {}

    def after(self, cycles: int, net: Net) -> Net:
        """Flags are cleared by a reset."""
        line = self._lines.setdefault(wires(net).key, [net])
        while len(line) <= cycles:
            if wires(net).is_flag:
                line.append(flag())
                self.logic.append(stage_flag(self._clk, self._rst, self._advance, *line[-2:]))
            else:
                line.append(bits(len(net)))
                self.logic.append(register_bank(self._clk, self._advance, *line[-2:], Hold.ENABLE))
        return line[cycles]

    def both(self, first: Net, second: Net) -> Sig:
        result = flag()
        self.logic.append(both(first, second, result))
        return result
