"""The program that tells the serial decoder's banks and switches what to do in each phase."""

from dataclasses import dataclass

import numpy as np

from ldpcgen.hdl.blocks.expressions import mux, or_
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.blocks.sequencers import phase_counter
from ldpcgen.hdl.blocks.tables import rom_columns
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.bundles import nets_of
from ldpcgen.hdl.convert.notes import field_notes
from ldpcgen.hdl.convert.wires import Net, Sig, bits, constant, counter, flag
from ldpcgen.hdl.serial.banks import CHECKED_EDGES, PORTS, banks_of
from ldpcgen.models.codes.pncc import PnccCode


@dataclass(frozen=True, eq=False)
class Orders:
    """Of one cycle. Each processor registers them for the next, which runs a period and a cycle behind it."""

    phase_0: Sig
    """This is the first phase of a period."""
    before_start: Sig
    """In a frame's first period, the checked edges that reach back beyond it."""
    read: Sig
    """The banks that are read."""
    write: Sig
    """The banks that are written."""
    address: list[Sig]
    """In one bank."""
    source: list[Sig]
    """The port that one bank will write in the next cycle."""
    bank: list[Sig]
    """From which one port takes what was read two cycles ago."""

    @classmethod
    def of(cls, code: PnccCode) -> "Orders":
        depths = banks_of(code).depths
        return cls(
            phase_0=flag(),
            before_start=bits(len(CHECKED_EDGES)),
            read=bits(len(depths)),
            write=bits(len(depths)),
            address=[counter(depth - 1) for depth in depths],
            source=[counter(PORTS - 1) for _ in depths],
            bank=[counter(len(depths) - 1) for _ in range(PORTS)],
        )

    @property
    def nets(self) -> dict[str, Net]:
        return nets_of(vars(self))


def _program(code: PnccCode) -> list[list[int]]:
    """For each net of the orders, its value in each phase."""
    banks, phases = banks_of(code), np.arange(code.phases)
    reads, writes, addresses, sources = np.zeros((4, len(banks.depths), code.phases), int)
    chosen_banks, checked = np.zeros((PORTS, code.phases), int), phases - 1
    for accesses, (bank, address) in zip(banks.accesses, banks.places, strict=True):
        for access in accesses:
            addresses[bank, access.phase] = address
            if access.writes:
                writes[bank, access.phase], sources[bank, access.phase - 1] = 1, access.port
            else:
                reads[bank, access.phase], chosen_banks[access.port, (access.phase + 2) % code.phases] = 1, bank
    early = np.array(code.delays)[list(CHECKED_EDGES)][:, checked] > checked % code.phases
    masks = [(1 << np.arange(len(flags))) @ flags for flags in (early, reads, writes)]
    program: list[list[int]] = np.vstack([phases == 0, *masks, addresses, sources, chosen_banks]).tolist()
    return program


@module(tile=True)
def controller(clk: Sig, rst: Sig, advance: Sig, orders: Orders, code: PnccCode) -> Logic:
    """Its program is read a phase ahead, and in a reset at the last."""
    phase, nets, meanings = counter(code.phases - 1), orders.nets, field_notes(Orders)
    address = mux(rst, constant(len(phase), code.phases - 1), phase)
    step = rom_columns(
        "program",
        clk,
        address,
        columns={name: [*values[1:], values[0]] for name, values in zip(nets, _program(code), strict=True)},
        widths={name: len(net) for name, net in nets.items()},
        notes={name: meanings.get(name) or meanings[name.rpartition("_")[0]] for name in nets},
        read=or_(rst, advance),
    )
    return phase_counter(clk, rst, advance, phase, code.phases), [drive(nets[name], step[name]) for name in nets]
