"""The encoders' data path: partial syndromes in a circular buffer (Brandon, 2010, sections 4.2 to 4.7)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from myhdl import always, always_comb

from ldpcgen.hdl.blocks.gates import by_phase, choose, chosen, in_phases, xor_words
from ldpcgen.hdl.blocks.registers import Hold, phase_ring, register_bank
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, flag, join, rotated, split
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


@module
def encoder_node(clk: Sig, clear: Sig, retire: Sig, update: Sig, syndrome: Sig) -> Logic:
    """The running XOR of one phase's checks. It starts again once they have given their parity bits."""

    @always(clk.posedge)
    def accumulate() -> None:
        if clear or retire:
            syndrome.next = 0
        else:
            syndrome.next = syndrome ^ update

    return accumulate


@module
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
        terms[phase] = rotated(words[phase], code.shifts[edge][check], code.rho)
    return dict(sorted(terms.items()))


@module(tile=True)
def syndrome_buffer(clk: Sig, clear: Sig, advance: Sig, info: Sig, parity: Sig, plan: Buffer) -> Logic:
    """One node for each phase. Nothing shifts and nothing rotates: the phase picks among fixed wirings.

    `info` holds one group, or several for consecutive phases. A lane has one bit of each merged encoder.
    """
    code, phases, width = plan.code, range(plan.code.phases), len(parity)
    phase, syndrome = bits(code.phases), [bits(width) for _ in phases]
    logic: list[Logic] = [phase_ring(clk, clear, advance, phase)]
    # A register without an enable keeps its value in a stall because no term is selected.
    step = chosen(advance, phase, constant(code.phases), logic) if plan.hold is None else phase

    groups: list[Net] = [*split(info, len(info) // (width * code.info_streams))]
    bus = [groups[each % len(groups)] for each in phases]
    if plan.branches > 1:
        branch = [bits(len(info)) for _ in range(plan.branches)]
        bus = [branch[each * plan.branches // code.phases] for each in phases]
        for wires in branch:
            active = in_phases(phase, [each for each in phases if bus[each] is wires], logic)
            logic.append(choose(active, info, constant(len(info)), wires))
    words: list[list[Net]] = [
        [split(each, code.info_streams)[stream] for each in bus] for stream in range(code.info_streams)
    ]
    words.append([parity] * code.phases)

    at_once: list[Terms] = [{} for _ in words]  # terms of delay 0 go straight to the parity output
    update = [bits(width) for _ in phases]
    for check in phases:
        later = [_terms(code, check, stream, each) for stream, each in enumerate(words)]
        for now, terms in zip(at_once, later, strict=True):
            now |= {check: terms.pop(check)} if check in terms else {}
        logic.append(_sum_by_phase(step, plan.merge(later), update[check]))
        if plan.hold is None:
            logic.append(encoder_node(clk, clear, bit(step, check), update[check], syndrome[check]))
        else:
            busy = in_phases(phase, {check}.union(*later), logic, advance)
            ports = bit(phase, check), update[check], syndrome[check]
            logic.append(gated_encoder_node(clk, clear, busy, *ports, plan.hold))
    return logic, _sum_by_phase(phase, [dict(enumerate(syndrome)), *at_once], parity)


def _sum_by_phase(phase: Net, inputs: list[Terms], result: Net) -> Logic:
    selected = [(terms, bits(len(result))) for terms in inputs if terms]
    muxes = [by_phase(phase, terms, word) for terms, word in selected]
    return muxes, xor_words(join(word for _, word in selected), result)
