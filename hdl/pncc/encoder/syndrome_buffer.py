"""The encoders' data path: partial syndromes in a circular buffer (Brandon, 2010, sections 4.2 to 4.7)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.expressions import masked, xor
from ldpcgen.hdl.blocks.gates import drive, in_phases, of_phase
from ldpcgen.hdl.blocks.registers import Hold, phase_ring, register_bank
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, flag, named, permuted, split
from ldpcgen.models.codes.pncc import BIT_DEGREE, PnccCode

Terms: TypeAlias = dict[int, Net]
"""By the phase in which each arrives."""


def kept_apart(streams: list[Terms]) -> list[Terms]:
    """Each stream has its own input of the node's XOR."""
    return streams


def merged_by_or(streams: list[Terms]) -> list[Terms]:
    """Terms that arrive in different phases cannot coincide, so they are ORed into one input."""
    inputs: list[Terms] = [{} for _ in streams]
    for phase, term in (each for terms in streams for each in terms.items()):
        next(terms for terms in inputs if phase not in terms)[phase] = term
    return inputs


@dataclass(frozen=True)
class Buffer:
    """What a circular buffer is built from."""

    code: PnccCode
    merge: Callable[[list[Terms]], list[Terms]]
    hold: Hold | None
    """None is a register that loads in every cycle."""
    branches: int = 1
    """The input bus is split, and each branch is zero outside its own share of the period."""


@module(inline=True)
def encoder_node(clk: Sig, clear: Sig, retire: Sig, update: Sig, syndrome: Sig) -> Logic:
    """The running XOR of one phase's checks. It starts again once they have given their parity bits."""

    @always(clk.posedge)
    def accumulate() -> None:
        if clear or retire:
            syndrome.next = 0
        else:
            syndrome.next = syndrome ^ update

    return accumulate


@module(inline=True)
def gated_encoder_node(clk: Sig, clear: Sig, busy: Sig, retire: Sig, update: Sig, syndrome: Sig, hold: Hold) -> Logic:
    """The running XOR of one phase's checks, clocked only in the phases that change it, and in reset."""
    load, value = flag(), bits(len(update))

    @always_comb
    def accumulate() -> None:
        load.next = clear or busy
        value.next = 0 if clear or retire else syndrome ^ update

    return accumulate, register_bank(clk, load, value, syndrome, hold)


def _terms(code: PnccCode, check: int, stream: int, words: list[Net]) -> Terms:
    """What a stream gives to the checks of one phase. `words` has the stream's wires for each phase."""
    terms: Terms = {}
    for edge in set(range(stream * BIT_DEGREE, (stream + 1) * BIT_DEGREE)) - {code.first_parity_edge}:
        phase = (check - code.delays[edge][check]) % code.phases
        terms[phase] = permuted(words[phase], code.lanes(edge, check))
    return dict(sorted(terms.items()))


def _bus_by_phase(info: Net, phase: Net, group_bits: int, plan: Buffer) -> list[Net]:
    """The wires on which each phase's information bits come."""
    phases = range(plan.code.phases)
    if plan.branches == 1:
        groups = split(info, len(info) // group_bits)
        return [groups[each % len(groups)] for each in phases]
    branch_of = [each * plan.branches // len(phases) for each in phases]
    branch = [
        masked(in_phases(phase, [each for each in phases if branch_of[each] == index]), info)
        for index in range(plan.branches)
    ]
    return [branch[index] for index in branch_of]


def _sum_by_phase(phase: Net, inputs: list[Terms], name: str) -> Net:
    return xor(*(named(f"{name}_input_{index}", of_phase(phase, terms)) for index, terms in enumerate(inputs) if terms))


@module(tile=True)
def syndrome_buffer(clk: Sig, clear: Sig, advance: Sig, info: Sig, parity: Sig, plan: Buffer) -> Logic:
    """One node for each phase. Nothing shifts and nothing rotates: the phase picks among fixed wirings.

    A node gathers the XOR of all bits in its phase's checks. When that phase comes, the XOR is the parity bits.

    clear: Start a frame.
    info: One group, or several for consecutive phases. A lane has one bit of each merged encoder.
    parity: Of this phase's group, in the same cycle.
    """
    code, phases, width = plan.code, range(plan.code.phases), len(parity)
    phase, syndrome, update = bits(code.phases), [bits(width) for _ in phases], [bits(width) for _ in phases]
    logic: list[Logic] = [phase_ring(clk, clear, advance, phase)]
    # A register without an enable keeps its value in a stall because no term is selected.
    step = masked(advance, phase) if plan.hold is None else phase
    bus = _bus_by_phase(info, phase, width * code.info_streams, plan)
    words: list[list[Net]] = [
        [split(each, code.info_streams)[stream] for each in bus] for stream in range(code.info_streams)
    ]
    words.append([parity] * code.phases)

    at_once: list[Terms] = [{} for _ in words]  # terms of delay 0 go straight to the parity output
    for check in phases:
        later = [_terms(code, check, stream, each) for stream, each in enumerate(words)]
        for now, terms in zip(at_once, later, strict=True):
            now |= {check: terms.pop(check)} if check in terms else {}
        logic.append(drive(update[check], _sum_by_phase(step, plan.merge(later), f"node_{check}")))
        ports = {"retire": bit(step, check), "update": update[check], "syndrome": syndrome[check]}
        if plan.hold is None:
            node = encoder_node(clk, clear, **ports)
        else:
            busy = in_phases(phase, {check}.union(*later), enable=advance)
            node = gated_encoder_node(clk, clear, busy=busy, **ports, hold=plan.hold)
        logic.append(node.named(f"node_{check}"))
    return logic, drive(parity, _sum_by_phase(phase, [dict(enumerate(syndrome)), *at_once], "parity"))
