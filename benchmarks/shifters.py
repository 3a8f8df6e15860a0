"""Shifters whose size is set at run time."""

from collections.abc import Sequence
from typing import get_args

from benchmarks import verilog
from benchmarks.page import table
from benchmarks.record import Record, Row
from ldpcgen.asic.liberty import read_liberty
from ldpcgen.asic.pdk import find_liberty
from ldpcgen.flows.asic.mapping import map_design, time_design
from ldpcgen.flows.fpga import synthesise
from ldpcgen.fpga.devices import DEVICES
from ldpcgen.hdl.blocks.registers import Hold, register_bank
from ldpcgen.hdl.blocks.shifter_parts import Clocking, Kind, Shape
from ldpcgen.hdl.blocks.shifters import shifter
from ldpcgen.hdl.convert import Design, Logic, convert, module
from ldpcgen.hdl.convert.wires import Sig, bits, flag, join, tied
from ldpcgen.models.codes.standards import WIFI_Z, WIMAX_Z

LANE_BITS = 8
SIZES = {"802.16e": tuple(sorted(WIMAX_Z)), "802.11n": tuple(sorted(WIFI_Z))}


@module
def between_registers(clk: Sig, value: Sig, size: Sig, shift: Sig, result: Sig, shape: Shape) -> Logic:
    held, turned = [bits(len(net)) for net in (value, size, shift)], bits(len(value))
    registers = register_bank(clk, tied(True), join([value, size, shift, turned]), join([*held, result]), Hold.ENABLE)
    return registers, shifter(Clocking(clk, tied(True)), held[0], held[1], held[2], turned, shape)


def shifter_design(kind: Kind, sizes: Sequence[int]) -> Design:
    shape = Shape(kind, tuple(sizes))
    data, amount = shape.lanes * LANE_BITS, shape.amount_bits
    return convert(between_registers, "shifter", flag(), bits(data), bits(amount), bits(amount), bits(data), shape)


def _row(kind: Kind, sizes: Sequence[int]) -> Row:
    design = shifter_design(kind, sizes)
    mapped, device = map_design(design, read_liberty(find_liberty()), None), DEVICES["xc7"]
    logic = {cell: count for cell, count in mapped.cell_counts.items() if mapped.library.kind_of(cell) == "logic"}
    return {
        "library": mapped.library.name,
        "area_mm2": mapped.area_mm2(logic),
        "period_ns": time_design(mapped)[0],
        "luts": device.family.resources(synthesise(design, device, []).cells("shifter")).luts,
    } | verilog.made_by(shifter_design, kind, sizes)


def measure(record: Record) -> None:
    for standard, sizes in SIZES.items():
        for kind in get_args(Kind):
            record.row(f"{standard}, `{kind}`", _row, kind, sizes)


def section(record: Record) -> str:
    lines = [
        [name, f"{row['area_mm2']:.3f}", f"{row['period_ns']:.2f}", f"{row['luts']:,}"]
        for name, row in record.rows.items()
    ]
    return f"""Every size of a standard, with {LANE_BITS} bits a lane and the logic that sets the switches, in one cycle between
registers. After synthesis with Yosys, on `{next(iter(record.rows.values()))["library"]}` and on `xc7`.

{table(["Sizes and kind", "Logic, mm²", "Clock period, ns", "LUTs"], lines)}"""
