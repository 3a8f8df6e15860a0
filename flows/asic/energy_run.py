"""Runs noisy data through a mapped netlist, checks it against the model, and reports its energy."""

from dataclasses import dataclass

import numpy as np

from ldpcgen.asic.energy import KINDS, EnergyModel
from ldpcgen.asic.flat import flatten
from ldpcgen.asic.gate_simulator import GateSimulator
from ldpcgen.asic.liberty import Library
from ldpcgen.asic.netlist import Unit
from ldpcgen.flows.asic.mapping import Mapped, block_name
from ldpcgen.flows.tools.running import give_way
from ldpcgen.flows.verify.beats import Beats, patience
from ldpcgen.flows.verify.records import whole_user
from ldpcgen.flows.verify.scenarios import port_vectors
from ldpcgen.hdl.convert import Design
from ldpcgen.hdl.core import Core
from ldpcgen.models.arrays import Bits
from ldpcgen.models.errors import ToolError

MEASURED_BEATS = 150


@dataclass(frozen=True)
class Energy:
    ebn0: float
    clock_mhz: float
    pj_per_bit: float
    pj_per_bit_by_kind: dict[str, float]
    power_mw: float
    power_mw_by_kind: dict[str, float]
    pj_per_bit_by_block: dict[str, float]
    """Of one instance, without leakage."""
    cycles: int
    bits_checked: int
    method: str


@dataclass(frozen=True)
class Simulated:
    pj_per_bit: dict[str, dict[str, float]]
    """[unit][kind], of one instance."""
    cycles: int
    info_bits: float
    bits_checked: int


class NetlistDiffers(ToolError):
    """From the model."""


def _stream(core: Core, simulator: GateSimulator, sent: Beats, expected: Beats) -> tuple[int, int]:
    """Counts toggles from the first output beat to the last input beat; gives those cycles and their output beats.

    Of a run of frames, it counts whole frames: up to the start of the last one to leave in that time.
    """

    def offer(index: int) -> dict[str, Bits | int]:
        beat = sent[min(index, len(sent) - 1)]
        user = {"s_axis_tuser": _bits(whole_user(beat), core.port_in.user_bits)} if core.port_in.user else {}
        data = np.unpackbits(beat["data"], bitorder="little")
        return {
            "s_axis_tdata": data,
            "s_axis_tvalid": int(index < len(sent)),
            "s_axis_tlast": int(beat["last"]),
            **user,
        }

    quiet = {name: 0 for name, port in core.design.top.ports.items() if port.direction == "in"}
    quiet |= dict.fromkeys(["m_axi_awready", "m_axi_wready"], 1) if core.memory_words else {}
    simulator.start(quiet | offer(len(sent)) | {"rst": 1, "m_axis_tready": 1})
    simulator.cycle(offer(0) | {"rst": 0})
    taken = received = cycles = idle = 0
    whole_frames = None
    while taken < len(sent):
        give_way()
        leaving, entering = simulator.read("m_axis_tvalid")[0], simulator.read("s_axis_tready")[0]
        if leaving:
            data = np.packbits(simulator.read("m_axis_tdata"), bitorder="little")
            if received == len(expected) or not np.array_equal(data, expected["data"][received]):
                raise NetlistDiffers(f"The netlist differs from the model in output beat {received}; a tool is wrong.")
            if not received:
                simulator.toggles[:] = 0
            elif expected["last"][received - 1]:
                whole_frames = simulator.toggles.copy(), cycles, received
            received += 1
        idle = 0 if leaving or entering else idle + 1
        if idle > patience(core):
            break
        taken, cycles = taken + int(entering), cycles + (received > 0)
        simulator.cycle(offer(taken) | (_memory_answer(simulator) if core.memory_words else {}))
    if taken < len(sent) or not received:
        raise NetlistDiffers("The netlist hangs, and the model does not; a tool is wrong.")
    if whole_frames:
        simulator.toggles[:], cycles, received = whole_frames
    return cycles, received


def _memory_answer(simulator: GateSimulator) -> dict[str, Bits | int]:
    """First transmissions only write, so a memory that answers each burst is enough."""
    return {"m_axi_bvalid": int(simulator.read("m_axi_wvalid")[0] and simulator.read("m_axi_wlast")[0])}


def _bits(value: int, width: int) -> Bits:
    return np.array([value >> place & 1 for place in range(width)], np.uint8)


def _energy_by_unit(core: Core, top: Unit, library: Library, ebn0: float, seed: int) -> Simulated:
    rng, flat = np.random.default_rng(seed), flatten(top)
    frames = core.traffic(rng, int(MEASURED_BEATS * core.beat_out.lanes * core.info_share), ebn0)
    simulator = GateSimulator(flat, library, rng)
    cycles, beats = _stream(core, simulator, *port_vectors(core, frames))
    bits = beats * core.port_out.lanes * core.info_share
    counts = core.design.instance_counts
    each = {
        unit: {kind: energy / bits / counts[unit] for kind, energy in by_kind.items()}
        for unit, by_kind in EnergyModel(flat, library).by_unit(simulator.toggles[: flat.nets]).items()
    }
    return Simulated(each, cycles, bits, beats * core.port_out.lanes)


def _totalled(
    run: Simulated, design: Design, top: Unit, library: Library, ebn0: float, clock_mhz: float, method: str
) -> Energy:
    """For `design` and its netlist `top`, which may have more of each unit than were simulated."""
    counts = design.instance_counts
    by_kind = {kind: sum(counts[unit] * energy[kind] for unit, energy in run.pj_per_bit.items()) for kind in KINDS}
    leakage_nw = sum(
        float(library.cells[kind].get("cell_leakage_power")) * n for kind, n in top.all_cell_counts.items()
    )
    mbps = clock_mhz * run.info_bits / run.cycles
    by_kind["leakage"] = leakage_nw / mbps / 1000
    return Energy(
        ebn0=ebn0,
        clock_mhz=clock_mhz,
        pj_per_bit=sum(by_kind.values()),
        pj_per_bit_by_kind=by_kind,
        power_mw=sum(by_kind.values()) * mbps / 1000,
        power_mw_by_kind={kind: energy * mbps / 1000 for kind, energy in by_kind.items()},
        pj_per_bit_by_block={block_name(design, unit): sum(each.values()) for unit, each in run.pj_per_bit.items()},
        cycles=run.cycles,
        bits_checked=run.bits_checked,
        method=f"{method} Glitches are left out.",
    )


def measure_energy(core: Core, simulated: Mapped, whole: Mapped, ebn0: float, clock_mhz: float, seed: int) -> Energy:
    """`core` and `simulated` may be a shorter cascade than `whole`: each kind of block is then scaled by its count."""
    run = _energy_by_unit(core, simulated.top, whole.library, ebn0, seed)
    scaled = "" if simulated is whole else f"{core.options['processors']} processors are simulated, and scaled. "
    return _totalled(
        run, whole.design, whole.top, whole.library, ebn0, clock_mhz, f"{scaled}The clock tree is an estimate."
    )


def layout_energy(core: Core, netlist: Unit, library: Library, ebn0: float, clock_mhz: float, seed: int) -> Energy:
    """Of the whole final netlist."""
    run = _energy_by_unit(core, netlist, library, ebn0, seed)
    return _totalled(run, core.design, netlist, library, ebn0, clock_mhz, "With the layout's clock tree and wires.")
