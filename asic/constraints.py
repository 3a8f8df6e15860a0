"""The timing constraints of a core, as SDC: those of synthesis, and what a layout adds."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ldpcgen.asic import cells
from ldpcgen.asic.netlist import CLOCK, Unit
from ldpcgen.hdl.convert import VerilogModule
from ldpcgen.hdl.convert.hierarchy import TEST_ENABLE

# The limits and the derating are those that LibreLane sets for this library.
MAX_FANOUT = 10
MAX_SLEW_NS = 0.75
MAX_LOAD_PF = 0.2
DERATING = 0.05
HOLD_UNCERTAINTY_NS = 0.05
EARLIEST_INPUT_NS = 0.1  # half of a flip-flop's delay at the fast corner; the other half is for skew
NO_SCAN = f"set_case_analysis 0 [get_ports {TEST_ENABLE}]"


def constraints(top: VerilogModule, period: str, sky130: bool, gate_checks: bool = False) -> str:
    """`period` is a number of ns, or a Tcl expression. With `sky130` the ports get a driver and a load."""
    inputs = " ".join(
        name + "*" * name.endswith(("data", "tuser", "addr", "strb"))
        for name, port in top.ports.items()
        if port.direction == "in" and name != CLOCK
    )
    lines = [
        f"# One clock, which any clock gates pass on. A port's neighbour gets {cells.IO_SHARE:.0%} of the period.",
        f"set period {period}",
        f"set inputs [get_ports {{{inputs}}}]",
        "create_clock -name clk -period $period [get_ports clk]",
        f"set_clock_uncertainty -setup {cells.CLOCK_UNCERTAINTY_NS} [get_clocks clk]",
        f"set_input_delay -clock clk [expr {{{cells.IO_SHARE} * $period}}] $inputs",
        f"set_output_delay -clock clk [expr {{{cells.IO_SHARE} * $period}}] [all_outputs]",
    ]
    if TEST_ENABLE in top.ports:
        lines.append(NO_SCAN)
    if gate_checks:
        lines += [
            "# A gate's enable must be steady while the clock is high. A library's own gate cell brings this check.",
            f"set_clock_gating_check -setup {cells.CLOCK_UNCERTAINTY_NS} -hold 0 [get_clocks clk]",
        ]
    if sky130:
        lines += [
            f"set_clock_transition {cells.CLOCK_SLEW_NS} [get_clocks clk]",
            f"set_driving_cell -lib_cell {cells.BUFFER} -pin X $inputs",
            f"set_load {cells.OUTPUT_LOAD_PF} [all_outputs]",
        ]
    return "\n".join(lines) + "\n"


@dataclass(frozen=True)
class LayoutConstraints:
    reference_pin: str
    """A register's clock pin. Ports are timed from it, since a neighbour's clock is as late as ours."""
    share: float = cells.IO_SHARE
    """Of the period, taken outside a port."""
    input_shares: Mapping[str, float] = field(default_factory=dict)
    output_shares: Mapping[str, float] = field(default_factory=dict)
    """For ports that have their own, by a pattern of their names."""

    @property
    def neighbour(self) -> str:
        """The options that time a port's delay from the reference pin."""
        return f"-clock clk -reference_pin [get_pins {self.reference_pin}]"

    def clock(self, period: str) -> str:
        """All that depends on the period."""
        neighbour = self.neighbour
        own_shares = "".join(
            f"set_{side}_delay {neighbour} -max [expr {{{share} * $period}}] [get_ports {{{ports}}}]\n"
            for side, shares in (("input", self.input_shares), ("output", self.output_shares))
            for ports, share in shares.items()
        )
        return f"""set period {period}
create_clock -name clk -period $period [get_ports clk]
set_clock_uncertainty -setup {cells.CLOCK_UNCERTAINTY_NS} [get_clocks clk]
set_clock_uncertainty -hold {HOLD_UNCERTAINTY_NS} [get_clocks clk]
# LibreLane says in this way that there is no clock tree yet.
if {{[info exists ::env(OPENLANE_SDC_IDEAL_CLOCKS)] && $::env(OPENLANE_SDC_IDEAL_CLOCKS)}} {{
    set_clock_transition {cells.CLOCK_SLEW_NS} [get_clocks clk]
}} else {{
    set_propagated_clock [get_clocks clk]
}}
# A neighbour's registers are clocked at the same time as this one of ours.
set_input_delay {neighbour} -max [expr {{{self.share} * $period}}] [all_inputs -no_clocks]
set_input_delay {neighbour} -min {EARLIEST_INPUT_NS} [all_inputs -no_clocks]
set_output_delay {neighbour} -max [expr {{{self.share} * $period}}] [all_outputs]
set_output_delay {neighbour} -min 0 [all_outputs]
{own_shares}"""

    def sdc(self, period_ns: float) -> str:
        return f"""{self.clock(f"{period_ns:.4f}")}set_driving_cell -lib_cell {cells.BUFFER} -pin X [all_inputs]
set_load {cells.OUTPUT_LOAD_PF} [all_outputs]
set_max_fanout {MAX_FANOUT} [current_design]
set_max_transition {MAX_SLEW_NS} [current_design]
set_max_capacitance {MAX_LOAD_PF} [current_design]
if {{[llength [get_ports -quiet {TEST_ENABLE}]]}} {{ {NO_SCAN} }}
set_timing_derate -early {1 - DERATING:g}
set_timing_derate -late {1 + DERATING:g}
"""


def reference_pin(unit: Unit) -> str:
    """Of a flip-flop behind a gate if there is one, because some of the others are clocked early."""
    flip_flops = [cell for cell in unit.cells if {"CLK", "Q"} <= cell.pins.keys()]
    gated = (cell for cell in flip_flops if cell.pins["CLK"] != unit.inputs[CLOCK])
    return f"{next(gated, flip_flops[0]).name}/CLK"
