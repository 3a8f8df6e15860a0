"""The OpenSTA script that finds the shortest period, and what its output means."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from ldpcgen.asic.constraints import constraints
from ldpcgen.asic.synthesis import LIBERTY
from ldpcgen.hdl.convert import VerilogModule
from ldpcgen.models.errors import ToolError

MAX_ROUNDS = 60
LEAST_SHARE = 0.05  # of the period, that any path has


@dataclass(frozen=True)
class CriticalPath:
    start: str
    end: str
    cells: int
    report: str


def period_search(clock: str) -> str:
    """Tcl, whose output `read_timing` reads. `clock` constrains the design to a period of `$shortest`.

    The ports' share grows with the period, so the period is raised from below until no slack is negative.
    The slack gains ever less from a longer period, so a step at the last gain cannot go too far.
    """
    return f"""set shortest 0.5
for {{set round 0}} {{$round < {MAX_ROUNDS}}} {{incr round}} {{
{clock}
set slack [worst_slack -max]
if {{$slack >= 0}} {{puts "PERIOD $shortest"; break}}
set gain [expr {{$round ? min(1.0, max({LEAST_SHARE}, ($slack - $earlier_slack) / $step)) : 1.0}}]
set earlier_slack $slack
set step [expr {{0.002 - $slack / $gain}}]
set shortest [expr {{$shortest + $step}}]
}}
puts "UNCONSTRAINED"
check_setup -verbose -no_clock -no_input_delay -no_output_delay -loops
puts "PATH"
# Just too fast, because a latch that borrows time has no slack either, and would hide the path that sets the period.
create_clock -name clk -period [expr {{$shortest - 0.005}}] [get_ports clk]
report_checks -path_delay max -digits 3 -fields {{slew cap}}
puts "DONE"
"""


def timing_script(top: VerilogModule, netlists: Iterable[str]) -> str:
    reads = "\n".join(f"read_verilog {name}" for name in netlists)
    search = period_search(constraints(top, "$shortest", sky130=True))
    return f"read_liberty {LIBERTY}\n{reads}\nlink_design {top.name}\n{search}"


def read_timing(output: str) -> tuple[float, CriticalPath]:
    """The shortest period in ns, and the path that sets it."""
    if problem := re.search(
        r"^(Error.*|Warning.*((module|port|pin|cell) .*not found|black box).*)", output, re.MULTILINE
    ):
        raise ToolError(f"OpenSTA could not time the netlist: {problem[0]}")
    found = re.search(r"^PERIOD (\S+)\nUNCONSTRAINED\n(.*?)PATH\n(.*)DONE$", output, re.MULTILINE | re.DOTALL)
    if found and found[2].strip():
        raise ToolError(f"The netlist has unconstrained paths: {' '.join(found[2].split())[:300]}")
    paths = re.findall(r"Startpoint: .*?(\S+) +slack \(\w+\)", found[3], re.DOTALL) if found else []
    if not found or not paths:
        raise ToolError(f"OpenSTA's report has no period or no path. It ends: {output[-300:]}")
    reports = re.findall(r"Startpoint: .*?slack \(\w+\)", found[3], re.DOTALL)
    worst = min(zip(map(float, paths), reports, strict=True))[1].partition("data arrival time")[0].rstrip()
    start, end = re.findall(r"(?:Startpoint|Endpoint): (\S+)", worst)
    return float(found[1]), CriticalPath(start, end, len(re.findall(r"/[XY] \(", worst)), worst)
