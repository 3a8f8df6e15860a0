"""A min-sum check node that takes one edge a cycle, and keeps only what its messages have in common.

Its state is, from bit 0 up: the least magnitude, the next least, the position of the least, and the product of signs.
"""

from myhdl import always_comb, concat

from ldpcgen.hdl.blocks.arithmetic import less_or
from ldpcgen.hdl.blocks.expressions import and_, mux, not_, xor
from ldpcgen.hdl.blocks.gates import drive
from ldpcgen.hdl.convert import Logic, Role, module
from ldpcgen.hdl.convert.wires import Sig, bit, constant, flag, join, part


def state_bits(message_bits: int, position_bits: int) -> int:
    return 2 * (message_bits - 1) + position_bits + 1


@module
def take_edge(first: Sig, position: Sig, message: Sig, state: Sig, updated: Sig, largest: int) -> Logic:
    """A serial min-sum check node: its state after one more incoming message.

    first: This is the check's first edge, so the state is not used.
    position: Of the edge in its check.
    message: Variable to check, in sign and magnitude.
    state: From bit 0 up: the least magnitude, the next least, the position of the least, the product of signs.
    updated: The state with this edge.
    """
    width, top = len(message) - 1, len(state) - 1
    double = 2 * width
    replaces_least, replaces_next = flag(), flag()
    magnitude, least, next_least = part(message, 0, width), part(state, 0, width), part(state, width, width)
    displaced = mux(first, constant(width, largest), mux(replaces_least, least, magnitude))
    fields = [
        mux(replaces_least, magnitude, least),
        mux(replaces_next, displaced, next_least),
        mux(replaces_least, position, part(state, double, top - double)),
        xor(bit(message, width), and_(bit(state, top), not_(first))),
    ]
    return (
        less_or(magnitude, least, first, replaces_least).named("least"),
        less_or(magnitude, next_least, first, replaces_next).named("next"),
        drive(updated, join(fields)),
    )


@module(role=Role.MAPPED_BY_HAND)
def answer_edge(enable: Sig, position: Sig, sign: Sig, state: Sig, message: Sig) -> Logic:
    """The check-to-variable message of one edge, from the check's final state.

    enable: Else the message is zero.
    position: Of the edge in its check.
    sign: Of the message that came in on this edge.
    state: From bit 0 up: the least magnitude, the next least, the position of the least, the product of signs.
    message: In sign and magnitude.
    """
    width, top = len(message) - 1, len(state) - 1
    double = 2 * width

    @always_comb
    def select() -> None:
        negative = sign[0] != state[top]
        if not enable:
            message.next = 0
        elif state[top:double] == position:
            message.next = concat(negative, state[double:width])
        else:
            message.next = concat(negative, state[width:])

    return select
