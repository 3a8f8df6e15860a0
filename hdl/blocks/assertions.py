"""Checks that run in simulation alone. A broken one prints a line, and `verify` fails on that line."""

from collections.abc import Mapping, Sequence

from ldpcgen.hdl.convert import Logic, Verbatim
from ldpcgen.hdl.convert.statements import ASSERTION_FAILED
from ldpcgen.hdl.convert.wires import Net

_PLUMBING = True


def assertion(broken: str, problem: str) -> str:
    """Verilog that reports the problem at each rising edge of `clk` at which `broken` is true."""
    return f'always @(posedge clk) if ({broken})\n    $display("{ASSERTION_FAILED} in %m at %0t: {problem}", $time);'


def simulation_only(text: str, reads: Sequence[Net] = ()) -> Logic:
    return Verbatim(f"`ifndef SYNTHESIS\n{text}\n`endif", reads=reads)


def handshake_assertions(channels: Mapping[str, Mapping[str, int]]) -> Logic:
    """By the prefix of each `valid` and `ready`, the ports that go with them and their widths."""
    lines = ["// What is offered must stay until it is taken. This is checked from the first reset on."]
    lines += ["reg was_reset = 0;", "always @(posedge clk) if (rst) was_reset <= 1;"]
    for channel, ports in channels.items():
        valid, waits = f"{channel}valid", f"{channel}valid_waited"
        lines += [
            "",
            f"reg {waits} = 0;",
            f"always @(posedge clk) {waits} <= was_reset && !rst && {valid} && !{channel}ready;",
        ]
        lines.append(assertion(f"{waits} && !rst && !{valid}", f"{valid} fell before {channel}ready"))
        lines += [f"reg [{width - 1}:0] {port}_before;" for port, width in ports.items()]
        lines += [f"always @(posedge clk) {port}_before <= {port};" for port in ports]
        for port in ports:
            lines.append(
                assertion(
                    f"{waits} && !rst && {valid} && {port} !== {port}_before", f"{port} changed before {channel}ready"
                )
            )
    return simulation_only("\n".join(lines))
