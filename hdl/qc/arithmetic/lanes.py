"""The arithmetic of one lane of a block decoder."""

from ldpcgen.hdl.blocks.arithmetic import saturate, sign_extended, signs_of, to_message
from ldpcgen.hdl.blocks.expressions import equal, mux
from ldpcgen.hdl.blocks.gates import alias, drive
from ldpcgen.hdl.blocks.layered_nodes import apply_message
from ldpcgen.hdl.blocks.tables import looked_up, table
from ldpcgen.hdl.convert import Logic, Role, module
from ldpcgen.hdl.convert.wires import Sig, bit, bits, constant, join, low, named, part

TABLE_BITS = 6


@module(inline=True, role=Role.MAPPED_BY_HAND)
def change_total(total: Sig, message: Sig, result: Sig, subtract: int, saturates: int) -> Logic:
    """A total plus or minus a message.

    total: Two's complement.
    message: The sign is the top bit.
    result: Their sum or difference, clipped if it saturates.
    """
    if not saturates:
        return apply_message(total, message, result, 0, subtract)
    exact = bits(len(total) + 1)
    return apply_message(sign_extended(total, len(exact)), message, exact, 0, subtract), saturate(exact, result)


@module(inline=True, role=Role.MAPPED_BY_HAND)
def message_for_check(extrinsic: Sig, message: Sig, offset: int) -> Logic:
    """A variable-to-check message: clipped, and then less the offset.

    extrinsic: Two's complement.
    message: The sign is the top bit.
    """
    width, sign = len(message) - 1, bit(extrinsic, len(extrinsic) - 1)
    if len(extrinsic) <= width or width > TABLE_BITS:
        clipped = bits(len(message))
        return saturate(extrinsic, clipped), to_message(clipped, message, 0, offset)
    # A table of the sign and the low bits is one LUT for each bit, where a negation and a subtraction are several.
    largest, above = (1 << width) - 1, part(extrinsic, width, len(extrinsic) - width)
    sizes = [*range(largest + 1), largest, *range(largest, 0, -1)]
    if_it_fits = looked_up(join([low(extrinsic, width), sign]), [max(0, size - offset) for size in sizes], width)
    fits = named("fits", equal(above, join([sign] * len(above))))
    return drive(
        message, join([mux(fits, named("if_it_fits", if_it_fits), constant(width, max(0, largest - offset))), sign])
    )


@module
def through_table(value: Sig, message: Sig, magnitudes: tuple[int, ...]) -> Logic:
    """Two's complement to a sign, and the table's entry for the clipped magnitude.

    value: Two's complement.
    message: The sign is the top bit.
    """
    width = len(message) - 1
    plain = bits(len(message))
    return (
        message_for_check(value, plain, 0),
        table(part(plain, 0, width), part(message, 0, width), magnitudes),
        alias(part(plain, width, 1), part(message, width, 1)),
    )


@module
def variable_node(channel: Sig, answers: list[Sig], asked: list[Sig], decision: Sig, offset: int) -> Logic:
    """All edges of one bit at once. The total is wide enough never to overflow.

    channel: The channel value, in two's complement.
    answers: A check-to-variable message, in sign and magnitude.
    asked: The variable-to-check message of that edge.
    decision: The sign of the posterior.
    """
    totals, extrinsic = [channel, *(bits(len(channel)) for _ in answers)], [bits(len(channel)) for _ in answers]
    return (
        [change_total(totals[edge], answer, totals[edge + 1], 0, 0) for edge, answer in enumerate(answers)],
        [change_total(totals[-1], *ports, 1, 0) for ports in zip(answers, extrinsic, strict=True)],
        [message_for_check(*ports, offset) for ports in zip(extrinsic, asked, strict=True)],
        alias(signs_of(totals[-1], 1), decision),
    )
