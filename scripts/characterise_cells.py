"""python -m scripts.characterise_cells: makes the bundled Liberty file, for machines without a PDK.

Sizes come from the cells' LEF, functions from their Verilog, and delay and energy from ngspice.
"""

import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np

from ldpcgen.asic.cells import PREFIX, USED
from ldpcgen.asic.flat import truth_table
from ldpcgen.asic.pdk import BUNDLED
from ldpcgen.flows.tools.running import available_cores
from scripts.sky130_spice import PACKAGE, VDD, cell_file, charge_pc, instance, ports, simulate, source

SLEWS, LOADS = (0.02, 0.15, 0.6), (0.001, 0.012, 0.05)  # ns, and pF for each unit of drive
SLOT_NS = 4.0
OUTPUTS = ("X", "Y", "Q", "GCLK", "HI", "LO")
GATES = {
    "buf": "{0}", "not": "!{0}", "pullup": "1", "pulldown": "0", "udp_mux_2to1": "({0}&!{2}|{1}&{2})",
    "udp_mux_2to1_N": "!({0}&!{2}|{1}&{2})", "udp_mux_4to2": "({0}&!{4}&!{5}|{1}&{4}&!{5}|{2}&!{4}&{5}|{3}&{4}&{5})",
}  # fmt: skip
# Family: its clock, the clock's idle level, its data pin, and its Liberty attributes.
SEQUENTIAL = {
    "dfxtp": ("CLK", 0, "D", 'ff ("IQ", "IQ_N") {\nclocked_on : "CLK";\nnext_state : "D";\n}'),
    "dlxtp": ("GATE", 0, "D", 'latch ("IQ", "IQ_N") {\nenable : "GATE";\ndata_in : "D";\n}'),
    "dlxtn": ("GATE_N", 1, "D", 'latch ("IQ", "IQ_N") {\nenable : "!GATE_N";\ndata_in : "D";\n}'),
    "dlclkp": ("CLK", 0, "GATE", 'clock_gating_integrated_cell : "latch_posedge";'),
}


def function_of(cell: str, net: str) -> str:
    for gate, pins in re.findall(r"^ +(\w+) +\w+ *\((.*)\);", cell_file(cell, "functional.v"), re.MULTILINE):
        output, *inputs = pins.replace(" ", "").split(",")
        if output == net:
            terms, gate = [function_of(cell, each) for each in inputs], gate.removeprefix(PREFIX)
            if gate in GATES:
                return GATES[gate].format(*terms)
            joint = "&" if "and" in gate else "^" if "x" in gate else "|"
            return "!" * gate.startswith(("n", "xn")) + f"({joint.join(terms)})"
    return net


def group(kind: str, name: str, *lines: str, **attributes: object) -> str:
    pairs = [
        f'{key} : "{value}";' if isinstance(value, str) else f"{key} : {value:.6g};"
        for key, value in attributes.items()
    ]
    return "\n".join([f'{kind} ("{name}") {{' if name else f"{kind} () {{", *pairs, *lines, "}"])


def table(kind: str, template: str, values: np.ndarray, *axes: tuple[float, ...]) -> str:
    def row(numbers: object) -> str:
        return '"' + ", ".join(f"{number:.4g}" for number in np.ravel(np.asarray(numbers))) + '"'

    indices = (f"index_{index} ({row(axis)});" for index, axis in enumerate(axes, 1))
    return group(kind, template, *indices, f"values ({', '.join(map(row, np.atleast_2d(values)))});")


