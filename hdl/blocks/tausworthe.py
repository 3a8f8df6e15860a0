"""L'Ecuyer's three-component Tausworthe generator, 32 bits a step."""

from myhdl import always, always_comb, concat

from ldpcgen.hdl.blocks.gates import alias, xor_words
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, join, part

WORD = 32
STATE_BITS = 3 * WORD


@module
def tausworthe(clk: Sig, load: Sig, advance: Sig, loaded: Sig, state: Sig, word: Sig) -> Logic:
    """Three shift registers of 31, 29 and 28 bits, each at the top of a word, move by 12, 4 and 17 bits.

    load: Take `loaded` as the state.
    loaded, state: The three registers, each at the top of a word.
    word: The random bits.
    """
    first, second, third = bits(13), bits(7), bits(21)

    @always_comb
    def feed_back() -> None:
        first.next = state[19:6] ^ state[32:19]
        second.next = state[62:55] ^ state[64:57]
        third.next = state[93:72] ^ state[96:75]

    @always(clk.posedge)
    def step() -> None:
        if load:
            state.next = loaded
        elif advance:
            state.next = concat(state[79:68], third, state[60:35], second, state[20:1], first)

    return feed_back, step, xor_words(state, word)


@module
def tausworthe_bank(clk: Sig, seeding: Sig, advance: Sig, seed_in: Sig, seed_out: Sig, words: Sig) -> Logic:
    """While `seeding`, a word a cycle passes down a chain through all states.

    seeding: Move the states along the chain.
    seed_in, seed_out: The ends of the chain.
    words: The random bits, a word from each generator.
    """
    count = len(words) // WORD
    states = bits(count * STATE_BITS)
    kept = len(states) - WORD
    generators = tausworthe.across(count, clk, seeding, advance, join([seed_in, part(states, 0, kept)]), states, words)
    return generators, alias(part(states, kept, WORD), seed_out)
