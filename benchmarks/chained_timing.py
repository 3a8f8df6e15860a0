"""The clock of a chain of equal processors, from the layout of one."""

from pathlib import Path
from tempfile import TemporaryDirectory

from ldpcgen.asic.cascade import Cascade
from ldpcgen.asic.cells import CLOCK_UNCERTAINTY_NS
from ldpcgen.asic.netlist import bit_names
from ldpcgen.asic.timing import period_search, read_timing
from ldpcgen.flows.asic.place_and_route import LaidOut
from ldpcgen.flows.tools.edalize_run import run_edalize
from ldpcgen.flows.tools.edalize_tools.opensta import REPORT


def _looped_clock(cascade: Cascade, block: LaidOut) -> str:
    """Each linked input arrives when the output that it continues does, and not at its share of the period."""
    outputs = {port: bit_names(port, bus) for port, bus in block.unit.outputs.items()}
    inputs = {port: bit_names(port, bus) for port, bus in block.unit.inputs.items()}
    links = " ".join(
        f"{{{outputs[giver][given]}}} {{{inputs[taker][taken]}}}"
        for (giver, given), (taker, taken) in cascade.links.items()
        if given < len(outputs.get(giver, ())) and taken < len(inputs.get(taker, ()))
    )
    neighbour = f"{block.limits.neighbour} -max"
    return f"""{block.limits.clock("$shortest")}
set links {{{links}}}
set_output_delay {neighbour} 0 [all_outputs]
set arrivals {{}}
foreach {{output input}} $links {{
    set slack [get_property [get_ports $output] slack_max]
    # A constant output has no path, and so an endless slack.
    if {{abs($slack) < 1000}} {{lappend arrivals $input [expr {{$period - {CLOCK_UNCERTAINTY_NS} - $slack}}]}}
}}
foreach {{input arrival}} $arrivals {{set_input_delay {neighbour} $arrival [get_ports $input]}}"""


def chained_period(cascade: Cascade, block: LaidOut, liberty: Path) -> float:
    """In ns."""
    script = f"""read_liberty {{{liberty}}}
read_verilog {{{block.state["nl"]}}}
link_design {block.unit.name}
read_spef {{{block.state["spef"]["nom_*"]}}}
{block.limits.sdc(block.clock_ns)}
{period_search(_looped_clock(cascade, block))}"""
    with TemporaryDirectory() as name:
        folder, files = Path(name), {"timing.tcl": "tclSource"}
        (folder / "timing.tcl").write_text(script)
        run_edalize("ldpcgen_opensta", folder, block.unit.name, files, {"script": "timing.tcl"}, [REPORT])
        report = (folder / REPORT).read_text()
    # Tap cells are in the netlist and in no Liberty file.
    return read_timing("\n".join(line for line in report.splitlines() if "__tapvpwrvgnd_" not in line))[0]