class Sweep:
    """A cell at every slew and load. From the levels `start`, one pin toggles in each slot."""

    def __init__(self, cell: str, output: str, start: dict[str, int], toggled: list[str]) -> None:
        self.loads = tuple(load * int(cell.rpartition("_")[2]) ** 0.8 for load in LOADS)
        circuit, probes = [], []
        for copy, (slew, load) in enumerate(product(SLEWS, self.loads)):
            for pin, level in start.items():
                edges = [(slot + 0.25) * SLOT_NS for slot, each in enumerate(toggled) if each == pin]
                circuit.append(source(f"{pin}_{copy}", level, edges, slew))
            nets = {pin: f"{pin}_{copy}" for pin in start} | {output: f"out_{copy}"}
            circuit += [source(f"vdd_{copy}", 1, [], 0), instance(str(copy), cell, nets, f"vdd_{copy}")]
            circuit.append(f"Cload{copy} out_{copy} 0 {load}p")
            probes += [f"v(out_{copy})", f"i(Vvdd_{copy})", *(f"i(V{pin}_{copy})" for pin in set(toggled))]
        self.waves = simulate([cell], circuit, probes, len(toggled) * SLOT_NS)

    def _crossings(self, slot: int, share: float, rising: bool) -> np.ndarray:
        times, later = [], self.waves["time"] >= slot * SLOT_NS
        for copy in range(9):
            level = self.waves[f"v(out_{copy})"] / VDD if rising else 1 - self.waves[f"v(out_{copy})"] / VDD
            at = np.flatnonzero(later & (level > share))[0]
            times.append(np.interp(share, level[at - 1 : at + 1], self.waves["time"][at - 1 : at + 1]))
        return np.reshape(times, (3, 3)) - (slot + 0.25) * SLOT_NS

    def charge(self, pin: str, *slots: int) -> np.ndarray:
        spans = [(slot * SLOT_NS, (slot + 1) * SLOT_NS) for slot in slots]
        return np.reshape(
            [sum(charge_pc(self.waves, f"{pin}_{copy}", *span) for span in spans) for copy in range(9)], (3, 3)
        )

    def capacitance(self, pin: str, slot: int) -> float:
        return abs(self.charge(pin, slot)[1, 1]) / VDD

    def timing(self, pin: str, rise: int, fall: int, sense: str, kind: str = "combinational") -> str:
        tables = []
        for slot, edge in ((rise, "rise"), (fall, "fall")):
            low, middle, high = (self._crossings(slot, share, edge == "rise") for share in (0.2, 0.5, 0.8))
            tables += [table(f"cell_{edge}", "arc", middle, SLEWS, self.loads)]
            tables += [table(f"{edge}_transition", "arc", high - low, SLEWS, self.loads)]
        return group("timing", "", *tables, related_pin=pin, timing_sense=sense, timing_type=kind)

    def output_power(self, pin: str, rise: int, fall: int, less: np.ndarray | float = 0.0) -> str:
        each = (self.charge("vdd", rise, fall) * VDD - np.array(self.loads) * VDD**2 - less) / 2
        tables = (table(f"{edge}_power", "output_energy", each, SLEWS, self.loads) for edge in ("rise", "fall"))
        return group("internal_power", "", *tables, related_pin=pin)

    def input_power(self, *slots: int) -> str:
        each = self.charge("vdd", *slots)[:, 0] * VDD / 2
        return group(
            "internal_power", "", *(table(f"{edge}_power", "input_energy", each, SLEWS) for edge in ("rise", "fall"))
        )

    def leakage_nw(self) -> float:
        return abs(self.waves["i(Vvdd_0)"][0]) * VDD * 1e9


def combinational(cell: str, inputs: list[str], output: str) -> Iterator[str]:
    function, arcs = function_of(cell, output), []
    truth = truth_table(function, inputs)
    for index, pin in enumerate(inputs):
        low_rows = [row for row in range(len(truth)) if not row >> index & 1]
        sensitive = {truth[row]: row for row in low_rows if truth[row] != truth[row | 1 << index]}
        for inverts, row in sensitive.items():
            sweep = Sweep(cell, output, {each: row >> at & 1 for at, each in enumerate(inputs)}, [pin, pin])
            sense = "negative_unate" if inverts else "positive_unate"
            arcs += [sweep.timing(pin, int(inverts), 1 - int(inverts), sense), sweep.output_power(pin, 0, 1)]
        yield group("pin", pin, direction="input", capacitance=sweep.capacitance(pin, 0))
    yield group("pin", output, *arcs, direction="output", function=function)
    if output != "LO":
        yield f"cell_leakage_power : {sweep.leakage_nw() if inputs else 0:.3g};"


def setup_ns(cell: str, clock: str, idle: int, data: str, output: str, rising: bool) -> np.ndarray:
    """For each data slew, the least lead at which the cell takes the data and is at most a tenth slower."""
    leads, circuit = np.arange(0.5, -0.11, -0.03), [source("vdd", 1, [], 0)]
    is_latch = "dlx" in cell
    edge = 3.0  # the edge that takes the data: the second opening edge, or a latch's second closing edge
    circuit.append(
        source("clock", idle, [edge - 2.5, edge - 1.8, edge - 1, edge] if is_latch else [0.5, 1.2, edge], 0.1)
    )
    for copy, (slew, lead) in enumerate(product(SLEWS, leads)):
        nets = {clock: "clock", data: f"data_{copy}", output: f"out_{copy}"}
        circuit += [
            source(f"data_{copy}", int(not rising), [edge - lead], slew),
            instance(str(copy), cell, nets, "vdd"),
        ]
    waves = simulate([cell], circuit, [f"v(out_{copy})" for copy in range(3 * len(leads))], edge + 1)
    levels = np.array([waves[f"v(out_{copy})"] for copy in range(3 * len(leads))]).reshape(3, len(leads), -1)
    wrong = ((levels > VDD / 2) != rising) & (waves["time"] > edge)
    late = np.where(wrong, waves["time"] - edge, 0).max(axis=2)
    good = late < 0.9 if is_latch else late <= 1.1 * late[:, :1] + 0.02
    return np.array([leads[np.cumprod(row).sum() - 1] for row in good])


