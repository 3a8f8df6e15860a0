"""The arithmetic of one lane of a block decoder."""

from ldpcgen.hdl.blocks.arithmetic import saturate, sign_extended, to_message
from ldpcgen.hdl.blocks.gates import alias
from ldpcgen.hdl.blocks.layered_nodes import apply_message
from ldpcgen.hdl.blocks.programs import table
from ldpcgen.hdl.convert import Logic, module
from ldpcgen.hdl.convert.wires import Net, Sig, Wires, bits, join, part, split


def signs_of(values: Net, lanes: int) -> Wires:
    return join(part(lane, len(lane) - 1, 1) for lane in split(values, lanes))


@module
def change_total(total: Sig, message: Sig, result: Sig, subtract: int, saturates: int) -> Logic:
    """A total plus or minus a message."""
    if not saturates:
        return apply_message(total, message, result, 0, subtract)
    exact = bits(len(total) + 1)
    return apply_message(sign_extended(total, len(exact)), message, exact, 0, subtract), saturate(exact, result)


@module
def message_for_check(extrinsic: Sig, message: Sig, offset: int) -> Logic:
    """Clipped, and then less the offset, in sign and magnitude."""
    clipped = bits(len(message))
    return saturate(extrinsic, clipped), to_message(clipped, message, 0, offset)


def resized(values: Net, lanes: int, width: int) -> Wires:
    return join(sign_extended(value, width) for value in split(values, lanes))


@module
def through_table(value: Sig, message: Sig, magnitudes: tuple[int, ...]) -> Logic:
    """Two's complement to a sign, and the table's entry for the clipped magnitude."""
    width = len(message) - 1
    plain = bits(len(message))
    return (
        message_for_check(value, plain, 0),
        table(part(plain, 0, width), part(message, 0, width), magnitudes),
        alias(part(plain, width, 1), part(message, width, 1)),
    )


@module
def variable_node(channel: Sig, answers: list[Sig], asked: list[Sig], decision: Sig, offset: int) -> Logic:
    """All edges of one bit at once. The total is wide enough never to overflow."""
    totals, extrinsic = [channel, *(bits(len(channel)) for _ in answers)], [bits(len(channel)) for _ in answers]
    return (
        [change_total(totals[edge], answer, totals[edge + 1], 0, 0) for edge, answer in enumerate(answers)],
        [change_total(totals[-1], *ports, 1, 0) for ports in zip(answers, extrinsic, strict=True)],
        [message_for_check(*ports, offset) for ports in zip(extrinsic, asked, strict=True)],
        alias(signs_of(totals[-1], 1), decision),
    )
