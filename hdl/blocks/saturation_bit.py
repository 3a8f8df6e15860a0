"""Nodes for values with a saturation bit on top, which marks one as certain (Brandon, 2010, section 5.1)."""

from ldpcgen.hdl.blocks.check_nodes import check_node
from ldpcgen.hdl.blocks.expressions import mux
from ldpcgen.hdl.blocks.gates import any_of, choose
from ldpcgen.hdl.blocks.variable_nodes import variable_node
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, Wires, bit, bits, constant, join, part, tied, widened
from ldpcgen.models.channel.noise import full_scale


def _mark(value: Net) -> Wires:
    return bit(value, len(value) - 1)


def _number(value: Net) -> Wires:
    return part(value, 0, len(value) - 1)


@module
def saturating_check_node(incoming: list[Sig], outgoing: list[Sig]) -> Logic:
    """A saturated message passes unchanged, and has no effect on the others.

    incoming: From an edge, in sign and magnitude.
    outgoing: To that edge, in the same cycle.
    """
    width = len(incoming[0]) - 1
    logic: list[Logic] = []
    heard = [mux(_mark(each), constant(width, full_scale(width)), _number(each)) for each in incoming]
    answer = [bits(width) for _ in incoming]
    for message, new, result in zip(incoming, answer, outgoing, strict=True):
        logic.append(choose(_mark(message), message, widened(new, width + 1), result))
    return logic, check_node(heard, answer)


@module
def saturating_variable_node(channel: Sig, incoming: list[Sig], outgoing: list[Sig], decision: Sig | None) -> Logic:
    """A sum is saturated if one of its terms is.

    channel: The channel value, in two's complement.
    incoming: From an edge, in sign and magnitude.
    outgoing: To that edge, in the same cycle.
    decision: The bit.
    """
    marks = [
        any_of(tied(True), join(_mark(each) for each in (channel, *incoming) if each is not own), _mark(result))
        for own, result in zip(incoming, outgoing, strict=True)
    ]
    return marks, variable_node(_number(channel), [*map(_number, incoming)], [*map(_number, outgoing)], decision)
