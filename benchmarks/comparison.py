"""Every decoder in one flow."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

import ldpcgen
from benchmarks import verilog
from benchmarks.asic_rows import EVERY_PROCESSOR, asic_row, method
from benchmarks.page import table
from benchmarks.record import Record, Row
from ldpcgen.flows.reports.figures import save_figure
from ldpcgen.flows.reports.tables import tools_text
from ldpcgen.flows.verify import verilator
from ldpcgen.flows.verify.command import steady_throughput
from ldpcgen.flows.verify.comparison import run_scenarios
from ldpcgen.flows.verify.outside_memory import on_bench
from ldpcgen.flows.verify.plain_rams import simplified
from ldpcgen.flows.verify.scenarios import scenarios
from ldpcgen.hdl.catalog import core_class
from ldpcgen.hdl.core import Decoder
from ldpcgen.hdl.dvb.family import DvbCore
from ldpcgen.hdl.nr.family import NrCore
from ldpcgen.models.channel.limits import shannon_limit

TARGET_BER = 1e-6
DECODERS = [core.name for core in ldpcgen.cores() if issubclass(core, Decoder)]
# Their RAMs hold millions of bits, which is too many to map to flip-flops.
LOGIC_ONLY = [name for name in DECODERS if issubclass(core_class(name), NrCore | DvbCore)]
# Process; Eb/N0; mm²; MHz; Mb/s of information; pJ an information bit; memory bits; four-input LUTs and flip-flops.
PAPERS = {
    "pncc-dec-v6": ["Brandon, 130 nm, worst case", "2.5", "", "", "1,050 per mm²", "", "", ""],
    "serial-dec": ["Brandon, 90 nm chip, 3 processors", "", "1.51", "600", "600", "610", "", ""],
    "qc-dec-layered": ["Gunnam VII, 130 nm, SRAM", "", "2.11", "500", "1,370 coded", "", "60,288", ""],
    "qc-dec-sum-product": ["Gunnam III, 130 nm, p = 347", "", "7.62", "500", "", "", "62,465", ""],
    "qc-dec-flooding": ["Gunnam V, Virtex-II", "", "", "153", "1,270", "", "23,790", "19,732 / 10,733"],
    "qc-dec-row-parallel": ["Gunnam VIII, 130 nm layout", "2.6", "5.29", "100", "3,470", "22", "27,066", ""],
    "qc-dec-overlap": ["Liu, 90 nm chip, SRAM, rate 5/6", "", "6.25", "150", "105", "2,510", "89,856", ""],
    "tdmp-dec": ["Mansour, 180 nm chip, SRAM", "", "14.3", "125", "320", "2,460", "51,680", ""],
    "joint-dec": ["Zhang, Virtex-E", "2.0", "", "56", "27", "", "", "15,933 / 10,105"],
}


def ebn0_row(core: str, target: float = TARGET_BER, **options: Any) -> Row:
    found = ldpcgen.ber(core, target_ber=target, find="ebn0", **options).target
    assert found
    return {"ebn0": found.value, "settled": found.settled}


def _simulated(name: str) -> Row:
    """Only the steady stream, the first scenario of `verify`."""
    core = ldpcgen.make_core(name)
    design = on_bench(core, simplified(core.design).design)
    (steady,) = run_scenarios(core, design, scenarios(core, seed=0, bits=5000)[:1], verilator, seed=0)
    if steady.result.problem:
        raise ldpcgen.ToolError(f"{name} differs from its model; run `ldpcgen verify {name}`.")
    return {
        "code": core.code.name,
        "rate": float(core.code.rate),
        "options": core.options,
        "bits_per_cycle": steady_throughput(core, steady.output),
        "latency_cycles": int(steady.output["cycle"][0]),
        "memory_bits": core.storage_bits,
    } | verilog.of_core(name)


def _fpga(name: str) -> Row:
    report = ldpcgen.measure_fpga(name, device="ecp5-85k", route=False).as_json()
    return {key: report[key] for key in ("luts", "ffs", "brams", "fits", "tools")} | verilog.of_core(
        name, target="fpga"
    )


def measure(record: Record) -> None:
    for name in DECODERS:
        chip: dict[str, Any] = {"logic_only": True}
        if name not in LOGIC_ONLY:
            ebn0 = record.row(f"{name}: ber", ebn0_row, name)["ebn0"]
            chip = {"energy": True, "ebn0": ebn0, "simulated_processors": EVERY_PROCESSOR}
        record.row(f"{name}: verilog", _simulated, name)
        record.row(f"{name}: asic", asic_row, name, **chip)
        record.row(f"{name}: fpga", _fpga, name)


def _parts(record: Record, name: str) -> list[Row]:
    return [record.rows.get(f"{name}: {part}", {}) for part in ("ber", "verilog", "asic", "fpga")]


def _mbps(verilog: Row, asic: Row) -> float:
    return float(verilog["bits_per_cycle"] * asic["fmax_mhz"])


def draw(record: Record, path: Path) -> None:
    figure = Figure(figsize=(10, 4.8), layout="constrained")
    density, energy = figure.subplots(1, 2, sharex=True)
    for index, name in enumerate(name for name in DECODERS if name not in LOGIC_ONLY):
        ber, verilog, asic, _ = _parts(record, name)
        style = {"marker": "o" if "pncc" in name or "serial" in name else "s", "color": f"C{index % 10}", "ls": ""}
        label = name if abs(verilog["rate"] - 0.5) < 0.01 else f"{name} (rate {verilog['rate']:.2f})"
        margin = ber["ebn0"] - shannon_limit(verilog["rate"])
        density.plot(margin, _mbps(verilog, asic) / asic["area_mm2"], label=label, **style)
        energy.plot(margin, asic["energy_pj_per_bit"], **style)
    for axes, label in ((density, "Mb/s per mm²"), (energy, "pJ a bit")):
        axes.set(yscale="log", xlabel="Eb/N0 for BER 1e-6, in dB above the Shannon limit", ylabel=label)
        axes.grid(alpha=0.4)
    figure.suptitle("Each decoder but those of 5G and DVB, with its defaults, on SkyWater 130 nm after synthesis")
    figure.legend(loc="outside lower center", ncols=5, fontsize="small")
    save_figure(figure, path)


def _chip_cells(name: str, asic: Row, mbps: float) -> list[str]:
    logic = sum(each["area_mm2"] * each["instances"] for each in asic["blocks"] if not each["is_memory"])
    speed = [f"{asic['fmax_mhz']:,.0f}", f"{mbps:,.0f}"]
    if name in LOGIC_ONLY:
        return [f"({logic:.2f})", *speed, "", ""]
    area = f"{asic['area_mm2']:.2f}" + (f" ({logic:.2f})" if logic < 0.99 * asic["area_mm2"] else "")
    return [area, *speed, f"{mbps / asic['area_mm2']:,.0f}", f"{asic['energy_pj_per_bit']:,.0f}"]


def section(record: Record) -> str:
    lines = []
    for name in DECODERS:
        ber, verilog, asic, fpga = _parts(record, name)
        count, mbps = verilog["options"].get("processors") or verilog["options"]["iterations"], _mbps(verilog, asic)
        lines.append(
            [
                f"`{name}`",
                f"`{verilog['code']}`, {count}",
                f"{ber['ebn0']:.2f}{'' if ber['settled'] else '~'}" if ber else "",
                f"{verilog['bits_per_cycle']:.3g}",
                f"{verilog['latency_cycles']:,}",
                *_chip_cells(name, asic, mbps),
                f"{verilog['memory_bits']:,}",
                f"{fpga['luts']:,} / {fpga['ffs']:,} / {fpga['brams']}",
            ]
        )
        if name in PAPERS:
            source, ebn0, area, mhz, speed, energy, bits, luts = PAPERS[name]
            speeds = ["", speed.split()[0]] if "per" in speed else [speed, ""]
            cells = ["", source, ebn0, "", "", area, mhz, *speeds, energy, bits, luts]
            lines.append([cell and f"*{cell}*" for cell in cells])
    header = [
        "Core",
        "Code, iterations",
        "Eb/N0",
        "Bits a clock",
        "Latency, cycles",
        "mm² (without RAMs)",
        "MHz",
        "Mb/s",
    ]
    header += ["Mb/s per mm²", "pJ a bit", "Memory bits", "ECP5 LUTs / flip-flops / block RAMs"]
    return f"""Each core with its defaults, input and output included. Eb/N0 is the least, in steps of 0.05 dB, for BER {TARGET_BER:g};
~ marks one whose interval, or that of the step below, still spans the target. Bits a clock and latency are measured in
Verilator, at the full count of iterations. Energy is on data at the row's Eb/N0, with early stop where it is the default;
every processor of a cascade is simulated.
{method(asic)}
The ECP5 counts are after synthesis too, with {tools_text(fpga["tools"])}.
The 5G and DVB decoders are synthesised [without their RAMs](asic.md#cores-with-large-rams), so they have no whole area and no energy.
A 5G core's row is for its default block, at rate 0.9. These standards count bad blocks and not bits, so the cores' Eb/N0 is under
[5G](#the-5g-decoders-error-rates) and [the satellite codes](#the-satellite-codes-error-rates).

The papers' figures are in italics, with coded throughput and energy converted to information bits. **Only their Eb/N0,
LUTs and roughly their memory bits compare with ours**: the processes differ, a chip's area is its die's, and our RAMs are
flip-flops where most of theirs are SRAM macros. [Published decoders](published-decoders.md) explains each miss.

{table(header, lines)}

![Throughput per area and energy of the decoders, against their distance from the Shannon limit](figures/comparison.svg)"""
