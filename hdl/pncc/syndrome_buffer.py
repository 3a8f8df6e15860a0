"""The encoder's data path: partial syndromes in a circular buffer (Brandon, 2010, section 4.2)."""

from myhdl import always

from ldpcgen.hdl.blocks.gates import by_phase, choose, xor_words
from ldpcgen.hdl.blocks.registers import phase_ring
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, constant, join, rotated, split
from ldpcgen.models.codes.pncc import BIT_DEGREE, PnccCode


def terms(code: PnccCode, check: int, stream: int, word: Net) -> dict[int, Net]:
    """What a stream gives to the checks of one phase: the phase in which it arrives, and its fixed rewiring."""
    return {
        (check - code.delays[edge][check]) % code.phases: rotated(word, code.shifts[edge][check], code.rho)
        for edge in range(stream * BIT_DEGREE, (stream + 1) * BIT_DEGREE)
        if edge != code.first_parity_edge
    }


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


@module(tile=True)
def syndrome_buffer(clk: Sig, clear: Sig, advance: Sig, info: Sig, parity: Sig, code: PnccCode) -> Logic:
    """One node for each phase. Nothing shifts and nothing rotates: the phase picks among fixed wirings."""
    phase, step = bits(code.phases), bits(code.phases)
    syndrome = [bits(code.rho) for _ in range(code.phases)]
    logic: list[Logic] = [phase_ring(clk, clear, advance, phase), choose(advance, phase, constant(code.phases), step)]

    words: list[Net] = [*split(info, code.info_streams), parity]
    at_once: list[dict[int, Net]] = [{} for _ in words]  # terms of delay 0 go straight to the parity output
    for check in range(code.phases):
        gated = [bits(code.rho) for _ in words]
        for stream, word in enumerate(words):
            later = terms(code, check, stream, word)
            if check in later:
                at_once[stream][check] = later.pop(check)
            logic.append(by_phase(step, later, gated[stream]))
        update = bits(code.rho)
        logic += [xor_words(join(gated), update), encoder_node(clk, clear, bit(step, check), update, syndrome[check])]

    sources: list[dict[int, Net]] = [dict(enumerate(syndrome)), *filter(None, at_once)]
    share = [bits(code.rho) for _ in sources]
    logic += [by_phase(phase, choices, result) for choices, result in zip(sources, share, strict=True)]
    return logic, xor_words(join(share), parity)
