"""The arithmetic of one lane of a block decoder."""

from ldpcgen.hdl.blocks.arithmetic import saturate, sign_extended, signs_of, to_message
from ldpcgen.hdl.blocks.gates import alias
from ldpcgen.hdl.blocks.layered_nodes import apply_message
from ldpcgen.hdl.blocks.tables import table
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Sig, bits, part


@module(inline=True)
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


@module(inline=True)
def message_for_check(extrinsic: Sig, message: Sig, offset: int) -> Logic:
    """A variable-to-check message: clipped, and then less the offset.

    extrinsic: Two's complement.
    message: The sign is the top bit.
    """
    clipped = bits(len(message))
    return saturate(extrinsic, clipped), to_message(clipped, message, 0, offset)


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
