"""Wires, gates and multiplexers that drive a given net. They appear inline in their caller's module."""

from collections.abc import Iterable, Mapping, Sequence

from ldpcgen.hdl.blocks.expressions import and_, decoded, equal, indexed, mux, nonzero, or_, selected, xor
from ldpcgen.hdl.convert import Logic, glue
from ldpcgen.hdl.convert.statements import Assign, Unused
from ldpcgen.hdl.convert.wires import Net, Sig, bit, constant, join, like, same_width, split, tied, wires

_PLUMBING = True


@glue
def alias(value: Net, result: Net) -> Logic:
    """Wires only."""
    return drive(result, value)


def drive(target: Net, value: Net) -> Logic:
    return Assign.copy(value, target)


def as_signal(value: Net) -> Sig:
    """A process can read only whole signals."""
    result = like(value)
    result.driver = drive(result, value)
    return result


def connect(bundle: object, **values: Net) -> Logic:
    """Drives the named fields of a bundle."""
    return [drive(getattr(bundle, name), value) for name, value in values.items()]


@glue
def choose(select: Net, if_set: Net, if_clear: Net, result: Net) -> Logic:
    """Two-way multiplexer."""
    return drive(result, mux(select, if_set, if_clear))


@glue
def any_of(enable: Net, terms: Net, result: Net) -> Logic:
    """True when enabled and any term is."""
    return drive(result, and_(enable, nonzero(terms)))


@glue
def one_hot_mux(select: Net, choices: Net, result: Net) -> Logic:
    """AND-OR multiplexer. With no choice selected the result is zero."""
    same_width(choices, constant(len(select) * len(result)))
    return drive(result, selected(select, split(choices, len(select))))


@glue
def xor_words(words: Net, result: Net) -> Logic:
    """The XOR of several words."""
    count = len(words) // len(result)
    same_width(words, constant(count * len(result)))
    return drive(result, xor(*split(words, count)))


@glue
def ignored(value: Net) -> Logic:
    """Some or all of these bits are not needed, and lint is told so."""
    return Unused(wires(value))


@glue
def word_select(enable: Net, address: Net, select: Net) -> Logic:
    """Binary to one-hot, or to nothing."""
    return drive(select, decoded(address, len(select), enable))


@glue
def all_zero(value: Net, result: Net) -> Logic:
    return drive(result, equal(value, constant(len(value))))


def in_phases(phase: Net, phases: Iterable[int], logic: object = None, enable: Net | None = None) -> Net:
    """A flag that is set in some phases of a one-hot `phase`."""
    terms = [bit(phase, index) for index in sorted(phases)]
    if not terms:
        return tied(False)
    return or_(*terms) if enable is None else and_(enable, or_(*terms))


def by_phase(phase: Net, choices: Mapping[int, Net], result: Net) -> Logic:
    return drive(result, of_phase(phase, choices))


def of_phase(phase: Net, choices: Mapping[int, Net]) -> Net:
    """In each phase its own choice, or zero if it has none. Phases with the same wires share one input."""
    sharing: dict[tuple[object, ...], list[int]] = {}
    for index, choice in choices.items():
        sharing.setdefault(wires(choice).key, []).append(index)
    if len(sharing) == 1 and len(choices) == len(phase):
        return choices[0]
    select = join(in_phases(phase, phases) for phases in sharing.values())
    return selected(select, [choices[phases[0]] for phases in sharing.values()])


def chosen(select: Net, if_set: Net, if_clear: Net, logic: object = None) -> Sig:
    """The first release's name for `mux`. Nothing is added to `logic` any more."""
    return mux(select, join([if_set]), if_clear)


def picked(index: Net, choices: Sequence[Net], logic: object = None) -> Sig:
    """The first release's name for `indexed`."""
    return indexed(index, choices)
