"""The baseline encoder's data path: a shift chain with rotation switches (Brandon, 2010, section 4.1)."""

from myhdl import always

from ldpcgen.hdl.blocks.expressions import masked, xor
from ldpcgen.hdl.blocks.gates import drive, ignored
from ldpcgen.hdl.blocks.sequencers import phase_counter, phase_table, rotation_switch
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bits, counter, flag, named, permuted, split
from ldpcgen.models.codes.pncc import BIT_DEGREE, PnccCode
from ldpcgen.models.codes.pncc_fixed import FixedCode


@module(inline=True)
def chain_stage(clk: Sig, clear: Sig, advance: Sig, value: Sig, syndrome: Sig) -> Logic:
    """The partial syndrome of the checks that are a fixed number of groups away."""

    @always(clk.posedge)
    def shift() -> None:
        if clear:
            syndrome.next = 0
        elif advance:
            syndrome.next = value

    return shift


@module(tile=True)
def syndrome_chain(clk: Sig, clear: Sig, advance: Sig, info: Sig, parity: Sig, code: PnccCode) -> Logic:
    """Partial syndromes shift towards the parity output. A switch adds a rotated stream to a stage, or nothing.

    clear: Start a frame.
    info: A group's information bits.
    parity: Its parity bits, in the same cycle.
    """
    phase, memory = counter(code.phases - 1), code.memory
    syndrome = [bits(code.rho) for _ in range(memory)]
    logic: list[Logic] = [phase_counter(clk, clear, advance, phase, code.phases)]
    if code.rho == 1 or isinstance(code, FixedCode):  # nothing rotates, so perhaps nothing needs the phase
        logic.append(ignored(phase))

    taps: dict[tuple[int, int], dict[int, int]] = {}  # [delay, stream][phase]: the shift
    for edge in sorted(set(range(code.edges)) - {code.first_parity_edge}):
        for check, (delay, shift) in enumerate(zip(code.delays[edge], code.shifts[edge], strict=True)):
            taps.setdefault((delay, edge // BIT_DEGREE), {})[(check - delay) % code.phases] = shift
    terms: list[list[Net]] = [[*syndrome[delay : delay + 1]] for delay in range(memory + 1)]
    words: list[Net] = [*split(info, code.info_streams), parity]
    for (delay, stream), shifts in sorted(taps.items()):
        name = f"stream_{stream}_delay_{delay}"
        switched = named(name, bits(code.rho))
        table = [shifts.get(each, min(shifts.values())) for each in range(code.phases)]
        if isinstance(code, FixedCode):
            edge = code.delays.index((delay,) * code.phases, stream * BIT_DEGREE)
            logic.append(drive(switched, permuted(words[stream], code.permutations[edge])))
        else:
            logic.append(rotation_switch(clk, clear, advance, phase, words[stream], switched, table, code.rho, name))
        if len(shifts) < code.phases:
            used, when = named(f"{name}_used", flag()), tuple(int(each in shifts) for each in range(code.phases))
            logic.append(phase_table(clk, clear, advance, phase, entry=used, table=when))
            terms[delay].append(masked(used, switched))
        else:
            terms[delay].append(switched)
    stage = [chain_stage(clk, clear, advance, xor(*each), kept) for each, kept in zip(terms[1:], syndrome, strict=True)]
    return logic, stage, drive(parity, xor(*terms[0]))
