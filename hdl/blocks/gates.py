"""Word-wide gates and multiplexers."""

from collections.abc import Iterable, Mapping, Sequence

from myhdl import always_comb, modbv

from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, bit, bits, flag, join, tied, wires


@module
def alias(value: Sig, result: Sig) -> Logic:
    """Wires only."""

    @always_comb
    def copy() -> None:
        result.next = value

    return copy


@module
def choose(select: Sig, if_set: Sig, if_clear: Sig, result: Sig) -> Logic:
    """Two-way multiplexer."""

    @always_comb
    def pick() -> None:
        result.next = if_set if select else if_clear

    return pick


@module
def any_of(enable: Sig, terms: Sig, result: Sig) -> Logic:
    """True when enabled and any term is."""

    @always_comb
    def reduce() -> None:
        result.next = enable and terms != 0

    return reduce


@module
def one_hot_mux(select: Sig, choices: Sig, result: Sig) -> Logic:
    """AND-OR multiplexer. With no choice selected the result is zero."""
    width, total = len(result), len(choices)

    @always_comb
    def and_or() -> None:
        merged = modbv(0)[width:]
        gated = modbv(0)[width:]
        for low in range(0, total, width):
            gated[:] = choices[low + width : low] if select[low // width] else 0
            merged[:] = merged | gated
        result.next = merged

    return and_or


@module
def xor_words(words: Sig, result: Sig) -> Logic:
    """The XOR of several words."""
    width, total = len(result), len(words)

    @always_comb
    def fold() -> None:
        folded = modbv(0)[width:]
        for low in range(0, total, width):
            folded[:] = folded ^ words[low + width : low]
        result.next = folded

    return fold


def in_phases(phase: Net, phases: Iterable[int], logic: list[Logic], enable: Net | None = None) -> Net:
    """A flag that is set in some phases of a one-hot `phase`. Any gate that it takes is added to `logic`."""
    terms = [bit(phase, index) for index in sorted(phases)]
    if not terms:
        return tied(False)
    if len(terms) == 1 and enable is None:
        return terms[0]
    result = flag()
    logic.append(any_of(tied(True) if enable is None else enable, join(terms), result))
    return result


def by_phase(phase: Net, choices: Mapping[int, Net], result: Net) -> Logic:
    """In each phase its own choice, or zero if it has none. Phases with the same wires share one input."""
    sharing: dict[tuple[object, ...], list[int]] = {}
    for index, choice in choices.items():
        sharing.setdefault(wires(choice).key, []).append(index)
    if len(sharing) == 1 and len(choices) == len(phase):
        return alias(choices[0], result)
    logic: list[Logic] = []
    select = join([in_phases(phase, phases, logic) for phases in sharing.values()])
    return [logic, one_hot_mux(select, join(choices[phases[0]] for phases in sharing.values()), result)]


def chosen(select: Net, if_set: Net, if_clear: Net, logic: list[Logic]) -> Sig:
    """The output of a new two-way multiplexer, which is added to `logic`."""
    result = bits(len(if_set))
    logic.append(choose(select, if_set, if_clear, result))
    return result


@module
def ignored(value: Sig) -> Logic:
    """Ends a net that nothing needs. Lint tools know the name `unused`."""
    unused = bits(len(value))

    @always_comb
    def drop() -> None:
        unused.next = value

    return drop


@module
def word_select(enable: Sig, address: Sig, select: Sig) -> Logic:
    """Binary to one-hot, or to nothing."""

    @always_comb
    def decode() -> None:
        select.next = 1 << address if enable else 0

    return decode


def picked(index: Net, choices: Sequence[Net], logic: list[Logic]) -> Sig:
    """The output of a new multiplexer with a binary select, which is added to `logic`."""
    select, result = bits(len(choices)), bits(len(choices[0]))
    logic += [word_select(tied(True), index, select), one_hot_mux(select, join(choices), result)]
    return result


@module
def all_zero(value: Sig, result: Sig) -> Logic:
    @always_comb
    def compare() -> None:
        result.next = value == 0

    return compare