def sequential(cell: str, family: str, output: str) -> Iterator[str]:
    clock, idle, data, attributes = SEQUENTIAL[family]
    gate, latch = family == "dlclkp", family.startswith("dlx")
    # Slots 3 and 6 change the output; 8 and 9 clock the cell idly; 2 and 5 move only the data; 11 and 12 pass a latch.
    toggled = [clock, clock, data, clock, clock, data, clock, clock, clock, clock] + [clock, data, data] * latch
    sweep = Sweep(cell, output, {clock: idle, data: 0}, toggled)
    idle_energy, fall = sweep.charge("vdd", 8, 9) * VDD, 4 if gate else 6
    opening = "combinational" if gate else "falling_edge" if idle else "rising_edge"
    arcs = [sweep.timing(clock, 3, fall, "positive_unate" if gate else "non_unate", opening)]
    arcs.append(sweep.output_power(clock, 3, fall, idle_energy if gate else 2 * sweep.charge("vdd", 8) * VDD))
    arcs += [sweep.timing(data, 11, 12, "positive_unate")] if latch else []
    setups = (
        table(
            f"{edge}_constraint",
            "setup",
            np.tile(setup_ns(cell, clock, idle, data, output, edge == "rise"), (3, 1)),
            SLEWS,
            SLEWS,
        )
        for edge in ("rise", "fall")
    )
    setup = group(
        "timing", "", *setups, related_pin=clock, timing_type="setup_falling" if latch and not idle else "setup_rising"
    )
    roles = [{f"clock_gate_{role}_pin": "true"} if gate else {} for role in ("clock", "enable", "out")]
    yield f"{attributes}\ncell_leakage_power : {sweep.leakage_nw():.3g};"
    yield group(
        "pin",
        clock,
        sweep.input_power(8, 9),
        direction="input",
        clock="true",
        capacitance=sweep.capacitance(clock, 8),
        **roles[0],
    )
    yield group(
        "pin",
        data,
        sweep.input_power(2, 5),
        setup,
        direction="input",
        capacitance=sweep.capacitance(data, 2),
        **roles[1],
    )
    yield group("pin", output, *arcs, direction="output", **roles[2] or {"function": "IQ"})


def characterise(cell: str) -> str:
    family, pins = cell.removeprefix(PREFIX).rpartition("_")[0], [pin for pin in ports(cell) if pin[0] != "V"]
    inputs, outputs = [pin for pin in pins if pin not in OUTPUTS], [pin for pin in pins if pin in OUTPUTS]
    width, height = map(float, re.findall(r"SIZE +(\S+) +BY +(\S+)", cell_file(cell, "lef"))[0])
    if family in SEQUENTIAL:
        return group("cell", cell, *sequential(cell, family, outputs[0]), area=width * height)
    return group(
        "cell", cell, *(line for pin in outputs for line in combinational(cell, inputs, pin)), area=width * height
    )


def main() -> None:
    slew, load, axis = (
        "input_net_transition",
        "total_output_net_capacitance",
        ['index_1 ("1, 2, 3");', 'index_2 ("1, 2, 3");'],
    )
    header = [
        "capacitive_load_unit (1, pf);",
        group("lu_table_template", "arc", *axis, variable_1=slew, variable_2=load),
        group(
            "lu_table_template",
            "setup",
            *axis,
            variable_1="related_pin_transition",
            variable_2="constrained_pin_transition",
        ),
        group("power_lut_template", "output_energy", *axis, variable_1="input_transition_time", variable_2=load),
        group("power_lut_template", "input_energy", axis[0], variable_1="input_transition_time"),
    ]
    units = {"time_unit": "1ns", "voltage_unit": "1V", "current_unit": "1mA", "leakage_power_unit": "1nW"}
    levels = {"input": 50, "output": 50, "slew_lower": 20, "slew_upper": 80}
    thresholds = {f"{name}_threshold_pct_{edge}": level for name, level in levels.items() for edge in ("rise", "fall")}
    with ThreadPoolExecutor(available_cores()) as pool:
        cells = list(pool.map(characterise, USED))
    library = group(
        "library", BUNDLED.stem, *header, *cells, delay_model="table_lookup", nom_voltage=VDD, **units, **thresholds
    )
    notice = f"An estimate, made by scripts/characterise_cells.py from {PACKAGE}."
    credit = "The cells are by the SkyWater PDK Authors, under Apache-2.0."
    BUNDLED.write_text(f"/* {notice}\n   {credit} */\n{library}\n")


if __name__ == "__main__":
    main()
