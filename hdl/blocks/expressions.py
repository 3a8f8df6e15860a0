"""Gates, multiplexers and adders as functions of nets. Each result brings its logic with it.

A result that no variable names, and that is used once, appears in the Verilog as a plain expression.
"""

from collections.abc import Callable, Sequence
from functools import reduce

from ldpcgen.hdl.convert.statements import Assign, LaneWiring, Unused
from ldpcgen.hdl.convert.wires import (
    Net,
    Node,
    Sig,
    bit,
    bits,
    constant,
    flag,
    join,
    like,
    low,
    same_width,
    split,
    tied,
    widened,
    wires,
)

_PLUMBING = True
LONGEST_LIST = 6  # of the parts of a concatenation
LONGEST_CHAIN = 256  # of terms without brackets. Yosys recurses once a term, and its stack ends before 400


def _computed(result: Node, form: str, *operands: Net, ways: Sequence[str] = ("term",)) -> Sig:
    result.driver = Assign(wires(result), form, operands, ways)
    return result


def require_one_bit(*nets: Net) -> None:
    same_width(tied(True), *nets)


def _repeated(term: str, separator: str, count: int) -> str:
    first, *rest = (separator.join([term] * min(LONGEST_CHAIN, count - at)) for at in range(0, count, LONGEST_CHAIN))
    return separator.join([first, *(f"({group})" for group in rest)])


def _chain(operator: str, count: int) -> str:
    return _repeated("{}", f" {operator} ", count)


def and_(*flags: Net) -> Net:
    require_one_bit(*flags)
    terms = [each for each in flags if wires(each).key != tied(True).key] or flags[:1]
    return bit(terms[0], 0) if len(terms) == 1 else _computed(flag(), _chain("&&", len(terms)), *terms)


def or_(*flags: Net) -> Net:
    require_one_bit(*flags)
    return bit(flags[0], 0) if len(flags) == 1 else _computed(flag(), _chain("||", len(flags)), *flags)


def not_(value: Net) -> Sig:
    require_one_bit(value)
    return _computed(flag(), "!{}", value)


def nonzero(value: Net) -> Net:
    return bit(value, 0) if len(value) == 1 else _computed(flag(), "|{}", value)


def equal(first: Net, second: Net) -> Sig:
    same_width(first, second)
    return _computed(flag(), "{} == {}", first, second)


def below(first: Net, second: Net) -> Sig:
    same_width(first, second)
    return _computed(flag(), "{} < {}", first, second)


def plus(first: Net, second: Net) -> Sig:
    """The carry is lost, so the caller makes both wide enough."""
    return _computed(bits(same_width(first, second)), "{} + {}", first, second)


def minus(first: Net, second: Net) -> Sig:
    return _computed(bits(same_width(first, second)), "{} - {}", first, second)


def times(first: Net, second: Net) -> Sig:
    """The whole product."""
    width = len(first) + len(second)
    return _computed(bits(width), "{} * {}", widened(first, width), widened(second, width))


def scaled(value: Net, factor: int, width: int) -> Net:
    """The low bits of its product with a constant, by adders, so that no tool spends a multiplier on it."""
    places = [place for place in range(factor.bit_length()) if factor >> place & 1]
    terms = [fitted(join([constant(place), value]), width) for place in places]
    return reduce(plus, terms[1:], terms[0])


def fitted(value: Net, width: int) -> Net:
    """With zeros on top, or without top bits that the caller knows to be zero."""
    if width >= len(value):
        return widened(value, width)
    result = bits(width)
    result.driver = Assign.copy(low(value, width), result), Unused(wires(value))
    return result


def xor(*words: Net) -> Sig:
    return _computed(bits(same_width(*words)), _chain("^", len(words)), *words)


def bitwise_and(*words: Net) -> Sig:
    return _computed(bits(same_width(*words)), _chain("&", len(words)), *words)


def bitwise_or(*words: Net) -> Sig:
    return _computed(bits(same_width(*words)), _chain("|", len(words)), *words)


def mux(select: Net, if_set: Net, if_clear: Net) -> Sig:
    require_one_bit(select)
    same_width(if_set, if_clear)
    return _computed(like(if_set), "{} ? {} : {}", select, if_set, if_clear, ways=("select", "if_set", "if_clear"))


def masked(enable: Net, value: Net) -> Sig:
    """The value, or zero."""
    return mux(enable, value, constant(len(value)))


def selected(one_hot: Net, choices: Sequence[Net]) -> Sig:
    """An AND-OR multiplexer. With no choice selected the result is zero."""
    width = same_width(*choices)
    same_width(one_hot, constant(len(choices)))
    terms = _repeated(f"({{}} ? {{}} : {width}'d0)", "\n    | ", len(choices))
    operands = (net for index, choice in enumerate(choices) for net in (bit(one_hot, index), choice))
    return _computed(bits(width), terms, *operands, ways=("select", "choice"))


def decoded(address: Net, count: int, enable: Net | None = None) -> Sig:
    """Binary to one-hot, or to nothing."""
    if enable is None or wires(enable).key == tied(True).key:
        return _computed(bits(count), f"{count}'d1 << {{}}", address)
    require_one_bit(enable)
    return _computed(bits(count), f"{{}} ? {count}'d1 << {{}} : {count}'d0", enable, address)


def indexed(index: Net, choices: Sequence[Net]) -> Sig:
    """A multiplexer with a binary select."""
    return selected(decoded(index, len(choices)), choices)


def each_lane(value: Net, lanes: int, wiring: Callable[[Net], Net], way: str) -> Net:
    """The same wiring in every lane. Of many lanes it is a loop in the Verilog, which names it after `way`."""
    wired = join(map(wiring, split(value, lanes)))
    if len(wired.pieces) <= LONGEST_LIST:
        return wired
    source: Net = value
    if len(wires(value).pieces) > 1:
        source = _computed(bits(len(value)), "{}", value)
    result, first_lane = bits(len(wired)), join([wiring(low(source, len(value) // lanes))])
    result.driver = LaneWiring(result, wires(source), lanes, first_lane, way)
    return result
